"""Networks of the crews' moves, in which a demand is not served until a tree from node 0 holds its node."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.graph.network import Network, new_network
from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.request import Request
from reknit.schedule.simulate import Simulator
from reknit.solvers.trees.contraction import Contraction
from reknit.support.arrays import Flags, Floats, Ints

MOST_SITES = 400  # repairs and origins, for a network with a move between every two
_SECONDS_PER_NODE = 1e-7  # of a search for paths


class Waiting(NamedTuple):
    """By demand: its node, its weight, and a time before which it is not served."""

    node: Ints
    weight: Floats
    earliest: Floats


class MoveNetwork(NamedTuple):
    """An arc of the `network` is read as the move from its head to the node at which it is listed."""

    network: Network
    goal: Ints  # by arc: that node
    twin: Ints  # by arc: the opposite move
    work: Floats  # by arc: at a pace of 1
    drive: Floats  # by arc: its other time; infinite if there is no such move
    passing: Floats  # by arc: the least time that it takes a crew, whether it is the first to make it or not
    is_made: Flags  # by arc: whether a crew makes it; else it only says that one place stands for another
    waiting: Waiting
    in_turn: bool = True  # whether a tree's move cannot begin until the one before it has ended


class _Moves(NamedTuple):
    """Moves from `source` to `target`. The last three have a second row, for the way back."""

    source: Ints
    target: Ints
    work: Floats
    drive: Floats
    passing: Floats


def of_connections(left: Contraction, waiting: Waiting, in_turn: bool) -> MoveNetwork:
    """The repairs that join places to a depot, wherever the crews are."""
    network = left.network
    links = _two_way(network.source.astype(np.int64), network.target.astype(np.int64), network.duration)
    moves, exits = _through_nodes(links, network.repair)
    return _joined(moves, [], waiting._replace(node=exits[left.node_of[waiting.node]]))._replace(
        in_turn=in_turn
    )


def of_roads(simulator: Simulator, origins: Ints, waiting: Waiting) -> MoveNetwork:
    """The moves by which crews first get to each node, where damage is in their way."""
    request, drive = simulator.request, simulator.data.network.duration
    repairs, left, edges = request.repairs, request.work_left(), len(drive)
    links = np.flatnonzero((left[:edges] < np.inf) & (repairs.source != repairs.target)[:edges])
    work, drive = left[links], drive[links]
    passing = np.where(work > 0, np.minimum(drive, work / simulator.data.crews.pace.max()), drive)
    roads = _two_way(repairs.source[links] + 1, repairs.target[links] + 1, work, drive * (work == 0), passing)
    moves, exits = _through_nodes(roads, np.append(0.0, left[edges:]))
    starts = np.union1d(origins + 1, exits[origins + 1])  # A crew may leave a damaged node that it is at.
    moves.append(_one_way(np.zeros_like(starts), starts))
    piece, served, _, ends = _last_repairs(request)
    return _to_pieces(moves, served, exits[ends + 1], waiting._replace(node=piece[waiting.node]))


def of_sites(
    simulator: Simulator, origins: Ints, waiting: Waiting
) -> Generator[float, None, MoveNetwork | None]:
    """The moves from each repair to the next, where damage is in nobody's way. None if there are too many."""
    request, left = simulator.request, simulator.request.work_left()
    to_do, origins = np.flatnonzero((left > 0) & (left < np.inf)), np.unique(origins)
    if len(to_do) + len(origins) > MOST_SITES:
        return None
    ends = request.repairs.source[to_do], request.repairs.target[to_do]
    sites, place = np.unique(np.concatenate((origins, *ends)), return_inverse=True)
    times = yield from _times_between(simulator, sites)
    homes, (first, second) = place[: len(origins)], place[len(origins) :].reshape(2, -1)
    if request.goes_home:
        times = np.minimum(times, (times[:, homes].min(axis=1, keepdims=True) + times[homes].min(axis=0)))
    times = times + min(one.setup for one in request.roster.members) * (1 - np.eye(len(sites)))

    leaving = np.vstack((times[homes].min(axis=0), np.minimum(times[first], times[second])))
    drive = np.column_stack(
        (np.full(len(leaving), np.inf), np.minimum(leaving[:, first], leaving[:, second]))
    )
    pairs = np.array(np.triu_indices(len(drive), 1))
    work, drive = np.append(0.0, left[to_do])[pairs[::-1]], drive[pairs, pairs[::-1]]
    moves = _Moves(pairs[0], pairs[1], work, drive, drive + work / simulator.data.crews.pace.max())
    piece, served, last, _ = _last_repairs(request)
    return _to_pieces(
        [moves], served, np.searchsorted(to_do, last) + 1, waiting._replace(node=piece[waiting.node])
    )


