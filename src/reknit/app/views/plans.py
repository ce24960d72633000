"""A plan for the map, what it achieves, and how it compares with those that were kept."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reknit.app.project.records import Inputs
from reknit.app.views.controls import as_label
from reknit.app.views.share import downloads
from reknit.model.plan import Plan, details
from reknit.output.content.changes import later_than_told, now_of
from reknit.output.content.crew_time import last_finish
from reknit.output.content.curves import COLOURS, charts
from reknit.output.content.headlines import headlines
from reknit.output.content.measures import is_lateness, service
from reknit.output.content.scores import advantage, are_comparable, score, value_digits
from reknit.output.content.summary import outcome
from reknit.output.content.tables import serving_steps
from reknit.output.content.units import date_text, elapsed
from reknit.output.html.packing import packed
from reknit.output.html.page_data import chart_data, work_data
from reknit.output.html.place_data import district_cells, place_data
from reknit.output.jobs.grouping import grouping
from reknit.output.maps.drawing import MOST_PLACES, bases_of, marked_places
from reknit.support.text import counted


def plan_part(plan: Plan) -> dict[str, Any]:
    """The plan for the map. Links are numbered as repairs, and the page puts them in the plan's order."""
    work, serving = details(plan).work, serving_steps(plan)
    places, step = marked_places(plan, serving, [])
    return work_data(plan, serving) | {
        "repairs": packed(work.repair),
        "source": packed(work.source),
        "target": packed(work.target),
        "firstSteps": packed(grouping(plan).first),
        "jobNumbers": packed(grouping(plan).number),
        "nodes": {"places": packed(places), "step": packed(step), "bases": packed(bases_of(plan))}
        | {"areThinned": len(places) == MOST_PLACES},
    }


def places_part(plan: Plan) -> dict[str, Any]:
    # A plan that has been opened again from its file no longer knows what was told before it.
    told = zip(*later_than_told(plan), strict=True) if details(plan).earlier else ()
    later = {int(row): elapsed(plan.problem, delay, "up") for row, delay in told}
    return {"places": place_data(plan), "districts": list(district_cells(plan).items()), "later": later}


def outcome_part(plan: Plan, rules: Sequence[Plan]) -> dict[str, Any]:
    problem, jobs = plan.problem, counted(len(grouping(plan).first), "job")
    first, last = (
        date_text(problem, time) or elapsed(problem, time) for time in (now_of(plan), last_finish(plan))
    )
    facts = outcome(plan, rules, as_label)
    length = f"{'in' if problem.unit else 'ending at time'} {elapsed(problem, last_finish(plan))}"
    # The headlines of a plan for deadlines have its value already.
    value = [] if is_lateness(plan) else [(_value_label(plan), *_split(score(plan, plan.value)))]
    return {
        "scope": f"{jobs} for {counted(plan.crews, 'crew')}, {length}."
        if len(details(plan).work.repair)
        else f"Nothing needs repair: all that can be {service(plan).served} is.",
        "period": f"This plan runs from {first} to {last}.",
        "headlines": [*headlines(plan, rules), *value],
        "facts": [
            (label, sentence[:1].upper() + sentence[1:].removesuffix(", ...") + _ending(sentence))
            for label, sentence in facts.items()
        ],
        "idle": facts.get("Idle"),
        "charts": list(map(chart_data, charts(plan, rules))),
        "downloads": downloads(plan),
    }


def _ending(sentence: str) -> str:
    return ", and more." if sentence.endswith(", ...") else "."


def _value_label(plan: Plan) -> str:
    return "Worst lateness" if is_lateness(plan) else "Total waiting"


def _split(value: str) -> tuple[str, str]:
    """Such as "5,604" and "person-hours"."""
    number, _, unit = value.partition(" ")
    return (number, unit) if "-" in unit else (value, "")


def cost_words(new: Plan, old: Plan) -> dict[str, str]:
    """What a change of the plan costs, or saves."""
    sign, size, what = advantage(new, old)
    if not sign:
        return {"tone": "plain", "text": f"No change in the {what}."}
    digits = value_digits([replace(new, lower_bound=None), old])
    text = f"{'Saves' if sign > 0 else 'Costs'} {size} {'of the' if sign > 0 else 'more'} {what}"
    if what == "waiting":
        text += f": {score(new, new.value, digits)}, against {_split(score(old, old.value, digits))[0]}"
    return {"tone": "better" if sign > 0 else "worse", "text": f"{text}."}


def comparison_part(named: Sequence[tuple[str, Plan, Inputs]]) -> dict[str, Any]:
    """Plans side by side, with the one in hand first."""
    (_, plan, inputs), plans = named[0], [each for _, each, _ in named]
    digits = value_digits([replace(each, lower_bound=None) for each in plans])
    columns = []
    for each in plans:
        figures = {
            label: figure for label, figure, _ in headlines(each, ()) if not label.startswith("This plan")
        }
        figures[_value_label(each)] = score(each, each.value, digits)
        if any(other.unreachable != plan.unreachable for other in plans):
            figures["Left out, as out of reach"] = f"{len(each.unreachable):,}"
        columns.append(figures | {"All work done": elapsed(each.problem, last_finish(each))})
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [[label, *(column.get(label, "") for column in columns)] for label in labels]
    is_alike = [are_comparable(plan, each) for each in plans]
    gains = [_gain(plan, each) if alike else "" for each, alike in zip(plans[1:], is_alike[1:], strict=True)]
    others = [
        replace(each, method=name) for (name, each, _), alike in zip(named, is_alike, strict=True) if alike
    ]
    chart = chart_data(charts(plan, others[1:])[0])
    colours = iter(COLOURS)
    differs = any(theirs.differs(inputs, "crews") for _, _, theirs in named)
    return {
        "names": [f"This plan: {named[0][0]}", *(name for name, _, _ in named[1:])],
        "colours": [next(colours) if alike else "transparent" for alike in is_alike],
        "rows": [*rows, ["This plan, against it", "", *gains]],
        "chart": chart,
        "note": "These plans differ in more than their crews: in the files, corrections or rules." * differs,
    }


def _gain(plan: Plan, other: Plan) -> str:
    sign, size, what = advantage(plan, other)
    return f"{size} {'less' if sign > 0 else 'more'} {what}" if sign else f"The same {what}"
