"""Where things are: the layers of GIS files, and what a map draws."""
