"""The tables that spreadsheets and GIS layers hold: the work, the journeys, and when places are served."""

import json
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.plan_records import plan_head, setting_columns, step_columns
from reknit.model.problem import Attributes, Problem
from reknit.model.record import STOPPED
from reknit.model.work.service import Served
from reknit.output.content.changes import states
from reknit.output.content.days import Legs
from reknit.output.content.measures import in_full
from reknit.output.content.record import record_column
from reknit.output.content.units import calendar, places
from reknit.output.jobs.columns import location_columns
from reknit.support.arrays import Floats, Ints, picked

Columns: TypeAlias = dict[str, list[Any]]

_MOST_NAMED = 10
_EDGE_KEYS = ("edge", "edge_id", "edgeid", "id", "from", "to")
# Names that mean something when a plan is read back, or to a GeoPackage.
_RESERVED = ("step", "access", "crews", "fid", "geom")
_RESERVED_IN_STEPS = ("now", "repair_all", "roster", "record", "state", "left", "pin")
# An author's columns keep these names in a plan that has no use for them, as programs may expect them to.
_RESERVED_IN_THE_FIELD = ("node", "depart", "crew_name", "start_date", "finish_date")
# A person reads a work list from the left, so ids and what only Reknit reads come last.
_FOR_REKNIT = ("access", "crews", "now", "repair_all", "roster", "record")
_IDS = ("edge", "node", "from", "to")
_STREET = ("street", "from_location", "to_location")
_DATES = ("depart_date", "start_date", "finish_date")
_TIMES = ("depart", "start", "finish")
_MARKS = ("state", "left", "pin")


def serving_steps(plan: Plan) -> Ints:
    """The step, from 1, that serves the last of each node, or of each pair if the objective is about pairs.

    It is 0 for what is served from the start, and -1 for what never is.
    """
    return steps_of(plan, in_full(plan))


def steps_of(plan: Plan, served: Served) -> Ints:
    """By entry: the step that serves it, numbered as in `serving_steps`."""
    found = details(plan)
    step_of, finish = np.zeros(len(found.request.repairs) + 1, np.int64), np.append(0.0, found.work.finish)
    step_of[found.work.repair] = np.arange(1, len(finish))
    steps = step_of[served.repair]
    if found.request.past.record is not None:
        # It may be an earlier step on the link, or water that fell. The last step to end by then stands in.
        by_finish = np.argsort(finish, kind="stable")
        last = by_finish[np.searchsorted(finish[by_finish], served.time, "right") - 1]
        steps = np.where(finish[steps] == served.time, steps, last)
    return np.where(np.isinf(served.time), -1, steps)


def times_of(plan: Plan, steps: Ints) -> Floats:
    """When each of `serving_steps` is finished; NaN for never."""
    return np.concatenate(([0.0], details(plan).work.finish, [np.nan]))[steps]


def served_by_step(plan: Plan, steps: Ints) -> tuple[Ints, Ints]:
    """What each step serves, given `serving_steps`: pairs, or nodes with demand or a name.

    They come step by step, the heaviest first, with the offsets at which each step's begin and the last end.
    """
    rows, nodes = details(plan).served.in_full.demand.row, plan.problem.nodes
    if not details(plan).objective.of_pairs:
        listed = np.fromiter(map(bool, nodes.names), np.bool_, len(nodes))
        listed[rows] = True
        rows = np.flatnonzero(listed)
        rows = rows[np.argsort(-np.nan_to_num(nodes.weight[rows]), kind="stable")]
    rows = rows[steps[rows] > 0]
    # Sorting keys that hold their own positions is several times quicker than a stable argsort.
    by_step = np.sort(steps[rows] * len(rows) + np.arange(len(rows))) % max(1, len(rows))
    return rows[by_step], np.cumsum(np.bincount(steps[rows], minlength=len(details(plan).work.repair) + 1))


def work_list(plan: Plan) -> Columns:
    """A row a step: what a crew reads and marks, the author's own columns, and what Reknit reads back."""
    finding = location_columns(plan, _is_for_crews(plan))
    if _is_for_crews(plan) and plan.problem.start_date:
        starts = (calendar(plan.problem, time) for time in details(plan).work.start.tolist())
        finding["day"] = [one and f"{one:%a} {one.day} {one:%b}" for one in starts]
    columns = _with_finding(_own_work_list(plan), finding)
    if not len(details(plan).work.repair) and (roster := plan_head(plan).get("roster")):
        return {name: [None] for name in columns} | {"roster": [json.dumps(roster, ensure_ascii=False)]}
    first = list(_IDS)
    if _is_for_crews(plan):
        where = _STREET if "street" in finding else (*_IDS, "from_name", "to_name")
        times = _DATES if plan.problem.start_date else _TIMES
        first = ["job", "day", "crew", "crew_name", *where, *times, *_MARKS, "connects"]
        renamed = {key: name for key in finding for name in columns if columns[name] is finding[key]}
        first = [renamed.get(key, key) for key in first]
    last = [name for name in (*_IDS, *_FOR_REKNIT) if name not in first]
    order = [*first, *(name for name in columns if name not in (*first, *last)), *last]
    return {name: columns[name] for name in order if name in columns}


