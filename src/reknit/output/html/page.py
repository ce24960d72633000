"""The report: one HTML file that holds its own data, scripts and styles."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reknit import __version__
from reknit.model.plan import Plan, details
from reknit.model.plan_records import PLAN_FORMAT, plan_head, step_columns
from reknit.output.content.changes import now_of
from reknit.output.content.crew_time import has_time_off
from reknit.output.content.curves import charts
from reknit.output.content.measures import (
    best_of,
    deadlines,
    has_deadlines,
    is_lateness,
    milestones,
    missed,
    served,
    worst_lateness,
)
from reknit.output.content.scores import advantage, room, saving, value_heading, worst_missed
from reknit.output.content.summary import outcome
from reknit.output.content.units import (
    crew_name,
    date_text,
    figure,
    shows_crews,
    span,
    time_heading,
    with_unit,
)
from reknit.output.files.json import Table, json_text
from reknit.output.html.page_data import page_data
from reknit.output.html.templates import write_template
from reknit.output.maps.drawing import drawing
from reknit.support.text import counted

_MOST_MISSED = 20
_AIMS = {
    "people": "connect people soonest",
    "demand": "serve demand soonest",
    "places": "connect places soonest",
    "pairs": "connect pairs of places soonest",
}


def write_page(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    problem, drawn, compared = plan.problem, drawing(plan), charts(plan, rules)
    crews, has_travel = np.unique(details(plan).work.crew).tolist(), details(plan).journeys is not None
    damaged = int(np.count_nonzero(problem.nodes.duration))
    write_template(
        "page.html",
        path,
        aim="meet deadlines"
        if is_lateness(plan)
        else "meet deadlines, then " * has_deadlines(plan) + _AIMS[served(plan)],
        scope=counted(len(details(plan).work.repair), "step")
        + (f" for {plan.crews:,} crews" if plan.crews > 1 else "")
        + f" in a network of {counted(len(problem.edges), 'link')}"
        + (f" with {counted(damaged, 'damaged node')}" if damaged else ""),
        has_ends=not damaged or (details(plan).work.repair < len(problem.edges)).any(),
        crews={crew: crew_name(plan, crew) for crew in crews if shows_crews(plan)},
        is_named=any(one.name for one in details(plan).request.roster.members),
        has_travel=has_travel,
        has_time_off=has_time_off(plan),
        has_past=now_of(plan) > 0,
        repair="Repair" if damaged else "Link",
        start=date_text(problem, 0),
        headlines=_headlines(plan, rules),
        facts=outcome(plan, rules),
        has_spare=not details(plan).work.needed.all(),
        notes=drawn.notes,
        charts=compared,
        scores=_scores(plan, rules),
        missed=worst_missed(plan, _MOST_MISSED),
        more_missed=max(0, len(missed(plan)) - _MOST_MISSED),
        headings=[time_heading(problem, name) for name in ["Sets out"] * has_travel + ["Start", "Finish"]],
        data=_embedded(json.dumps(page_data(plan, drawn, compared), separators=(",", ":"), allow_nan=False)),
        plan=_embedded(_stored(plan)),
        version=__version__,
    )


def _stored(plan: Plan) -> str:
    """As much of the plan as `evaluate` and `--now` need to read it back, as JSON."""
    head = {"format": PLAN_FORMAT, "crews": plan.crews, "access": plan.access}
    kept = ["edge", "node", "from", "to", "start"] + ["crew"] * (plan.crews > 1)
    if not details(plan).request.is_plain:
        kept += ["depart", "finish"]
    if (whole := plan_head(plan)).keys() & {"roster", "now", "repair_all", "overdue"}:
        head = whole
    steps = Table({key: cells for key, cells in step_columns(plan).items() if key in kept})
    return "".join(json_text(head | {"schedule": steps}, ascii_only=True))


def _embedded(json_source: str) -> str:
    """JSON that cannot end the script element that holds it."""
    return json_source.replace("<", "\\u003c")


def _headlines(plan: Plan, rules: Sequence[Plan]) -> list[tuple[str, str, str]]:
    """A few figures, each between its label and a remark."""
    problem = plan.problem

    def at(label: str, time: float) -> tuple[str, str, str]:
        if time == 0:
            return label, "At once", "from the start"
        length = span(problem, float(f"{time:.4g}") if time < 1000 else round(time))
        return label, length if problem.unit else f"Time {length}", date_text(problem, time)

    half, most, last = milestones(plan)
    reach = " within reach" if plan.unreachable else ""
    total, worst = len(deadlines(plan)[0]), worst_lateness(plan)
    met, margin = f"{total - len(missed(plan)):,} of {total:,}", span(problem, abs(worst))
    margin_label = "Worst delay" if worst > 0 else "Least time to spare"
    halfway, everyone = at(f"Half the {served(plan)} connected", half), at(f"All{reach} connected", last)
    if is_lateness(plan):
        headlines = [
            ("Deadlines met", met, ""),
            (margin_label, margin, ""),
            at(f"All with a deadline{reach} connected", last),
        ]
    elif has_deadlines(plan):
        headlines = [("Deadlines met", met, f"{margin_label.lower()}: {margin}"), halfway, everyone]
    else:
        headlines = [halfway, at("90% connected", most), everyone]
    if rules:
        sign, size, what = advantage(plan, best_of(rules))
        label = (
            f"{'Worst lateness' if what == 'lateness' else 'Waiting'} {'raised' if sign < 0 else 'cut'} by"
        )
        headlines.append((label, size, "against the best rule of thumb"))
    if plan.status == "optimal":
        headlines.append(("This plan is", "Optimal", "no better plan exists"))
    elif details(plan).overdue_is_least and (distance := room(plan)):
        headlines.append(("This plan is at most", distance, "from the best possible"))
    return headlines


def _scores(plan: Plan, rules: Sequence[Plan]) -> dict[str, Any]:
    plans = {"This plan": plan} | {rule.method.capitalize(): rule for rule in rules}
    if plan.overdue is None:
        headings = [value_heading(plan), "This plan saves"]
        rows = [
            [name, figure(each.value, 6), "" if each is plan else saving(plan, each)]
            for name, each in plans.items()
        ]
    else:
        headings = [with_unit(plan.problem, "Worst delay"), value_heading(plan)]
        rows = [[name, figure(each.overdue or 0, 4), figure(each.value, 6)] for name, each in plans.items()]
    return {"headings": headings, "rows": rows if rules else []}
