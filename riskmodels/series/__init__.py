"""From prices to returns: for one market, for several on common dates, and for an index."""
