"""The moves that a service proposes. One repair alone often gains nothing, so each opens a whole path."""

import numpy as np

from reknit.graph.heap import pop, push
from reknit.schedule.service.events import NO_ITEM, Tracker
from reknit.schedule.service.flow import open_more, open_only
from reknit.schedule.service.within import NO_EVENT, NO_POINT
from reknit.solvers.lists.anneal.choices import Temperature, any_step, place_at, some_length
from reknit.solvers.lists.anneal.edits import EditShape, edit_at, try_edit
from reknit.solvers.lists.anneal.kept_ways import MOST_ENTRIES, ServiceSearch
from reknit.solvers.lists.anneal.model import Model, item_count
from reknit.solvers.lists.anneal.reopen import place_and_try
from reknit.solvers.lists.anneal.state import MOST_MOVED, Annealer
from reknit.solvers.lists.anneal.ways import is_listed, list_moved
from reknit.solvers.services.more_flow import NARROWEST, carries_flow, list_package, rate_packages
from reknit.support.jit.decorators import generic, inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, uniform

_FEW_ENTRIES = 30  # that the search for a way makes, times a random factor


@generic
def try_package(
    service: Tracker, model: Model, annealer: Annealer, temperature: Temperature, blindly: bool
) -> None:
    """Mere connection has no moves of its own."""


@try_package.register(ServiceSearch)
def _try_package(
    search: ServiceSearch, model: Model, annealer: Annealer, temperature: Temperature, blindly: bool
) -> None:
    if search.tracker.is_flow:
        _try_more_flow(search, model, annealer, temperature)
    elif search.kept.size[0] > 1:
        _try_short_way(search, model, annealer, temperature, blindly)
        search.new_way.change[0] = NO_POINT


@routine
def _try_more_flow(search: ServiceSearch, model: Model, annealer: Annealer, temperature: Temperature) -> None:
    """Before some step, put a package that adds much to the flow then. Drop the steps that become useless."""
    steps, edit, random, flow = annealer.steps, annealer.edit, annealer.random, search.tracker.flow
    place = any_step(model, annealer)
    first, count, queued = signed(steps.order[place]), 0, 0
    for item in range(len(search.work)):
        is_repair = item < item_count(model)
        if not is_repair or (steps.opens[item] <= steps.opens[first] and item != first):
            search.items[count], count = item, count + 1
        elif steps.opens[item] < np.inf:
            queued = push(search.tracker.queue, queued, item, steps.opens[item])
        search.work[item] = model.items.work[item] if is_repair and item != first else np.inf
    open_only(flow, search.items[:count])
    width = flow.shortfall[0] * NARROWEST ** uniform(random)
    if rate_packages(flow, search.packages, search.work, width, random, annealer.tuned.noise) == 0:
        return
    end, sides = signed(search.packages.ends.item[0]), search.items
    moved = list_package(flow, search.packages, end, edit.item[: MOST_MOVED - 1], sides)
    if moved == 0:
        return
    for entry in range(moved):
        edit.side[entry], edit.price[entry] = sides[entry], 0.0
    open_more(flow, edit.item[:moved])
    dropped = 0 if model.needs_access and below(random, 2) else _list_useless(search, annealer, queued)
    if annealer.neighbours.near.shape[1] > 0:
        place_and_try(model, annealer, temperature, edit_at(place, moved, dropped), True)
    else:
        try_edit(model, annealer, temperature, EditShape(moved, dropped, place - 1, place, 0.0, True), True)


@inline
def _list_useless(search: ServiceSearch, annealer: Annealer, queued: int) -> int:
    """Open the queued items. List for dropping those that add nothing, and in the end carry nothing."""
    flow, idle, dropped = search.tracker.flow, 0, 0
    while queued > 0:
        search.items[idle], queued = pop(search.tracker.queue, queued)
        if not flow.is_open[search.items[idle]]:
            before = flow.shortfall[0]
            open_more(flow, search.items[idle : idle + 1])
            idle += flow.shortfall[0] == before
    for item in search.items[:idle]:
        if dropped < MOST_MOVED and annealer.steps.place[item] != 0 and not carries_flow(flow, signed(item)):
            annealer.edit.item[MOST_MOVED + dropped], dropped = item, dropped + 1
    return dropped


