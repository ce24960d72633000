"""What a map of a plan shows, and where. The page and the plots draw the same thing."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines, Problem
from reknit.model.work.repairs import repairs_of
from reknit.output.content.tables import connecting_steps, times_of
from reknit.output.maps.shapes import between_ends, courses, node_points
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.coordinates import EARTH_RADIUS, WGS84, convert
from reknit.support.errors import InputError

MOST_OTHER_LINKS = 30_000
MOST_PLACES = 12_000
MOST_BENDS = 250_000
_MOST_LINKS_A_NODE = 6


class Drawing(NamedTuple):
    points: Floats  # (nodes, 2)
    links: Ints  # the plan's repairs in its order, then other edges and damaged nodes, numbered as repairs
    lines: Lines  # by link; that of a node has no length
    places: Ints  # the nodes that get a mark, those that matter most first, depots aside
    step: Ints  # by node: the step that connects it, from 1; 0 if none is needed, and -1 if none does
    connecting: Ints  # the same by pair, if the objective is about pairs
    route_links: Ints  # `Journeys.edges`, as positions in `links`
    in_metres: bool
    notes: list[str]
    hazard: Lines  # rings, of which holes run the other way round
    reports: Floats  # the spots where damage was reported


def drawing(plan: Plan) -> Drawing:
    problem, notes = plan.problem, list[str]()
    links = _links(plan, notes)
    points, in_metres = node_points(problem), False
    hazard, reports = Lines(np.empty((0, 2)), np.zeros(1, np.int64)), np.empty((0, 2))
    known = ~np.isnan(points[:, 0] + points[:, 1])
    if 2 * known.sum() < len(points) or not np.ptp(points[known], axis=0).any():
        from reknit.output.maps.graph_layout import layout

        notes.append("The network lacks coordinates, so this is a diagram of its links, not a true map.")
        points = layout(problem)
        lines = between_ends(problem, links, points)
    else:
        if not known.all():
            notes.append(f"Nodes without coordinates ({(~known).sum():,}) are drawn among their neighbours.")
            points = _among_neighbours(problem, points, known)
        lines = _fewer_bends(courses(problem, links, points), notes)
        for one in problem.hazards:
            hazard, reports = _joined(hazard, one.outline), np.concatenate((reports, one.points))
        if projected := _projected([points, lines.points, hazard.points, reports], problem.crs):
            points, reports = projected[0], projected[3]
            lines, hazard = Lines(projected[1], lines.offsets), Lines(projected[2], hazard.offsets)
            in_metres = True
    connecting = connecting_steps(plan)
    places, step = _places(plan, connecting, notes)
    return Drawing(
        points,
        links,
        lines,
        places,
        step,
        connecting,
        _route_links(plan, links),
        in_metres,
        notes,
        hazard,
        reports,
    )


def _joined(one: Lines, other: Lines) -> Lines:
    return Lines(
        np.concatenate((one.points, other.points)),
        np.append(one.offsets, other.offsets[1:] + len(one.points)),
    )


def _route_links(plan: Plan, links: Ints) -> Ints:
    journeys = details(plan).journeys
    if journeys is None:
        return np.empty(0, np.int64)
    position = np.zeros(len(repairs_of(plan.problem)), np.int64)
    position[links] = np.arange(len(links))
    return position[journeys.edges]


def _links(plan: Plan, notes: list[str]) -> Ints:
    repairs, planned, journeys = repairs_of(plan.problem), details(plan).work.repair, details(plan).journeys
    is_left = (np.arange(len(repairs)) < repairs.edges) | (repairs.duration > 0)
    is_left[planned] = False
    is_driven = np.zeros(len(repairs), np.bool_)
    if journeys is not None:
        is_driven[journeys.edges] = True
    driven, others = np.flatnonzero(is_left & is_driven), np.flatnonzero(is_left & ~is_driven)
    most = min(MOST_OTHER_LINKS, max(200, _MOST_LINKS_A_NODE * len(plan.problem.nodes)))
    if len(others) > most:
        notes.append(
            f"The drawing is thinned: it has every link of the plan, "
            f"and {most:,} of the {len(others):,} others."
        )
        others = others[np.argsort(repairs.duration[others], kind="stable")[:most]]
    return np.concatenate((planned, driven, others))


def _places(plan: Plan, step: Ints, notes: list[str]) -> tuple[Ints, Ints]:
    problem, nodes, pairs = plan.problem, plan.problem.nodes, plan.problem.pairs
    marked = np.zeros(len(nodes), np.bool_)
    if details(plan).service.of_pairs:
        # A place is served once all its pairs are.
        by_time = np.append(np.arange(len(details(plan).work.repair) + 1), -1)
        by_time = by_time[np.argsort(times_of(plan, by_time), kind="stable")]
        turn, last = np.empty_like(by_time), np.zeros(len(nodes), np.int64)
        turn[by_time] = np.arange(len(by_time))
        for ends in pairs.source, pairs.target:
            np.maximum.at(last, ends, turn[step])
            marked[ends] = True
        step = by_time[last]
    else:
        marked[:] = list(map(bool, nodes.names))
        marked[details(plan).service.row] = True
        marked[[nodes.position[str(node)] for node in plan.unreachable]] = True
    marked[problem.depots] = False
    places = np.random.default_rng(0).permutation(np.flatnonzero(marked))
    objective = details(plan).objective
    if objective.kind != "worst" or objective.of_pairs:
        places = places[np.argsort(-nodes.weight[places], kind="stable")]
    if objective.has_deadlines and not objective.of_pairs:
        places = places[np.argsort(nodes.due[places], kind="stable")]
    if len(places) > MOST_PLACES:
        notes.append(f"The drawing is thinned: it marks {MOST_PLACES:,} of the {len(places):,} places.")
    return places[:MOST_PLACES], step


def _among_neighbours(problem: Problem, points: Floats, known: Flags) -> Floats:
    tail = np.concatenate((problem.edges.source, problem.edges.target))
    head = np.concatenate((problem.edges.target, problem.edges.source))
    tail, head = tail[~known[tail]], head[~known[tail]]
    degree = np.bincount(tail, minlength=len(points))
    points = np.where(known[:, None], points, points[known].mean(axis=0))
    for _ in range(30):
        for axis in points.T:
            axis[tail] = (axis[tail] + np.bincount(tail, axis[head], len(points))[tail] / degree[tail]) / 2
    return points


def _fewer_bends(lines: Lines, notes: list[str]) -> Lines:
    bends = len(lines.points) - 2 * len(lines)
    if bends <= MOST_BENDS:
        return lines
    stride = -(-bends // MOST_BENDS)
    notes.append(f"The drawing is thinned: lines keep one bend in {stride:,}.")
    keep = np.arange(len(lines.points)) % stride == 0
    keep[lines.offsets[:-1]] = keep[lines.offsets[1:] - 1] = True
    return Lines(lines.points[keep], np.concatenate(([0], np.cumsum(keep)))[lines.offsets])


def _projected(sets: list[Floats], crs: str | None) -> list[Floats] | None:
    """Metres on the stereographic projection about the first set's middle; None if it is not on the Earth."""
    if crs is None:
        return None
    points, ends = np.concatenate(sets), np.cumsum(list(map(len, sets)))
    with suppress(InputError):
        east, north = np.radians(convert(points[:, 0], points[:, 1], crs, WGS84, "The network"))
        if np.abs(north).max() <= np.pi / 2:
            east, middle = east - np.angle(np.exp(1j * east[: ends[0]]).mean()), north[: ends[0]].mean()
            facing = np.cos(north) * np.cos(east)
            scale = (
                2
                * EARTH_RADIUS
                / np.maximum(1 + np.sin(middle) * np.sin(north) + np.cos(middle) * facing, 0.01)
            )
            up = np.cos(middle) * np.sin(north) - np.sin(middle) * facing
            return np.split(np.column_stack((scale * np.cos(north) * np.sin(east), scale * up)), ends[:-1])
    return None
