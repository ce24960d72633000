"""The state of one anneal: the crews' lists, a trial change of them, and the best lists so far."""

from typing import NamedTuple

import numpy as np

from reknit.graph.shortest_paths import Paths, new_paths
from reknit.model.pieces import Pieces
from reknit.model.work.request import Feature, Request
from reknit.schedule.service import served_by, service_of
from reknit.schedule.service.depots import DepotTracker, new_depot_tracker
from reknit.schedule.service.events import Events, Tracker
from reknit.schedule.simulate import Simulator
from reknit.solvers.lists.anneal.changes import ToldLists, told_lists
from reknit.solvers.lists.anneal.kept_ways import new_service_search
from reknit.solvers.lists.anneal.model import NONE, Model, item_count, pieces_now
from reknit.solvers.lists.anneal.routes import Nights, Router, RouteStore, new_nights, new_router, new_store
from reknit.solvers.lists.parameters import MoveParameters
from reknit.support.arrays import Flags, Floats, Indices, Ints, Words, indices
from reknit.support.jit.decorators import inline

_ROOM_FOR_ROUTES = 16  # entries for each item, at first
MOST_MOVED = 64  # steps that one move may add, and steps that it may drop


class Steps(NamedTuple):
    """The lists, end to end: each crew's mark and then its steps, and a last mark.

    A place is a position there. The fields after `first` are by item or mark. An item that is no step has the
    place 0.
    """

    order: Indices
    first: Ints  # by crew, and one more: the place of its mark
    place: Indices
    crew: Indices
    side: Indices
    entry: Indices  # the two vertices of that side
    exit: Indices
    route: Indices  # to it, in the store
    leg: Floats  # that route's driving
    opens: Floats  # its finish if time off were spread evenly; infinite if it is not planned
    opener: Ints  # the step that first gives access to it, or NONE
    price: Floats  # what one more unit of time before its finish would add to the energy


class Sums(NamedTuple):
    """By place. Times are like `Steps.opens`, and a sum is over the places before."""

    begin: Floats
    end: Floats
    prices: Floats  # summed
    moments: Floats  # price x (begin + end), summed
    works: Floats  # summed
    onward: Floats  # its price and those after it, up to a step that waits, and so takes up a small delay


class Trial(NamedTuple):
    """Lists that are being timed. The fields after `cursor_clock` are by item or mark."""

    order: Indices
    size: Ints  # (1,)
    timed: Indices  # the work under way, and then the steps, each after those that it waits for
    cursor: Ints  # by crew: the place of its next step
    cursor_clock: Floats  # by crew
    zero: Floats  # by crew: what `opens` would be at 0 on its clock
    crew: Indices
    route: Indices
    finish: Floats  # infinite until it is timed
    opens: Floats  # as in `Steps`, and from there until it is timed
    waits_for: Ints  # the item that holds it up, which is itself if its earliest start does; or NONE
    scratch: Floats  # by crew or by place


class EditItems(NamedTuple):
    """A move that changes which items are steps, or their sides. One entry an item, but for `path`."""

    item: Indices  # those to be put in, in order; and from MOST_MOVED on, those to be dropped
    side: Ints
    price: Floats
    old_place: Ints
    old_side: Ints
    old_opens: Floats
    old_price: Floats
    path: Indices  # scratch, for connectors


class Neighbours(NamedTuple):
    """Near steps are known by slots, so that a step can take over from one that it replaces."""

    near: Indices  # (slots, count): the nearest first; no columns without travel
    slot: Indices  # by item
    holder: Indices  # by slot: an item


class Best(NamedTuple):
    order: Indices
    size: Ints  # (1,)
    side: Indices  # by place
    opens: Floats  # by place
    lateness: Floats  # (1,)
    waiting: Floats  # (1,)
    changes: Floats  # (1,)