def _times_between(simulator: Simulator, sites: Ints) -> Generator[float, None, Floats]:
    direct, network = simulator.direct, simulator.data.network
    if len(direct.times):
        return direct.times[np.ix_(direct.row[sites], direct.row[sites])]
    if len(direct.points):  # No way over the Earth is shorter than its chord.
        chords: Floats = np.linalg.norm(direct.points[sites, None] - direct.points[sites], axis=2)
        return chords
    rows = []
    for site in sites.tolist():
        rows.append(shortest_paths(network, site).length[sites])
        yield _SECONDS_PER_NODE * network.size
    return np.array(rows)


def _last_repairs(request: Request) -> tuple[Ints, Ints, Ints, Ints]:
    """Each node's piece. Then rows of a piece, a repair that may be the last on a way to it, and its end.

    A piece is a damaged node, or what is joined by links and nodes that need no more repairs.
    """
    repairs, left, edges = request.repairs, request.work_left(), request.repairs.edges
    is_open, is_to_do = left == 0, (left > 0) & (left < np.inf)
    links = np.tile(np.arange(edges), 2)
    near = np.append(repairs.source[:edges], repairs.target[:edges])
    far = repairs.other_end(links, near)
    joins = is_open[links] & is_open[edges + near] & is_open[edges + far]
    piece = components(len(left) - edges, near[joins], far[joins])
    by_link = is_open[edges + near] & is_to_do[links] & (piece[near] != piece[far])
    by_node = is_open[edges + near] & is_open[links] & is_to_do[edges + far]
    own = np.flatnonzero(is_to_do[edges:])
    return (
        piece,
        piece[np.concatenate((near[by_link], near[by_node], own))],
        np.concatenate((links[by_link], edges + far[by_node], edges + own)),
        np.concatenate((near[by_link], far[by_node], own)),
    )


def _two_way(
    source: Ints, target: Ints, work: Floats, drive: Floats | float = 0.0, passing: Floats | float = 0.0
) -> _Moves:
    return _Moves(source, target, *(np.full((2, len(source)), each) for each in (work, drive, passing)))


def _one_way(
    source: Ints,
    target: Ints,
    work: Floats | float = 0.0,
    drive: Floats | float = 0.0,
    passing: Floats | float = 0.0,
) -> _Moves:
    moves = _two_way(source, target, np.full(len(source), work), drive, passing)
    moves.drive[1] = moves.passing[1] = np.inf
    return moves


def _through_nodes(links: _Moves, repair: Floats) -> tuple[list[_Moves], Ints]:
    """Links leave a damaged node from an exit, to which its repair leads. Returns the exits too."""
    is_damaged = repair > 0
    exits = np.where(is_damaged, len(repair) - 1 + is_damaged.cumsum(), np.arange(len(repair)))
    is_split = is_damaged[links.source] | is_damaged[links.target]
    whole, split = (_Moves._make(field[..., which] for field in links) for which in (~is_split, is_split))
    times, damaged = (split.work[0], split.drive[0], split.passing[0]), np.flatnonzero(is_damaged)
    return [
        whole,
        _one_way(exits[split.source], split.target, *times),
        _one_way(exits[split.target], split.source, *times),
        _one_way(damaged, exits[damaged], repair[damaged]),
    ], exits


def _to_pieces(moves: list[_Moves], piece: Ints, place: Ints, waiting: Waiting) -> MoveNetwork:
    """Each `place` stands for its `piece`. A piece that has several gets a node of its own."""
    size = _size(moves)
    wanted, demand_piece = np.unique(waiting.node, return_inverse=True)
    piece, place = np.divmod(np.unique((piece * size + place)[np.isin(piece, wanted)]), size)
    piece = np.searchsorted(wanted, piece)
    has_node = np.bincount(piece, minlength=len(wanted)) > 1
    node, is_shared = np.where(has_node, size - 1 + has_node.cumsum(), 0), has_node[piece]
    node[piece[~is_shared]] = place[~is_shared]
    standing = _one_way(place[is_shared], node[piece[is_shared]])
    return _joined(moves, [standing], waiting._replace(node=node[demand_piece]))


def _size(moves: list[_Moves]) -> int:
    return 1 + max(int(ends.max(initial=0)) for each in moves for ends in each[:2])


def _joined(made: list[_Moves], standing: list[_Moves], waiting: Waiting) -> MoveNetwork:
    moves = _Moves(*(np.concatenate(fields, axis=-1) for fields in zip(*made, *standing, strict=True)))
    network = new_network(
        _size([moves]), moves.source.astype(np.uint32), moves.target.astype(np.uint32), moves.work[0]
    )
    goal, edge = np.repeat(np.arange(network.size), np.diff(network.first_arc)), network.arc_edge
    side = (goal == moves.source[edge]).astype(np.int64)
    arc_of = np.empty((2, len(moves.source)), np.int64)
    arc_of[side, edge] = np.arange(len(edge))
    work, drive, passing = (each[side, edge] for each in moves[2:])
    is_impossible = np.isinf(work + drive)
    return MoveNetwork(
        network,
        goal,
        arc_of[1 - side, edge],
        np.where(is_impossible, 0.0, work),
        np.where(is_impossible, np.inf, drive),
        passing,
        edge < sum(len(each.source) for each in made),
        waiting,
    )
