"""The record that a plan carries: the ground and the damage of each step, and the damage that has no step.

With it, tomorrow's plan finds today's work in files that have changed. See docs/next-morning.md.
"""

import json
from typing import Any

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.model.record import RecordEntry, course_of, events_of
from reknit.output.jobs.grouping import grouping

_MOST_STEPS = 20_000  # Nobody marks a longer list, and its record would take longer to write than to plan.
_OTHERS_A_STEP, _OTHERS = 30, 300  # the most entries for damage that has no step
_MOST_POINTS = 500  # of one line
_MOST_LETTERS = 30_000  # in a cell, as a spreadsheet cuts a longer one short


def record_part(plan: Plan) -> dict[str, Any]:
    """The plan's key "record", if it has one. Its entries begin with one for each step, in order."""
    found = details(plan)
    is_wanted = found.request.past.record or 0 < len(found.work.repair) <= _MOST_STEPS
    return {"record": _record(plan)} if is_wanted else {}


def _record(plan: Plan) -> dict[str, Any]:
    problem, request, work, grouped = plan.problem, details(plan).request, details(plan).work, grouping(plan)
    record, jobs = request.past.record, grouped.number[grouped.job].tolist()
    waiting = (
        dict(record.waiting) if record else {one: RecordEntry(own) for one, own in events_of(problem).items()}
    )
    entries = []
    for repair, crew, start, finish, job in zip(
        work.repair.tolist(), work.crew.tolist(), work.start.tolist(), work.finish.tolist(), jobs, strict=True
    ):
        entry = (record and record.started.get((repair, start))) or waiting.pop(repair, RecordEntry())
        times = {"crew": crew, "start": start, "finish": finish}
        entries.append(_ground(problem, repair) | entry._replace(job=job).stored() | times)
    others, most = (
        [*(record.gone if record else ()), *waiting.items()],
        _OTHERS + _OTHERS_A_STEP * len(entries),
    )
    entries += [_ground(problem, repair) | entry.stored() for repair, entry in others[:most]]
    bases = {*problem.bases.tolist(), *(one.base for one in request.roster.members if one.base is not None)}
    head = {
        "whole": len(others) <= most,
        "last_job": max([record.last_job if record else 0, *jobs]),
        "crews": plan.crews,
        "crs": problem.crs,
        "unit": problem.unit,
        "start_date": problem.start_date and f"{problem.start_date:%Y-%m-%dT%H:%M}",
        "bases": [_ground(problem, len(problem.edges) + node) for node in sorted(bases)],
        "unmatched": record and record.unmatched,
        "entries": entries,
    }
    return {key: value for key, value in head.items() if value}


def _ground(problem: Problem, repair: int) -> dict[str, Any]:
    edges, ids = problem.edges, problem.nodes.ids
    ground: dict[str, Any] = {"node": ids[repair - len(edges)]} if repair >= len(edges) else {}
    if not ground:
        ground = {"edge": edges.ids[repair], "ends": [ids[edges.source[repair]], ids[edges.target[repair]]]}
        ground |= {} if edges.part_of[repair] is None else {"link": edges.part_of[repair]}
    if len(line := course_of(problem, repair)):
        if len(line) > _MOST_POINTS:
            line = line[np.linspace(0, len(line) - 1, _MOST_POINTS).round().astype(np.int64)]
        ground["line"] = [float(f"{number:.9g}") for number in line.ravel().tolist()]
    return ground


def record_column(plan: Plan) -> dict[str, list[Any]]:
    """The record as a cell for each step: the step's own entry, and a share of those that have no step.

    So a row keeps its ground wherever it is moved, and `rows` tells whether any has been deleted.
    """
    record, count = record_part(plan).get("record"), len(details(plan).work.repair)
    if record is None or not count:
        return {}
    lists = {key: record.get(key, []) for key in ("unmatched", "bases", "entries")}
    head = {key: value for key, value in record.items() if key not in lists}
    if now := details(plan).request.past.now:
        head["now"] = now  # A spreadsheet rounds the column "now", at which many steps start exactly.
    cells = [{"entries": [entry]} for entry in lists["entries"][:count]]
    room = [_MOST_LETTERS - len(_text(cell | head)) for cell in cells]
    lists["entries"], row = lists["entries"][count:], 0
    for key, entry in ((key, entry) for key, own in lists.items() for entry in own):
        size, row = len(_text(entry)) + 1, (row + 1) % count
        row = row if room[row] >= size else room.index(max(room))
        if room[row] >= size:
            cells[row].setdefault(key, []).append(entry)
            room[row] -= size
        else:
            head["whole"] = False
    return {"record": [_text({"rows": count} | head | cell) for cell in cells]}


def _text(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))
