"""What a plan achieves, in a planner's words. Numbers are shortened for reading."""

from collections.abc import Sequence

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem, counts_people
from reknit.output.content.units import date_text, figure, moment, pair, place, rounded_up, span
from reknit.support.arrays import Floats, Ints
from reknit.support.text import counted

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
    "memory": "a proof would need more memory than it may use",
    "too-large": "the network is far too large for a proof",
}
_WORST_SHOWN = 3
_TOLERANCE = 1e-12
_LEAST_GAP = 0.001  # percent


def outcome(plan: Plan, rules: Sequence[Plan] = ()) -> dict[str, str]:
    """A few sentences, each under a short label. `rules` are the plans of the rules of thumb."""
    sentences = {"Objective": _objective(plan), "Value": _value(plan)}
    if rules:
        best = min(rules, key=lambda rule: rule.value)
        sentences["Saving"] = (
            f"{saving(plan, best)} the best rule of thumb, {best.method} ({score(plan, best.value)})"
        )
    if has_deadlines(plan):
        sentences["Deadlines"] = _deadlines(plan)
    elif plan.objective in _MEANINGS:
        sentences[served(plan).capitalize()] = _milestones(plan)
    if plan.unreachable:
        left_out = counted(len(plan.unreachable), "pair" if details(plan).service.of_pairs else "place")
        sentences["Left out"] = f"{left_out} that no repair can connect"
    sentences["Work"] = _work(plan)
    if plan.crews > 1 and details(plan).work.needed.any():
        sentences["Crews"] = _crews(plan)
    if plan.stopped is not None:
        sentences["Search"] = f"{plan.method} stopped after {plan.seconds:.2f} s: {_ENDINGS[plan.stopped]}"
        if plan.crews > 1 and (plan.method not in ("auto", "exact") or plan.objective not in _MEANINGS):
            sentences["Search"] += ". It plans for one crew, and its order is dealt out to the crews"
    return sentences


def has_deadlines(plan: Plan) -> bool:
    return plan.objective in ("lateness", "pair-lateness")


def served(plan: Plan) -> str:
    """What the objective counts: people, demand, places or pairs."""
    if plan.objective == "weighted-time":
        return "people" if counts_people(plan.problem) else "demand"
    return "pairs" if details(plan).service.of_pairs else "places"


def recovery(plan: Plan) -> tuple[Floats, Floats]:
    """The times at which demands are met, in order, and how much is served by then."""
    _, row, time = details(plan).service
    if plan.objective != "weighted-time":
        return np.sort(time), np.arange(1.0, len(time) + 1)
    order = np.argsort(time, kind="stable")
    return time[order], np.cumsum(plan.problem.nodes.weight[row[order]])


def milestones(plan: Plan) -> Floats:
    """When half, 90% and all of the demand within reach are connected."""
    time, so_far = recovery(plan)
    if not len(time):
        return np.zeros(3)
    return time[[*np.searchsorted(so_far, np.array([0.5, 0.9]) * so_far[-1] * (1 - _TOLERANCE)), -1]]


def busy_share(plan: Plan) -> float:
    """The share of the crews' time that they spend at work, until the last demand is met."""
    work, end = details(plan).work, details(plan).service.time.max(initial=0.0)
    busy = np.minimum(work.finish, end) - np.minimum(work.start, end)
    return float(busy.sum() / end) / plan.crews if end else 0.0


def due_dates(plan: Plan) -> Floats:
    """The due date of each demand that is met."""
    return (plan.problem.pairs if details(plan).service.of_pairs else plan.problem.nodes).due[
        details(plan).service.row
    ]


def missed(plan: Plan) -> Ints:
    """The demands that are met after their due dates, as positions among those that are met."""
    time = details(plan).service.time
    return np.flatnonzero((time - due_dates(plan) > _TOLERANCE * time) & has_deadlines(plan))


def worst_missed(plan: Plan, most: int) -> list[tuple[str, str]]:
    """The places, or pairs, that are latest, and by how much."""
    problem, (of_pairs, row, time) = plan.problem, details(plan).service
    late, delay = missed(plan), time - due_dates(plan)
    if len(late) > most:
        late = late[delay[late] >= np.partition(delay[late], -most)[-most]]
    worst = late[np.argsort(-delay[late], kind="stable")[:most]]
    label = pair if of_pairs else place
    return [(label(problem, row[at]), span(problem, delay[at])) for at in worst]


def score(plan: Plan, value: float, digits: int = 12) -> str:
    """A value of the plan's objective, with its unit if that is known."""
    unit = plan.problem.unit
    if unit is None or plan.objective not in _MEANINGS:
        return figure(value, digits)
    if has_deadlines(plan):
        return span(plan.problem, value)
    each = {"people": "person", "places": "place"}.get(served(plan), "weighted")
    return f"{figure(value, digits)} {each}-{unit}"


