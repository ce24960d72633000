"""Layers of shapes and tables, in the formats of a GIS."""
