"""The group news: a feed's indicators, the factors sorted on them, and the evidence for those."""
