"""True lengths in a finished network."""

import numpy as np

from reknit.model.problem import Lines, Problem
from reknit.readers.cells.table import Table
from reknit.readers.geometry.crs import steps_in_metres
from reknit.readers.options import Reading
from reknit.support.arrays import Floats
from reknit.support.coordinates import in_space, misfit

_NAME = "The network"


def is_measurable(problem: Problem, reading: Reading) -> bool:
    """Whether coordinates give metres."""
    return problem.crs is not None or reading.in_metres


def steps_along(points: Floats, crs: str | None) -> Floats:
    """The distance from each point to the next: metres on the ellipsoid, or plain units without a `crs`."""
    return steps_in_metres(points, Table(_NAME, {}, (), crs=crs, in_metres=crs is None))


def lengths_of(lines: Lines, crs: str | None) -> Floats:
    """Each line's length; NaN for one that is not drawn."""
    sizes = np.diff(lines.offsets)
    if len(lines.points) < 2:
        return np.full(len(lines), np.nan)
    line = np.repeat(np.arange(len(lines)), sizes)
    steps = np.where(line[1:] == line[:-1], steps_along(lines.points, crs), 0)
    return np.where(sizes > 1, np.bincount(line[1:], steps, len(lines)), np.nan)


def drawn_lengths(problem: Problem) -> Floats:
    """Each edge's length as it is drawn, or NaN."""
    lines = problem.edges.geometry
    return np.full(len(problem.edges), np.nan) if lines is None else lengths_of(lines, problem.crs)


def in_metres(points: Floats, crs: str | None, name: str = _NAME) -> Floats:
    """Points between which plain distances are metres, if there is a `crs`. NaN stays NaN."""
    if crs is None:
        return points
    placed = in_space(points, crs)
    if (np.isnan(placed[:, 0]) & ~np.isnan(points[:, 0])).any():
        raise misfit(name, crs)
    return placed


def straight_lengths(problem: Problem) -> Floats:
    """The distance between each edge's ends, or NaN."""
    place = in_metres(np.column_stack([problem.nodes.x, problem.nodes.y]), problem.crs)
    return np.asarray(np.linalg.norm(place[problem.edges.source] - place[problem.edges.target], axis=1))


def metres_text(distance: float, in_metres: bool = True) -> str:
    """A distance with its unit."""
    if not in_metres:
        return f"{distance:.4g} units"
    return f"{distance:,.0f} m" if distance < 10_000 else f"{distance / 1000:,.0f} km"
