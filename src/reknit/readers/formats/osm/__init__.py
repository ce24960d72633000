"""OpenStreetMap: PBF and o5m, XML, and Overpass's JSON. Each gives `Ways`, which then become roads."""

from reknit.readers.formats.osm.roads import read_osm

__all__ = ["read_osm"]