@routine
def _try_short_way(
    search: ServiceSearch, model: Model, annealer: Annealer, temperature: Temperature, blindly: bool
) -> None:
    """Give a point of the kept ways another way that is short enough, or one that is open sooner."""
    ways, facts, random, tuned = search.kept, search.facts, annealer.random, annealer.tuned
    point, is_sooner = 1 + below(random, ways.size[0] - 1), uniform(random) < tuned.sooner
    for _ in range(some_length(random, 30) - 1 if is_sooner else 0):
        other = 1 + below(random, ways.size[0] - 1)
        point = other if facts.held[other] > facts.held[point] else point
    if uniform(random) < tuned.at_gates:
        while ways.gate[point] == NO_ITEM and ways.parent[point] != 0:
            point = signed(ways.parent[point])
    event = search.tracker.within.event_at[ways.vertex[point]]
    is_alone = is_sooner and event != NO_EVENT and ways.of_event[event] == point and facts.branches[point] > 1
    is_alone = is_alone and below(random, 2) == 0
    highest = point
    while not is_alone and ways.parent[highest] != 0 and facts.branches[ways.parent[highest]] == 1:
        highest = signed(ways.parent[highest])
    change, then = search.new_way.change, _opening(model, annealer, facts.cause[point])
    change[0], change[1], change[2] = point, not is_alone, highest

    time = then * (uniform(random) if is_sooner else 1 + uniform(random) ** 3)
    longest = search.tracker.within.limit[event] if is_alone else ways.length[point] + facts.spare[point]
    avoided = point
    while avoided > highest and (ways.gate[avoided] == NO_ITEM or below(random, 2)):
        avoided = signed(ways.parent[avoided])
    if _find_way(search, model, annealer, time, longest, -1 if is_sooner else signed(ways.edge[avoided])):
        held = annealer.events.weight[event] if is_alone else facts.held[point]
        _try_new_way(search, model, annealer, temperature, time, held, is_sooner, blindly)


@inline
def _opening(model: Model, annealer: Annealer, gate: int) -> float:
    """When a gate opens. One that stands only for a node's needs is taken to be open."""
    return float(annealer.steps.opens[gate]) if 0 <= gate < item_count(model) else 0.0


@routine
def _find_way(
    search: ServiceSearch, model: Model, annealer: Annealer, time: float, longest: float, avoided: int
) -> bool:
    """Search back from the point to another whose way is open by this time, for little work and driving.

    A vertex is taken again only by a shorter way, so the first way that is short enough is the cheapest.
    """
    way, gates, random = search.new_way, search.tracker.within.gates, annealer.random
    network, price = gates.network, uniform(random) * annealer.tuned.price_of_length
    most = min(MOST_ENTRIES, _FEW_ENTRIES * some_length(random, MOST_ENTRIES))
    way.vertex[0], way.length[0], way.change[3] = search.kept.vertex[way.change[0]], 0.0, NO_POINT
    count, queued = 1, push(way.queue, 0, 0, 0.0)
    while queued > 0 and way.change[3] == NO_POINT:
        cost = way.queue.key[0]
        entry, queued = pop(way.queue, queued)
        vertex = way.vertex[entry]
        if way.length[entry] >= way.shortest[vertex]:
            continue
        way.shortest[vertex] = way.length[entry]
        way.change[3] = _start_at(search, model, annealer, vertex, time, longest - way.length[entry])
        way.change[4] = entry
        for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
            head, edge = network.arc_head[arc], network.arc_edge[arc]
            length, gate, more = way.length[entry] + network.arc_duration[arc], gates.gate[edge], 0.0
            if (
                count < most
                and edge != avoided
                and length < way.shortest[head]
                and length + search.usual[head] <= longest
            ):
                if _opening(model, annealer, gate) > time and not (
                    entry > 0 and gate == gates.gate[way.edge[entry]]
                ):
                    more = model.items.work[gate] * (0.5 + uniform(random))
                if more < np.inf:
                    way.vertex[count], way.edge[count], way.before[count], way.length[count] = (
                        head,
                        edge,
                        entry,
                        length,
                    )
                    queued = push(way.queue, queued, count, cost + more + price * network.arc_duration[arc])
                    count += 1
    for seen in way.vertex[:count]:
        way.shortest[seen] = np.inf
    return bool(way.change[3] != NO_POINT and search.kept.size[0] + count <= len(search.kept.vertex))


