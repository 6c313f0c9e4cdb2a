"""The group dependence: how pairs of markets move together."""
