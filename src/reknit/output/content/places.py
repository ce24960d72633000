"""The user's places, or pairs: when each is served, and how sure that is. And the same by district."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from reknit.model.forecast import LATE, LIKELY
from reknit.model.plan import Plan, details
from reknit.model.problem import what_counts
from reknit.model.recovery import NO_DISTRICT, districts_of
from reknit.model.work.service import FLOW
from reknit.output.content.changes import later_than_told
from reknit.output.content.measures import changes_in_service, in_full, left_short, served, service, weights
from reknit.output.content.units import calendar, own_ids, own_names, pair, places, with_unit
from reknit.output.content.ways import NONE, ways_of
from reknit.output.jobs.grouping import grouping
from reknit.support.arrays import Floats, Ints, picked

_MOST_LISTED = 20


class PlaceTable(NamedTuple):
    """A row for each place, the longest wait first. A column is all NaN where it does not apply.

    Places that join the network at one node share a row.
    """

    row: Ints  # the node, or the pair
    weight: Floats
    supplied: Floats  # under `flow`: the share of its demand that it gets in the end
    time: Floats  # when it has all that it gets; NaN for never
    likely: Floats
    late: Floats  # the time that it keeps in nine samples of ten
    due: Floats
    on_time: Floats  # a probability


class DistrictTable(NamedTuple):
    """A row for each district, the longest mean wait first. Amounts are of what the objective counts."""

    name: list[str]
    amount: Floats  # that can be served
    waiting: Floats  # how much of that is not served from the start
    left_out: Floats
    mean_wait: Floats  # of those who wait
    time: Floats  # when the last is served; NaN if none can be
    likely: Floats
    late: Floats


def place_rows(plan: Plan) -> Ints:
    """The pairs; or the nodes that have demand, a weight or a deadline, and those with a name but depots."""
    problem, nodes = plan.problem, plan.problem.nodes
    if details(plan).objective.of_pairs:
        return np.arange(len(problem.pairs))
    is_place = np.fromiter(map(bool, own_names(problem)), np.bool_, len(nodes))
    is_place[problem.depots] = False
    is_place[np.append(details(plan).request.demand.row, _left_out(plan))] = True
    return np.flatnonzero(is_place | (nodes.weight > 0) | ~np.isnan(nodes.due))


def weight_heading(plan: Plan) -> str:
    return served(plan) if details(plan).objective.is_weighted else what_counts(plan.problem)


def place_table(plan: Plan) -> PlaceTable:
    found, problem = details(plan), plan.problem
    due = (problem.pairs if found.objective.of_pairs else problem.nodes).due
    weight, supplied, likely, late, on_time = np.full((5, len(due)), np.nan)
    time = in_full(plan).time
    if not found.objective.of_pairs:
        weight = problem.nodes.weight
    if service(plan).name == FLOW.name:
        short, share = left_short(plan)
        supplied[found.request.demand.row], supplied[short], supplied[_left_out(plan)] = 1.0, share, 0.0
    if (forecast := found.forecast) is not None:
        likely[forecast.rows], late[forecast.rows] = forecast.times[:, LIKELY], forecast.times[:, LATE]
        on_time[forecast.rows] = forecast.on_time
    rows = place_rows(plan)
    rows = rows[np.lexsort((-np.nan_to_num(weight[rows]), -time[rows], np.isinf(time[rows])))]
    columns = weight, supplied, time, likely, late, due, on_time
    return PlaceTable(rows, *(np.where(np.isinf(column), np.nan, column)[rows] for column in columns))


def district_table(plan: Plan) -> DistrictTable | None:
    found, districts = details(plan), districts_of(plan.problem)
    if districts is None or found.objective.of_pairs:
        return None
    count, time, amount = len(districts.names), found.served.time, weights(plan)
    # Places in no district are summed in one more, which is then dropped.
    of_node = np.where(districts.of_node == NO_DISTRICT, count, districts.of_node)
    district, lost = of_node[found.served.demand.row], _left_out(plan)
    total, waiting = (np.bincount(district, amount * each, count + 1) for each in (1, time > 0))
    rows, when, change = changes_in_service(plan)
    waited = np.bincount(of_node[rows], change * when, count + 1)
    lost_amounts = np.nan_to_num(plan.problem.nodes.weight[lost]) if found.objective.is_weighted else None
    left_out = np.bincount(of_node[lost], lost_amounts, count + 1).astype(np.float64)
    last, likely, late = np.full((3, count + 1), np.nan)
    np.fmax.at(last, district, time)
    if found.forecast is not None:
        likely[:-1], late[:-1] = np.where(
            np.isnan(last[:-1]), np.nan, found.forecast.districts.T[[LIKELY, LATE]]
        )
    mean = np.where(np.isnan(last), np.nan, waited / np.where(waiting > 0, waiting, 1.0))
    order = np.argsort(-mean[:-1], kind="stable")
    order = order[~np.isnan(last[order]) | (left_out[order] > 0)]
    columns = total, waiting, left_out, mean, last, likely, late
    return DistrictTable(picked(districts.names, order), *(column[order] for column in columns))


def place_sheets(plan: Plan) -> dict[str, dict[str, list[object]]]:
    """The two tables, as sheets of a workbook."""
    problem, table, of_pairs = plan.problem, place_table(plan), details(plan).objective.of_pairs
    rows, word, districts = table.row.tolist(), service(plan).served, districts_of(problem)
    who: dict[str, list[object]] = {"pair": [pair(problem, row) for row in rows]} if of_pairs else {}
    if not of_pairs:
        who = {"place": picked(places(problem), table.row), "id": picked(own_ids(problem), table.row)}
        if districts is not None:
            who["district"] = picked([*districts.names, None], districts.of_node[table.row])
    sheets = {
        "Waiting": who
        | _columns({weight_heading(plan): table.weight, "share that it gets": table.supplied})
        | _times(
            plan, {word: table.time, "likely": table.likely, "nine in ten": table.late, "due": table.due}
        )
        | _columns(
            {"chance on time": table.on_time, with_unit(problem, "later by"): _later_by(plan, table.row)}
        )
        | _waits(plan, rows)
    }
    if (found := district_table(plan)) is not None:
        amounts = {
            served(plan): found.amount,
            "of which waiting": found.waiting,
            "out of reach": found.left_out,
        }
        sheets["Districts"] = (
            {"district": list[object](found.name)}
            | _columns(amounts | {"mean wait": found.mean_wait})
            | _times(plan, {f"all {word}": found.time, "likely": found.likely, "nine in ten": found.late})
        )
    return sheets


def _later_by(plan: Plan, rows: Ints) -> Floats:
    """By how much each is served later than the last plan said; NaN if it is not."""
    later = dict(zip(*(column.tolist() for column in later_than_told(plan)), strict=True))
    return np.array([later.get(row, np.nan) for row in rows.tolist()], np.float64)


def _left_out(plan: Plan) -> Ints:
    nodes = [] if details(plan).objective.of_pairs else plan.unreachable
    return np.array([plan.problem.nodes.position[str(node)] for node in nodes], np.int64)


def _columns(numbers: dict[str, Floats]) -> dict[str, list[object]]:
    return {
        name: [None if value != value else value for value in column.tolist()]
        for name, column in numbers.items()
        if not np.isnan(column).all()
    }


def _times(plan: Plan, times: dict[str, Floats]) -> dict[str, list[object]]:
    """As dates, if there is a start date."""
    problem = plan.problem
    if problem.start_date is None:
        return _columns(
            {f"{name} ({problem.unit})" if problem.unit else name: at for name, at in times.items()}
        )
    return {name: [calendar(problem, time) for time in times[name].tolist()] for name in _columns(times)}


def _waits(plan: Plan, rows: list[int]) -> dict[str, list[object]]:
    """The jobs that each place waits for, from the place backwards, and the needs on its way."""
    ways, grouped, names = ways_of(plan), grouping(plan), places(plan.problem)
    job = grouped.number[grouped.job].tolist()
    known: dict[int, tuple[str | None, str | None]] = {NONE: (None, None)}
    for row in rows:
        if ways.last[row] not in known:
            # With needs, the whole way is followed. Otherwise that could take long, for what is not listed.
            most = None if len(plan.problem.needs) else _MOST_LISTED + 1
            entries = picked(ways.entries, np.fromiter(islice(ways.walk([row]), most), np.int64))
            jobs = list(dict.fromkeys(str(job[entry.step]) for entry in entries if entry.step != NONE))
            more = " and more" * (len(jobs) > _MOST_LISTED or len(entries) == most)
            needs = [f"{names[one.node]} needs {names[one.needed]}" for one in entries if one.node != NONE]
            known[ways.last[row]] = ", ".join(jobs[:_MOST_LISTED]) + more, "; ".join(dict.fromkeys(needs))
    cells = [known[ways.last[row]] for row in rows]
    columns: dict[str, list[object]] = {"waits for jobs": [jobs or None for jobs, _ in cells]}
    return columns | ({"because": [needs or None for _, needs in cells]} if len(plan.problem.needs) else {})