def _is_for_crews(plan: Plan) -> bool:
    """Whether the plan is in real time or on named streets, and so is likely to be handed out and marked."""
    return (
        plan.problem.unit is not None or any(plan.problem.edges.names) or not details(plan).request.is_plain
    )


def _own_work_list(plan: Plan) -> Columns:
    problem, work = plan.problem, details(plan).work
    columns, edges = _planned(plan), len(problem.edges)
    if "node" not in columns:
        return _with_own(columns, problem.edges.attributes, work.repair, _reserved(plan))
    # A column that links and nodes both have is shared.
    of_edges, of_nodes = problem.edges.attributes, problem.nodes.attributes
    both = {
        name: [*of_edges.get(name, [None] * edges), *of_nodes.get(name, [None] * len(problem.nodes))]
        for name in of_edges | of_nodes
    }
    return _with_own(columns, both, work.repair, _reserved(plan))


def work_by_kind(plan: Plan) -> tuple[Columns, Columns]:
    """The steps along links and those at nodes, each with its place in the order and its kind's columns."""
    problem, repair = plan.problem, details(plan).work.repair
    columns = {"step": list(range(1, len(repair) + 1)), **_planned(plan)}
    at_node = repair >= len(problem.edges)
    along, at = (rows_of(columns, np.flatnonzero(mask)) for mask in (~at_node, at_node))
    along.pop("node", None)
    at = {
        "name" if key == "to_name" else key: at[key]
        for key in at
        if key not in ("edge", "from", "to", "from_name")
    }
    along = _with_own(along, problem.edges.attributes, repair[~at_node], _reserved(plan))
    at = _with_own(
        at, problem.nodes.attributes, repair[at_node] - len(problem.edges), [*_reserved(plan), *_EDGE_KEYS]
    )
    finding = location_columns(plan, _is_for_crews(plan))
    of_points = {
        key.removeprefix("from_"): finding[key] for key in finding if key.startswith(("job", "from_"))
    }
    return (
        _with_finding(along, rows_of(finding, np.flatnonzero(~at_node))),
        _with_finding(at, rows_of(of_points, np.flatnonzero(at_node))),
    )


def _planned(plan: Plan) -> Columns:
    problem, work = plan.problem, details(plan).work
    steps = step_columns(plan)
    times = {"depart_date": work.depart} if "depart" in steps else {}
    return {
        **steps,
        **(_marks(plan, steps) if _is_for_crews(plan) else {}),
        **_dates(problem, **times, start_date=work.start, finish_date=work.finish),
        **_end_names(problem, work.source, work.target),
        "connects": _connects(plan),
        **setting_columns(plan),
        **record_column(plan),
    }


def _marks(plan: Plan, steps: Columns) -> Columns:
    """The columns in which progress and pins are marked."""
    work, record, state = details(plan).work, details(plan).request.past.record, states(plan)
    for step, key in enumerate(zip(work.repair.tolist(), work.start.tolist(), strict=True) if record else ()):
        if record and key in record.started and record.started[key].stopped:
            state[step] = STOPPED
    return {"state": list(state), "left": [None] * len(state), "pin": steps.get("pin", [None] * len(state))}


def _reserved(plan: Plan) -> list[str]:
    in_the_field = not details(plan).request.is_plain or plan.problem.nodes.duration.any()
    return [*_RESERVED_IN_STEPS, *(_RESERVED_IN_THE_FIELD if in_the_field else ())]


def journey_list(plan: Plan, legs: Legs, which: Ints) -> Columns:
    """A row for each of some legs. No column is named as a work list's ends are."""
    problem, steps, depart, arrive = plan.problem, legs.step[which], legs.depart[which], legs.arrive[which]
    own, is_home = rows_of(step_columns(plan), steps), which >= len(legs.step) // 2
    return {
        "step": (steps + 1).tolist(),
        **{key: own[key] for key in ("crew", "crew_name") if key in own},
        **{f"for_{key}": own[key] for key in ("edge", "node") if key in own},
        **({"home": is_home.tolist()} if is_home.any() else {}),
        "leaves": picked(problem.nodes.ids, legs.origin[which]),
        "reaches": picked(problem.nodes.ids, legs.goal[which]),
        "depart": depart.tolist(),
        "arrive": arrive.tolist(),
        "driving": legs.drives.time[which].tolist(),
        **_dates(problem, depart_date=depart, arrive_date=arrive),
    }


