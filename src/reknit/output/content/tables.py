"""The two tables that spreadsheets and GIS layers hold: the work list, and when each place is connected."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.plan_records import step_columns
from reknit.model.problem import Attributes, Problem
from reknit.output.content.units import calendar, places
from reknit.schedule.connections import Connections, opening_times
from reknit.support.arrays import Floats, Ints, picked

Columns: TypeAlias = dict[str, list[Any]]

_MOST_NAMED = 10
# Names that mean something when a plan is read back, or to a GeoPackage.
_RESERVED = ("step", "access", "crews", "fid", "geom")


def connecting_steps(plan: Plan) -> Ints:
    """The step, from 1, that connects each node, or each pair if the objective is about pairs.

    It is 0 for what is connected from the start, and -1 for what never is.
    """
    problem = plan.problem
    work = details(plan).work
    # Each repair opens at its rank by finish, which is as good as a time and names the step too.
    by_finish = np.argsort(work.finish, kind="stable")
    history = Connections(
        problem, opening_times(problem, work.repair[by_finish], np.arange(1.0, len(by_finish) + 1))
    )
    if details(plan).service.of_pairs:
        finished = history.between(problem.pairs.source, problem.pairs.target)
    else:
        finished = history.to_depots(np.arange(len(problem.nodes)))
    steps: Ints = np.concatenate(([0], by_finish + 1, [-1]))[
        np.where(np.isinf(finished), -1, finished).astype(np.int64)
    ]
    return steps


def times_of(plan: Plan, steps: Ints) -> Floats:
    """When each of `connecting_steps` is finished; NaN for never."""
    return np.concatenate(([0.0], details(plan).work.finish, [np.nan]))[steps]


def connected_by_step(plan: Plan, steps: Ints) -> tuple[Ints, Ints]:
    """What each step connects, given `connecting_steps`: pairs, or nodes with demand or a name.

    They come step by step, the heaviest first, with the offsets at which each step's begin and the last end.
    """
    rows, nodes = details(plan).service.row, plan.problem.nodes
    if not details(plan).service.of_pairs:
        listed = np.fromiter(map(bool, nodes.names), np.bool_, len(nodes))
        listed[rows] = True
        rows = np.flatnonzero(listed)
        rows = rows[np.argsort(-np.nan_to_num(nodes.weight[rows]), kind="stable")]
    rows = rows[steps[rows] > 0]
    # Sorting keys that hold their own positions is several times quicker than a stable argsort.
    by_step = np.sort(steps[rows] * len(rows) + np.arange(len(rows))) % max(1, len(rows))
    return rows[by_step], np.cumsum(np.bincount(steps[rows], minlength=len(details(plan).work.repair) + 1))


def work_list(plan: Plan) -> Columns:
    """A row a step: a step's keys, dates and names where known, then the author's own columns."""
    problem, work = plan.problem, details(plan).work
    columns: Columns = {
        **step_columns(plan),
        **_dates(problem, start_date=work.start, finish_date=work.finish),
        **_end_names(problem, work.source, work.target),
        "connects": _connects(plan),
    }
    if plan.access == "anywhere" and len(problem.depots):
        columns["access"] = [plan.access] * len(work.repair)
    if plan.crews > work.crew.max(initial=1):
        columns["crews"] = [plan.crews] * len(work.repair)
    return _with_own(columns, problem.edges.attributes, work.repair)


def crew_lists(columns: Columns) -> dict[int, Columns]:
    """A work list's rows, crew by crew."""
    crew = np.array(columns["crew"])
    return {
        who: {name: picked(cells, np.flatnonzero(crew == who)) for name, cells in columns.items()}
        for who in np.unique(crew).tolist()
    }


def connection_list(plan: Plan) -> tuple[Columns, Ints]:
    """A row a node, or a pair, in order of connection; and the position of each in the problem."""
    problem, nodes, of_pairs = plan.problem, plan.problem.nodes, details(plan).service.of_pairs
    steps = connecting_steps(plan)
    rows = np.argsort(times_of(plan, steps), kind="stable")
    time, due = times_of(plan, steps[rows]), (problem.pairs if of_pairs else nodes).due[rows]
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
    columns["by_edge"] = picked(
        [None, *picked(problem.edges.ids, details(plan).work.repair), None], steps[rows]
    )
    if not np.isnan(due).all():
        columns |= {"due": _numbers(due), **_dates(problem, due_date=due), "lateness": _numbers(time - due)}
    return _with_own(columns, {} if of_pairs else nodes.attributes, rows), rows


def _connects(plan: Plan) -> list[str | None]:
    rows, offsets = connected_by_step(plan, connecting_steps(plan))
    counts, names, pairs = np.diff(offsets), places(plan.problem), plan.problem.pairs
    rows = rows[np.arange(len(rows)) - np.repeat(offsets[:-1], counts) < _MOST_NAMED]
    if details(plan).service.of_pairs:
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


def _with_own(columns: Columns, attributes: Attributes, rows: Ints) -> Columns:
    for name, cells in attributes.items():
        columns[_unused(name, [*columns, *_RESERVED])] = picked(cells, rows)
    return columns


def _unused(name: str, taken: Iterable[str]) -> str:
    folded = {other.casefold() for other in taken}
    while name.strip().casefold() in folded:
        name = f"input_{name}"
    return name
