"""Starts for deadlines-first: trees that keep people's waiting low, in orders that meet the deadlines.

If the plan that ignores the deadlines meets them, it is the one to beat. Otherwise the plan for the least
lateness shows what can be met, and the places that are late are given more and more weight until they are
not.
"""

import heapq
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from reknit.model.objectives import LATENESS, WEIGHTED_TIME
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import served_by
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.completion import timed
from reknit.solvers.lists.parameters import STARTS
from reknit.solvers.lists.starts.from_plain import from_timetable
from reknit.solvers.lists.starts.plain import PlainProblem
from reknit.solvers.timetable_run import Scored, TimetableRun
from reknit.solvers.trees.horn import new_horn
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Ints

Limits = Callable[[float], tuple[float, int | None]]
"""The deadline and the iterations for a search that may have this share of the whole."""


def search_deadlines_first(run: TimetableRun, simulator: Simulator, done: Timetable, limits: Limits) -> None:
    inputs = run.inputs
    people, urgent = (PlainProblem(inputs, done, objective) for objective in (WEIGHTED_TIME, LATENESS))

    def offer_plain(plain: PlainProblem, share: float, enough: float = -np.inf) -> tuple[Timetable, Scored]:
        table = plain.search_plan(run, *limits(share), enough)
        return table, run.offer_timetable(from_timetable(simulator, plain, table))

    if not people.is_empty:
        table, free = offer_plain(people, STARTS.people_share)
        if free.overdue <= run.least_overdue:
            offer_plain(people, 0.9 - STARTS.people_share)
            return
    if urgent.is_empty:
        return
    first = offer_plain(urgent, STARTS.urgent_share, enough=0.0)[1].table
    if people.is_empty:
        return
    urgent_repairs = urgent.order()
    steps = first.select(np.isin(first.repair, urgent_repairs))
    with suppress(StuckError):  # The steps that are left out may have opened the way to these.
        steps = simulator.follow(
            steps.repair,
            steps.crew,
            steps.source if simulator.request.has_ends else np.full(len(steps.crew), EITHER),
            done,
        )
        run.offer_timetable(timed(simulator, table.repair[~np.isin(table.repair, steps.repair)], steps))

    both = PlainProblem(inputs, done, WEIGHTED_TIME, with_deadlines=True)
    both.take_tree(np.append(urgent_repairs, table.repair))
    run.offer_timetable(timed(simulator, _in_time(both, run.kept.overdue), done))
    both.take_tree(table.repair)
    _reweigh(run, simulator, both, done, limits)


def _reweigh(
    run: TimetableRun, simulator: Simulator, plain: PlainProblem, done: Timetable, limits: Limits
) -> None:
    """Lagrange's method: a place's extra weight is the price of its deadline."""
    demand, dealer = plain.demand, Simulator(plain.request)
    extra, step = np.zeros(len(demand.row)), demand.weight.sum() * STARTS.first_price
    for _ in range(STARTS.reweighings):
        if run.stopped:
            return
        run.offer_timetable(timed(simulator, _in_time(plain, run.kept.overdue), done))
        times = served_by(plain.request, dealer.deal(plain.order())).time
        late = np.zeros(len(times))  # as a share of the place's time, from -0.3 to 1
        counts = np.isfinite(demand.due) & (times > 0)
        late[counts] = np.clip(1 - (demand.due[counts] + run.kept.overdue) / times[counts], -0.3, 1)
        extra = np.where(late > 0, extra * (1 + 2 * late) + step * late, extra * (1 + late))
        plain.demand = demand._replace(weight=demand.weight + extra)
        plain.search_tree(run, *limits(STARTS.people_share / STARTS.reweighings))
    run.offer_timetable(timed(simulator, _in_time(plain, run.kept.overdue), done))


def _in_time(plain: PlainProblem, allowed: float) -> Ints:
    """Horn's order of the tree, changed as little as the deadlines need, from the end (Smith's rule).

    Of the nodes that may come last, and are not late there, the one that Horn's rule puts latest is taken.
    """
    tree, demand, size = plain.tree, plain.demand, plain.contraction.network.size
    least = demand.weight[demand.weight > 0].min(initial=1.0) * 1e-6
    horn = new_horn(size, demand._replace(weight=np.maximum(demand.weight, least)))
    tree_value(horn, tree)
    needed, due, rank = horn.order.needed_nodes(), np.full(size, np.inf), np.zeros(size, np.int64)
    np.minimum.at(due, demand.source, (demand.due + allowed) * plain.request.roster.count)
    rank[needed] = np.arange(len(needed))
    children, time = np.bincount(tree.parent[needed], minlength=size), float(tree.duration[needed].sum())
    too_early = [(-due[node], node) for node in needed[children[needed] == 0].tolist()]
    heapq.heapify(too_early)
    ready: list[tuple[int, int]] = []
    order = []
    while too_early or ready:
        while too_early and (not ready or -too_early[0][0] >= time):
            node = heapq.heappop(too_early)[1]
            heapq.heappush(ready, (-rank[node], node))
        order.append(node := heapq.heappop(ready)[1])
        time, parent = time - tree.duration[node], int(tree.parent[node])
        children[parent] -= 1
        if parent != 0 and children[parent] == 0:
            heapq.heappush(too_early, (-due[parent], parent))
    return plain.contraction.repairs(tree.edge[order[::-1]])
