"""Moves that open other links or nodes, or close some, or start a link from its other end.

They do not ask what a repair is for. It may serve people, let a crew through or shorten a journey.
"""

import numpy as np

from reknit.graph.shortest_paths import reach, restart, start_at, take
from reknit.solvers.lists.anneal.choices import (
    Temperature,
    any_step,
    long_leg,
    near_step,
    place_at,
    place_in_time,
    some_length,
)
from reknit.solvers.lists.anneal.edits import EditShape, edit_at, try_edit
from reknit.solvers.lists.anneal.forest import other_piece, write_path
from reknit.solvers.lists.anneal.model import NONE, Model, is_node
from reknit.solvers.lists.anneal.reorder import opener_place
from reknit.solvers.lists.anneal.routes import least_distance
from reknit.solvers.lists.anneal.state import MOST_MOVED, Annealer, size_of
from reknit.solvers.lists.anneal.timing import access_piece
from reknit.solvers.lists.anneal.ways import (
    break_loop,
    is_in_use,
    is_listed,
    list_dropped,
    list_moved,
    list_new_way,
    opener_of,
    reverse_moved,
    search_back,
)
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, uniform


@routine
def try_exchange(model: Model, annealer: Annealer, temperature: Temperature, blindly: bool) -> None:
    """Open a new way into a piece at some step. If that closes a loop, drop another part of it."""
    steps, edit, random, tuned = annealer.steps, annealer.edit, annealer.random, annealer.tuned
    place = any_step(model, annealer)
    item, pieces = steps.order[place], model.pieces
    piece = signed(
        pieces.of_node[steps.exit[item] if uniform(random) < tuned.at_exits else steps.entry[item]]
    )
    if is_node(model, item):
        connector = pieces.first[item] + below(random, max(1, pieces.first[item + 1] - pieces.first[item]))
        piece = signed(pieces.ends[connector, 0]) if connector < pieces.first[item + 1] else piece
    moved, origin = list_new_way(model, annealer, piece)
    if moved == 0:
        return
    loop = write_path(annealer.router.forest, piece, origin, edit.path)
    dropped, leads_in = 0, below(random, 2) == 0
    if loop > 0:
        moved, dropped, leads_in = break_loop(model, annealer, piece, loop, moved)
        if dropped == 0:
            return
        place = signed(steps.place[edit.item[MOST_MOVED]])
    if not leads_in:
        reverse_moved(annealer, moved)
    if not model.needs_access:  # Prices say little of what this does to the demand beyond.
        blindly = blindly or uniform(random) * size_of(steps) < tuned.blind_exchanges
    place_and_try(model, annealer, temperature, edit_at(place, moved, dropped), blindly)


@routine
def try_advance(model: Model, annealer: Annealer, temperature: Temperature, blindly: bool) -> None:
    """Reach a valuable step's piece at an earlier place, by a way of little work from what is open by then.

    Steps on that way come forward too. A piece on it that had another way in loses that.
    """
    steps, edit, random, paths = annealer.steps, annealer.edit, annealer.random, annealer.paths
    place = any_step(model, annealer)
    for _ in range(some_length(random, 30)):
        other = any_step(model, annealer)
        place = other if steps.price[steps.order[other]] > steps.price[steps.order[place]] else place
    crew = below(random, len(steps.first) - 1) if below(random, 2) else signed(steps.crew[steps.order[place]])
    after = place_at(annealer, crew, annealer.sums.begin[place] * uniform(random))
    goal, time = signed(model.pieces.of_node[steps.exit[steps.order[place]]]), annealer.sums.end[after]
    piece = search_back(model, annealer, goal, NONE, time)
    moved = dropped = 0
    while piece != NONE and piece != goal:
        connector = paths.edge[piece]
        item, following = signed(model.connectors.item[connector]), other_piece(model, connector, piece)
        if model.items.work[item] < np.inf:
            moved = list_moved(annealer, moved, item, signed(model.pieces.ends[connector, 1] == piece))
        opener = opener_of(model, annealer, following)
        if (
            opener != NONE
            and opener != item
            and moved > 0
            and steps.place[opener] != 0
            and not is_node(model, opener)
        ):
            edit.price[moved - 1] = steps.price[opener]
            edit.item[MOST_MOVED + min(dropped, MOST_MOVED - 1)], dropped = opener, dropped + 1
        piece = following
    if moved == 1 and steps.place[edit.item[0]] - 1 <= after <= steps.place[edit.item[0]]:
        return
    if not 0 < moved < MOST_MOVED or dropped >= MOST_MOVED:
        return
    kept = 0
    for entry in range(dropped):  # One that is on the way itself is only turned round.
        item = signed(edit.item[MOST_MOVED + entry])
        if not is_listed(annealer, item, moved, kept):
            edit.item[MOST_MOVED + kept], kept = item, kept + 1
    try_edit(model, annealer, temperature, EditShape(moved, kept, after, place, 0.0, False), blindly)


