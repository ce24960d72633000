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
from reknit.planning.given import GivenOrder, GivenPlan, Matched
from reknit.planning.past import Morning
from reknit.planning.pinning import pin_of, pins_of
from reknit.planning.record.crews import CrewMatch
from reknit.planning.record.ground import Ground
from reknit.planning.record.stored import LastRecord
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


def given_plan(order: GivenOrder, problem: Problem) -> GivenPlan:
    """A given plan, with today's ids for the nodes at which its crews start."""
    given = GivenPlan(order, problem)
    rows = given.roster if isinstance(given.roster, list) else []
    if any(isinstance(row, dict) and row.keys() & {"base", "bases"} for row in rows):
        ground, ids = Ground(problem), problem.nodes.ids
        nodes = {
            old.ground.node: ground.node(old, or_nearest=True) for old in LastRecord(given, problem).bases
        }

        def today(name: Any) -> Any:
            if isinstance(name, list):
                return list(map(today, name))
            return name if (node := nodes.get(str(name))) is None else ids[node]

        given.roster = [
            row | {key: today(row[key]) for key in row.keys() & {"base", "bases"}} for row in rows
        ]
    return given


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
            # The hours and days that are given today beat the plan's, but bring back no crew that has left.
            given_today = [key for key, text in (("hours", hours), ("days", days)) if text is not None]
            crews = [
                {
                    key: cell
                    for key, cell in row.items()
                    if key not in (*DAY_KEYS, *given_today) or cell == "none"
                }
                for row in crews
            ]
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
    given: GivenPlan | None,
) -> Request:
    return request_and_steps(problem, objective, roster, access, now, repair_all, given)[0]


def request_and_steps(
    problem: Problem,
    objective: str | TreeObjective | None,
    roster: Roster,
    access: str | None,
    now: GivenTime | None,
    repair_all: bool,
    given: GivenPlan | None,
    strict: bool = False,
) -> tuple[Request, Matched | None]:
    """The request, and the given plan's steps that have not been started. `strict` is as in `match`."""
    problem = in_shifts(problem, roster)
    chosen = find_objective(problem.objective if objective is None else objective)
    if given is not None:
        access = "anywhere" if access is None and given.setting("access") == "anywhere" else access
        now = given.setting("now") if now is None else now
    time = 0.0 if now is None else _time(problem, now)
    if given is not None and time > 0:
        morning = Morning(problem, roster, given, time, strict)
        request = make_request(
            morning.problem, chosen, morning.roster, access, morning.past, bool(repair_all)
        )
        morning.check(request := morning.with_journeys_home(request))
        return replace(request, pins=pins_of(request, morning.steps, morning.pins)), morning.steps
    steps = None if given is None else given.match(strict, roster.sets_up)
    request = make_request(problem, chosen, roster, access, Past(time), bool(repair_all))
    if given and steps and given.has_pins:
        crews = CrewMatch(given, roster)
        pins = [pin_of(step, crews.of_step(step, 0), crews.find) for step in given.steps]
        request = replace(request, pins=pins_of(request, steps, pins))
    return request, steps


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
