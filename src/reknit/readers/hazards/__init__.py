"""Damage that comes in files of its own: rasters, polygons, reported points and lines, and tables."""
