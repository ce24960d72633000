"""The report: one HTML file that holds its own data, scripts and styles."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reknit import __version__
from reknit.model.plan import Plan, details
from reknit.model.plan_records import PLAN_FORMAT, step_columns
from reknit.output.content.curves import chart
from reknit.output.content.drawing import drawing
from reknit.output.content.summary import (
    advantage,
    has_deadlines,
    milestones,
    missed,
    outcome,
    room,
    served,
    value_heading,
    worst_missed,
)
from reknit.output.content.units import date_text, figure, span, with_unit
from reknit.output.files.json import Table, json_text
from reknit.output.html.page_data import page_data
from reknit.output.html.templates import write_template
from reknit.support.text import counted

_MOST_MISSED = 20
_AIMS = {
    "people": "connect people soonest",
    "demand": "serve demand soonest",
    "places": "connect places soonest",
    "pairs": "connect pairs of places soonest",
}


def write_page(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    problem, drawn, compared = plan.problem, drawing(plan), chart(plan, rules)
    write_template(
        "page.html",
        path,
        aim="meet deadlines" if has_deadlines(plan) else _AIMS[served(plan)],
        scope=counted(len(details(plan).work.repair), "step")
        + (f" for {plan.crews:,} crews" if plan.crews > 1 else "")
        + f" in a network of {counted(len(problem.edges), 'link')}",
        crews=np.unique(details(plan).work.crew).tolist() if plan.crews > 1 else [],
        start=date_text(problem, 0),
        headlines=_headlines(plan, rules),
        facts=outcome(plan, rules),
        has_spare=not details(plan).work.needed.all(),
        notes=drawn.notes,
        chart=compared,
        scores=_scores(plan, rules),
        missed=worst_missed(plan, _MOST_MISSED),
        more_missed=max(0, len(missed(plan)) - _MOST_MISSED),
        headings=[name if problem.start_date else with_unit(problem, name) for name in ("Start", "Finish")],
        data=_embedded(json.dumps(page_data(plan, drawn, compared), separators=(",", ":"), allow_nan=False)),
        plan=_embedded(_stored(plan)),
        version=__version__,
    )


def _stored(plan: Plan) -> str:
    """As much of the plan as `evaluate` needs to read it back, as JSON."""
    kept = ("edge", "from", "to", "crew", "start") if plan.crews > 1 else ("edge", "from", "to")
    steps = Table({key: cells for key, cells in step_columns(plan).items() if key in kept})
    document = {"format": PLAN_FORMAT, "crews": plan.crews, "access": plan.access, "schedule": steps}
    return "".join(json_text(document, ascii_only=True))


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
    if has_deadlines(plan):
        total = len(details(plan).service.row)
        headlines = [
            ("Deadlines met", f"{total - len(missed(plan)):,} of {total:,}", ""),
            ("Worst delay" if plan.value > 0 else "Least time to spare", span(problem, abs(plan.value)), ""),
            at(f"All with a deadline{reach} connected", last),
        ]
    else:
        headlines = [
            at(f"Half the {served(plan)} connected", half),
            at("90% connected", most),
            at(f"All{reach} connected", last),
        ]
    if rules:
        sign, size = advantage(plan, min(rules, key=lambda rule: rule.value))
        what = "Worst lateness" if has_deadlines(plan) else "Waiting"
        headlines.append(
            (f"{what} {'raised' if sign < 0 else 'cut'} by", size, "against the best rule of thumb")
        )
    if plan.status == "optimal":
        headlines.append(("This plan is", "Optimal", "no better plan exists"))
    elif distance := room(plan):
        headlines.append(("This plan is at most", distance, "from the best possible"))
    return headlines


def _scores(plan: Plan, rules: Sequence[Plan]) -> dict[str, Any]:
    rows = [("This plan", figure(plan.value, 6), "")]
    for rule in rules:
        sign, size = advantage(plan, rule)
        rows.append(
            (rule.method.capitalize(), figure(rule.value, 6), f"\N{MINUS SIGN}{size}" if sign < 0 else size)
        )
    return {"heading": value_heading(plan), "rows": rows if rules else []}
