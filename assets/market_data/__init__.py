"""The group market_data: from the sources to validated returns and derived indices."""
