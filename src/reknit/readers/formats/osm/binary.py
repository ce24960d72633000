"""PBF and o5m, through osmium. It is handed bytes: given a name that looks like an address, it runs curl."""

from array import array
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from reknit.readers import limits
from reknit.readers.formats.files import File
from reknit.readers.formats.osm.ways import Ways
from reknit.readers.messages import as_format
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, import_extra

osmium: Any = import_extra("osmium", "osm", "Reading an OpenStreetMap PBF file")

# The byte order, the kind of shape and the number of points.
_WKB_HEAD = 9
_LEAST_BYTES_A_WAY = 30


def read_binary(file: File, ways: Ways) -> Floats:
    """Fill `ways`, and give the points of their nodes."""
    is_pbf = file.data.startswith(b"\0")
    with as_format(file.name, "an OpenStreetMap extract"):
        size = _unpacked_size(file.data) if is_pbf else len(file.data)
        limits.check_unpacked(file.name, len(file.data), size)
        source = osmium.io.FileBuffer(file.data, "pbf" if is_pbf else "o5m")
        with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
            header = reader.header()
        if header.has_multiple_object_versions:
            raise InputError(f"{file.name} holds the map's history or changes. Give an extract of one date.")
        if size > _LEAST_BYTES_A_WAY * limits.OSM_WAYS:
            ways.check_size(_count(source, ways.classes))
        roads = osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
        if not any(header.get(f"pbf_optional_feature_{at}") == "LocationsOnWays" for at in range(8)):
            # Nodes have a pass of their own, since they need not come before their ways.
            store = osmium.index.create_map("flex_mem")
            locations = osmium.NodeLocationsForWays(store)
            locations.ignore_errors()
            with osmium.io.Reader(source, osmium.osm.NODE) as reader:
                osmium.apply(reader, locations)
            roads = roads.with_filter(locations)
        points = _read_ways(roads, ways)
        # An editor numbers its new nodes below 0, and osmium's store has no room for those.
        if (new := (np.asarray(ways.nodes) < 0) & np.isnan(points[:, 0])).any():
            points[new] = ways.located(*_new_nodes(source))[new]
    return points


def _count(source: Any, classes: set[str] | None) -> int:
    """The roads, up to one beyond the limit. Counting takes a small part of the time that reading does."""
    tags = [("highway", kind) for kind in classes or ()]
    chosen = osmium.filter.TagFilter(*tags) if tags else osmium.filter.KeyFilter("highway")
    roads = osmium.FileProcessor(source, osmium.osm.WAY).with_filter(chosen)
    return sum(1 for _ in islice(roads, limits.OSM_WAYS + 1))


def _read_ways(roads: Any, ways: Ways) -> Floats:
    places, factory, every = array("d"), osmium.geom.WKBFactory(), osmium.geom.ALL
    for way in roads:
        tags = dict(way.tags)
        if not ways.takes(tags["highway"]):
            continue
        ways.add(way.id, map(tags.get, ways.keys), [node.ref for node in way.nodes])
        try:
            # This is several times as quick as asking each node for its location.
            places.frombytes(bytes.fromhex(factory.create_linestring(way, every))[_WKB_HEAD:])
        except (osmium.InvalidLocationError, RuntimeError):
            for node in way.nodes:
                places.extend((node.lon, node.lat) if node.location.valid() else (np.nan, np.nan))
    return np.array(places).reshape(-1, 2)


def _new_nodes(source: Any) -> tuple["array[int]", "array[float]"]:
    ids, places = array("q"), array("d")
    for node in osmium.FileProcessor(source, osmium.osm.NODE):
        if node.id < 0 and node.location.valid():
            ids.append(node.id)
            places.extend((node.lon, node.lat))
    return ids, places


def _unpacked_size(data: bytes) -> int:
    """The sum of the sizes that a PBF file's blocks declare. osmium unpacks no block to more than that."""
    view, at, total = memoryview(data), 0, 0
    while at < len(data):
        start = at + 4 + int.from_bytes(view[at : at + 4], "big")
        size = dict(_numbers(view[at + 4 : start])).get(3, 0)
        at = start + size
        if not size or at > len(data):
            raise ValueError("it ends in the middle of a block")
        total += dict(_numbers(view[start:at])).get(2, size)
    return total


def _numbers(message: memoryview) -> Iterator[tuple[int, int]]:
    """The numeric fields of a block or its header, which are Protocol Buffers of numbers and bytes."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        if key & 7:
            at += value
        else:
            yield key >> 3, value


def _varint(message: memoryview, start: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(message[start : start + 10]):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, start + place + 1
    raise ValueError("it ends in the middle of a block")
