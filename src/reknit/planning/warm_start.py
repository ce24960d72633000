"""What a search starts from: a tree, and the timetables that it must not be worse than."""

from contextlib import suppress

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.model.work.request import Feature, Request
from reknit.model.work.timetable import Timetable
from reknit.planning.given import Matched
from reknit.planning.timing import by_lists, by_order, by_starts, still_to_do
from reknit.schedule.simulate import Simulator
from reknit.schedule.verify import verify
from reknit.schedule.verify.facts import ViolationError
from reknit.solvers.completion import meet_demand, timed
from reknit.solvers.trees.contraction import Contraction
from reknit.support.errors import InputError


def first_tree(
    request: Request, contraction: Contraction, steps: Matched | None, shuffle_seed: int | None
) -> Tree:
    network = contraction.network
    if steps is not None:
        return spanning_tree(network, contraction.edges_opened_by(request.repairs, steps.repair))
    if shuffle_seed is not None:
        shuffled = np.random.default_rng(shuffle_seed).permutation(len(network.source))
        return spanning_tree(network, shuffled.astype(np.uint32))
    return spanning_tree(network)


def earlier_timetables(simulator: Simulator, steps: Matched | None) -> list[Timetable]:
    """An initial plan's own timetable, its crews' lists and its order dealt out, where they still hold.

    A tree cannot stand for them, as it does for one plain crew: a crew that is kept waiting, or even a
    quicker edge or one more crew, can change who takes what. What new damage needs is added at their end.
    """
    request = simulator.request
    if steps is None or (
        request.is_plain and request.roster.count == 1 and Feature.DEADLINES_FIRST not in request.features
    ):
        return []
    steps, tables = still_to_do(request, steps), []
    steps = steps.select(request.possible[steps.repair])
    # More plain crews never delay one crew's order. Others may, if they are far away, slow or late.
    is_order_enough = steps.plan.crews == 1 and (request.is_plain or request.roster.count == 1)
    if steps.plan.crews <= request.roster.count and not is_order_enough:
        with suppress(InputError, ViolationError):
            verify(request, table := by_starts(request, steps, quietly=True))
            tables.append(table)
        with suppress(InputError):
            tables += [] if tables else [by_lists(request, steps)]
    if request.is_plain or not tables or steps.plan.crews != request.roster.count:
        try:
            tables.append(by_order(simulator, steps))
        except InputError:
            tables += [] if request.is_plain else [timed(simulator, steps.repair)]
    return tables if request.is_plain else [meet_demand(simulator, table) for table in tables]
