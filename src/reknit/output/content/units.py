"""Times and names as a planner reads them."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from reknit.model.plan import Plan, details
from reknit.model.problem import UNITS, Id, Problem
from reknit.model.work.working_hours import date_at
from reknit.readers.cells.ids import PLACE_IDS
from reknit.support.figures import Way, lasting

_HALF_A_MINUTE = timedelta(seconds=30)
_LONG = timedelta(hours=48)


def span(problem: Problem, time: float, way: Way = "nearest") -> str:
    """A length of time, with its unit if that is known."""
    return lasting(time, problem.unit, way)


def day_length(problem: Problem, time: float) -> float | None:
    """The length of a day in the problem's unit, if so much time is better told in days than in that unit."""
    if problem.unit is None or UNITS[problem.unit] >= UNITS["days"] or time < _LONG / UNITS[problem.unit]:
        return None
    return UNITS["days"] / UNITS[problem.unit]


def elapsed(problem: Problem, time: float, way: Way = "nearest") -> str:
    """Time that passes, in days if it is long. Not for working time, as a day of work is not 24 hours."""
    day = day_length(problem, time)
    return lasting(time / day, "days", way) if day else span(problem, time, way)


def calendar(problem: Problem, time: float) -> datetime | None:
    """The date at a time, to the second. None without a start date or a time, or beyond the calendar."""
    if problem.start_date is None or problem.unit is None:
        return None
    try:
        return date_at(problem.start_date, problem.unit, time)
    except (OverflowError, ValueError):
        return None


def nearest_minute(problem: Problem, time: float) -> datetime | None:
    """The date to show without its seconds, so that it agrees with a length of time that is rounded."""
    date = problem.unit and calendar(problem, time + _HALF_A_MINUTE / UNITS[problem.unit])
    return date.replace(second=0) if date else None


def date_text(problem: Problem, time: float) -> str:
    """The date at a time, to the minute, or nothing."""
    date = nearest_minute(problem, time)
    return "" if date is None else f"{date.day} {date:%b %Y %H:%M}"


def by_time(problem: Problem, time: float, word: str = "by") -> str:
    """When something happens, as the end of a clause. `word` goes before a time that has no unit."""
    if time == 0:
        return "from the start"
    if problem.unit is None:
        return f"{word} {span(problem, time)}"
    date = date_text(problem, time)
    return f"after {elapsed(problem, time)}{f' ({date})' if date else ''}"


def with_unit(problem: Problem, heading: str) -> str:
    """The heading of a column or axis of times."""
    return f"{heading} ({problem.unit})" if problem.unit else heading


def place(problem: Problem, node: int) -> str:
    """A node's name; or else the ids of the user's places at it; or else its own id."""
    nodes = problem.nodes
    own = nodes.attributes[PLACE_IDS][node] if PLACE_IDS in nodes.attributes else None
    return nodes.names[node] or str(own or nodes.ids[node])


def places(problem: Problem) -> list[str]:
    """`place` for every node."""
    return [name or str(node) for name, node in zip(own_names(problem), problem.nodes.ids, strict=True)]


def own_names(problem: Problem) -> Sequence[str | None]:
    """By node: what the user calls the places there, if anything."""
    names, ids = problem.nodes.names, problem.nodes.attributes.get(PLACE_IDS)
    return (
        names if ids is None else [name or (own and str(own)) for name, own in zip(names, ids, strict=True)]
    )


def own_ids(problem: Problem) -> Sequence[Id]:
    """By node: the ids of the user's places there, or else its own."""
    nodes, ids = problem.nodes.ids, problem.nodes.attributes.get(PLACE_IDS)
    return nodes if ids is None else [own or node for own, node in zip(ids, nodes, strict=True)]


def pair(problem: Problem, row: int) -> str:
    return f"{place(problem, problem.pairs.source[row])} to {place(problem, problem.pairs.target[row])}"


def repair_name(problem: Problem, repair: int) -> str:
    """A link's id, or a node's name."""
    edges = len(problem.edges)
    if repair < edges:
        return str(problem.edges.ids[repair])
    return problem.nodes.names[repair - edges] or f"node {problem.nodes.ids[repair - edges]}"


def crew_name(plan: Plan, crew: int, nameless: str = "Crew {}") -> str:
    """The name of a crew, counted from 1."""
    return details(plan).request.roster[crew - 1].name or nameless.format(crew)


def shows_crews(plan: Plan) -> bool:
    """Whether it is worth saying who does a step."""
    return plan.crews > 1 or bool(details(plan).request.roster[0].name)
