"""Damage that was reported as points and lines, matched to the nearest links and nodes."""

from typing import Any, NamedTuple

import numpy as np

from reknit.readers.assemble.repairs import with_needs
from reknit.readers.geometry.measures import in_metres, is_measurable
from reknit.readers.geometry.nearest_node import far_limit
from reknit.readers.geometry.segments import counted_off, moved
from reknit.readers.geometry.shapes import shapely
from reknit.readers.hazards.found_damage import FoundDamage
from reknit.readers.hazards.profile import Blockages
from reknit.readers.hazards.severity import Severity
from reknit.readers.places.joining import REACH_METRES, SLACK_SHARE
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import some_of, warn
from reknit.support.text import counted

MATCH_METRES = 100.0
"""A report that is farther than this from every link is about something else."""
# A line is followed in steps of so many metres, and in at least and at most so many of them.
_STEP_METRES, _LEAST_STEPS, _MOST_STEPS = 10.0, 8, 1_000_000
# It damages a link that it follows for this far, or for half of either's length.
_FOLLOWED_METRES = 30.0


class Matches(NamedTuple):
    """For each report, its distance from the network, infinite if it matched nothing; and where it is."""

    distance: Floats
    points: Floats


class _NearestPoints(NamedTuple):
    edge: Ints
    along: Floats
    distance: Floats


def reach_of(findings: FoundDamage) -> float:
    """How far a report may be from its link."""
    return (
        MATCH_METRES if is_measurable(findings.problem, findings.reading) else far_limit(findings.problem) / 5
    )


def _nearest_points(findings: FoundDamage, points: Floats) -> _NearestPoints:
    """The nearest spot of the network to each point that is within reach."""
    edge_lines, crs, reach = findings.edge_lines, findings.problem.crs, reach_of(findings)
    feet = _NearestPoints(
        np.zeros(len(points), np.int64), np.zeros(len(points)), np.full(len(points), np.inf)
    )
    if len(rows := np.flatnonzero(edge_lines.can_place(points))):
        edge, along = edge_lines.nearest(points[rows])
        off = np.linalg.norm(
            in_metres(edge_lines.spots(edge, along).points, crs) - in_metres(points[rows], crs), axis=1
        )
        feet.edge[rows], feet.along[rows], feet.distance[rows] = (
            edge,
            along,
            np.where(off <= reach, off, np.inf),
        )
    return feet


def _with_doubles(findings: FoundDamage, edge: Ints, along: Floats) -> tuple[Ints, Ints, Floats]:
    """Each spot, by its number, on its own edge and on any that is drawn on top of it and would lead past."""
    edge_lines, edges = findings.edge_lines, findings.problem.edges
    spot, other, there = edge_lines.through(edge_lines.spots(edge, along).points)
    ends = np.sort([edges.source, edges.target], axis=0)
    double = (
        (other != edge[spot])
        & (ends[:, other] == ends[:, edge[spot]]).all(axis=0)
        & (there > 0)
        & (there < 1)
    )
    return (
        np.append(np.arange(len(edge)), spot[double]),
        np.append(edge, other[double]),
        np.append(along, there[double]),
    )


def add_points(findings: FoundDamage, name: str, points: Floats, severity: Severity) -> Matches:
    """Points in the network's coordinates damage the node that they are at, or else the nearest link."""
    edges, feet = findings.problem.edges, _nearest_points(findings, points)
    rows = np.flatnonzero((feet.distance < np.inf) & (severity.level > 0))
    if len(rows):
        edge, along = feet.edge[rows], feet.along[rows]
        reach = np.full(len(rows), SLACK_SHARE / 5)
        if is_measurable(findings.problem, findings.reading):
            reach = np.minimum(
                REACH_METRES / np.maximum(findings.edge_lines.metres(edge), 1e-100), SLACK_SHARE
            )
        at_node = np.minimum(along, 1 - along) <= reach
        node = np.where(along < 0.5, edges.source[edge], edges.target[edge])
        add_to_nodes(findings, name, node[at_node], severity.only(rows[at_node]))
        _block(findings, edge[~at_node], along[~at_node], severity.only(rows[~at_node]))
    return Matches(feet.distance, points)


def _block(findings: FoundDamage, edge: Ints, along: Floats, severity: Severity) -> None:
    if not len(edge):
        return
    spot, edge, along = _with_doubles(findings, edge, along)
    findings.add_needs(edge, along, along, severity.only(spot))
    level, work, full = severity.level[spot], severity.work[spot], findings.problem.edges.full_duration
    timed, date, whole = ~np.isnan(work), severity.date[spot], np.ones(len(spot))
    findings.blockages.append(
        Blockages(edge[timed], along[timed], work[timed], date[timed], whole[timed], True)
    )
    # However many reports a link has without a duration, it is repaired once.
    edge, along, worst = edge[~timed], along[~timed], np.zeros(len(full))
    np.maximum.at(worst, edge, level[~timed])
    work = (worst * full)[edge] / np.bincount(edge)[edge]
    findings.blockages.append(Blockages(edge, along, work, date[~timed], whole[~timed], False))
    findings.hit[edge] = True