def value_heading(plan: Plan) -> str:
    """The heading of a column or axis of values."""
    unit = score(plan, 2).removeprefix("2").strip()
    heading = "Worst lateness" if has_deadlines(plan) else "Total waiting"
    return f"{heading} ({unit})" if unit else heading


def advantage(plan: Plan, rule: Plan) -> tuple[int, str]:
    """Whether the plan is better (1), the same (0) or worse (-1) than a rule's, and by how much."""
    gain = rule.value - plan.value
    scale = details(plan).service.time.max(initial=0.0) if has_deadlines(plan) else rule.value
    if abs(gain) <= _TOLERANCE * scale:
        return 0, span(plan.problem, 0) if has_deadlines(plan) else "0%"
    size = span(plan.problem, abs(gain)) if has_deadlines(plan) else _percent(abs(gain) / rule.value)
    return (1 if gain > 0 else -1), size


def saving(plan: Plan, rule: Plan) -> str:
    """The start of a sentence that ends with a rule's name."""
    sign, size = advantage(plan, rule)
    what = "lateness" if has_deadlines(plan) else "waiting"
    if sign == 0:
        return f"{size}: the same {what} as"
    return f"{size} less {what} than" if sign > 0 else f"none: {size} more {what} than"


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else f"{100 * share:.2g}%"


def _objective(plan: Plan) -> str:
    by_data = plan.problem.stated_objective is None and plan.objective == plan.problem.objective
    meaning = _MEANINGS.get(plan.objective, "your own objective")
    if served(plan) == "demand":
        meaning = "each place's wait to be connected, times its weight, summed"
    return f"{plan.objective}{' (chosen from the data)' if by_data else ''}: {meaning}"


def room(plan: Plan) -> str | None:
    """How much a better plan could save at most; None if the bound says no more than that work takes time."""
    if plan.gap is None or plan.lower_bound is None or plan.gap >= 100:
        return None
    if plan.objective not in _MEANINGS:  # A percentage means nothing on a scale that we do not know.
        return figure(rounded_up(plan.value - plan.lower_bound, 3))
    share = f"{rounded_up(max(plan.gap, _LEAST_GAP), 2):g}%"
    if has_deadlines(plan):
        return f"{span(plan.problem, rounded_up(plan.value - plan.lower_bound, 3))} ({share})"
    return share


def _value(plan: Plan) -> str:
    value, distance = score(plan, plan.value), room(plan)
    if plan.status == "optimal":
        return f"{value}, proven optimal"
    if distance is None or plan.lower_bound is None:
        return f"{value}, not proven optimal"
    bound = figure(-rounded_up(-plan.lower_bound, 6))
    return f"{value}, at most {distance} from the best possible: no plan is below {bound}"


def _by(problem: Problem, time: float, word: str = "by") -> str:
    if time == 0:
        return "from the start"
    if problem.unit is None:
        return f"{word} {moment(time)}"
    date = date_text(problem, time)
    return f"after {span(problem, time)}{f' ({date})' if date else ''}"


def _milestones(plan: Plan) -> str:
    problem, (_, so_far) = plan.problem, recovery(plan)
    if not len(so_far):
        return "none are waiting"
    half, most, last = milestones(plan)
    verb, amount = ("is", "of it") if served(plan) == "demand" else ("are", figure(so_far[-1], 6))
    everyone = f"all {amount}{' within reach' if plan.unreachable else ''}"
    if last == 0:
        return f"{everyone} {verb} connected from the start"
    return (
        f"half {verb} connected {_by(problem, half, 'by time')}, 90% {_by(problem, most)}, "
        f"{everyone} {_by(problem, last)}"
    )


def _deadlines(plan: Plan) -> str:
    problem, count, total = plan.problem, len(missed(plan)), len(details(plan).service.row)
    if not count:
        spare = f", with at least {span(problem, -plan.value)} to spare" if plan.value < 0 else ""
        return f"{total:,} of {total:,} met{spare}"
    listed = ", ".join(f"{name} ({delay} late)" for name, delay in worst_missed(plan, _WORST_SHOWN))
    return f"{count:,} of {total:,} missed{', the worst' if count > _WORST_SHOWN else ''}: {listed}"


def _crews(plan: Plan) -> str:
    used = len(np.unique(details(plan).work.crew[details(plan).work.needed]))
    spare = f"; that takes only {used:,} of them" if used < plan.crews else ""
    return f"{plan.crews:,}, at work {busy_share(plan):.0%} of the time until all demand is met{spare}"


def _work(plan: Plan) -> str:
    finish, needed = details(plan).work.finish, details(plan).work.needed
    if not len(finish):
        return "none is needed"
    text = f"{counted(len(finish), 'step')}, finished {_by(plan.problem, finish.max(), 'at time')}"
    if needed.all():
        return text
    return (
        f"{text}; the demand needs {f'only the first {needed.sum():,}' if needed.any() else 'none of them'}"
    )
