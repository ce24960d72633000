"""Shapes, their coordinate systems, and the network that they make."""