def rows_of(columns: Columns, rows: Ints) -> Columns:
    return {name: picked(cells, rows) for name, cells in columns.items()}


def crew_lists(columns: Columns) -> dict[int, Columns]:
    """A work list's rows, crew by crew, without what only the whole list needs."""
    crew = np.array([one or 0 for one in columns["crew"]])
    columns = {name: columns[name] for name in columns if name not in ("roster", "record")}
    return {who: rows_of(columns, np.flatnonzero(crew == who)) for who in np.unique(crew[crew > 0]).tolist()}


def connection_list(plan: Plan) -> tuple[Columns, Ints]:
    """A row a node, or a pair, in order of connection; and the position of each in the problem."""
    problem, nodes, of_pairs = plan.problem, plan.problem.nodes, details(plan).objective.of_pairs
    steps = serving_steps(plan)
    time = times_of(plan, steps)
    if details(plan).request.past.record is not None:
        exact = in_full(plan).time
        steps, time = np.where(exact > time, 0, steps), np.fmax(time, np.where(steps < 0, np.nan, exact))
    rows = np.argsort(time, kind="stable")
    time, due = time[rows], (problem.pairs if of_pairs else nodes).due[rows]
    if of_pairs:
        source, target = problem.pairs.source[rows], problem.pairs.target[rows]
        columns = {"from": picked(nodes.ids, source), "to": picked(nodes.ids, target)}
        columns |= _end_names(problem, source, target)
    else:
        columns = {"id": picked(nodes.ids, rows)}
        if any(nodes.names):
            columns["name"] = picked(nodes.names, rows)
        if not np.isnan(nodes.weight).all():
            columns["weight"] = _numbers(nodes.weight[rows])
    columns |= {"connected": _numbers(time), **_dates(problem, connected_date=time)}
    if (lapses := details(plan).all_lapses) is not None:
        first = np.full(len(rows), np.nan)
        np.fmin.at(first, lapses.served.demand.row, lapses.served.time)
        first = np.fmin(first[rows], time)
        columns |= {"first_connected": _numbers(first), **_dates(problem, first_connected_date=first)}
    repair, edges = details(plan).work.repair, len(problem.edges)
    if (repair < edges).all() and not nodes.duration.any():
        columns["by_edge"] = picked([None, *picked(problem.edges.ids, repair), None], steps[rows])
    else:
        named = step_columns(plan)
        columns |= {f"by_{key}": picked([None, *named[key], None], steps[rows]) for key in ("edge", "node")}
    if not np.isnan(due).all():
        columns |= {"due": _numbers(due), **_dates(problem, due_date=due), "lateness": _numbers(time - due)}
    return _with_own(columns, {} if of_pairs else nodes.attributes, rows), rows


def _connects(plan: Plan) -> list[str | None]:
    rows, offsets = served_by_step(plan, serving_steps(plan))
    counts, names, pairs = np.diff(offsets), places(plan.problem), plan.problem.pairs
    rows = rows[np.arange(len(rows)) - np.repeat(offsets[:-1], counts) < _MOST_NAMED]
    if details(plan).objective.of_pairs:
        ends = picked(names, pairs.source[rows]), picked(names, pairs.target[rows])
        labels = list(map(" to ".join, zip(*ends, strict=True)))
    else:
        labels = picked(names, rows)
    bounds = [0, *np.cumsum(np.minimum(counts, _MOST_NAMED)).tolist()]
    texts = ["; ".join(labels[first:last]) for first, last in pairwise(bounds)]
    for step in np.flatnonzero(counts > _MOST_NAMED).tolist():
        texts[step] += f" and {counts[step] - _MOST_NAMED:,} more"
    return [text or None for text in texts]


def _numbers(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]


def _dates(problem: Problem, **times: Floats) -> Columns:
    if problem.start_date is None:
        return {}
    return {name: [calendar(problem, time) for time in column.tolist()] for name, column in times.items()}


def _end_names(problem: Problem, source: Ints, target: Ints) -> Columns:
    names = problem.nodes.names
    return {"from_name": picked(names, source), "to_name": picked(names, target)} if any(names) else {}


def _with_own(columns: Columns, attributes: Attributes, rows: Ints, reserved: Iterable[str] = ()) -> Columns:
    for name, cells in attributes.items():
        columns[_unused(name, [*columns, *_RESERVED, *reserved])] = picked(cells, rows)
    return columns


def _with_finding(columns: Columns, finding: Columns) -> Columns:
    """These come last, and give way, so that the author's columns keep their places and their names."""
    for name, cells in finding.items():
        if columns.get(name) != cells:
            columns[_unused(name, columns, "plan_")] = cells
    return columns


def _unused(name: str, taken: Iterable[str], prefix: str = "input_") -> str:
    folded = {other.strip().casefold() for other in taken}
    while name.strip().casefold() in folded:
        name = prefix + name
    return name
