"""The summary's sentences on the service that people get. Each is None where it does not apply."""

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.model.work.service import FLOW, WITHIN
from reknit.output.content.measures import (
    TOLERANCE,
    milestones,
    served,
    service,
    share_at_the_end,
    total,
    weights,
)
from reknit.output.content.places import district_table
from reknit.output.content.units import by_time, elapsed
from reknit.schedule.service import opening_times
from reknit.support.arrays import Floats
from reknit.support.figures import figure, percent
from reknit.support.messages import option

_MOST_NAMED = 3
_LONG_DETOUR = 1.5  # times the usual drive
_MANY = 0.05  # of the demand, on long detours


def progress(plan: Plan) -> str:
    """When the demand that has to wait is served."""
    problem, amount, time = plan.problem, weights(plan), details(plan).served.time
    if not amount.any():
        return "none are waiting"
    (half, most, last), words, waiting = milestones(plan), service(plan), amount[time > 0].sum()
    is_bulk, reach = served(plan) == "demand", " within reach" if plan.unreachable else ""
    verb, everyone = ("is", f"all of it{reach}") if is_bulk else ("are", f"all {figure(total(plan))}{reach}")
    if share_at_the_end(plan) < 1:
        everyone = "all that can be"
    if last == 0:
        return f"{everyone} {verb} {words.served} from the start"
    start, who = "", "half"
    if waiting < amount.sum() * (1 - TOLERANCE):
        when = "at first" if details(plan).lapses is None else "at some time"
        short = 1 - amount[time == 0].sum() / total(plan)
        count = percent(short) if is_bulk else f"{figure(short * total(plan))} of {figure(total(plan))}"
        start, who = (
            f"{count}{reach} {verb} {words.unserved} {when}. ",
            f"Of {'that' if is_bulk else 'those'}, half",
        )
        everyone = "all"
    if share_at_the_end(plan) < 1:
        who, everyone = f"{'Of' if start else 'of'} what repairs can bring back, half", "all"
    return (
        f"{start}{who} {verb} {words.served} {by_time(problem, half, 'by time')}, "
        f"90% {by_time(problem, most)}, {everyone} {by_time(problem, last)}"
    )


def supply(plan: Plan) -> str | None:
    model = "This is a transport model, with no pressure or voltage"
    if service(plan).name != FLOW.name:
        rule = "a node works once it is whole and the nodes that it needs are connected"
        return f"{rule}. {model}" if len(plan.problem.needs) else None
    share = share_at_the_end(plan)
    most = "all" if share == 1 else f"only {percent(share)}"
    return (
        f"the repaired network can supply {most} of the demand{' within reach' * bool(plan.unreachable)}. "
        f"{model}. Who gets a short supply is one of several possible answers, and none is taken back"
    )


def districts(plan: Plan) -> str | None:
    table = district_table(plan)
    if table is None or not table.waiting.any():
        return None
    longest = [
        f"{name} ({elapsed(plan.problem, wait)})"
        for name, wait in zip(table.name[:_MOST_NAMED], table.mean_wait.tolist(), strict=False)
        if wait > 0
    ]
    return f"the mean wait is longest in {', '.join(longest)}"


def detours(plan: Plan) -> str | None:
    """How much longer than usual it takes to drive from the depots to the demand, once the plan is done."""
    problem, found = details(plan).request.problem, details(plan)
    if problem.edges.travel is None or found.objective.of_pairs or not weights(plan).any():
        return None
    opens, nodes = opening_times(problem, found.work.repair, found.work.finish), found.served.demand.row
    usual, then = (_drives(problem, each)[nodes] for each in (np.zeros(len(opens)), opens))
    amount = weights(plan)
    if not amount @ usual:
        return None
    longer = float(amount @ then / (amount @ usual)) - 1
    far = amount[then > _LONG_DETOUR * usual].sum() / amount.sum()
    journeys = "when the work is done, journeys from the depots take"
    if longer <= TOLERANCE:
        return f"{journeys} no longer than usual"
    text = f"{journeys} {percent(longer, 'up')} longer than usual on average"
    if far:
        text += f", and over {_LONG_DETOUR} times as long for {percent(far, 'up')} of the {served(plan)}"
    if far >= _MANY and service(plan).name not in (WITHIN.name, FLOW.name):
        text += f". To plan for shorter ones, give {option('detour', _LONG_DETOUR)}"
    return text


def _drives(problem: Problem, opens: Floats) -> Floats:
    """By node: the quickest drive from a depot, over all that is ever open."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    edges, size = problem.edges, len(problem.nodes)
    assert edges.travel is not None
    is_whole = opens[len(edges) :] < np.inf
    links = np.flatnonzero((opens[: len(edges)] < np.inf) & is_whole[edges.source] & is_whole[edges.target])
    # A sparse matrix would add up parallel links, so only the quickest of them is kept.
    links = links[np.argsort(edges.travel[links], kind="stable")]
    links = links[np.unique(edges.source[links] * size + edges.target[links], return_index=True)[1]]
    graph = csr_array((edges.travel[links], (edges.source[links], edges.target[links])), shape=(size, size))
    drives: Floats = dijkstra(graph, False, problem.depots[is_whole[problem.depots]], min_only=True)
    return drives
