"""A problem as a `reknit-problem/1` dictionary: the inverse of `problem_json.from_dict`."""

import math
from datetime import date
from typing import Any

import numpy as np

from reknit.model.hazard import Hazard
from reknit.model.problem import Attributes, Edges, Id, Nodes, Problem
from reknit.readers.assemble.sound_service import stray_supplies
from reknit.readers.cells.dates import date_text
from reknit.readers.cells.street_names import street_names
from reknit.readers.formats.problem_json import PROBLEM_FORMAT
from reknit.readers.formats.problem_json.service import services_with_limits
from reknit.support.arrays import Floats, picked


def to_dict(problem: Problem) -> dict[str, Any]:
    """Everything but the notes. What was not given is left out."""
    nodes, edges, pairs = problem.nodes, problem.edges, problem.pairs
    lines, table = edges.geometry, problem.travel_table
    data = {
        "format": PROBLEM_FORMAT,
        "objective": problem.stated_objective,
        "service": problem.service
        if problem.service != "connected" or services_with_limits(problem)
        else None,
        "crs": problem.crs,
        "start_date": problem.start_date and date_text(problem.start_date),
        "unit": problem.unit,
        "weight_unit": problem.weight_unit,
        "hours_per_day": problem.hours_per_day,
        "depots": [nodes.ids[depot] for depot in problem.depots.tolist()] or None,
        "bases": picked(nodes.ids, problem.bases) or None,
        "nodes": _records(
            {
                "id": list(nodes.ids),
                "name": list(nodes.names),
                **{key: _numbers(getattr(nodes, key)) for key in ("x", "y", "weight", "due")},
                "duration": _unless_zero(nodes.duration),
                "full_duration": _full_durations(nodes),
                "skill": list(nodes.skill),
                "earliest": _unless_zero(nodes.earliest),
                "within": _limits(nodes.within),
                "supply": _limits(np.where(stray_supplies(problem), np.inf, nodes.supply)),
                "needs": _needs(problem),
                "attributes": _attributes(nodes.attributes),
            }
        ),
        "edges": _records(
            {
                "id": [None if edge == position else edge for position, edge in enumerate(edges.ids)],
                "from": [nodes.ids[node] for node in edges.source.tolist()],
                "to": [nodes.ids[node] for node in edges.target.tolist()],
                "duration": _numbers(edges.duration),
                "full_duration": _full_durations(edges),
                "name": [] if edges.names == street_names(edges.attributes) else list(edges.names),
                "travel": [] if edges.travel is None else _numbers(edges.travel),
                "capacity": _limits(edges.capacity),
                "skill": list(edges.skill),
                "earliest": _unless_zero(edges.earliest),
                "part_of": list(edges.part_of),
                "geometry": [lines[edge].tolist() or None for edge in range(len(edges))] if lines else [],
                "attributes": _attributes(edges.attributes),
            }
        ),
        "pairs": _records(
            {
                "from": [nodes.ids[node] for node in pairs.source.tolist()],
                "to": [nodes.ids[node] for node in pairs.target.tolist()],
                "due": _numbers(pairs.due),
            }
        )
        or None,
        "travel_table": table
        and {"nodes": picked(nodes.ids, table.nodes), "times": list(map(_numbers, table.times))},
        "straight_speed": problem.straight_speed,
        "hazards": list(map(_hazard, problem.hazards)) or None,
    }
    return {key: value for key, value in data.items() if value is not None}


def _hazard(hazard: Hazard) -> dict[str, Any]:
    rings = [hazard.outline[ring].tolist() for ring in range(len(hazard.outline))]
    data = {"name": hazard.name, "outline": rings, "points": hazard.points.tolist()}
    return {key: value for key, value in data.items() if value}


def _needs(problem: Problem) -> list[list[Id] | None]:
    needs, ids = problem.needs, problem.nodes.ids
    needed: dict[int, list[Id]] = {}
    for node, other in zip(needs.node.tolist(), needs.needed.tolist(), strict=True):
        needed.setdefault(node, []).append(ids[other])
    return list(map(needed.get, range(len(ids)))) if needed else []


def _limits(values: Floats) -> list[float | None]:
    return [] if np.isinf(values).all() else _numbers(np.where(np.isinf(values), np.nan, values))


def _full_durations(parts: Nodes | Edges) -> list[float | None]:
    return _unless_zero(parts.full_duration * (parts.full_duration > parts.duration))


def _records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    columns = {key: cells for key, cells in columns.items() if cells.count(None) < len(cells)}
    return [
        {key: cell for key, cell in zip(columns, row, strict=True) if cell is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def _numbers(values: Floats) -> list[float | None]:
    return [
        None if value != value else int(value) if value.is_integer() and abs(value) < 2**53 else value
        for value in values.tolist()
    ]


def _unless_zero(values: Floats) -> list[float | None]:
    return [value or None for value in _numbers(values)] if values.any() else []


def _attributes(attributes: Attributes) -> list[dict[str, Any] | None]:
    return [
        record or None
        for record in _records({key: list(map(_cell, cells)) for key, cells in attributes.items()})
    ]


def _cell(cell: object) -> object:
    if isinstance(cell, float) and not math.isfinite(cell):
        return None
    return cell.isoformat() if isinstance(cell, date) else cell
