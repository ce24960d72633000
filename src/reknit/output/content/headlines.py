"""The few figures that stand at the top of a page."""

from collections.abc import Sequence

from reknit.model.plan import Plan, details
from reknit.output.content.forecast_summary import chance_text, range_text
from reknit.output.content.measures import (
    best_of,
    deadlines,
    has_deadlines,
    is_lateness,
    milestones,
    missed,
    served,
    service,
    share_at_the_end,
    weights,
    worst_lateness,
)
from reknit.output.content.scores import advantage, gap_text, is_loose
from reknit.output.content.units import date_text, elapsed, span

AGAINST_THE_RULES = "against the best rule of thumb"


def headlines(plan: Plan, rules: Sequence[Plan]) -> list[tuple[str, str, str]]:
    """A few figures, each between its label and a remark."""
    problem, word = plan.problem, service(plan).served

    times, time, amount = milestones(plan), details(plan).served.time, weights(plan)

    def at(label: str, milestone: int) -> tuple[str, str, str]:
        if times[milestone] == 0:
            return label, "At once", "from the start"
        length = elapsed(problem, times[milestone])
        remarks = date_text(problem, times[milestone]), range_text(plan, milestone)
        return label, length if problem.unit else f"Time {length}", "; ".join(filter(None, remarks))

    reach = " that can be" if share_at_the_end(plan) < 1 else " within reach" if plan.unreachable else ""
    waiting = "waiting " if amount[time == 0].any() and times[-1] > 0 else ""
    total, worst = len(deadlines(plan)[0]), worst_lateness(plan)
    met = f"{total - len(missed(plan)):,} of {total:,}"
    margin = span(problem, abs(worst), "up" if worst > 0 else "down")
    margin_label = "Worst delay" if worst > 0 else "Least time to spare"
    halfway, everyone = at(f"Half the {waiting}{served(plan)} {word}", 0), at(f"All{reach} {word}", 2)
    forecast = details(plan).forecast
    chance = f"chance of all: {chance_text(forecast.all_on_time)}" if forecast and total else ""
    if is_lateness(plan):
        found = [
            ("Deadlines met", met, chance),
            (margin_label, margin, ""),
            at(f"All with a deadline{reach} {word}", 2),
        ]
    elif has_deadlines(plan):
        found = [
            ("Deadlines met", met, "; ".join(filter(None, (f"{margin_label.lower()}: {margin}", chance)))),
            halfway,
            everyone,
        ]
    else:
        found = [halfway, at(f"90% {'of them ' * bool(waiting)}{word}", 1), everyone]
    if rules:
        sign, size, what = advantage(plan, best_of(rules))
        label = (
            f"{'Worst lateness' if what == 'lateness' else 'Waiting'} {'raised' if sign < 0 else 'cut'} by"
        )
        found.insert(0 if is_loose(plan) else len(found), (label, size, AGAINST_THE_RULES))
    if plan.status == "optimal":
        found.append(("This plan is", "Optimal", "no better plan exists"))
    elif details(plan).overdue_is_least and not is_loose(plan) and (distance := gap_text(plan)):
        found.append(("This plan is at most", distance, "from the best possible"))
    return found