@routine
def try_addition(model: Model, annealer: Annealer, temperature: Temperature) -> None:
    """Open a way between any two pieces that are in use, and drop nothing. It is timed in full."""
    steps, random = annealer.steps, annealer.random
    piece, after = below(random, model.pieces.size), below(random, size_of(steps) - 1)
    if len(model.items.under_way) and below(random, 2):  # Another way may be open before that work is done.
        item = model.items.under_way[below(random, len(model.items.under_way))]
        piece = signed(model.pieces.of_node[model.items.exit[item, below(random, 2)]])
        after = steps.first[below(random, len(steps.first) - 1)]
    if is_in_use(model, annealer, piece, np.inf):
        moved = list_new_way(model, annealer, piece)[0]
        if moved > 0:
            if below(random, 2):
                reverse_moved(annealer, moved)
            try_edit(model, annealer, temperature, EditShape(moved, 0, after, after, 0.0, False), True)


@routine
def try_turn(model: Model, annealer: Annealer, temperature: Temperature, blindly: bool) -> None:
    """Start a link from its other end, perhaps at another place."""
    place = any_step(model, annealer)
    item = signed(annealer.steps.order[place])
    if not is_node(model, item):
        moved = list_moved(annealer, 0, item, 1 - annealer.steps.side[item])
        place_and_try(model, annealer, temperature, edit_at(place, moved, 0), blindly)


@routine
def try_drop(model: Model, annealer: Annealer, temperature: Temperature, blindly: bool) -> None:
    """Drop a step that seems to lead nowhere, or part of a loop. On roads the crews' bases stay joined."""
    steps, edit, forest, random = annealer.steps, annealer.edit, annealer.router.forest, annealer.random
    place = any_step(model, annealer)
    item, dropped = signed(steps.order[place]), 1
    edit.item[MOST_MOVED] = item
    if below(random, size_of(steps)) < forest.extra_count[0]:
        connector, side = forest.extras[below(random, forest.extra_count[0])], below(random, 2)
        piece = signed(model.pieces.ends[connector, side])
        loop = write_path(forest, piece, other_piece(model, connector, piece), edit.path[1:])
        first = 1 + below(random, loop) if loop > 0 and below(random, 2) else 0
        edit.path[0], piece = connector, other_piece(model, connector, piece)
        for passed in edit.path[:first]:
            piece = other_piece(model, passed, piece)
        dropped = list_dropped(model, annealer, piece, first, 1 + loop, blindly)
    elif steps.price[item] > 0 or not (
        _is_dead_end(model, annealer, item) or (blindly and (is_node(model, item) or not model.on_roads))
    ):
        return
    if dropped > 0:
        place = signed(steps.place[edit.item[MOST_MOVED]])
        try_edit(model, annealer, temperature, edit_at(place, 0, dropped), blindly)


