"""From the arguments that `solve` and `evaluate` share to a request.

A given plan supplies what they leave out.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from numbers import Real
from os import PathLike
from typing import Any, TypeAlias

from reknit.model.problem import Problem
from reknit.model.protocol import TreeObjective
from reknit.model.work.crews import Crew, Roster
from reknit.model.work.request import Past, Request
from reknit.model.work.working_hours import time_at
from reknit.planning.day_rules import DAY_KEYS, with_day_rules
from reknit.planning.given import GivenPlan, Matched
from reknit.planning.past import check_past, past_of
from reknit.planning.pinning import pins_of
from reknit.planning.working_days import in_shifts
from reknit.schedule.requests import make_request
from reknit.solvers.trees.custom.adapter import find_objective
from reknit.support.arguments import number, whole_number
from reknit.support.errors import InputError
from reknit.support.messages import option

GivenCrews: TypeAlias = int | str | PathLike[str] | Iterable[Crew] | Any
"""A number; or a roster, as a file, a frame or a list of `Crew`."""

GivenTime: TypeAlias = float | str | date


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a Problem, not {type(problem).__name__}. Get one from reknit.read(path).")


def roster_for(
    problem: Problem,
    crews: GivenCrews | None,
    hours: str | None,
    days: str | None,
    given: GivenPlan | None,
    return_to_base: bool | None = None,
    setup: float | str | None = None,
) -> Roster:
    return with_day_rules(problem, _crews(problem, crews, hours, days, given), return_to_base, setup, given)


def _crews(
    problem: Problem, crews: GivenCrews | None, hours: str | None, days: str | None, given: GivenPlan | None
) -> Roster:
    count = None
    if crews is None:
        count = 1 if given is None else given.crews
        crews = (given and given.roster) or count
        if isinstance(crews, list) and all(isinstance(row, dict) for row in crews):
            crews = [{key: cell for key, cell in row.items() if key not in DAY_KEYS} for row in crews]
    if isinstance(crews, Real):
        crews = whole_number(option("crews"), crews, least=1)
        if hours is None and days is None:
            return Roster(crews)
    from reknit.readers import read_roster

    roster = read_roster(problem, crews, hours, days)
    return Roster(count, roster.members) if count and len(roster.members) == 1 else roster


def request_for(
    problem: Problem,
    objective: str | TreeObjective | None,
    roster: Roster,
    access: str | None,
    now: GivenTime | None,
    repair_all: bool,
    steps: Matched | None,
    only_scoring: bool = False,
) -> Request:
    problem = in_shifts(problem, roster)
    chosen = find_objective(problem.objective if objective is None else objective)
    if steps is not None:
        access = "anywhere" if access is None and steps.plan.setting("access") == "anywhere" else access
        now = steps.plan.setting("now") if now is None else now
    past = Past(0.0 if now is None else _time(problem, now))
    if steps is not None and past.now > 0:
        past = past_of(problem, roster, steps, past.now, quietly=only_scoring)
    request = make_request(problem, chosen, roster, access, past, bool(repair_all))
    if steps is not None and past.now > 0:
        check_past(request, steps)
    if steps is not None and steps.table is None:
        numbers = {str(crew + 1): crew + 1 for crew in range(min(roster.count, 1000))}
        numbers |= {one.name.casefold(): crew for crew, one in enumerate(roster.members, 1) if one.name}
        request = replace(
            request, pins=pins_of(request, steps, lambda cell: numbers.get(str(cell).casefold(), 0))
        )
    return request


def _time(problem: Problem, now: GivenTime) -> float:
    if isinstance(now, str):
        with suppress(ValueError):
            now = float(now)
    if isinstance(now, str | date):
        if problem.start_date is None or problem.unit is None:
            raise InputError(
                f"{option('now')} is {str(now)!r}, but the problem has no start date. Give "
                f"{option('start_date')}, or give it as a number: the time since work began."
            )
        from reknit.readers.cells.dates import one_date

        now = time_at(
            problem.start_date, problem.unit, one_date(now, None, option("now"), problem.start_date)
        )
        if now < 0:
            raise InputError(
                f"{option('now')} is before the start date. Times count from the start date: keep that of "
                "the first plan."
            )
    return number(option("now"), now, least=0)
