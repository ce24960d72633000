"""Where a network's nodes, links and hazard fall on a flat page. It needs no plan."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from reknit.model.problem import Lines, Problem
from reknit.output.maps.shapes import between_ends, courses, node_points
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.coordinates import EARTH_RADIUS, WGS84, convert
from reknit.support.errors import InputError

MOST_BENDS = 250_000


@dataclass(frozen=True)
class Sketch:
    points: Floats  # (nodes, 2)
    lines: Lines  # by link; that of a node has no length
    hazard: Lines  # rings, of which holes run the other way round
    reports: Floats  # the spots where damage was reported
    middle: tuple[float, float] | None  # longitude and latitude in radians, if all is in metres from there


def sketch(problem: Problem, links: Ints, notes: list[str]) -> Sketch:
    """Lay out the nodes and these `links`, numbered as repairs. Notes for the reader go into `notes`."""
    points, middle = node_points(problem), None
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
            (points, bends, outline, reports), middle = projected
            lines, hazard = Lines(bends, lines.offsets), Lines(outline, hazard.offsets)
    return Sketch(points, lines, hazard, reports, middle)


def _joined(one: Lines, other: Lines) -> Lines:
    return Lines(
        np.concatenate((one.points, other.points)),
        np.append(one.offsets, other.offsets[1:] + len(one.points)),
    )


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


def _projected(sets: list[Floats], crs: str | None) -> tuple[list[Floats], tuple[float, float]] | None:
    """Metres on the stereographic projection about the first set's middle, and that middle.

    None if it is not on the Earth.
    """
    if crs is None:
        return None
    points, ends = np.concatenate(sets), np.cumsum(list(map(len, sets)))
    with suppress(InputError):
        east, north = np.radians(convert(points[:, 0], points[:, 1], crs, WGS84, "The network"))
        if np.abs(north).max() <= np.pi / 2:
            meridian, middle = np.angle(np.exp(1j * east[: ends[0]]).mean()), north[: ends[0]].mean()
            east = east - meridian
            facing = np.cos(north) * np.cos(east)
            scale = (
                2
                * EARTH_RADIUS
                / np.maximum(1 + np.sin(middle) * np.sin(north) + np.cos(middle) * facing, 0.01)
            )
            up = np.cos(middle) * np.sin(north) - np.sin(middle) * facing
            metres = np.column_stack((scale * np.cos(north) * np.sin(east), scale * up))
            return np.split(metres, ends[:-1]), (float(meridian), float(middle))
    return None
