"""Places join the network at the nearest point of the nearest line."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reknit.model.problem import Problem, has_travel
from reknit.readers.geometry.measures import is_measurable
from reknit.readers.options import Reading
from reknit.readers.places.nearest import Spots, nearest_spots
from reknit.readers.places.stops import PlacesOnEdges, choose_stops
from reknit.readers.places.strays import off_strays
from reknit.support.arrays import Flags, Floats, Ints, picked
from reknit.support.errors import some_of, warn
from reknit.support.text import counted

if TYPE_CHECKING:
    from reknit.readers.geometry.edge_lines import EdgeLines

# A place is at a junction, or at another place, if it is within both so many metres and this share of the
# line. A damaged one would close every road at a junction, so it must be nearer.
SLACK_METRES, SLACK_SHARE = 25.0, 0.05
REACH_METRES = 3.0
# There may be as many cuts as damaged links, and always this many.
CUTS = 40


class PlacesToJoin(NamedTuple):
    """Places to be joined: x and y, what messages call them, and how much each matters.

    Those that are `damaged` block their line. Those that are `exact` are never moved along it to save a cut.
    If they are `rough`, they may be moved along it by as far as they are from it.
    """

    points: Floats
    labels: Sequence[object]
    weight: Floats
    damaged: Flags
    exact: Flags
    rough: bool = False

    def only(self, rows: Ints) -> "PlacesToJoin":
        return PlacesToJoin(
            self.points[rows],
            picked(self.labels, rows),
            self.weight[rows],
            self.damaged[rows],
            self.exact[rows],
            self.rough,
        )


class JoinedPlaces(NamedTuple):
    """The network, cut where need be; each place's node; and how far it is from the network.

    Those that were `moved` have passed over a stray piece that was nearer.
    """

    problem: Problem
    node: Ints
    distance: Floats
    moved: Ints


def join_places(problem: Problem, places: PlacesToJoin, depots: Ints, reading: Reading) -> JoinedPlaces:
    """Join places to the network. The distance is infinite for one that is not in its coordinate system.

    They prefer a piece of it that has one of the nodes `depots`, or without any, a piece that is not small.
    """
    # Links that are not drawn may run anywhere. But a damaged point that is on the straight line is on one.
    on_lines = places.damaged | (problem.edges.geometry is not None)
    if on_lines.any() and not find_spec("shapely") and not places.damaged.any():
        warn('Places join the nearest node. To join the nearest line, run: pip install "reknit[gis]"')
        on_lines = ~on_lines
    found = nearest_spots(problem, places.points, on_lines)
    problem, node = _cut_at(problem, places, found, reading)
    # These are joined afterwards, so that the ids of the other cuts, which stored plans use, stay the same.
    movable = found._replace(distance=np.where(places.damaged, np.inf, found.distance))
    moved, other = off_strays(problem, places.points, movable, on_lines, depots, reading)
    if len(moved):
        problem, node[moved] = _cut_at(problem, places.only(moved), other, reading)
        found.distance[moved] = other.distance
        reading.notes.append(
            f"{counted(len(moved), 'place')} passed over a stray piece of the network for one that is nearly "
            f"as close: {some_of([places.labels[row] for row in moved.tolist()])}."
        )
    return JoinedPlaces(problem, node, found.distance, moved)


def _cut_at(problem: Problem, places: PlacesToJoin, found: Spots, reading: Reading) -> tuple[Problem, Ints]:
    """The network with a node at or near each spot; and those nodes."""
    node, rows = found.node.copy(), np.flatnonzero(found.edge >= 0)
    if not len(rows):
        return problem, node
    from reknit.readers.geometry.edge_lines import EdgeLines
    from reknit.readers.geometry.splitting import split_edges

    edge_lines = found.lines or EdgeLines(problem)
    edge, along, off = found.edge[rows], found.along[rows], found.distance[rows]
    is_damaged = problem.nodes.duration > 0
    at_nodes = np.ones(len(node), bool)
    at_nodes[rows] = False
    is_damaged[node[at_nodes & places.damaged]] = True
    feet = _feet(edge_lines, places, rows, edge, along, off, reading)
    stop = _stops(problem, feet, is_damaged, reading)
    cutting = (stop > 0) & (stop < 1)
    cuts, cut = np.unique(edge[cutting] + 1j * stop[cutting], return_inverse=True)
    node[rows] = np.where(stop == 0, problem.edges.source[edge], problem.edges.target[edge])
    node[rows[cutting]] = len(problem.nodes) + cut
    if not len(cuts):
        return problem, node
    blocking = {
        one: places.labels[row]
        for one, row in zip(cut.tolist(), rows[cutting].tolist(), strict=True)
        if places.damaged[row]
    }
    edge, along, cut = _with_doubles(edge_lines, cuts.real.astype(np.int64), cuts.imag, blocking)
    reading.notes.append(
        f"Split {counted(len(np.unique(edge)), 'link')} at {counted(len(cuts), 'point')} where places join."
    )
    return split_edges(edge_lines, edge, along, len(problem.nodes) + cut, reading), node


def _position_matters(problem: Problem, reading: Reading) -> bool:
    """Whether it matters where along an intact link a place is."""
    has_capacities = reading.options.capacity is not None or np.isfinite(problem.edges.capacity).any()
    return bool(reading.options.asks_for_travel or has_travel(problem) or has_capacities)


def _feet(
    edge_lines: "EdgeLines",
    places: PlacesToJoin,
    rows: Ints,
    edge: Ints,
    along: Floats,
    off: Floats,
    reading: Reading,
) -> PlacesOnEdges:
    problem, length = edge_lines.problem, np.maximum(edge_lines.metres(edge), 1e-100)
    if is_measurable(problem, reading):
        slack = np.minimum(SLACK_METRES / length, SLACK_SHARE)
        reach = np.minimum(max(REACH_METRES, reading.options.snap or 0) / length, SLACK_SHARE)
    else:
        slack = reach = np.full(len(rows), SLACK_SHARE / 5)
    if places.rough:
        slack = np.maximum(slack, off / length)
    # A place is connected as soon as either end of an intact link is.
    exact = places.exact[rows] & ((problem.edges.duration[edge] > 0) | _position_matters(problem, reading))
    return PlacesOnEdges(edge, along, slack, reach, exact, places.damaged[rows], places.weight[rows])


def _stops(problem: Problem, feet: PlacesOnEdges, is_damaged: Flags, reading: Reading) -> Floats:
    edges = problem.edges
    # A damaged point beside a junction closes it for the places on its other lines too.
    for end, gap in ((edges.source, feet.along), (edges.target, 1 - feet.along)):
        is_damaged[end[feet.edge[feet.damaged & (gap <= feet.reach)]]] = True
    ends = np.column_stack([is_damaged[edges.source], is_damaged[edges.target]])
    stop, broken = np.zeros(len(feet.edge)), edges.duration > 0
    # Cuts in intact links are in no work list, and tell how far crews must drive.
    for chosen, cost, budget in (
        (broken[feet.edge], edges.duration, max(CUTS, int(broken.sum()))),
        (
            ~broken[feet.edge],
            np.full(len(edges), float(_position_matters(problem, reading))),
            max(1000, len(edges)),
        ),
    ):
        stop[chosen] = choose_stops(
            PlacesOnEdges._make(values[chosen] for values in feet), ends, cost, budget
        )
    return stop


def _with_doubles(
    edge_lines: "EdgeLines", edge: Ints, along: Floats, blocking: dict[int, object]
) -> tuple[Ints, Floats, Ints]:
    """The cuts, by edge, place along it and number, with those of the edges that are drawn on top of them.

    Otherwise the other direction of a road would lead past its damaged bridge. `blocking` names such cuts.
    """
    edges = edge_lines.problem.edges
    cut, other, there = edge_lines.through(edge_lines.spots(edge, along).points)
    ends = np.sort([edges.source, edges.target], axis=0)
    passes = (other != edge[cut]) & (there > 0) & (there < 1)
    double = passes & (ends[:, other] == ends[:, edge[cut]]).all(axis=0)
    if crossed := [one for one in np.unique(cut[passes & ~double]).tolist() if one in blocking]:
        warn(
            f"Damaged points lie where two lines cross without a junction: "
            f"{some_of([blocking[one] for one in crossed])}. Each blocks only one line; the first blocks "
            f"{edges.ids[edge[crossed[0]]]!r}. Move it along the line that it blocks."
        )
    return (
        np.append(edge, other[double]),
        np.append(along, there[double]),
        np.append(np.arange(len(edge)), cut[double]),
    )
