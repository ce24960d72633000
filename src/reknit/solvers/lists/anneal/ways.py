"""Finding ways over the pieces, and listing their items in the annealer's `edit`."""

import numpy as np

from reknit.graph.shortest_paths import reach, restart, start_at, take
from reknit.solvers.lists.anneal.choices import (
    some_length,
)
from reknit.solvers.lists.anneal.forest import other_piece
from reknit.solvers.lists.anneal.model import NONE, Model, is_node
from reknit.solvers.lists.anneal.state import MOST_MOVED, Annealer
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, uniform

_FEW_PIECES = 12  # that the search for a way sees, times a random factor


@inline
def list_moved(annealer: Annealer, moved: int, item: int, side: int) -> int:
    """List an item to be put in, unless it has just been listed or there is no room. Return the count."""
    edit = annealer.edit
    if moved == MOST_MOVED or (moved > 0 and edit.item[moved - 1] == item):
        return moved
    edit.item[moved], edit.side[moved], edit.price[moved] = item, side, annealer.steps.price[item]
    return moved + 1


@routine
def reverse_moved(annealer: Annealer, moved: int) -> None:
    edit = annealer.edit
    for one in range((moved + 1) // 2):
        other = moved - 1 - one
        edit.item[one], edit.item[other] = edit.item[other], edit.item[one]
        edit.price[one], edit.price[other] = edit.price[other], edit.price[one]
        edit.side[one], edit.side[other] = 1 - edit.side[other], 1 - edit.side[one]


@inline
def opener_of(model: Model, annealer: Annealer, piece: int) -> int:
    """The item that first gives access to a piece, or NONE."""
    node = model.node_in[piece]
    return NONE if node == NONE else int(annealer.access.item[annealer.access.pieces.of_node[node]])


@inline
def is_in_use(model: Model, annealer: Annealer, piece: int, time: float) -> bool:
    """Whether crews can get to a piece by this time; or for infinity, whether the plan has to do with it."""
    if time == np.inf:
        return bool(annealer.router.forest.degree[piece] > 0 or model.is_wanted[piece])
    if model.node_in[piece] == NONE:
        return False
    own = annealer.access.pieces.of_node[model.node_in[piece]]
    opener = annealer.access.item[own]
    return bool(
        annealer.access.time[own] < np.inf if opener == NONE else annealer.steps.opens[opener] <= time
    )


@routine
def search_back(model: Model, annealer: Annealer, start: int, avoided: int, time: float) -> int:
    """The nearest piece that is in use by this time, or NONE.

    Nearness is by work, with noise. The way is left in `paths`.
    """
    connectors, paths = model.connectors, annealer.paths
    restart(paths)
    queued = start_at(paths, 0, start, 0.0)
    most = _FEW_PIECES * some_length(annealer.random, annealer.tuned.most_searched)
    while queued > 0 and paths.seen_count[0] < most:
        taken, queued = take(paths, queued)
        piece = signed(taken)
        if is_in_use(model, annealer, piece, time):
            return piece
        for connector in connectors.at[connectors.first_at[piece] : connectors.first_at[piece + 1]]:
            other, item = other_piece(model, connector, piece), connectors.item[connector]
            if other != avoided:
                work = model.items.work[item] * (0.5 + uniform(annealer.random)) / (1 + is_node(model, item))
                queued = reach(paths, queued, other, paths.length[piece] + work, piece, connector)
    return NONE


@inline
def list_new_way(model: Model, annealer: Annealer, goal: int) -> tuple[int, int]:
    """List the items on a way into a piece: by a random connector, from the nearest piece that is in use.

    Return their number, and that piece. Nearness is by work, with noise.
    """
    connectors, paths, random = model.connectors, annealer.paths, annealer.random
    count = signed(connectors.first_at[goal + 1]) - signed(connectors.first_at[goal])
    last = signed(connectors.at[connectors.first_at[goal] + below(random, count)]) if count else NONE
    item = connectors.item[last] if count else np.uint32(0)
    if last == NONE or annealer.steps.opens[item] < np.inf or model.items.work[item] == np.inf:
        return 0, 0
    start = other_piece(model, last, goal)
    piece = (
        start
        if is_in_use(model, annealer, start, np.inf)
        else search_back(model, annealer, start, goal, np.inf)
    )
    if piece == NONE:
        return 0, 0
    moved, origin, is_done = 0, piece, False
    while not is_done:
        connector, is_done = last if piece == start else signed(paths.edge[piece]), piece == start
        is_free = not model.needs_access or origin == goal
        side = below(random, 2) if is_free else signed(model.pieces.ends[connector, 1] == piece)
        moved, piece = (
            list_moved(annealer, moved, connectors.item[connector], side),
            other_piece(model, connector, piece),
        )
    return moved * (moved < MOST_MOVED), origin


@inline
def _is_droppable(model: Model, annealer: Annealer, item: int, even_junctions: bool) -> bool:
    """Whether it is a step, and not a node that is wanted or, unless that is allowed, is a junction."""
    piece = model.pieces.of_node[model.items.entry[item, 0]]
    is_needed = model.is_wanted[piece] or (annealer.router.forest.degree[piece] > 2 and not even_junctions)
    return bool(annealer.steps.place[item] != 0 and not (is_node(model, item) and is_needed))


@inline
def _is_passage(model: Model, annealer: Annealer, piece: int) -> bool:
    return bool(annealer.router.forest.degree[piece] == 2 and not model.is_wanted[piece])


@routine
def list_dropped(
    model: Model, annealer: Annealer, piece: int, first: int, stop: int, even_junctions: bool
) -> int:
    """List the items of `path` to be dropped: from this piece and entry, while they lead only to the next."""
    edit, dropped = annealer.edit, 0
    for connector in edit.path[first:stop]:
        item = model.connectors.item[connector]
        if dropped == MOST_MOVED or not _is_droppable(model, annealer, item, even_junctions):
            break
        if dropped > 1 and item == edit.item[MOST_MOVED]:  # A loop has come round to the node that it left.
            break
        if dropped == 0 or edit.item[MOST_MOVED + dropped - 1] != item:
            edit.item[MOST_MOVED + dropped], dropped = item, dropped + 1
        piece = other_piece(model, connector, piece)
        if not _is_passage(model, annealer, piece):
            break
    return dropped


@inline
def break_loop(model: Model, annealer: Annealer, piece: int, loop: int, moved: int) -> tuple[int, int, bool]:
    """Choose what to drop of the `path` from a piece, after a new way into that piece.

    The steps before that are then reached from the other side, and each link takes the price of the next.
    Return the numbers moved and dropped, and whether work on the dropped ones led towards the piece.
    """
    steps, edit, random, new = annealer.steps, annealer.edit, annealer.random, moved
    entry, to_pass, even_junctions = 0, some_length(random, 16) // 2, below(random, 4) == 0
    while entry < loop:
        connector = edit.path[entry]
        item = model.connectors.item[connector]
        is_droppable = _is_droppable(model, annealer, item, even_junctions)
        if is_droppable and to_pass == 0:
            break
        if model.needs_access and steps.place[item] != 0:
            moved = list_moved(annealer, moved, item, signed(model.pieces.ends[connector, 1] == piece))
        piece, entry = other_piece(model, connector, piece), entry + 1
        to_pass -= is_droppable and not _is_passage(model, annealer, piece)
    dropped = list_dropped(model, annealer, piece, entry, loop, even_junctions) if moved < MOST_MOVED else 0
    if dropped == 0 or (entry > 0 and model.connectors.item[edit.path[entry - 1]] == edit.item[MOST_MOVED]):
        return 0, 0, False
    price, first = 0.0, edit.item[MOST_MOVED]
    for item in edit.item[MOST_MOVED : MOST_MOVED + dropped]:
        price += steps.price[item]
    for entry in range(moved - 1, new - 2, -1):
        if entry < new or not is_node(model, edit.item[entry]):
            price, edit.price[entry] = edit.price[entry], price
    return moved, dropped, is_node(model, first) or model.pieces.of_node[steps.exit[first]] == piece


@inline
def is_listed(annealer: Annealer, item: int, moved: int, dropped: int) -> bool:
    is_found = False
    for entry in range(moved + dropped):
        is_found |= annealer.edit.item[entry if entry < moved else MOST_MOVED + entry - moved] == item
    return is_found
