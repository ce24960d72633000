"""A plan's layers as GeoJSON, which is always in WGS 84."""

import math
from datetime import date
from pathlib import Path

import numpy as np

from reknit.model.plan import Plan
from reknit.model.problem import Problem
from reknit.output.content.layers import Layer, check_located, connection_layer, node_points, work_layer
from reknit.output.files.json import write_document
from reknit.support.arrays import Floats
from reknit.support.coordinates import WGS84, convert
from reknit.support.errors import InputError


def check_on_earth(problem: Problem) -> None:
    check_located(problem)
    _degrees(problem, node_points(problem))


def write_plan_geojson(plan: Plan, path: Path) -> None:
    _write(plan.problem, work_layer(plan), path)


def write_places_geojson(plan: Plan, path: Path) -> None:
    _write(plan.problem, connection_layer(plan), path)


def _degrees(problem: Problem, points: Floats) -> Floats:
    if problem.crs is None:
        raise InputError(
            "GeoJSON is in longitude and latitude, and the network has no coordinate system. "
            "Give --crs, or write a .gpkg file."
        )
    longitude, latitude = convert(points[:, 0], points[:, 1], problem.crs, WGS84, "the network")
    if (np.abs(longitude) > 360).any() or (np.abs(latitude) > 90).any():
        raise InputError("the network's coordinates are not longitude and latitude. Give the right --crs.")
    return np.column_stack((np.where(longitude > 180, longitude - 360, longitude), latitude))


def _write(problem: Problem, layer: Layer, path: Path) -> None:
    points, offsets = _degrees(problem, layer.shapes.points).tolist(), layer.shapes.offsets.tolist()
    rows = zip(*(map(_cell, cells) for cells in layer.columns.values()), strict=True)
    features = []
    for row, known, first, last in zip(rows, layer.known(), offsets, offsets[1:], strict=False):
        coordinates = points[first] if layer.kind == "Point" else points[first:last]
        features.append(
            {
                "type": "Feature",
                "properties": dict(zip(layer.columns, row, strict=True)),
                "geometry": {"type": layer.kind, "coordinates": coordinates} if known else None,
            }
        )
    write_document({"type": "FeatureCollection", "name": layer.name, "features": features}, path)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, str | int) else str(value)
