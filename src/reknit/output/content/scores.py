"""A plan's value in words: with its unit, beside another plan's, and beside the best possible."""

from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.output.content.measures import TOLERANCE, deadlines, is_lateness, missed, served
from reknit.output.content.units import figure, pair, place, rounded_up, span

_LEAST_GAP = 0.001  # percent


class Advantage(NamedTuple):
    sign: int  # better (1), the same (0) or worse (-1)
    size: str
    what: str  # "lateness" or "waiting"

    @property
    def signed(self) -> str:
        return f"\N{MINUS SIGN}{self.size}" if self.sign < 0 else self.size


def score(plan: Plan, value: float, digits: int = 12) -> str:
    """A value of the plan's objective, with its unit if that is known."""
    unit = plan.problem.unit
    if unit is None or details(plan).objective.kind == "custom":
        return figure(value, digits)
    if is_lateness(plan):
        return span(plan.problem, value)
    each = {"people": "person", "places": "place"}.get(served(plan), "weighted")
    return f"{figure(value, digits)} {each}-{unit}"


def value_heading(plan: Plan) -> str:
    """The heading of a column or axis of values."""
    unit = score(plan, 2).removeprefix("2").strip()
    heading = "Worst lateness" if is_lateness(plan) else "Total waiting"
    return f"{heading} ({unit})" if unit else heading


def advantage(plan: Plan, other: Plan) -> Advantage:
    """How a plan compares with another. Where deadlines come first, the waiting only breaks a tie."""
    problem, gain = plan.problem, other.value - plan.value
    noise = TOLERANCE * details(plan).service.time.max(initial=0.0)
    lateness = gain if is_lateness(plan) else (other.overdue or 0.0) - (plan.overdue or 0.0)
    if abs(lateness) > noise:
        return Advantage(1 if lateness > 0 else -1, span(problem, abs(lateness)), "lateness")
    if is_lateness(plan):
        return Advantage(0, span(problem, 0), "lateness")
    if abs(gain) <= TOLERANCE * other.value:
        return Advantage(0, "0%", "waiting")
    size = percent(abs(gain) / other.value) if other.value else score(plan, abs(gain), 6)
    return Advantage(1 if gain > 0 else -1, size, "waiting")


def saving(plan: Plan, other: Plan) -> str:
    """One cell of a table. Where deadlines come first, it says which of the two it is a saving of."""
    found = advantage(plan, other)
    return found.signed if plan.overdue is None else f"{found.signed} of {found.what}"


def percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else f"{100 * share:.2g}%"


def room(plan: Plan) -> str | None:
    """How much a better plan could save at most; None if the bound says no more than that work takes time."""
    if plan.gap is None or plan.lower_bound is None or plan.gap >= 100:
        return None
    # A percentage means nothing on a scale that we do not know.
    if details(plan).objective.kind == "custom":
        return figure(rounded_up(plan.value - plan.lower_bound, 3))
    share = f"{rounded_up(max(plan.gap, _LEAST_GAP), 2):g}%"
    if is_lateness(plan):
        return f"{span(plan.problem, rounded_up(plan.value - plan.lower_bound, 3))} ({share})"
    return share


def worst_missed(plan: Plan, most: int) -> list[tuple[str, str]]:
    """The places, or pairs, that are latest, and by how much."""
    problem, (row, due, time) = plan.problem, deadlines(plan)
    late, delay = missed(plan), time - due
    if len(late) > most:
        late = late[delay[late] >= np.partition(delay[late], -most)[-most]]
    worst = late[np.argsort(-delay[late], kind="stable")[:most]]
    label = pair if details(plan).service.of_pairs else place
    return [(label(problem, row[at]), span(problem, delay[at])) for at in worst]
