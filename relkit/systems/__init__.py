"""Block diagrams, networks, fault and event trees, dependence and standby."""
