"""Block diagrams, networks and fault trees, each reduced to a structure."""