@routine
def try_shortcut(model: Model, annealer: Annealer, temperature: Temperature) -> None:
    """Have a crew repair its way through on a long journey; or to the far end of its link, to work back.

    Other journeys may gain too, so the search for the way discounts the work, and the move is timed in full.
    """
    steps, paths, network, place = annealer.steps, annealer.paths, model.network, long_leg(model, annealer)
    item, before = steps.order[place], steps.order[place - 1]
    origin, goal, crew = signed(steps.exit[before]), signed(steps.entry[item]), steps.crew[item]
    limit = (annealer.sums.begin[place] - annealer.sums.end[place - 1]) / model.origins.elapsed[crew]
    is_turned = not is_node(model, item) and below(annealer.random, 3) == 0
    if is_turned:  # The journey after the link may be shorter too.
        goal, limit = signed(steps.exit[item]), limit + steps.leg[steps.order[place + 1]]
    discount = uniform(annealer.random) ** 0.5 / model.crews.pace[crew]
    restart(paths)
    queued = start_at(paths, 0, origin, least_distance(model, origin, goal))
    while queued > 0 and paths.heap.key[0] < min(limit, paths.length[goal]):
        vertex, queued = take(paths, queued)
        if paths.seen_count[0] > annealer.tuned.most_searched:
            return
        length = paths.length[vertex] - least_distance(model, vertex, goal)
        for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
            head, gate, time = (
                network.arc_head[arc],
                model.edge_item[network.arc_edge[arc]],
                network.arc_duration[arc],
            )
            if (
                gate != NONE
                and (gate != item or is_turned)
                and steps.opens[gate] > annealer.sums.begin[place]
            ):
                if steps.opens[gate] < np.inf or not model.crews.can_do[crew, model.items.skill[gate]]:
                    continue
                time = discount * model.items.work[gate] / (1 + is_node(model, gate))
            there = max(paths.length[vertex], length + time + least_distance(model, head, goal))
            queued = reach(paths, queued, head, there, vertex, network.arc_edge[arc])
    moved, last = 0, goal
    while paths.length[goal] < limit and last != origin:
        edge = paths.edge[last]
        gate = model.edge_item[edge]
        if gate != NONE and steps.opens[gate] == np.inf:
            moved = list_moved(annealer, moved, gate, signed(network.target[edge] == last))
        last = signed(paths.previous[last])
    if 0 < moved < MOST_MOVED - 1:
        reverse_moved(annealer, moved)
        if is_turned:
            moved = list_moved(annealer, moved, item, 1 - steps.side[item])
        try_edit(model, annealer, temperature, edit_at(place, moved, 0), True)


@inline
def _is_dead_end(model: Model, annealer: Annealer, item: int) -> bool:
    piece = model.pieces.of_node[annealer.steps.exit[item]]
    other = model.pieces.of_node[annealer.steps.entry[item]]
    degree, is_left_alone = (
        annealer.router.forest.degree,
        model.has_base if model.on_roads else model.is_wanted,
    )
    return bool(
        (degree[piece] == 1 and not is_left_alone[piece])
        or (degree[other] == 1 and not model.is_wanted[other])
    )


@routine
def place_and_try(
    model: Model, annealer: Annealer, temperature: Temperature, shape: EditShape, blindly: bool
) -> None:
    """Put the moved items at the shape's place, or after their opener, or near either."""
    place, moved, dropped = shape.like, shape.moved, shape.dropped
    steps, edit, random, kind = annealer.steps, annealer.edit, annealer.random, uniform(annealer.random)
    first, opener, after = edit.item[0], 0, place - 1
    if model.needs_access:
        item = annealer.access.item[
            access_piece(model, annealer.access, first, model.items.entry[first, edit.side[0]])
        ]
        opener = signed(steps.place[item]) if item != NONE else 0
    if kind < annealer.tuned.follows_opener and opener != 0:
        after = opener
    elif kind < 1 - annealer.tuned.stays:
        other = near_step(annealer, opener if opener != 0 and below(random, 2) else place)
        after = other - below(random, 2) if other else place_in_time(annealer, place)
    if opener > after and steps.crew[steps.order[opener]] == steps.crew[steps.order[after]] and not blindly:
        return
    stop, most = place + 1, min(MOST_MOVED, moved + annealer.tuned.largest_family)
    while (
        after != place - 1
        and (dropped or steps.place[first])
        and moved < most
        and place <= opener_place(steps, stop) < stop
    ):
        item = signed(steps.order[stop])  # What the step opens the way to moves with it.
        if not is_listed(annealer, item, moved, dropped):
            moved = list_moved(annealer, moved, item, steps.side[item])
        stop += 1
    try_edit(
        model, annealer, temperature, EditShape(moved, dropped, after, place, shape.gain, False), blindly
    )
