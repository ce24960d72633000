"""A request as the anneal sees it. Repairs that are finished by now count as intact."""

from typing import NamedTuple

import numpy as np

from reknit.graph.hub_labels import HubLabels, hub_labels, no_labels
from reknit.graph.network import Network, new_network
from reknit.graph.shortest_paths import shortest_paths
from reknit.model.pieces import Pieces, Vertices, find_pieces, split_at_damaged_nodes
from reknit.model.problem import has_travel
from reknit.model.work.request import Request
from reknit.schedule.service import opening_times
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.direct import DirectTravel
from reknit.schedule.simulate.journeys import origin_at
from reknit.schedule.simulate.shifts import clock_at, period_at
from reknit.schedule.simulate.state import ANY_LINK, NO_HOME, CrewData
from reknit.support.arrays import Flags, Floats, Indices, Ints
from reknit.support.jit.decorators import inline

NONE = -1
LANDMARKS = 4


class Items(NamedTuple):
    """By item of the pieces. A link can be started from either of two sides, 0 and 1."""

    entry: Indices  # (items, 2): the node at which a crew starts it
    exit: Indices  # (items, 2): the vertex at which that leaves the crew
    work: Floats  # infinite if it cannot be planned
    drive: Floats  # along it
    earliest: Floats
    skill: Ints
    fixed: Floats  # its finish if it is under way, and else infinite
    under_way: Indices  # not by item: those that are


class Connectors(NamedTuple):
    item: Indices  # by connector
    vertices: Indices  # (connectors, 2)
    drive: Floats  # by connector: the time to drive along it
    first_at: Indices  # by piece, and one more: its first entry in `at`
    at: Indices  # the connectors at each piece


class Origins(NamedTuple):
    """By crew: where it begins, and when."""

    vertex: Indices
    item: Ints  # the damaged node at which it is based, and which it may leave all the same; or NONE
    free: Floats
    heading: Ints  # a node for which it has set out already, or NONE
    head_start: Floats  # the driving that it has done towards that node
    elapsed: Floats  # the time that passes, on average, for each unit that it works
    is_at_a_site: Flags  # whether it could go straight on from its last repair
    home_item: Ints  # if it goes home: the damaged node that is its base, or NONE
    shift: Floats  # the mean length of its shifts


class Model(NamedTuple):
    pieces: Pieces  # On roads the depots are apart, since no crew can drive from one to another at once.
    items: Items
    connectors: Connectors
    node_in: Ints  # by piece: one of its nodes, or NONE
    node_at: Ints  # by vertex
    has_base: Flags  # by piece; only on roads
    is_wanted: Flags  # by piece: whether it holds demand, a depot or such a base
    crews: CrewData
    origins: Origins
    direct: DirectTravel
    network: Network  # of the vertices, with every link and connector open
    edge_item: Ints  # by edge of that network: the item that blocks it, or NONE
    labels: HubLabels  # for distances within pieces; empty unless crews drive on the links
    landmarks: Floats  # (vertices, LANDMARKS): distances in `network`; only on roads
    setup: float
    needs_access: bool
    on_roads: bool


@inline
def item_count(model: Model) -> int:
    """Crews' lists begin with marks, which are numbered from here on."""
    return len(model.items.work)


@inline
def is_node(model: Model, item: int) -> bool:
    """Whether it begins and ends at one node. That is also true of a link that is a loop."""
    return bool(model.items.entry[item, 0] == model.items.entry[item, 1])


@inline
def setup_for(model: Model, crew: int, is_first: bool, origin: int, goal: int) -> float:
    """The set-up that a crew needs after a journey between two vertices."""
    if model.setup == 0 or (
        model.node_at[origin] == goal and (not is_first or model.origins.is_at_a_site[crew])
    ):
        return 0.0
    return model.setup


def pieces_now(request: Request, roots: Ints) -> tuple[Vertices, Pieces]:
    """The pieces that the finished work has left, with the `roots` joined to one another."""
    past, is_damaged = request.past.steps, request.repairs.duration > 0
    is_damaged[past.repair[past.finish <= request.past.now]] = False
    vertices = split_at_damaged_nodes(request.problem, is_damaged, roots)
    return vertices, find_pieces(vertices, is_damaged)


def new_model(simulator: Simulator) -> Model:
    request, problem = simulator.request, simulator.request.problem
    vertices, pieces = pieces_now(request, problem.depots[:0] if request.on_roads else problem.depots)
    network, edge_item = _network(simulator, vertices, pieces)
    items = _items(simulator, vertices, pieces)
    origins = _origins(simulator, vertices, pieces)
    crews = simulator.data.crews
    bases = np.append(origins.vertex, crews.home[crews.home != NO_HOME])
    has_base, is_wanted = np.zeros((2, pieces.size), np.bool_)
    has_base[pieces.of_node[bases]] = request.on_roads
    is_wanted[
        pieces.of_node[np.concatenate((request.demand.source, request.demand.target, problem.depots))]
    ] = True
    is_wanted[pieces.supply] = True
    node_in = np.full(pieces.size, NONE)
    node_in[pieces.of_node[: len(problem.nodes)]] = np.arange(len(problem.nodes))
    labels, size = no_labels(), network.size
    if problem.edges.travel is not None:
        is_open = (edge_item == NONE) | (not request.on_roads)
        sites = np.concatenate((vertices.connectors.ravel(), items.entry.ravel(), bases))
        source, target = network.source[is_open].astype(np.int64), network.target[is_open].astype(np.int64)
        labels = hub_labels(size, source, target, network.duration[is_open], sites, simulator.stop)
    return Model(
        pieces,
        items,
        _connectors(simulator, vertices, pieces),
        node_in,
        vertices.node,
        has_base,
        is_wanted | has_base,
        crews,
        origins,
        simulator.direct,
        network,
        edge_item,
        labels,
        _landmarks(network, int(origins.vertex[0])) if request.on_roads else np.empty((0, LANDMARKS)),
        float(crews.setup.max()),
        request.access == "connected",
        request.on_roads,
    )


