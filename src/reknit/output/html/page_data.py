"""What the page's scripts draw, as columns that JSON can hold."""

from bisect import bisect_left
from datetime import timedelta
from itertools import cycle, pairwise
from typing import Any

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import UNITS, Problem
from reknit.model.work.repairs import repairs_of
from reknit.output.content.changes import now_of
from reknit.output.content.crew_time import (
    day_marks,
    has_time_off,
    last_finish,
    pauses,
    time_off,
)
from reknit.output.content.curves import COLOURS, Band, Chart, Curve
from reknit.output.content.days import days_of, legs_of, setup_starts, visits_of
from reknit.output.content.measures import (
    is_lateness,
    left_short,
    milestones,
    served,
    service,
    share_at_the_end,
    weights,
)
from reknit.output.content.tables import served_by_step, steps_of
from reknit.output.content.time_format import time_format_of
from reknit.output.content.units import calendar, crew_name, day_length, shows_crews
from reknit.output.html.map_data import map_data
from reknit.output.html.packing import packed, texts
from reknit.output.html.place_data import drive_data, place_data
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import has_jobs, job_words
from reknit.output.jobs.streets import streets_of
from reknit.output.maps.drawing import Drawing, bases_of
from reknit.support.arrays import Floats, Ints, picked
from reknit.support.text import printable

_MOST_WEEKS = 5000
_MOST_DAYS_MARKED = 8


def page_data(plan: Plan, drawn: Drawing, charts: list[Chart]) -> dict[str, Any]:
    """All the data of the report's scripts. The first of its links are the plan's steps."""
    problem, work = plan.problem, details(plan).work
    nodes, repairs, others = problem.nodes, repairs_of(problem), drawn.links[len(work.repair) :]
    data = map_data(problem, drawn.links, drawn)
    data["nodes"] |= {
        "weight": packed(nodes.weight),
        "due": packed(nodes.due),
        "step": packed(drawn.step),
        "places": packed(drawn.places),
        "depots": packed(problem.depots),
        "bases": packed(bases_of(plan)),
    }
    data["links"] |= {
        "id": texts(list(map(str, picked([*problem.edges.ids, *nodes.ids], work.repair))))
        if streets_of(problem).are_named
        else None,
        "atNodes": packed(np.flatnonzero(drawn.links >= repairs.edges)),
        "source": packed(np.concatenate((work.source, repairs.source[others]))),
        "target": packed(np.concatenate((work.target, repairs.target[others]))),
        "duration": packed(repairs.duration[drawn.links]),
    }
    more = {
        "opening": _opening_time(plan),
        "jobs": _jobs(plan),
        "charts": list(map(chart_data, charts)),
        "places": place_data(plan),
    }
    data |= work_data(plan, drawn.serving) | more
    if data["journeys"]:
        data["journeys"]["links"] = packed(drawn.route_links)
    return data


def work_data(plan: Plan, serving: Ints) -> dict[str, Any]:
    """The steps, crews, visits and journeys. `serving` is that field of a `Drawing`."""
    problem, work, time_format = plan.problem, details(plan).work, time_format_of(plan)
    (connected, offsets), (short, shares) = served_by_step(plan, serving), left_short(plan)
    days = days_of(plan)
    if details(plan).objective.of_pairs:
        connected = np.column_stack((problem.pairs.source[connected], problem.pairs.target[connected]))

    return {
        "unit": problem.unit,
        "calendar": _calendar(plan),
        "clock": {
            "decimals": time_format.decimals,
            "sixtieths": time_format.sixtieths,
            "hasDays": time_format.has_days,
        },
        "served": "places with a deadline"
        if is_lateness(plan) and served(plan) == "places"
        else served(plan),
        "service": service(plan)._asdict(),
        "drives": drive_data(plan),
        "short": {"nodes": packed(short), "shares": packed(shares)},
        "now": now_of(plan),
        "steps": {
            "start": packed(work.start),
            "finish": packed(work.finish),
            "crew": packed(work.crew) if shows_crews(plan) else None,
            "needed": int(work.needed.sum()),
            "connects": packed(connected),
            "offsets": packed(offsets),
            "share": packed(_shares(plan)),
        },
        "pairs": details(plan).objective.of_pairs,
        "crews": _crews(plan),
        "visits": _visits(plan),
        "journeys": _journeys(plan),
        "days": days and days._asdict() | {"bounds": packed(days.bounds)},
    }


def _jobs(plan: Plan) -> dict[str, Any]:
    """The jobs' positions; and their steps and words, unless each job is just a step."""
    grouped, work, streets = grouping(plan), details(plan).work, streets_of(plan.problem)
    jobs = {"at": packed(np.rint(streets.degrees[work.source[grouped.first]] * 1e5)), "words": None}
    if not has_jobs(plan, grouped):
        return jobs
    numbers: dict[str, int] = {}
    words = {
        key: packed(np.array([numbers.setdefault(text, len(numbers)) for text in column], np.int64))
        for key, column in job_words(plan, grouped, np.arange(len(grouped.first)))._asdict().items()
    }
    return {
        **jobs,
        **words,
        "words": texts(list(numbers)),
        "steps": packed(grouped.steps),
        "offsets": packed(grouped.offsets),
    }


