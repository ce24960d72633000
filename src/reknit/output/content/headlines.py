"""The few figures that stand at the top of a page."""

from collections.abc import Sequence

from reknit.model.plan import Plan, details
from reknit.output.content.measures import (
    best_of,
    deadlines,
    has_deadlines,
    is_lateness,
    milestones,
    missed,
    served,
    service,
    worst_lateness,
)
from reknit.output.content.scores import advantage, gap_text
from reknit.output.content.units import date_text, span


def headlines(plan: Plan, rules: Sequence[Plan]) -> list[tuple[str, str, str]]:
    """A few figures, each between its label and a remark."""
    problem, word = plan.problem, service(plan).served

    def at(label: str, time: float) -> tuple[str, str, str]:
        if time == 0:
            return label, "At once", "from the start"
        length = span(problem, time)
        return label, length if problem.unit else f"Time {length}", date_text(problem, time)

    half, most, last = milestones(plan)
    reach = " within reach" if plan.unreachable else ""
    total, worst = len(deadlines(plan)[0]), worst_lateness(plan)
    met = f"{total - len(missed(plan)):,} of {total:,}"
    margin = span(problem, abs(worst), "up" if worst > 0 else "down")
    margin_label = "Worst delay" if worst > 0 else "Least time to spare"
    halfway, everyone = at(f"Half the {served(plan)} {word}", half), at(f"All{reach} {word}", last)
    if is_lateness(plan):
        found = [
            ("Deadlines met", met, ""),
            (margin_label, margin, ""),
            at(f"All with a deadline{reach} {word}", last),
        ]
    elif has_deadlines(plan):
        found = [("Deadlines met", met, f"{margin_label.lower()}: {margin}"), halfway, everyone]
    else:
        found = [halfway, at(f"90% {word}", most), everyone]
    if rules:
        sign, size, what = advantage(plan, best_of(rules))
        label = (
            f"{'Worst lateness' if what == 'lateness' else 'Waiting'} {'raised' if sign < 0 else 'cut'} by"
        )
        found.append((label, size, "against the best rule of thumb"))
    if plan.status == "optimal":
        found.append(("This plan is", "Optimal", "no better plan exists"))
    elif details(plan).overdue_is_least and (distance := gap_text(plan)):
        found.append(("This plan is at most", distance, "from the best possible"))
    return found