def _items(simulator: Simulator, vertices: Vertices, pieces: Pieces) -> Items:
    request, repair = simulator.request, pieces.repair
    repairs, past = request.repairs, request.past.steps
    entry = np.column_stack((repairs.source[repair], repairs.target[repair]))
    beyond, is_link = entry.copy(), repair < repairs.edges
    if request.on_roads:
        beyond[is_link] = vertices.links[repair[is_link]]
    fixed = opening_times(request.problem, past.repair, past.finish)[repair]
    return Items(
        entry.astype(np.uint32),
        beyond[:, ::-1].astype(np.uint32, order="C"),
        np.where(fixed < np.inf, np.inf, request.work_left()[repair]),
        np.append(simulator.data.network.duration, np.zeros(simulator.data.network.size))[repair],
        simulator.data.repairs.earliest[repair],
        repairs.skill[repair],
        fixed,
        np.flatnonzero(fixed < np.inf).astype(np.uint32),
    )


def _connectors(simulator: Simulator, vertices: Vertices, pieces: Pieces) -> Connectors:
    by_piece = np.argsort(pieces.ends.ravel(), kind="stable")
    return Connectors(
        np.searchsorted(pieces.repair, vertices.repair).astype(np.uint32),
        vertices.connectors.astype(np.uint32),
        np.append(simulator.data.network.duration, np.zeros(simulator.data.network.size))[vertices.repair],
        np.searchsorted(pieces.ends.ravel()[by_piece], np.arange(pieces.size + 1)).astype(np.uint32),
        (by_piece // 2).astype(np.uint32),
    )


def _network(simulator: Simulator, vertices: Vertices, pieces: Pieces) -> tuple[Network, Ints]:
    driving = simulator.data.network.duration
    at_nodes = vertices.repair >= len(driving)
    source, target = np.concatenate((vertices.links[: len(driving)], vertices.connectors[at_nodes])).T
    item_of = np.full(len(simulator.request.repairs), NONE)
    item_of[pieces.repair] = np.arange(len(pieces.repair))
    if simulator.request.has_ends and not has_travel(simulator.request.problem):
        driving = np.ones(len(driving))  # With set-up alone, steps are near if few links lie between them.
    duration = np.append(driving, np.zeros(at_nodes.sum()))
    network = new_network(len(vertices.node), source.astype(np.uint32), target.astype(np.uint32), duration)
    return network, item_of[np.append(np.arange(len(driving)), vertices.repair[at_nodes])]


def _origins(simulator: Simulator, vertices: Vertices, pieces: Pieces) -> Origins:
    request, data, state = simulator.request, simulator.data, simulator.new_state(0, with_access=False)
    positions, shifts, count = state.positions, data.crews.shifts, len(simulator.crews)
    vertex, heading = np.zeros(count, np.uint32), positions.heading.copy()
    (item, home_item), is_at_a_site = np.full((2, count), NONE), np.zeros(count, np.bool_)
    head_start, (elapsed, shift) = np.zeros(count), np.ones((2, count))

    def item_at(node: int) -> int:
        repair = request.repairs.edges + node
        return int(np.searchsorted(pieces.repair, repair)) if repair in pieces.repair else NONE

    for crew, (set_out, free) in enumerate(
        zip(positions.set_out.tolist(), positions.free.tolist(), strict=True)
    ):
        node, link, _, is_at_a_site[crew] = origin_at(data, state, crew, free)
        vertex[crew] = node = max(node, 0)
        if request.on_roads and link != ANY_LINK:
            vertex[crew] = vertices.links[link, int(request.problem.edges.target[link] == node)]
        else:
            item[crew] = item_at(node)
        if data.crews.home[crew] != NO_HOME:
            home_item[crew] = item_at(data.crews.home[crew])
            if period_at(shifts, crew, set_out) < period_at(shifts, crew, free):
                heading[crew] = NONE
        if heading[crew] != NONE:
            head_start[crew] = clock_at(shifts, crew, free) - clock_at(shifts, crew, set_out)
    rests = np.flatnonzero(shifts.stop - shifts.first > 1)
    last = shifts.stop[rests] - 1
    elapsed[rests] = shifts.begin[last] / shifts.worked[last]
    shift[rests] = shifts.worked[last] / (last - shifts.first[rests])
    return Origins(vertex, item, positions.free, heading, head_start, elapsed, is_at_a_site, home_item, shift)


def _landmarks(network: Network, start: int) -> Floats:
    """Each is the vertex that is furthest from those before it."""
    distances, nearest = [], np.nan_to_num(shortest_paths(network, start).length, posinf=0.0)
    for _ in range(LANDMARKS):
        distances.append(np.nan_to_num(shortest_paths(network, int(nearest.argmax())).length, posinf=0.0))
        nearest = np.min(distances, axis=0)
    return np.column_stack(distances)
