"""A plan in plain values, under the keys that it has in files and frames."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.crews import Member
from reknit.model.work.working_hours import week_words
from reknit.support.arrays import picked
from reknit.support.errors import InputError

if TYPE_CHECKING:
    from reknit.model.plan import Plan

PLAN_FORMAT = "reknit-plan/1"
RECORD_CELL = '{"rows":'
"""How each cell of a work list's column "record" begins."""


def plan_head(plan: "Plan") -> dict[str, Any]:
    """All that a plan file holds but the schedule."""
    request = plan._details.request
    head = {
        "format": PLAN_FORMAT,
        "objective": plan.objective,
        "value": plan.value,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "status": plan.status,
        "method": plan.method,
        "seed": plan.seed,
        "seconds": plan.seconds,
        "stopped": plan.stopped,
        "crews": plan.crews,
        "access": plan.access,
        "trace": [list(point) for point in plan.trace],
        "unreachable": [list(item) if isinstance(item, tuple) else item for item in plan.unreachable],
    }
    if plan.overdue is not None:
        head["overdue"] = plan.overdue
    if set(request.roster.members) != {Member()} or len(plan.problem.bases):
        head["roster"] = [_crew_record(plan.problem, one) for one in request.roster.members]
    if request.past.now > 0:
        head["now"] = request.past.now
    if request.repair_all:
        head["repair_all"] = True
    if plan._details.bound_seal:
        head["bound_seal"] = plan._details.bound_seal
    return head


def step_columns(plan: "Plan") -> dict[str, list[Any]]:
    """The schedule as a list for each key of a step. `node` is None in the steps at edges."""
    problem, work, roster = plan.problem, plan._details.work, plan._details.request.roster
    nodes, edges = problem.nodes.ids, problem.edges.ids
    columns: dict[str, list[Any]] = {}
    if problem.nodes.duration.any() or (work.repair >= len(edges)).any():
        columns["edge"] = picked([*edges, None], np.minimum(work.repair, len(edges)))
        columns["node"] = picked([None, *nodes], np.maximum(work.repair - len(edges) + 1, 0))
    else:
        columns["edge"] = picked(edges, work.repair)
    columns |= {
        "from": picked(nodes, work.source),
        "to": picked(nodes, work.target),
        "crew": work.crew.tolist(),
    }
    if any(names := [one.name for one in roster.members]):
        columns["crew_name"] = picked(names, (work.crew - 1) % len(names))
    if plan._details.request.has_ends:
        columns["depart"] = work.depart.tolist()
    return columns | {
        "start": work.start.tolist(),
        "finish": work.finish.tolist(),
        "needed": work.needed.tolist(),
        **_pin_column(plan),
    }


def _pin_column(plan: "Plan") -> dict[str, list[Any]]:
    request, work = plan._details.request, plan._details.work
    words = {
        repair: " ".join([request.roster[crew - 1].name or str(crew)] * (crew > 0) + ["first"] * is_first)
        for repair, crew, is_first in zip(*(each.tolist() for each in request.pins), strict=True)
    }
    to_come = np.where(work.start >= request.past.now, work.repair, -1)
    return {"pin": list(map(words.get, to_come.tolist()))} if words else {}


def merged_record(cells: list[Any]) -> dict[str, Any] | None:
    """The record that a work list's cells hold between them; None if they are not ours."""
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str) and cell.startswith(RECORD_CELL))
    try:
        parts = list(map(json.loads, texts))
    except ValueError:
        raise InputError(
            "The plan's column 'record' is not as it was written. Mark a fresh copy, or remove the column."
        ) from None
    if not parts:
        return None
    lists = {
        key: [one for part in parts for one in part.get(key, ())] for key in ("entries", "unmatched", "bases")
    }
    first: dict[str, Any] = parts[0]
    return first | lists | {"whole": first.get("whole") and len(parts) == first["rows"]}


def setting_columns(plan: "Plan") -> dict[str, list[Any]]:
    """What a table of the steps must also say to be read back as the same plan."""
    work, request = plan._details.work, plan._details.request
    settings = {
        "access": plan.access if plan.access == "anywhere" and len(plan.problem.depots) else None,
        "crews": plan.crews if plan.crews > work.crew.max(initial=1) else None,
        "now": request.past.now or None,
        "repair_all": request.repair_all or None,
    }
    columns: dict[str, list[Any]] = {
        key: [value] * len(work.repair) for key, value in settings.items() if value is not None
    }
    if (roster := plan_head(plan).get("roster")) and len(work.repair):
        # It may be long, so only the first row and the last have it.
        columns["roster"] = [None] * len(work.repair)
        columns["roster"][0] = columns["roster"][-1] = json.dumps(roster, ensure_ascii=False)
    return columns


def plan_steps(plan: "Plan") -> list[dict[str, Any]]:
    columns = step_columns(plan)
    steps = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for key in columns.keys() & {"node", "pin"}:
        for step in (one for one in steps if one[key] is None):
            del step[key]
    return steps


def _crew_record(problem: Problem, crew: Member) -> dict[str, Any]:
    """With the keys of `Crew`, and those of its working day."""
    hours, days = (None, None) if crew.week is None else week_words(crew.week)
    record = {
        "name": crew.name,
        "base": None if crew.base is None else problem.nodes.ids[crew.base],
        "pace": crew.pace,
        "skills": None if crew.skills is None else sorted(crew.skills),
        "hours": hours,
        "days": days,
        "available": crew.available or None,
        "bases": (picked(problem.nodes.ids, problem.bases) or None) if crew.base is None else None,
        "return_to_base": crew.returns or None,
        "setup": crew.setup or None,
    }
    return {key: value for key, value in record.items() if value is not None}
