"""The report: one HTML file that holds its own data, scripts and styles."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reknit import __version__
from reknit.model.plan import Plan, details
from reknit.model.plan_records import PLAN_FORMAT, plan_head, step_columns
from reknit.output.content import forecast_summary
from reknit.output.content.changes import now_of
from reknit.output.content.crew_time import has_time_off
from reknit.output.content.curves import charts
from reknit.output.content.headlines import AGAINST_THE_RULES, headlines
from reknit.output.content.measures import (
    has_deadlines,
    is_lateness,
    missed,
    served,
    service,
)
from reknit.output.content.record import record_part
from reknit.output.content.scores import saving, value_digits, value_heading, worst_missed
from reknit.output.content.summary import outcome
from reknit.output.content.time_format import time_format_of
from reknit.output.content.units import (
    crew_name,
    date_text,
    own_names,
    shows_crews,
    with_unit,
)
from reknit.output.files.json import ColumnarRows, json_text
from reknit.output.html.page_data import page_data
from reknit.output.html.place_data import district_cells
from reknit.output.html.templates import write_template
from reknit.output.jobs.first_jobs import name_heading
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import has_jobs
from reknit.output.jobs.streets import streets_of
from reknit.output.maps.drawing import Drawing, drawing
from reknit.support.figures import digits_apart, figure
from reknit.support.text import counted

_MOST_MISSED = 20
_LAYOUTS = (1.3, "tall"), (0.9, "square"), (0.5, "broad"), (0.0, "flat")
_AIMS = {
    "people": "{serve} people soonest",
    "demand": "serve demand soonest",
    "places": "{serve} places soonest",
    "pairs": "{serve} pairs of places soonest",
}


def write_page(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    problem, drawn, compared = plan.problem, drawing(plan), charts(plan, rules)
    crews, has_travel = np.unique(details(plan).work.crew).tolist(), details(plan).journeys is not None
    damaged = int(np.count_nonzero(problem.nodes.duration))
    grouped, forecast = grouping(plan), forecast_summary.sentences(plan)
    write_template(
        "page.html",
        path,
        aim="meet deadlines"
        if is_lateness(plan)
        else "meet deadlines, then " * has_deadlines(plan)
        + _AIMS[served(plan)].format(serve=service(plan).serve),
        serves=service(plan).serves,
        scope=f"{counted(len(grouped.first), 'job')} of " * (len(grouped.first) < len(grouped.steps))
        + counted(len(grouped.steps), "step")
        + (f" for {plan.crews:,} crews" if plan.crews > 1 else "")
        + f" in a network of {counted(len(problem.edges), 'link')}"
        + (f" with {counted(damaged, 'damaged node')}" if damaged else ""),
        has_ends=not damaged
        or streets_of(problem).are_named
        or (details(plan).work.repair < len(problem.edges)).any(),
        crews={crew: crew_name(plan, crew) for crew in crews if shows_crews(plan)},
        is_named=any(one.name for one in details(plan).request.roster.members),
        has_travel=has_travel,
        has_time_off=has_time_off(plan),
        goes_home=details(plan).request.goes_home,
        has_past=now_of(plan) > 0,
        repair=name_heading(plan),
        has_jobs=has_jobs(plan, grouped),
        has_streets=streets_of(problem).are_named,
        is_on_earth=not np.isnan(streets_of(problem).degrees[details(plan).work.source]).all(),
        start=date_text(problem, 0),
        headlines=headlines(plan, rules),
        against_the_rules=AGAINST_THE_RULES,
        facts={label: text for label, text in outcome(plan, rules).items() if label not in forecast},
        forecast={label: text for label, text in forecast.items() if text},
        are_rows_shared=any(", " in name for name in filter(None, own_names(problem))),
        of_pairs=details(plan).objective.of_pairs,
        districts=district_cells(plan),
        has_spare=not details(plan).work.needed.all(),
        notes=drawn.notes,
        shape=_shape(drawn),
        charts=compared,
        scores=_scores(plan, rules),
        missed=worst_missed(plan, _MOST_MISSED),
        more_missed=max(0, len(missed(plan)) - _MOST_MISSED),
        headings=[
            time_format_of(plan).heading(name) for name in ["Sets out"] * has_travel + ["Start", "Finish"]
        ],
        data=_embedded(json.dumps(page_data(plan, drawn, compared), separators=(",", ":"), allow_nan=False)),
        plan=_embedded(_stored(plan)),
        version=__version__,
    )


def _shape(drawn: Drawing) -> dict[str, Any]:
    """The map's height for a width of 1, and the layout of the page that gives it a panel of that shape."""
    width, height = np.ptp(np.concatenate((drawn.points, drawn.lines.points)), axis=0)
    ratio = float(np.clip(height / width, 0.25, 2.5)) if width else 2.5 if height else 0.7
    return {"ratio": round(ratio, 3), "layout": next(name for least, name in _LAYOUTS if ratio >= least)}


def _stored(plan: Plan) -> str:
    """As much of the plan as `evaluate` and `--now` need to read it back, as JSON."""
    head = {"format": PLAN_FORMAT, "crews": plan.crews, "access": plan.access}
    kept = ["edge", "node", "from", "to", "start", "pin"] + ["crew"] * (plan.crews > 1)
    if not details(plan).request.is_plain:
        kept += ["depart", "finish"]
    if (whole := plan_head(plan)).keys() & {"roster", "now", "repair_all", "overdue"}:
        head = whole
    if details(plan).request.past.record is not None:
        head, kept = whole | record_part(plan), [*kept, "finish", "crew"]
    steps = ColumnarRows({key: cells for key, cells in step_columns(plan).items() if key in kept})
    return "".join(json_text(head | {"schedule": steps}, ascii_only=True))


def _embedded(json_source: str) -> str:
    """JSON that cannot end the script element that holds it."""
    return json_source.replace("<", "\\u003c")


def _scores(plan: Plan, rules: Sequence[Plan]) -> dict[str, Any]:
    plans = {"This plan": plan} | {rule.method.capitalize(): rule for rule in rules}
    digits = value_digits(list(plans.values()))
    if plan.overdue is None:
        headings = [value_heading(plan), "This plan saves"]
        rows = [
            [name, figure(each.value, digits), "" if each is plan else saving(plan, each)]
            for name, each in plans.items()
        ]
    else:
        headings = [with_unit(plan.problem, "Worst delay"), value_heading(plan)]
        fine = digits_apart(each.overdue or 0 for each in plans.values())
        rows = [
            [name, figure(each.overdue or 0, fine, "up"), figure(each.value, digits)]
            for name, each in plans.items()
        ]
    return {"headings": headings, "rows": rows if rules else []}
