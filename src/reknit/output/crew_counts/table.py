"""Plans for different crews, side by side, as numbers."""

from typing import Any, NamedTuple

from reknit.model.plan import Plan, details
from reknit.output.content.crew_time import shares
from reknit.output.content.measures import has_deadlines, is_lateness, milestones, missed
from reknit.output.content.tables import Columns

COMPARISON_FORMAT = "reknit-crews/1"


class CrewComparison(NamedTuple):
    plans: list[Plan]  # by rising number of crews; at least one
    floor: float  # the value that no number of such crews can beat
    of_roster: bool = False  # whether the first plan is a roster's, and each other has one crew more than it


def comparison_columns(comparison: CrewComparison) -> Columns:
    rows = _rows(comparison)
    return {name: [row[name] for row in rows] for name in rows[0]}


def comparison_document(comparison: CrewComparison) -> dict[str, Any]:
    plans = comparison.plans
    return {
        "format": COMPARISON_FORMAT,
        "objective": plans[0].objective,
        "access": plans[0].access,
        "floor": comparison.floor,
        "rows": [row | {"plan": plan.to_dict()} for row, plan in zip(_rows(comparison), plans, strict=True)],
    }


def added_crew(plan: Plan) -> str:
    """The name of the crew that the plan has beyond the roster's."""
    return details(plan).request.roster.members[-1].name or ""


def _rows(comparison: CrewComparison) -> list[dict[str, Any]]:
    first = comparison.plans[0]
    if not comparison.of_roster:
        return list(map(_numbers, comparison.plans))
    return [
        _numbers(plan)
        | {"added": None if plan is first else added_crew(plan), "gain": first.value - plan.value}
        for plan in comparison.plans
    ]


def _numbers(plan: Plan) -> dict[str, Any]:
    (half, most, last), spent = milestones(plan).tolist(), shares(plan)
    return {
        "crews": plan.crews,
        "value": plan.value,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "status": plan.status,
        **({} if plan.overdue is None else {"overdue": plan.overdue}),
        **({"missed": len(missed(plan))} if has_deadlines(plan) else {}),
        **({} if is_lateness(plan) else {"half_by": half, "ninety_by": most}),
        "all_by": last,
        "busy": spent.at_work,
        **({} if details(plan).journeys is None else {"driving": spent.driving}),
    }
