"""Plans for several numbers of crews, side by side: as numbers for programs, and in a planner's words."""

from dataclasses import replace
from typing import Any, NamedTuple

from reknit.model.gap import gap, gap_offset
from reknit.model.plan import Plan
from reknit.output.content.summary import (
    advantage,
    busy_share,
    has_deadlines,
    milestones,
    missed,
    room,
    score,
    value_heading,
)
from reknit.output.content.tables import Columns
from reknit.output.content.units import figure, rounded_up, with_unit
from reknit.support.text import counted

SIZING_FORMAT = "reknit-crews/1"
_NEAR = 5  # percent from the floor


class Sizing(NamedTuple):
    plans: list[Plan]  # by rising number of crews; at least one
    floor: float  # the value that no number of crews can beat


def sizing_columns(sizing: Sizing) -> Columns:
    rows = [_numbers(plan) for plan in sizing.plans]
    return {name: [row[name] for row in rows] for name in rows[0]}


def sizing_document(sizing: Sizing) -> dict[str, Any]:
    first = sizing.plans[0]
    return {
        "format": SIZING_FORMAT,
        "objective": first.objective,
        "access": first.access,
        "floor": sizing.floor,
        "rows": [_numbers(plan) | {"plan": plan.to_dict()} for plan in sizing.plans],
    }


def _numbers(plan: Plan) -> dict[str, Any]:
    half, most, last = milestones(plan).tolist()
    times = {"missed": len(missed(plan))} if has_deadlines(plan) else {"half_by": half, "ninety_by": most}
    return {
        "crews": plan.crews,
        "value": plan.value,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "status": plan.status,
        **times,
        "all_by": last,
        "busy": busy_share(plan),
    }


def sizing_words(sizing: Sizing) -> list[dict[str, str]]:
    """A row a plan, by heading."""
    rows = []
    for before, plan in zip([None, *sizing.plans], sizing.plans, strict=False):
        row = {
            "Crews": f"{plan.crews:,}",
            value_heading(plan): figure(plan.value, 6),
            "Saving on the row above": "" if before is None else advantage(plan, before)[1],
        }
        half, _, last = milestones(plan)
        if has_deadlines(plan):
            row["Deadlines missed"] = f"{len(missed(plan)):,}"
        else:
            row[with_unit(plan.problem, "Half connected by")] = figure(half, 4)
        row[with_unit(plan.problem, "All connected by")] = figure(last, 4)
        row["Crews busy"] = f"{busy_share(plan):.0%}"
        row["Gap to the best, at most"] = "optimal" if plan.status == "optimal" else room(plan) or "not known"
        rows.append(row)
    return rows


def verdict(sizing: Sizing) -> list[str]:
    """What the table comes to, in a sentence or three."""
    plans, first = sizing.plans, sizing.plans[0]
    what = "worst lateness" if has_deadlines(first) else "waiting"
    sentences = [f"No number of crews gets the {what} below {score(first, -rounded_up(-sizing.floor, 8))}."]
    if has_deadlines(first):
        if enough := next((plan for plan in plans if not len(missed(plan))), None):
            return [f"Every deadline is met with {counted(enough.crews, 'crew')}.", *sentences]
        if sizing.floor <= 0:
            return ["None of these plans meets every deadline, but enough crews would.", *sentences]
        sentences.append("So some deadline is missed, however many there are.")
    for plan in plans:
        if gap(plan.value, sizing.floor, gap_offset(plan)) <= _NEAR:
            is_best = advantage(replace(plan, value=sizing.floor), plan)[0] <= 0
            more = "nothing" if is_best else f"at most {room(replace(plan, lower_bound=sizing.floor))}"
            return [f"Beyond {counted(plan.crews, 'crew')}, more would save {more}.", *sentences]
    return sentences
