"""For the service `flow`: *packages*. Each is the repairs on one path along which more could flow."""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.model.work.request import Request
from reknit.schedule.service import general_service
from reknit.schedule.service.events import NO_ITEM
from reknit.schedule.service.flow import FlowTracker, open_more, open_only
from reknit.support.arrays import Floats, Indices, Ints, Words, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import uniform

_SEEN_IN_ALL = 2_000_000  # vertices. In a large network, each search is followed by several packages.
NARROWEST = 8.0**-5  # of the widths that are tried, as a share of the shortfall
_WIDTHS = 5  # that the greedy choice tries


class PackageSearch(NamedTuple):
    """A tree of the paths of least work from the vertices with a surplus. Its `edge` is a lane. By vertex."""

    paths: Paths
    order: Indices  # each after its parent
    room: Floats  # on its path, if that were open
    wanted: Floats  # by it, and by those beyond it that need no more repairs
    gain: Floats  # a guess at what its path would bring
    work: Floats  # on its path
    mean_work: float
    ends: Heap  # of the packages, with the most gain for the work first


def new_package_search(size: int, work: Floats) -> PackageSearch:
    (room, wanted, gain, on_path), left = np.zeros((4, size)), work[(work > 0) & (work < np.inf)]
    return PackageSearch(
        new_paths(size),
        indices(size),
        room,
        wanted,
        gain,
        on_path,
        float(left.mean()) if len(left) else 1.0,
        new_heap(size),
    )


def package_order(request: Request, work: Floats) -> tuple[Ints, Floats]:
    """Take the package with the most gain for its work, again and again. `work` is by repair.

    Return the repairs, and what each brings.
    """
    service = general_service(request)
    flow, by_item = service.flow_tracker(service.gates, remembers=False), work[service.repairs]
    opened, size = int((by_item == 0).sum()), len(flow.surplus)
    items, gains = np.argsort(by_item > 0, kind="stable").astype(np.uint32), np.zeros(len(by_item))
    at_once = 1 + size * len(items) // _SEEN_IN_ALL
    count = _take_packages(flow, new_package_search(size, by_item), by_item, at_once, items, opened, gains)

    return service.repairs[items[opened:count]], gains[opened:count]


@kernel
def _take_packages(
    flow: FlowTracker,
    search: PackageSearch,
    work: Floats,
    at_once: int,
    items: Indices,
    count: int,
    gains: Floats,
) -> int:
    """Add to the first so many items, and return their number. A package's last item gets its gain."""
    open_only(flow, items[:count])
    found = 1
    while found > 0 and flow.shortfall[0] > flow.enough[0]:
        best_rating = best_width = 0.0
        for power in range(1, _WIDTHS + 1):
            width = flow.shortfall[0] * NARROWEST ** (power / _WIDTHS)
            if (
                rate_packages(flow, search, work, width, flow.code, 0.0) > 0
                and -search.ends.key[0] > best_rating
            ):
                best_rating, best_width = -search.ends.key[0], width
        found = rate_packages(flow, search, work, best_width, flow.code, 0.0)
        for taken in range(min(at_once, found)):
            end, before = pop(search.ends, found - taken)[0], flow.shortfall[0]
            more = list_package(flow, search, signed(end), items[count:], search.order)
            open_more(flow, items[count : count + more])
            if taken == 0 or before - flow.shortfall[0] > flow.negligible:
                count += more
                gains[count - 1] += before - flow.shortfall[0]
            elif more > 0:
                open_only(flow, items[:count])
    return count


