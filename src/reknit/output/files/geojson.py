"""A plan's layers as GeoJSON, which is always in WGS 84."""

import math
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from reknit.model.plan import Plan
from reknit.model.problem import Problem, has_travel
from reknit.output.files.json import write_document
from reknit.output.maps.antimeridian import cut
from reknit.output.maps.globe import degrees
from reknit.output.maps.layers import Layer, check_located, connection_layer, route_layer, work_layers
from reknit.output.maps.shapes import node_points
from reknit.support.errors import InputError
from reknit.support.messages import option


def check_on_earth(problem: Problem) -> None:
    check_located(problem)
    degrees(problem, node_points(problem))


def check_routes_on_earth(problem: Problem) -> None:
    if not has_travel(problem):
        raise InputError(
            f"the crews do not travel, so they have no routes. Give {option('speed')} or {option('travel')}."
        )
    check_on_earth(problem)


def write_plan_geojson(plan: Plan, path: Path) -> None:
    layers = work_layers(plan)
    features = [feature for layer in layers for feature in _features(plan.problem, layer)]
    _write(layers[0].name, sorted(features, key=lambda feature: feature["properties"]["step"]), path)


def write_places_geojson(plan: Plan, path: Path) -> None:
    layer = connection_layer(plan)
    _write(layer.name, _features(plan.problem, layer), path)


def write_routes_geojson(plan: Plan, path: Path) -> None:
    layer = route_layer(plan)
    _write(layer.name, _features(plan.problem, layer), path)


def _features(problem: Problem, layer: Layer) -> list[dict[str, Any]]:
    located, offsets = degrees(problem, layer.shapes.points), layer.shapes.offsets.tolist()
    points, crosses = located.tolist(), (np.abs(np.diff(located[:, 0])) > 180).tolist()
    rows = zip(*(map(_cell, cells) for cells in layer.columns.values()), strict=True)
    features = []
    for row, known, first, last in zip(rows, layer.known(), offsets, offsets[1:], strict=False):
        kind, coordinates = layer.kind, points[first] if layer.kind == "Point" else points[first:last]
        if any(crosses[first : last - 1]):
            parts = cut(coordinates)
            kind, coordinates = ("MultiLineString", parts) if len(parts) > 1 else (kind, parts[0])
        features.append(
            {
                "type": "Feature",
                "properties": dict(zip(layer.columns, row, strict=True)),
                "geometry": {"type": kind, "coordinates": coordinates} if known else None,
            }
        )
    return features


def _write(name: str, features: list[dict[str, Any]], path: Path) -> None:
    write_document({"type": "FeatureCollection", "name": name, "features": features}, path)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, str | int) else str(value)
