"""The rules of thumb that a planner would follow without Reknit, to set a plan beside.

Each rule is given its best chance: it takes the quickest of parallel links, and repairs only what leads to
demand that is still waiting. Its order is dealt out to the crews. With travel, a crew that follows a greedy
rule also counts its journey, and the rule's choice is made afresh whenever a crew is free.
"""

from collections.abc import Iterator

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.model.problem import has_travel, what_counts
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.solvers.completion import meet_demand, timed
from reknit.solvers.priorities import tree_priorities
from reknit.solvers.rules.busiest import busiest_first
from reknit.solvers.rules.earliest import earliest_first
from reknit.solvers.rules.nearest import most_weight_per_work_first
from reknit.solvers.trees.contraction import contract
from reknit.support.arrays import Floats, Indices

_PATIENCE = 2_000_000  # of a greedy crew; see `GreedyPriorities`
# Steps x nodes, beyond which a rule that takes no notice of distance is too slow to time.
_MOST_SEEN = 20_000_000


def rule_timetables(request: Request) -> Iterator[tuple[str, Timetable]]:
    """The name and the timetable of each rule that suits the objective and is quick enough to time."""
    contraction, simulator, objective = contract(request), Simulator(request), request.objective
    network, demand = contraction.network, contraction.demand
    demand = demand._select(demand.source != demand.target)
    if not len(demand.row):
        return
    ends = np.column_stack((demand.source, demand.target))[np.argsort(demand.due, kind="stable")]
    if objective.kind == "worst":
        weight = np.bincount(ends.ravel(), minlength=network.size).astype(np.float64)
    else:
        least = demand.weight[demand.weight > 0].min(initial=1.0)  # for a place that has only a deadline
        weight = np.bincount(demand.source, np.maximum(demand.weight, least), network.size).astype(np.float64)
    # A crew that can work anywhere starts at the most urgent pair.
    start = 0 if request.rooted else int(ends[0, 0])
    weight[start] = 0.0

    def in_order(edges: Indices) -> Timetable:
        order = contraction.repairs(edges)
        return simulator.deal(order) if request.is_plain else timed(simulator, order)

    def greedily(worth: Floats, nearest: bool) -> Timetable:
        edges = most_weight_per_work_first(network, worth, start)
        if not request.has_ends or not request.rooted:
            return in_order(edges)
        priorities = tree_priorities(
            request, contraction, spanning_tree(network, edges), worth, _PATIENCE, nearest
        )
        return meet_demand(simulator, simulator.choose(priorities))

    def is_affordable(edges: Indices) -> bool:
        return request.problem.edges.travel is None or len(edges) * len(request.problem.nodes) <= _MOST_SEEN

    yield "nearest first", greedily((weight > 0).astype(np.float64), nearest=True)
    if objective.has_deadlines:
        rooted_ends = np.column_stack((ends.ravel(), np.zeros(ends.size, np.int64)))
        if is_affordable(edges := earliest_first(network, rooted_ends if request.rooted else ends, start)):
            yield "earliest deadline first", in_order(edges)
    if objective.kind == "sum":
        effort = "driving and work" if has_travel(request.problem) else "work"
        served = what_counts(request.problem) if objective.is_weighted else "places"
        yield f"most {served} per day of {effort} first", greedily(weight, nearest=False)
    if is_affordable(edges := busiest_first(network, weight, start)):
        yield "busiest link first", in_order(edges)