@routine
def rate_packages(
    flow: FlowTracker, search: PackageSearch, work: Floats, width: float, random: Words, noise: float
) -> int:
    """Fill in the search, and return the number of its `ends`. `work` is by item.

    A path avoids a lane that has only this `width` of room, if a typical repair gives a wider one.
    With `noise`, each work and each package's rating is multiplied by a random factor.
    """
    network, paths, count, queued = flow.gates.network, search.paths, 0, 0
    restart(paths)
    for source in range(len(flow.surplus)):
        if flow.surplus[source] > flow.negligible:
            queued = start_at(paths, queued, source, 0.0)
    while queued > 0:
        vertex, queued = take(paths, queued)
        search.order[count], count = vertex, count + 1
        search.wanted[vertex] = -flow.surplus[vertex] if flow.surplus[vertex] < -flow.negligible else 0.0
        came_by = _closed_gate(flow, paths, vertex)
        for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
            gate, room, cost = flow.gates.gate[network.arc_edge[arc]], _room(flow, flow.lane[arc]), 0.0
            if room > flow.negligible:
                if gate != NO_ITEM and gate != came_by and not flow.is_open[gate]:
                    cost = work[gate] * _factor(random, noise)
                length = paths.length[vertex] + cost + search.mean_work * (width / room) ** 2
                queued = reach(paths, queued, network.arc_head[arc], length, vertex, flow.lane[arc])

    for entry in range(count - 1, -1, -1):
        vertex = search.order[entry]
        if paths.previous[vertex] != vertex and not _is_after_a_repair(flow, paths, vertex):
            search.wanted[paths.previous[vertex]] += min(
                search.wanted[vertex], _room(flow, paths.edge[vertex])
            )
    found = 0
    for vertex in search.order[:count]:
        parent = paths.previous[vertex]
        if parent == vertex:
            search.room[vertex], search.gain[vertex], search.work[vertex] = flow.surplus[vertex], 0.0, 0.0
            continue
        room = min(search.room[parent], _room(flow, paths.edge[vertex]))
        more, search.work[vertex] = 0.0, search.work[parent]
        if _is_after_a_repair(flow, paths, vertex):
            more = min(room, search.wanted[vertex])
            search.work[vertex] += work[_closed_gate(flow, paths, vertex)]
        search.room[vertex], search.gain[vertex] = room - more, search.gain[parent] + more
        if more > 0:
            rating = search.gain[vertex] / search.work[vertex] * _factor(random, noise) ** 2
            found = push(search.ends, found, vertex, -rating)
    return found


@routine
def list_package(flow: FlowTracker, search: PackageSearch, end: int, items: Indices, sides: Indices) -> int:
    """Write the closed items on the path to a vertex, from its start on, and the sides at which it enters.

    Return their number, or 0 if there is no room for them.
    """
    paths, count, vertex = search.paths, 0, end
    while paths.previous[vertex] != vertex:
        count, vertex = count + _is_after_a_repair(flow, paths, vertex), signed(paths.previous[vertex])
    if count > len(items):
        return 0
    entry, vertex = count, end
    while entry > 0:
        if _is_after_a_repair(flow, paths, vertex):
            entry -= 1
            items[entry], sides[entry] = _closed_gate(flow, paths, vertex), paths.edge[vertex] & 1
        vertex = signed(paths.previous[vertex])
    return count


@inline
def carries_flow(flow: FlowTracker, item: int) -> bool:
    carried = 0.0
    for edge in flow.gates.blocked[flow.gates.first[item] : flow.gates.first[item + 1]]:
        carried += abs(flow.room[2 * signed(edge)] - flow.room[2 * signed(edge) + 1])
    return carried > flow.negligible


@inline
def _factor(random: Words, noise: float) -> float:
    return 1 + noise * (2 * uniform(random) - 1) if noise else 1.0


@inline
def _room(flow: FlowTracker, lane: int) -> float:
    """What a lane could still carry if it were open."""
    gate = flow.gates.gate[lane >> 1]
    return float(flow.room[lane] if gate == NO_ITEM or flow.is_open[gate] else flow.gates.capacity[lane >> 1])


@inline
def _closed_gate(flow: FlowTracker, paths: Paths, vertex: int) -> int:
    """The closed item on the last edge of a vertex's path, or NO_ITEM."""
    gate = NO_ITEM if paths.previous[vertex] == vertex else flow.gates.gate[paths.edge[vertex] >> 1]
    return int(NO_ITEM if gate == NO_ITEM or flow.is_open[gate] else gate)


@inline
def _is_after_a_repair(flow: FlowTracker, paths: Paths, vertex: int) -> bool:
    """Whether its path has one more closed item than its parent's. A node's item is on two edges in a row."""
    gate = _closed_gate(flow, paths, vertex)
    return gate != NO_ITEM and gate != _closed_gate(flow, paths, paths.previous[vertex])