def chart_data(chart: Chart) -> dict[str, Any]:
    def line(shape: Curve | Band, colour: str = COLOURS[0]) -> dict[str, Any]:
        columns = {key: packed(column) for key, column in shape._asdict().items() if key != "name"}
        return {"name": printable(shape.name), "colour": colour, **columns}

    return chart._asdict() | {
        "curves": list(map(line, chart.curves, cycle(COLOURS))),
        "beside": chart.beside and line(chart.beside),
        "band": chart.band and line(chart.band),
    }


def _crews(plan: Plan) -> dict[str, Any]:
    """The names and time off of the crews that have a step. Equal time off is listed once."""
    numbers = np.unique(details(plan).work.crew).tolist()
    off = time_off(plan, numbers)
    kinds = {id(periods): periods for periods in off}
    paused: list[Any] = [
        np.column_stack(pauses(plan, crew, own)) for crew, own in zip(numbers, off, strict=True) if len(own)
    ]
    return {
        "numbers": numbers,
        "names": texts([crew_name(plan, crew, "") for crew in numbers]),
        "timeOff": list(map(packed, kinds.values())),
        "kinds": list(map(list(kinds).index, map(id, off))),
        "pauses": packed(np.concatenate([np.empty((0, 3)), *paused])),  # step, from, to
        "days": (has_time_off(plan) and day_marks(plan)) or _elapsed_days(plan),
        "arePlain": details(plan).request.is_plain,
    }


def _elapsed_days(plan: Plan) -> dict[str, float] | None:
    """For the axis of a long plan: the times of a few whole days."""
    day = day_length(plan.problem, last_finish(plan))
    if day is None:
        return None
    count = int(last_finish(plan) / day) + 1
    return {f"{days:,} d": days * day for days in range(0, count, -(-count // _MOST_DAYS_MARKED))}


def _visits(plan: Plan) -> dict[str, Any] | None:
    """None if each step is one visit, with nothing before it."""
    if details(plan).visits is None:
        return None
    visits = visits_of(plan)
    columns = {key: getattr(visits, key) for key in ("step", "depart", "arrive", "begin", "stop")}
    columns |= {"setUp": setup_starts(plan, visits), "home": np.fmax(visits.home, visits.stop)}
    return {key: packed(column) for key, column in columns.items()}


def _journeys(plan: Plan) -> dict[str, Any] | None:
    """The `Legs`, whose links are numbered as edges."""
    if details(plan).journeys is None:
        return None
    legs = legs_of(plan)
    return {
        "driving": packed(legs.drives.time),
        "origin": packed(legs.origin),
        "goal": packed(legs.goal),
        "onLinks": plan.problem.edges.travel is not None,
        "mayBeClosed": details(plan).request.on_roads,
        "links": packed(legs.drives.edges),
        "offsets": packed(legs.drives.offsets),
    }


def _calendar(plan: Plan) -> dict[str, Any] | None:
    start, unit = calendar(plan.problem, 0), plan.problem.unit
    if start is None or unit is None or calendar(plan.problem, last_finish(plan)) is None:
        return None
    # As if in UTC, so that every reader sees the same dates, wherever they are.
    seconds = UNITS[unit].total_seconds()
    until = float(np.nanmax(plan.problem.nodes.due, initial=last_finish(plan))) * seconds
    return {
        "start": f"{start.replace(tzinfo=None).isoformat()}Z",
        "seconds": seconds,
        "changes": _clock_changes(plan.problem, seconds, until) if start.tzinfo else [],
    }


def _clock_changes(problem: Problem, unit: float, until: float) -> list[tuple[int, float]]:
    """The seconds from the start at which the clocks change, and how far they have moved since it."""

    def offset(second: int) -> float:
        date = calendar(problem, second / unit) or calendar(problem, 0)
        return ((date and date.utcoffset()) or timedelta()).total_seconds()

    week, changes = int(UNITS["weeks"].total_seconds()), []
    for before, after in pairwise(range(0, int(min(until, _MOST_WEEKS * week)) + week + 1, week)):
        if (old := offset(before)) != offset(after):
            second = before + bisect_left(range(before, after), True, key=lambda at: offset(at) != old)
            changes.append((second, offset(second) - offset(0)))
    return changes


def _opening_time(plan: Plan) -> float:
    """The time that the report first shows: now, or the middle of the step after half the demand is met."""
    work = details(plan).work
    if now_of(plan) > 0:
        return min(now_of(plan), last_finish(plan))
    if not len(work.repair):
        return 0.0
    moments = np.append(0.0, np.sort(work.finish))
    after = min(int(np.searchsorted(moments, milestones(plan)[0], "right")), len(work.repair))
    middle = float(moments[after - 1] + moments[after]) / 2
    if not has_time_off(plan):
        return middle
    # The middle may be at night, but a crew is at work just after its step starts.
    step = np.flatnonzero(work.finish >= moments[after])[0]
    off = time_off(plan, [int(work.crew[step])])[0][:, 0]
    return float(work.start[step] + off[off > work.start[step]].min(initial=work.finish[step])) / 2


def _shares(plan: Plan) -> Floats:
    """The percentage of demand that is met when no step is finished, one step, and so on, rounded down."""
    steps, count = steps_of(plan, details(plan).served), len(details(plan).work.repair) + 1
    if not weights(plan).any():
        return np.full(count, 100.0)
    by_finish = np.argsort(np.append(0.0, details(plan).work.finish), kind="stable")
    so_far = np.cumsum(np.bincount(steps, weights(plan), count)[by_finish])
    shares: Floats = np.floor(so_far / so_far[-1] * share_at_the_end(plan) * 1000 + 1e-9) / 10
    return shares
