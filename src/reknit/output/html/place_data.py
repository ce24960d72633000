"""The tables of places and of districts, as `shared/plan/places.js` takes them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.recovery import districts_of
from reknit.model.work.service import WITHIN
from reknit.output.content.measures import served, service
from reknit.output.content.places import district_table, place_rows, place_table, weight_heading
from reknit.output.content.purposes import PURPOSES, job_purposes
from reknit.output.content.units import date_text, elapsed, own_ids, own_names
from reknit.output.content.ways import NONE, ways_of
from reknit.output.html.packing import packed, texts
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import has_jobs
from reknit.support.arrays import Floats, picked
from reknit.support.figures import figure


def place_data(plan: Plan) -> dict[str, Any]:
    problem, table, grouped = plan.problem, place_table(plan), grouping(plan)
    of_pairs = details(plan).objective.of_pairs
    districts, ids = None if of_pairs else districts_of(problem), list[str]()
    if not of_pairs and any(own_names(problem)):
        ids = texts(list(map(str, picked(own_ids(problem), table.row))))
    return {
        **{key: packed(column) for key, column in table._asdict().items()},
        "weighs": weight_heading(plan),
        "id": ids,
        "ends": packed(np.column_stack((problem.pairs.source, problem.pairs.target))) if of_pairs else None,
        "district": districts
        and {"names": texts(districts.names), "of": packed(districts.of_node[table.row])},
        "ways": _ways(plan),
        "job": packed(grouped.number[grouped.job]),
        "noun": "job" if has_jobs(plan, grouped) else "step",
        "purposes": {"words": list(PURPOSES), "of": packed(job_purposes(plan))},
    }


def _ways(plan: Plan) -> dict[str, Any]:
    """Only the entries that some place waits for."""
    ways = ways_of(plan)
    kept = np.fromiter(ways.walk(place_rows(plan).tolist()), np.int64)
    number = np.full(len(ways.entries) + 1, NONE)
    number[kept] = np.arange(len(kept))
    before, step, node, needed = np.array(picked(ways.entries, kept), np.int64).reshape(-1, 4).T
    needs = {"node": packed(node), "needed": packed(needed)} if len(plan.problem.needs) else {}
    return {
        "last": packed(number[ways.last]),
        "before": packed(number[before]),
        "step": packed(step),
        **needs,
    }


def drive_data(plan: Plan) -> dict[str, Any] | None:
    """For `within`: each place's limit, and each time at which its drive from a depot gets shorter."""
    if service(plan).name != WITHIN.name:
        return None
    node, time, drive = np.array(ways_of(plan).drives).reshape(-1, 3).T
    kept = np.flatnonzero(np.isin(node, place_rows(plan)))
    kept = kept[np.argsort(node[kept], kind="stable")]
    return {
        "limit": packed(plan.problem.nodes.within),
        "offsets": packed(np.searchsorted(node[kept], np.arange(len(plan.problem.nodes) + 1))),
        "time": packed(time[kept]),
        "drive": packed(drive[kept]),
    }


def district_cells(plan: Plan) -> dict[str, list[str]]:
    """The table of districts as text, by heading. It is empty if the nodes have no column of districts."""
    problem, table = plan.problem, district_table(plan)
    if table is None:
        return {}
    word = service(plan).served

    def when(time: float) -> str:
        return "from the start" if time == 0 else date_text(problem, time) or elapsed(problem, time)

    columns: dict[str, tuple[Floats, Callable[[float], str]]] = {
        served(plan).capitalize(): (table.amount + table.left_out, figure),
        "Have to wait": (table.waiting, figure),
        "Out of reach": (table.left_out if table.left_out.any() else table.left_out * np.nan, figure),
        "Mean wait": (table.mean_wait, lambda wait: elapsed(problem, wait) if wait else ""),
        f"Last {word}": (table.time, when),
        "Likely": (table.likely, when),
        "Nine in ten": (table.late, when),
    }
    return {"District": texts(table.name)} | {
        heading: ["" if value != value else text(value) for value in column.tolist()]
        for heading, (column, text) in columns.items()
        if not np.isnan(column).all()
    }
