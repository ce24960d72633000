"""Numbers, times and names as a planner reads them."""

from datetime import datetime, timedelta
from decimal import ROUND_CEILING, Context

from reknit.model.problem import UNITS, Problem


def figure(number: float, digits: int = 12) -> str:
    """A number with its thousands marked, to `digits` significant digits or to a whole number."""
    return f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e15 else f"{number + 0.0:,.{digits}g}"


def rounded_up(number: float, digits: int) -> float:
    """To so many significant digits, or to a whole number, so that "at most" stays true. Noise aside."""
    whole_digits = len(f"{abs(number):.0f}") if abs(number) < 1e15 else 0
    return float(Context(max(digits, whole_digits), ROUND_CEILING).create_decimal(f"{number:.15g}"))


def moment(time: float) -> str:
    """A time or a delay, without its unit."""
    return figure(time, 6)


def span(problem: Problem, time: float) -> str:
    """A length of time, with its unit if that is known."""
    text, unit = moment(time), problem.unit or ""
    return f"{text} {unit.removesuffix('s') if text in ('1', '-1') else unit}".strip()


def calendar(problem: Problem, time: float) -> datetime | None:
    """The date at a time, to the second. None without a start date or a time, or beyond the calendar."""
    if problem.start_date is None or problem.unit is None:
        return None
    try:
        return problem.start_date + timedelta(seconds=round(time * UNITS[problem.unit].total_seconds()))
    except (OverflowError, ValueError):
        return None


def date_text(problem: Problem, time: float) -> str:
    """The date at a time, to the minute, or nothing."""
    date = calendar(problem, time)
    return "" if date is None else f"{date.day} {date:%b %Y %H:%M}"


def with_unit(problem: Problem, heading: str) -> str:
    """The heading of a column or axis of times."""
    return f"{heading} ({problem.unit})" if problem.unit else heading


def place(problem: Problem, node: int) -> str:
    """A node's name, or else its id."""
    return problem.nodes.names[node] or str(problem.nodes.ids[node])


def places(problem: Problem) -> list[str]:
    """`place` for every node."""
    return [name or str(node) for name, node in zip(problem.nodes.names, problem.nodes.ids, strict=True)]


def pair(problem: Problem, row: int) -> str:
    return f"{place(problem, problem.pairs.source[row])} to {place(problem, problem.pairs.target[row])}"
