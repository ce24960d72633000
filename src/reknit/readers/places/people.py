"""People from a raster. Each cell's count goes to an end of the nearest link, and none is lost."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reknit.model.problem import Problem
from reknit.readers.cells.ids import fresh_ids, with_more_nodes
from reknit.readers.formats.raster import open_raster
from reknit.readers.formats.raster.fills import FillFinder
from reknit.readers.formats.raster.grid import Raster, Window
from reknit.readers.geometry.measures import in_metres, is_measurable, metres_text
from reknit.readers.geometry.nearest_node import FAR_METRES, far_limit
from reknit.readers.geometry.segments import moved
from reknit.readers.hazards.found_damage import FoundDamage, missed
from reknit.readers.limits import MAGNITUDE
from reknit.readers.options import Reading
from reknit.readers.places.strays import nearly_as_far, stray_nodes
from reknit.support.arrays import Floats, Ints
from reknit.support.coordinates import in_space
from reknit.support.errors import warn
from reknit.support.text import counted

BEYOND = "far from any link"
"""The id of the node, which no link touches, of the people whom this network does not serve."""
# People are served from up to this many times the distance that earns a warning.
_SERVED = 5
# Finer rasters are summed into so many squares, and lines are stood for by about so many points.
_SQUARES, _SAMPLES = 2_000_000, 1_000_000
# Of a larger raster, only the part around the network is read.
_WHOLE_CELLS = 1_000_000_000


class _PopulatedCells(NamedTuple):
    """The `people` at `spots`, in columns and rows, around the network; and how many are `elsewhere`."""

    spots: Floats
    people: Floats
    elsewhere: float


def with_people(problem: Problem, source: Any, reading: Reading) -> Problem:
    """The problem with the raster's people for weights."""
    measurable, network = is_measurable(problem, reading), FoundDamage(problem, reading)
    with open_raster(source) as raster:
        name = raster.name
        lines = network.over(name, raster.crs, raster.corners, "gives no people to")
        far = FAR_METRES if measurable else far_limit(problem)
        spots = raster.in_cells(np.concatenate([lines.start, lines.stop]))
        area = _served_area(
            raster, spots, _SERVED * far, (raster.crs or problem.crs) if problem.crs else None
        )
        if not area.cells:
            raise missed(name, raster.crs, raster.corners, problem)
        if outside := int(((spots < -1) | (spots > np.add(raster.whole[2:], 1))).any(axis=1).sum()):
            warn(
                f"{name} does not cover about {max(outside / len(spots), 0.01):.0%} of the network, "
                f"where nobody is "
                "then taken to live. If people do, give a raster that covers it."
            )
        del lines, spots
        census = _count(raster, area)
        if re.search(r"(?i)km|\bha\b|hectare|\bmi(le)?2?\b|densit", raster.unit):
            warn(
                f"{name} is in {raster.unit!r}, but its values are taken for the people in each cell. "
                "Multiply a density by the cells' area in a GIS."
            )
        cells = moved(raster.on_ground(census.spots), raster.crs, problem.crs)
        node, distance = _nearest(network, cells, _SERVED * far)
        if not (served := node >= 0).any():
            raise missed(name, raster.crs, raster.corners, problem, ": it has no people near any link")
    weight = np.bincount(node[served], census.people[served], len(problem.nodes)).astype(np.float64)
    nodes = replace(problem.nodes, weight=np.where(weight > 0, weight, np.nan))
    reading.notes.append(
        f"{name}: {_people(weight.sum())} at {counted(int(np.count_nonzero(weight)), 'node')}, "
        f"each cell's at "
        f"an end of its nearest link, at most {metres_text(float(distance[served].max()), measurable)} away."
    )
    if (distant := float(census.people[served & (distance > far)].sum())) > 0.05 * weight.sum():
        warn(
            f"{name}: {_people(distant)} live more than {metres_text(far, measurable)} from any link, "
            f"and count as "
            "connected when the nearest is. If other roads serve them, clip the raster to the district."
        )
    if beyond := census.elsewhere + float(census.people[~served].sum()):
        nodes = with_more_nodes(nodes, fresh_ids([BEYOND], set(nodes.position)))
        nodes.weight[-1] = beyond
        warn(
            f"{name}: "
            f"{_people(beyond)} live more than {metres_text(_SERVED * far, measurable)} from any link. "
            f"They stay in the total as {nodes.ids[-1]!r}, which no repair connects. To leave them out, clip "
            "the raster to the district."
        )
    return replace(problem, nodes=nodes, weight_unit="people")


def _people(count: float) -> str:
    return f"{count:,.0f} people" if count >= 10 else f"{count:.2g} people"


