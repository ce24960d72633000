"""Compiled basics: adjacency, rooted trees, disjoint sets, a heap and random numbers."""
