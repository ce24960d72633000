"""The comparison of crews, in a planner's words."""

from dataclasses import replace

from reknit.model.gap import gap, gap_offset
from reknit.model.plan import Plan, details
from reknit.output.content.crew_time import shares
from reknit.output.content.measures import best_of, has_deadlines, is_lateness, milestones, missed, service
from reknit.output.content.scores import (
    advantage,
    are_comparable,
    gap_text,
    saving,
    score,
    value_digits,
    value_heading,
)
from reknit.output.content.units import with_unit
from reknit.output.crew_counts.table import CrewComparison, added_crew
from reknit.support.figures import figure, percent
from reknit.support.text import counted, printable

_NEAR = 5  # percent from the floor


def question(comparison: CrewComparison) -> str:
    return "What would one more crew gain?" if comparison.of_roster else "How many crews do we need?"


def row_names(comparison: CrewComparison) -> list[str]:
    plans = comparison.plans
    if not comparison.of_roster:
        return [f"{plan.crews:,}" for plan in plans]
    return [f"the roster's {plans[0].crews:,}", *(printable(added_crew(plan)) for plan in plans[1:])]


def table_rows(comparison: CrewComparison) -> list[dict[str, str]]:
    """The table's cells, with a row for each plan, by heading."""
    plans, rows = comparison.plans, list[dict[str, str]]()
    digits = value_digits(plans)
    baseline = "roster" if comparison.of_roster else "row above"
    for at, (name, plan) in enumerate(zip(row_names(comparison), plans, strict=True)):
        other = plans[0 if comparison.of_roster else max(0, at - 1)]
        gain = saving(plan, other) if are_comparable(plan, other) else "reaches more demand"
        row = {
            "Crews": name,
            value_heading(plan): figure(plan.value, digits),
            f"Saving on the {baseline}": gain if at else "",
        }
        (half, _, last), spent = milestones(plan), shares(plan)
        if has_deadlines(plan):
            row["Deadlines missed"] = f"{len(missed(plan)):,}"
        else:
            row[with_unit(plan.problem, f"Half {service(plan).served} by")] = figure(half)
        row[with_unit(plan.problem, f"All {service(plan).served} by")] = figure(last)
        row["Crews busy"] = percent(spent.at_work)
        if details(plan).journeys is not None:
            row["Driving"] = percent(spent.driving)
        row["Gap to the best, at most"] = (
            "optimal" if plan.status == "optimal" else gap_text(plan) or "not known"
        )
        rows.append(row)
    return rows


def verdict(comparison: CrewComparison) -> list[str]:
    """What the table comes to, in a sentence or three."""
    plans, floor, first = comparison.plans, comparison.floor, comparison.plans[0]
    what = "worst lateness" if is_lateness(first) else "waiting"
    crews = "such crews" if comparison.of_roster else "crews"
    least = score(first, floor, value_digits(plans), "down")
    sentences = [f"No number of {crews} gets the {what} below {least}."]
    if comparison.of_roster:
        return [*_best_addition(first, plans[1:]), *sentences]
    if has_deadlines(first):
        if enough := next((plan for plan in plans if not len(missed(plan))), None):
            return [f"Every deadline is met with {counted(enough.crews, 'crew')}.", *sentences]
        # With travel or working hours the floor is only a bound, which crews may never reach.
        if not is_lateness(first) or (floor <= 0 and not details(first).request.is_plain):
            return ["None of these plans meets every deadline.", *sentences]
        if floor <= 0:
            return ["None of these plans meets every deadline, but enough crews would.", *sentences]
        sentences.append("So some deadline is missed, however many there are.")
    for plan in plans:
        if are_comparable(plan, plans[-1]) and gap(plan.value, floor, gap_offset(plan)) <= _NEAR:
            is_best = advantage(replace(plan, value=floor), plan).sign <= 0
            more = "nothing" if is_best else f"at most {gap_text(replace(plan, lower_bound=floor))}"
            return [f"Beyond {counted(plan.crews, 'crew')}, more would save {more}.", *sentences]
    return sentences


def _best_addition(own: Plan, others: list[Plan]) -> list[str]:
    if not others:
        return []
    sign, size, what = advantage(best := best_of(others), own)
    if sign <= 0:
        return ["No gain was found from one more crew."]
    return [f"The best is {printable(added_crew(best))}, with {size} less {what}."]