def add_to_nodes(findings: FoundDamage, name: str, node: Ints, severity: Severity) -> None:
    """A node's repair takes the durations reported, or else its own, or else that of its quickest link."""
    nodes, edges, timed = findings.problem.nodes, findings.problem.edges, ~np.isnan(severity.work)
    np.maximum(
        findings.at_nodes, np.bincount(node[timed], severity.work[timed], len(nodes)), out=findings.at_nodes
    )
    if len(rows := severity.has_needs):
        findings.nodes = with_needs(findings.nodes, node[rows], severity.skill[rows], severity.earliest[rows])
        for one, date in zip(node[rows].tolist(), severity.date[rows].tolist(), strict=True):
            findings.node_dates[one] = float(np.fmax(date, findings.node_dates.get(one, np.nan)))
    untimed = ~timed & (severity.level > 0)
    node, level = node[untimed], severity.level[untimed]
    full = nodes.full_duration[node]
    if (unknown := (full == 0) & (findings.at_nodes[node] == 0)).any():
        quickest, known = np.full(len(nodes), np.inf), edges.full_duration > 0
        for end in (edges.source, edges.target):
            np.minimum.at(quickest, end[known], edges.full_duration[known])
        full = np.where(unknown, np.nan_to_num(quickest[node], posinf=0), full)
        ids = [nodes.ids[one] for one in np.unique(node[unknown]).tolist()]
        warn(
            f"{name} damages {counted(len(ids), 'node')} without giving a duration: {some_of(ids)}. Each is "
            "given that of its quickest link, or stays intact if none has one. Add a column 'duration'."
        )
    np.maximum.at(findings.at_nodes, node, full * level)


def add_lines(
    findings: FoundDamage, name: str, lines: Any, crs: str | None, row: Ints, severity: Severity
) -> Matches:
    """Lines damage the links that they follow. One that follows none counts as a point, where it is nearest.

    Those of one `row` share its duration, and `severity` is by row.
    """
    own, reach = findings.problem.crs, reach_of(findings)
    line, start, stop, metres = _steps(name, lines, crs, own, reach)
    middle = (start + stop) / 2
    feet = _nearest_points(findings, middle)
    nearest = np.lexsort((feet.distance, line))
    nearest = nearest[np.unique(line[nearest], return_index=True)[1]]
    which, edge, followed = _followed(findings, line, start, stop, metres, feet)

    level, work = severity.level[row[which]], severity.work[row[which]]
    timed = ~np.isnan(work)
    findings.add_to_links(edge[~timed], level[~timed])
    shared = work * followed / np.bincount(row[which], followed)[row[which]]
    if len(edge):
        spot, doubles, _ = _with_doubles(findings, edge, np.full(len(edge), 0.5))
        findings.add_needs(doubles, 0.0, 1.0, severity.only(row[which[spot]]))
        findings.add_to_links(doubles[~timed[spot]], level[spot][~timed[spot]])
        total = np.bincount(doubles, np.nan_to_num(shared)[spot], len(findings.evenly))
        np.maximum(findings.evenly, total, out=findings.evenly)

    # Of a row's lines that follow nothing, the nearest stands for them all.
    across = np.flatnonzero(~np.isin(row, row[which]))
    across = across[np.argsort(feet.distance[nearest[across]], kind="stable")]
    across = across[np.unique(row[across], return_index=True)[1]]
    add_points(findings, name, middle[nearest[across]], severity.only(row[across]))
    centres = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    return Matches(feet.distance[nearest], moved(centres, crs, own))


def _steps(
    name: str, lines: Any, crs: str | None, own: str | None, reach: float
) -> tuple[Ints, Floats, Floats, Floats]:
    """Equal steps along each line: its number, their two ends in the network's system, and their length."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    space = in_metres(points, own and (crs or own), name)
    run = np.where(line[1:] == line[:-1], np.linalg.norm(np.diff(space, axis=0), axis=1), 0)
    length = np.bincount(line[1:], run, len(lines))
    step = max(_STEP_METRES * reach / MATCH_METRES, length.sum() / _MOST_STEPS, 1e-100)
    counts = np.maximum(np.ceil(length / step), _LEAST_STEPS).astype(np.int64)
    which, number = counted_off(counts)
    # Shapely would walk each line from its beginning for every step.
    done, first = (
        np.append(0, np.cumsum(np.where(line[1:] == line[:-1], run, 1))),
        np.searchsorted(line, which),
    )
    size = (length / counts)[which]
    start, stop = (
        moved(
            np.column_stack([np.interp(done[first] + at * size, done, axis) for axis in points.T]), crs, own
        )
        for at in (number, number + 1)
    )
    return which, start, stop, size


def _followed(
    findings: FoundDamage, line: Ints, start: Floats, stop: Floats, metres: Floats, feet: _NearestPoints
) -> tuple[Ints, Ints, Floats]:
    """Each line and link that it follows, and for how far."""
    edge_lines, size = findings.edge_lines, len(findings.evenly)
    near = np.flatnonzero((feet.distance < np.inf) & (metres > 0))
    if not len(near):
        return near, near, np.empty(0)
    edge, length = feet.edge[near], edge_lines.metres(feet.edge[near])
    # A step across a link, or past its end, makes no headway along it.
    headway = np.abs(edge_lines.beside(edge, stop[near]) - edge_lines.beside(edge, start[near])) * length
    along = headway >= 0.7 * metres[near]
    pairs, first, pair = np.unique((line[near] * size + edge)[along], return_index=True, return_inverse=True)
    followed = np.bincount(pair, metres[near][along], len(pairs)).astype(np.float64)
    which, edge = np.divmod(pairs, size)
    halves = np.minimum(np.bincount(line, metres)[which], length[along][first]) / 2
    enough = followed >= np.minimum(halves, _FOLLOWED_METRES * reach_of(findings) / MATCH_METRES) * (1 - 1e-6)
    return which[enough], edge[enough], followed[enough]
