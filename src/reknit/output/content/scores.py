"""A plan's value in words: with its unit, beside another plan's, and beside the best possible."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.output.content.measures import TOLERANCE, deadlines, is_lateness, missed, served
from reknit.output.content.units import pair, place, span
from reknit.support.figures import Way, digits_apart, figure, percent, rounded

_LEAST_GAP = 0.001  # percent
_LOOSE_GAP = 25  # percent
_VALUE_DIGITS = 4


class Advantage(NamedTuple):
    sign: int  # better (1), the same (0) or worse (-1)
    size: str
    what: str  # "lateness" or "waiting"

    @property
    def signed(self) -> str:
        return f"\N{MINUS SIGN}{self.size}" if self.sign < 0 else self.size


def score(plan: Plan, value: float, digits: int = _VALUE_DIGITS, way: Way = "nearest") -> str:
    """A value of the plan's objective, with its unit if that is known. A delay is never understated."""
    unit = plan.problem.unit
    if is_lateness(plan):
        way = "up" if way == "nearest" else way
        return span(plan.problem, value, way) if unit else figure(value, digits, way)
    if unit is None or details(plan).objective.kind == "custom":
        return figure(value, digits, way)
    each = {"people": "person", "places": "place"}.get(served(plan), "weighted")
    return f"{figure(value, digits, way)} {each}-{unit}"


def value_digits(plans: Sequence[Plan]) -> int:
    """The digits that tell these plans' values apart, and the first one's from its bound."""
    value, bound = plans[0].value, plans[0].lower_bound
    digits = digits_apart([plan.value for plan in plans], _VALUE_DIGITS)
    if bound is not None and rounded(bound, digits, "down") >= rounded(value, digits):
        return digits_apart([value, bound], digits)
    return digits


def value_heading(plan: Plan) -> str:
    """The heading of a column or axis of values."""
    unit = score(plan, 2).removeprefix("2").strip()
    heading = "Worst lateness" if is_lateness(plan) else "Total waiting"
    return f"{heading} ({unit})" if unit else heading


def are_comparable(plan: Plan, other: Plan) -> bool:
    """Whether their values are on one scale. A crew that brings more demand within reach adds its waiting."""
    one, two = ((each.objective, each.problem.unit, each.unreachable) for each in (plan, other))
    return one == two


def advantage(plan: Plan, other: Plan) -> Advantage:
    """How a plan compares with another. Where deadlines come first, the waiting only breaks a tie."""
    problem, gain = plan.problem, other.value - plan.value
    noise = TOLERANCE * details(plan).served.last
    lateness = gain if is_lateness(plan) else (other.overdue or 0.0) - (plan.overdue or 0.0)
    if abs(lateness) > noise:
        return Advantage(
            1 if lateness > 0 else -1, span(problem, abs(lateness), _cautious_rounding(lateness)), "lateness"
        )
    if is_lateness(plan):
        return Advantage(0, span(problem, 0), "lateness")
    if abs(gain) <= TOLERANCE * other.value:
        return Advantage(0, "0%", "waiting")
    way = _cautious_rounding(gain)
    size = percent(abs(gain) / other.value, way) if other.value else score(plan, abs(gain), way=way)
    return Advantage(1 if gain > 0 else -1, size, "waiting")


def _cautious_rounding(gain: float) -> Way:
    """The rounding that overstates no gain and understates no loss."""
    return "down" if gain > 0 else "up"


def saving(plan: Plan, other: Plan) -> str:
    """What a plan saves on another, as a table's cell. With deadlines first, it says of what."""
    found = advantage(plan, other)
    return found.signed if plan.overdue is None else f"{found.signed} of {found.what}"


def is_loose(plan: Plan) -> bool:
    """Whether the gap is so wide that it says more about the bound than about the plan."""
    return plan.gap is not None and plan.gap > _LOOSE_GAP


def gap_text(plan: Plan) -> str | None:
    """How much a better plan could save at most; None if the bound says no more than that work takes time."""
    if plan.gap is None or plan.lower_bound is None or plan.gap >= 100:
        return None
    # A percentage means nothing on a scale that we do not know.
    if details(plan).objective.kind == "custom":
        return figure(plan.value - plan.lower_bound, way="up")
    share = percent(max(plan.gap, _LEAST_GAP) / 100, "up")
    if is_lateness(plan):
        return f"{span(plan.problem, plan.value - plan.lower_bound, 'up')} ({share})"
    return share


def worst_missed(plan: Plan, most: int) -> list[tuple[str, str]]:
    """The places, or pairs, that are latest, and by how much."""
    problem, (row, due, time) = plan.problem, deadlines(plan)
    late, delay = missed(plan), time - due
    if len(late) > most:
        late = late[delay[late] >= np.partition(delay[late], -most)[-most]]
    worst = late[np.argsort(-delay[late], kind="stable")[:most]]
    label = pair if details(plan).objective.of_pairs else place
    return [(label(problem, row[at]), span(problem, delay[at], "up")) for at in worst]
