"""The few nodes at which one crew can be, and the ways between them."""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.shortest_paths import shortest_paths
from reknit.model.pieces import Pieces
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.direct import direct_time
from reknit.schedule.simulate.state import ANY_LINK
from reknit.support.arrays import Floats, Indices, Ints


class Sites(NamedTuple):
    """The nodes at which the crew can be.

    A way is a repair in one direction; the last way is the crew's start.
    """

    times: Floats  # (sites, sites): on roads, by intact links and through no damaged node
    bit: Ints  # by site: of its repair, in a set; 0 if it is intact
    piece: Indices  # by site
    repair: Ints  # by way
    way_bit: Ints
    start: Ints  # by way: a site
    end: Ints
    drive: Floats  # by way: back along its link; NaN if it may leave a damaged end by any link
    heading: int  # the site for which the crew has set out already, or -1
    set_out: float
    is_at_a_site: bool  # whether it could go straight on from its start, without setting up
    item: Ints  # by way: its repair among the items of the pieces
    item_bit: Ints  # by item


def site_nodes(simulator: Simulator, to_do: Ints) -> Ints:
    repairs, places = simulator.request.repairs, simulator.new_state(0, with_access=False).positions
    touched = np.append(to_do, places.came_by[places.came_by != ANY_LINK])
    return np.unique(
        np.concatenate((repairs.source[touched], repairs.target[touched], np.maximum(places.node, 0)))
    )


def new_sites(simulator: Simulator, pieces: Pieces, to_do: Ints) -> Sites:
    request, repairs, nodes = simulator.request, simulator.request.repairs, site_nodes(simulator, to_do)
    places, left = simulator.new_state(0, with_access=False).positions, request.work_left()
    bit = np.zeros(len(repairs) + 1, np.int64)
    bit[:-1][np.isinf(left)] = 1 << len(to_do)  # which no set has
    bit[to_do] = 1 << np.arange(len(to_do))
    links, here, came_by = to_do[to_do < repairs.edges], max(int(places.node[0]), 0), int(places.came_by[0])
    repair = np.concatenate((to_do, links, [came_by]))
    start = np.concatenate(
        (
            repairs.source[to_do],
            repairs.target[links],
            [here if came_by == ANY_LINK else repairs.other_end(repair[-1:], places.node)[0]],
        )
    )
    end = np.append(repairs.other_end(repair[:-1], start[:-1]), here)
    drive = np.where(
        (repair >= 0) & (repair < repairs.edges),
        np.append(simulator.data.network.duration, 0.0)[np.clip(repair, 0, repairs.edges)],
        np.nan,
    )
    heading = np.flatnonzero(nodes == places.heading[0])
    return Sites(
        _times(simulator, nodes, left),
        bit[repairs.edges + nodes],
        pieces.of_node[nodes],
        repair,
        bit[repair],
        np.searchsorted(nodes, start),
        np.searchsorted(nodes, end),
        drive,
        int(heading[0]) if len(heading) else -1,
        float(places.set_out[0]),
        bool(places.finished[0] > -np.inf),
        np.searchsorted(pieces.repair, repair),
        bit[pieces.repair],
    )


def _times(simulator: Simulator, nodes: Ints, left: Floats) -> Floats:
    request, network = simulator.request, simulator.data.network
    if request.problem.edges.travel is None:
        return np.array([[direct_time(simulator.direct, a, b) for b in nodes] for a in nodes])
    is_closed = (left > 0) & request.on_roads
    link_is_closed, node_is_closed = np.split(is_closed, [len(network.source)])
    rows = []
    for node in nodes.tolist():
        blocks = np.where(node_is_closed, np.inf, 0.0)
        blocks[node] = 0.0
        roads = new_network(
            network.size,
            network.source,
            network.target,
            np.where(link_is_closed, np.inf, network.duration),
            blocks,
        )
        rows.append(shortest_paths(roads, node).length[nodes])
    return np.array(rows)
