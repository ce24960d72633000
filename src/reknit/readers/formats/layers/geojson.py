"""GeoJSON. GDAL is not used for it: it would fetch a linked coordinate system, and it retypes mixed ids."""

import re
from typing import Any

import numpy as np

from reknit.readers.cells.columns import candidates
from reknit.readers.cells.table import Table, from_records, plain_cells
from reknit.readers.formats.files import File
from reknit.readers.geometry.shapes import shapely
from reknit.readers.messages import as_format
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError


def read_geojson(file: File) -> Table:
    """The features as rows. Without a stated coordinate system they are in degrees, if they can be."""
    data = file.json if isinstance(file.json, dict) else {}
    features = [data] if data.get("type") == "Feature" else data.get("features")
    if not isinstance(features, list):
        raise InputError(f"{file.name} is not a GeoJSON FeatureCollection: it has no list of 'features'.")
    if not features:
        raise InputError(f"{file.name} has no features.")
    shapes = np.empty(len(features), object)
    for at, feature in enumerate(features):
        where = f"{file.name}, feature {at + 1}"
        if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
            raise InputError(f"{where} must be an object with 'geometry' and an object of 'properties'.")
        with as_format(where, "a shape"), np.errstate(all="ignore"):
            shapes[at] = _shape(feature.get("geometry"))
    records = [feature.get("properties") or {} for feature in features]
    table = from_records(file.name, records, range(1, len(features) + 1), "feature")
    ids = plain_cells(feature.get("id") for feature in features)
    has_own_ids = any(
        str(name).lower().endswith("id") for tier in candidates(table, "edge_id") for name in tier
    )
    if None not in ids and not has_own_ids and list(map(str, ids)) != list(map(str, range(len(ids)))):
        table.columns["id"] = ids
    if not shapely.is_missing(shapes).all():
        table.geometry, table.crs = shapes, _crs(data.get("crs"), shapes)
    return table


def _shape(geometry: Any) -> Any:
    if geometry is None:
        return None
    if geometry["type"] == "LineString" and geometry["coordinates"]:
        return shapely.linestrings(np.array([point[:2] for point in geometry["coordinates"]], float))
    return shapely.geometry.shape(geometry)


def _crs(stated: Any, shapes: Any) -> str | None:
    if stated is None:
        return WGS84 if (np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all() else None
    if isinstance(stated, str):
        return stated
    about = stated.get("properties") if isinstance(stated, dict) else None
    if not isinstance(about, dict):
        return None
    code = re.search(r"epsg/(?:0/)?(\d+)", str(about.get("href", "")), re.IGNORECASE)
    name = about.get("name") or about.get("code") or (code and code[1])
    return str(name) if name else None
