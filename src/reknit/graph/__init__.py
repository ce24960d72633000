"""Compiled graph algorithms: adjacency, rooted trees, disjoint sets, a heap and shortest paths."""