def _served_area(raster: Raster, spots: Floats, reach: float, crs: str | None) -> Window:
    if not len(spots):
        return Window(0, 0, 0, 0)
    corner = in_metres(raster.on_ground(spots[0] + [[0, 0], [1e-3, 0], [0, 1e-3]]), crs, raster.name)
    cell = np.maximum(np.linalg.norm(corner[1:] - corner[0], axis=1) * 1e3, 1e-100)
    # Cells in degrees are narrower towards the poles.
    return raster.around(spots, 1.5 * reach / cell + 1)


def _count(raster: Raster, area: Window) -> _PopulatedCells:
    raster.check_reading(area.cells)
    read = raster.whole if raster.whole.cells <= _WHOLE_CELLS else area
    if read != raster.whole:
        warn(
            f"{raster.name} has more than {_WHOLE_CELLS:,} cells, "
            f"so only people around the network are counted."
        )
    side = math.ceil(math.sqrt(area.cells / _SQUARES))
    squares = np.zeros(
        (math.ceil((area.bottom - area.top) / side), math.ceil((area.right - area.left) / side))
    )
    elsewhere, lowest, fills = 0.0, 0.0, FillFinder()
    for window in raster.windows(read):
        fills.add(cells := raster.read(window))
        values = cells.values()
        lowest = float(np.fmin.reduce(values, axis=None, initial=lowest))
        np.fmax(values, 0, out=values)
        np.fmin(values, MAGNITUDE, out=values)
        if (part := window.within(area)).cells:
            near = values[
                part.top - window.top : part.bottom - window.top,
                part.left - window.left : part.right - window.left,
            ]
            rows, columns = (
                np.arange(part.top, part.bottom) - area.top,
                np.arange(part.left, part.right) - area.left,
            )
            (down, tops), (across, lefts) = (
                np.unique(at // side, return_index=True) for at in (rows, columns)
            )
            squares[np.ix_(down, across)] += np.add.reduceat(
                np.add.reduceat(near, lefts, axis=1), tops, axis=0
            )
            near[:] = 0
        elsewhere += float(values.sum())
    if filled := fills.without_fills(raster, "people"):
        return _count(filled, area)
    if lowest < 0:
        warn(f"{raster.name} has cells below 0, such as {lowest:g}. They are taken for no data.")
    row, column = np.nonzero(squares)
    first = np.column_stack([column, row]) * side + area[:2]
    return _PopulatedCells((first + np.minimum(first + side, area[2:])) / 2, squares[row, column], elsewhere)


def _nearest(network: FoundDamage, points: Floats, reach: float) -> tuple[Ints, Floats]:
    """Each point's node, or -1 if no link is within reach; and its distance from the link."""
    from scipy.spatial import KDTree

    problem, crs = network.problem, network.problem.crs
    samples, nodes = _samples(network)
    here = in_space(points, crs) if crs else points
    placed, distance, node = (
        np.isfinite(here).all(axis=1),
        np.full(len(points), np.inf),
        np.full(len(points), -1),
    )
    tree = KDTree(in_metres(samples, problem.crs), balanced_tree=False)
    distance[placed], found = tree.query(here[placed], distance_upper_bound=reach)
    node[placed] = np.append(nodes, -1)[found]
    is_stray = stray_nodes(problem, problem.depots, network.reading)
    rows, kept = np.flatnonzero((node >= 0) & is_stray[node]), ~is_stray[nodes]
    if len(rows) and kept.any():
        away, found = KDTree(tree.data[kept], balanced_tree=False).query(here[rows])
        is_near = away <= nearly_as_far(distance[rows], problem, network.reading)
        node[rows[is_near]], distance[rows[is_near]] = nodes[kept][found[is_near]], away[is_near]
    return node, distance


def _samples(network: FoundDamage) -> tuple[Floats, Ints]:
    """Points along the links, and the node of each: the end on its own side of the link's damage."""
    problem, lines, profile = network.problem, network.segments, network.reading.profile
    nodes, edges = problem.nodes, problem.edges
    ends = np.unique(np.append(edges.source, edges.target))
    ends = ends[~np.isnan(nodes.x[ends])]
    points = np.column_stack([nodes.x[ends], nodes.y[ends]])
    # Links that are not drawn may run anywhere.
    if edges.geometry is None:
        return points, ends
    metres = lines.metres(problem.crs)
    lines = lines.divided(metres / max(metres.sum() / min(_SAMPLES, 50 * len(edges)), 1e-100))
    middle = 0.5 if profile is None else profile.middles()[lines.edge]
    node = np.where((lines.low + lines.high) / 2 < middle, edges.source[lines.edge], edges.target[lines.edge])
    return np.concatenate([points, (lines.start + lines.stop) / 2]), np.append(ends, node)