class Annealer(NamedTuple):
    steps: Steps
    sums: Sums
    trial: Trial
    edit: EditItems
    best: Best
    told: ToldLists
    is_enough: Flags  # (1,): whether the lists are within the limits of the rule by which they were taken
    router: Router
    store: RouteStore
    nights: Nights
    neighbours: Neighbours
    service: Tracker
    events: Events
    in_full: Flags  # (1,): whether the service is to give the trial's true times
    access: DepotTracker  # from the crews on roads, and else from the depots
    paths: Paths  # scratch, by vertex
    energy: Floats  # (1,)
    stale_moves: Ints  # (1,): those taken since the prices were set
    uphill_moves: Ints  # (1,): a count of those that have raised the energy
    random: Words
    tuned: MoveParameters


def new_annealer(model: Model, simulator: Simulator, random: Words, tuned: MoveParameters) -> Annealer:
    request, crews = simulator.request, len(model.origins.vertex)
    size, fixed = item_count(model) + crews + 1, np.append(model.items.fixed, np.full(crews + 1, np.inf))
    steps = Steps(
        **{name: indices(size) for name in ("order", "place", "crew", "side", "entry", "exit", "route")},
        first=np.zeros(crews + 1, np.int64),
        leg=np.zeros(size),
        opens=fixed.copy(),
        opener=np.full(size, NONE),
        price=np.zeros(size),
    )
    steps.exit[-crews - 1 : -1] = model.origins.vertex
    trial = Trial(
        order=indices(size),
        size=np.zeros(1, np.int64),
        timed=np.append(model.items.under_way, indices(size)),
        cursor=np.zeros(crews, np.int64),
        cursor_clock=np.zeros(crews),
        zero=np.zeros(crews),
        crew=np.full(size, crews, np.uint32),
        route=indices(size),
        finish=fixed.copy(),
        opens=fixed.copy(),
        waits_for=np.full(size, NONE),
        scratch=np.zeros(size),
    )
    side, old_place, old_side = np.zeros((3, 2 * MOST_MOVED), np.int64)
    price, old_opens, old_price = np.zeros((3, 2 * MOST_MOVED))
    edit = EditItems(
        indices(2 * MOST_MOVED),
        side,
        price,
        old_place,
        old_side,
        old_opens,
        old_price,
        indices(model.pieces.size + 1),
    )
    past = request.past.steps
    pieces = access = pieces_now(request, request.problem.depots)[1]
    if request.on_roads:
        access = pieces_now(request, np.unique(request.places(simulator.crews, past)[0]))[1]
    return Annealer(
        steps,
        Sums(*np.zeros((6, size + 1))),
        trial,
        edit,
        Best(
            indices(size),
            np.zeros(1, np.int64),
            indices(size),
            np.zeros(size),
            np.full(1, np.inf),
            np.full(1, np.inf),
            np.full(1, np.inf),
        ),
        told_lists(model, simulator),
        np.zeros(1, np.bool_),
        new_router(model, steps.place),
        new_store(_ROOM_FOR_ROUTES * size),
        new_nights(model),
        Neighbours(np.zeros((size, tuned.neighbours), np.uint32), indices(size), indices(size)),
        *_service(request, pieces),
        np.ones(1, np.bool_),
        new_depot_tracker(access, indices(0)),
        new_paths(model.network.size),
        np.full(1, np.inf),
        np.zeros(1, np.int64),
        np.zeros(1, np.int64),
        random,
        tuned,
    )


def _service(request: Request, pieces: Pieces) -> tuple[Tracker, Events]:
    """For the demand that the finished work has left waiting."""
    past = request.past.steps
    demand = served_by(request, past.select(past.finish <= request.past.now)).waiting
    if not request.objective.has_deadlines:
        demand = demand._replace(due=np.full(len(demand.due), np.inf))
    tracker, events = service_of(request).tracker(pieces, demand)
    return new_service_search(
        tracker, request.work_left()
    ) if Feature.SERVICE in request.features else tracker, events


@inline
def size_of(steps: Steps) -> int:
    """The number of places."""
    return int(steps.first[len(steps.first) - 1] + 1)


@inline
def set_side(model: Model, steps: Steps, item: int, side: int) -> None:
    steps.side[item] = side
    steps.entry[item], steps.exit[item] = model.items.entry[item, side], model.items.exit[item, side]
