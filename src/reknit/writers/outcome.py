"""What a plan achieves, in a planner's words. Numbers are shortened for reading."""

import numpy as np

from reknit.arrays import Floats
from reknit.plan import Plan
from reknit.problem import Problem

_MEANINGS = {
    "total-time": "the time that places wait to be connected, summed",
    "weighted-time": "the time that people wait to be connected, summed",
    "lateness": "the worst delay past a place's deadline",
    "pair-lateness": "the worst delay past a pair's deadline",
}
_ENDINGS = {
    "optimal": "no better plan exists",
    "finished": "the method ran to its end",
    "stalled": "it was finding nothing better",
    "time-limit": "the time limit was reached",
    "iterations": "the iteration limit was reached",
    "callback": "the callback asked it to",
    "interrupted": "it was interrupted",
}
_WORST_SHOWN = 3
_TOLERANCE = 1e-12


def outcome(plan: Plan) -> dict[str, str]:
    """A few sentences, each under a one-word label."""
    sentences = {"Objective": _objective(plan), "Value": _value(plan)}
    problem, row = plan.problem, plan._service.row
    if plan.objective == "total-time":
        sentences["Places"] = _milestones(plan, np.ones(len(row)))
    elif plan.objective == "weighted-time":
        sentences["People"] = _milestones(plan, np.nan_to_num(problem.nodes.weight[row]))
    elif plan.objective in ("lateness", "pair-lateness"):
        sentences["Deadlines"] = _deadlines(plan)
    if plan.unreachable:
        left_out = counted(len(plan.unreachable), "pair" if plan._service.of_pairs else "place")
        sentences["Left out"] = f"{left_out} that no repair can connect"
    sentences["Work"] = _work(plan)
    if plan.stopped is not None:
        sentences["Search"] = f"{plan.method} stopped after {plan.seconds:.2f} s: {_ENDINGS[plan.stopped]}"
    return sentences


def figure(number: float, digits: int = 12) -> str:
    """A number with its thousands marked, to `digits` significant digits or to a whole number."""
    return f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e15 else f"{number + 0.0:,.{digits}g}"


def moment(time: float) -> str:
    """A time or a delay."""
    return figure(time, 6)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(problem: Problem, node: int) -> str:
    """A node's name, or else its id."""
    return problem.nodes.names[node] or str(problem.nodes.ids[node])


def _objective(plan: Plan) -> str:
    by_data = plan.problem.stated_objective is None and plan.objective == plan.problem.objective
    meaning = _MEANINGS.get(plan.objective, "your own objective")
    return f"{plan.objective}{' (chosen from the data)' if by_data else ''}: {meaning}"


def _value(plan: Plan) -> str:
    if plan.status == "optimal":
        return f"{figure(plan.value)}, proven optimal"
    bound = "" if plan.lower_bound is None else f"; no plan is below {figure(plan.lower_bound)}"
    return f"{figure(plan.value)}, not proven optimal{bound}"


def _milestones(plan: Plan, weight: Floats) -> str:
    order = np.argsort(plan._service.time)
    order = order[weight[order] > 0]
    if not len(order):
        return "none are waiting"
    time, served = plan._service.time[order], np.cumsum(weight[order])
    half, most = time[np.searchsorted(served, np.array([0.5, 0.9]) * served[-1] * (1 - _TOLERANCE))]
    everyone = f"all {figure(served[-1], 6)}{' within reach' if plan.unreachable else ''}"
    if time[-1] == 0:
        return f"{everyone} are connected from the start"
    first = "from the start" if half == 0 else f"by time {moment(half)}"
    second = "from the start" if most == 0 else f"by {moment(most)}"
    return f"half are connected {first}, 90% {second}, {everyone} by {moment(time[-1])}"


def _deadlines(plan: Plan) -> str:
    problem, (of_pairs, row, time) = plan.problem, plan._service
    due = (problem.pairs if of_pairs else problem.nodes).due[row]
    delay = time - due
    missed = np.flatnonzero(delay > _TOLERANCE * time)
    total = np.count_nonzero(~np.isnan(due))
    if not len(missed):
        spare = f", with at least {moment(-plan.value)} to spare" if plan.value < 0 else ""
        return f"{total:,} of {total:,} met{spare}"

    def label(demand: int) -> str:
        if not of_pairs:
            return place(problem, demand)
        return " to ".join(
            place(problem, end[demand]) for end in (problem.pairs.source, problem.pairs.target)
        )

    worst = missed[np.argsort(-delay[missed], kind="stable")[:_WORST_SHOWN]]
    listed = ", ".join(f"{label(row[index])} ({moment(delay[index])} late)" for index in worst)
    return f"{len(missed):,} of {total:,} missed{', the worst' if len(worst) < len(missed) else ''}: {listed}"


def _work(plan: Plan) -> str:
    finish, needed = plan._work.finish, plan._work.needed
    if not len(finish):
        return "none is needed"
    text = f"{counted(len(finish), 'step')}, finished at time {moment(finish.max())}"
    if needed.all():
        return text
    return (
        f"{text}; the demand needs {f'only the first {needed.sum():,}' if needed.any() else 'none of them'}"
    )