@inline
def _start_at(
    search: ServiceSearch, model: Model, annealer: Annealer, vertex: int, time: float, longest: float
) -> int:
    """A point at this vertex at which the new way could begin, or NO_POINT. None that it replaces can."""
    ways, facts, highest = search.kept, search.facts, search.new_way.change[2]
    point = facts.first_at[vertex]
    while point != NO_POINT:
        if ways.length[point] <= longest and _opening(model, annealer, facts.cause[point]) <= time:
            above = point
            while above > highest:
                above = signed(ways.parent[above])
            if above != highest:
                return int(point)
        point = facts.following[point]
    return NO_POINT


@inline
def _try_new_way(
    search: ServiceSearch,
    model: Model,
    annealer: Annealer,
    temperature: Temperature,
    time: float,
    held: float,
    is_sooner: bool,
    blindly: bool,
) -> None:
    """Put in the new way's items that are not open by this time. Drop those that only the old one used."""
    ways, facts, way, gates = search.kept, search.facts, search.new_way, search.tracker.within.gates
    steps, edit, random = annealer.steps, annealer.edit, annealer.random
    point, entry, moved, dropped, ready = way.change[0], way.change[4], 0, 0, facts.cause[way.change[3]]
    while entry != 0:
        edge = way.edge[entry]
        gate = gates.gate[edge]
        if _opening(model, annealer, gate) > time:
            moved = list_moved(annealer, moved, gate, signed(gates.network.target[edge] == way.vertex[entry]))
        elif _opening(model, annealer, gate) > _opening(model, annealer, ready):
            ready = gate
        entry = signed(way.before[entry])
    old = point
    while way.change[1] and old >= way.change[2] and dropped < MOST_MOVED:
        gate, parent = ways.gate[old], signed(ways.parent[old])
        if 0 <= gate < item_count(model) and steps.place[gate] != 0 and not _is_on_the_way(search, gate):
            is_twice = old > way.change[2] and ways.gate[parent] == gate
            if facts.uses[gate] == 1 + is_twice and not is_listed(annealer, gate, 0, dropped):
                edit.item[MOST_MOVED + dropped], dropped = gate, dropped + 1
        old = parent
    cause = facts.cause[point]
    if moved == MOST_MOVED or (moved + dropped == 0 and uniform(random) > annealer.tuned.idle_ways):
        return

    # What waits for the cause will wait for the new way. The edit counts a step that it takes out.
    gain = 0.0
    if cause != NO_ITEM and not is_listed(annealer, cause, moved, dropped):
        gain = held * _opening(model, annealer, cause)
    elif cause != NO_ITEM and is_listed(annealer, cause, moved, 0):
        held = 0.0
    elif cause != NO_ITEM:
        held = steps.price[cause]
    if moved > 0:
        edit.price[moved - 1] += held
    else:
        gain -= held * _opening(model, annealer, ready)

    like = edit.item[MOST_MOVED] if dropped else cause
    place = signed(steps.place[like]) if 0 <= like < item_count(model) else 0
    place = place or any_step(model, annealer)
    if is_sooner and moved > 0:
        crew = below(random, len(steps.first) - 1)
        if 0 <= ready < item_count(model) and steps.place[ready] != 0 and below(random, 2):
            crew = signed(steps.crew[ready])
        shape = EditShape(moved, dropped, place_at(annealer, crew, time), place, gain, False)
        try_edit(model, annealer, temperature, shape, blindly)
    elif moved > 0:
        place_and_try(
            model, annealer, temperature, EditShape(moved, dropped, place - 1, place, gain, False), blindly
        )
    else:
        try_edit(model, annealer, temperature, EditShape(0, dropped, place - 1, place, gain, False), blindly)


@inline
def _is_on_the_way(search: ServiceSearch, gate: int) -> bool:
    way, entry = search.new_way, search.new_way.change[4]
    while entry != 0 and search.tracker.within.gates.gate[way.edge[entry]] != gate:
        entry = signed(way.before[entry])
    return bool(entry != 0)
