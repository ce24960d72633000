"""The timetable that a user's steps stand for: by their order, their crews' lists or their starts."""

from dataclasses import replace

import numpy as np

from reknit.model.demand import Demand
from reknit.model.objectives import TOTAL_TIME
from reknit.model.problem import Problem
from reknit.model.work.crews import Roster
from reknit.model.work.repairs import name_repair, repairs_of
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.planning.given import Matched
from reknit.schedule.requests import can_do
from reknit.schedule.service import served_by
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.schedule.verify.facts import RETIME
from reknit.schedule.verify.rules import out_of_reach
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, warn
from reknit.support.messages import option


def bare_simulator(problem: Problem, roster: Roster, crew: Ints) -> Simulator:
    """A simulator without demand, which serves to tell when these crews' repairs finish."""
    nobody, is_damaged = Demand(*np.empty((5, 0), np.int64)), repairs_of(problem).duration > 0
    return Simulator(Request(problem, TOTAL_TIME, roster, "anywhere", nobody, [], is_damaged), crew)


def still_to_do(request: Request, steps: Matched) -> Matched:
    """Without the steps that are intact, or past."""
    is_left = request.repairs.duration > 0
    is_left[request.past.steps.repair] = False
    return steps.select(is_left[steps.repair])


def by_order(simulator: Simulator, steps: Matched) -> Timetable:
    """Deal the steps out in order. Plain crews leave those that no demand needs until the end."""
    request = simulator.request
    if not request.is_plain or request.roster.count == 1:
        return _dealt(simulator, steps)[0]
    in_turn, steps = _dealt(Simulator(replace(request, roster=Roster(1))), steps)
    is_needed = in_turn.start < served_by(request, in_turn).last
    needed = simulator.deal(steps.repair[is_needed])
    return simulator.deal(steps.repair[~is_needed], None, needed, needed.finish.max(initial=0.0))


def by_lists(request: Request, steps: Matched) -> Timetable:
    """Each crew does its own steps in turn, as early as it can."""
    crew = _crews(request, steps)
    try:
        return Simulator(request, crew).follow(steps.repair, crew, steps.source)
    except StuckError as error:
        complaint = _why_stuck(request, steps, error.step, int(crew[error.step]))
        raise InputError(f"{steps.step(error.step).where}: {complaint}") from None


def by_starts(request: Request, steps: Matched, quietly: bool = False) -> Timetable:
    crew, start = _crews(request, steps), steps.times("start")
    for entry in np.flatnonzero(np.isnan(start))[:1]:
        raise InputError(f"{steps.step(entry).where} has no start. Give it one, {RETIME}.")
    by_crew = np.argsort(crew, kind="stable")
    moved = by_crew[1:][(np.diff(crew[by_crew]) == 0) & (np.diff(start[by_crew]) < 0)]
    if len(moved) and not quietly:
        warn(
            f"{steps.step(moved.min()).where} starts before a step of its crew that is listed above it. "
            "The starts count, not the order of the rows; leave them out to have the times worked out."
        )
    simulator, is_later_part = Simulator(request, crew), steps.is_later_part()
    finish = simulator.finishes(steps.repair, crew, start)
    for entry in np.flatnonzero(is_later_part):
        start[entry] = finish[entry - 1]
        finish[entry] = simulator.finishes(steps.repair[[entry]], crew[[entry]], start[[entry]])[0]
    table = Timetable(steps.repair, crew, _sources(request, steps), start, start, finish)
    for _ in range(request.goes_home * (1 + is_later_part.sum())):
        start[is_later_part] = table.finish[np.flatnonzero(is_later_part) - 1]
        table = table._replace(
            finish=simulator.finishes_of(table._replace(finish=np.full(len(start), np.nan)))
        )
        if (start[is_later_part] == table.finish[np.flatnonzero(is_later_part) - 1]).all():
            break
    if request.has_ends:
        table = table._replace(depart=np.where(is_later_part, start, steps.times("depart")))
    table = request.past.steps.then(table)
    return table._replace(
        depart=np.where(np.isnan(table.depart), _first_departures(request, table), table.depart)
    )


def _dealt(simulator: Simulator, steps: Matched) -> tuple[Timetable, Matched]:
    """Deal the steps out. A link in parts is tried from its other end too, unless its step says which."""
    turned: set[int] = set()
    while True:
        try:
            return simulator.deal(steps.repair, steps.source), steps
        except StuckError as error:
            row = int(steps.row[error.step])
            parts, order = np.flatnonzero(steps.row == row), np.arange(len(steps.row))
            if len(parts) == 1 or row in turned or steps.source[error.step] != EITHER:
                complaint = _why_stuck(simulator.request, steps, error.step, None)
                raise InputError(f"{steps.step(error.step).where}: {complaint}") from None
            order[parts] = parts[::-1]
            steps, turned = steps.select(order), turned | {row}


def _why_stuck(request: Request, steps: Matched, entry: int, crew: int | None) -> str:
    repair, source, repairs = int(steps.repair[entry]), int(steps.source[entry]), request.repairs
    name, skill = name_repair(request.problem, repair), repairs.skill[repair]
    members = request.roster.members if crew is None else (request.roster[crew - 1],)
    who = "no crew" if crew is None else f"crew {crew}"
    if not any(can_do(one, repairs)[skill] for one in members):
        why = (
            f"needs the skill {repairs.skills[skill]!r}"
            if any(can_do(one, repairs).any() for one in members)
            else "needs a crew that works"
        )
        return (
            f"{name} {why}, so {who} can{'' if crew is None else 'not'} do it. Give it to one that can, "
            "or remove the step."
        )
    if request.goes_home and not request.possible[repair] and all(one.returns for one in members):
        return (
            f"{name} is out of reach for crews that are back at their base by the end of each shift. Remove "
            f"the step, give a nearer {option('base')}, or leave out {option('return_to_base')}."
        )
    if request.problem.edges.travel is not None:
        ids = request.problem.nodes.ids
        goal = f"{ids[source]!r}, where {name} starts" if source != EITHER else name
        return (
            f"{who} can{'' if crew is None else 'not'} make the journey to {goal}, as no road leads there"
            f"{' that is open or will be by then' * request.on_roads}"
            f"{', and is short enough to do some work and be home within a shift' * request.goes_home}. "
            f"Move the step later{', or swap its from and to' * (source != EITHER)}."
        )
    if crew is None:
        return out_of_reach(request, repair, source)
    return (
        f"crew {crew} would wait for ever to reach {name}, as no step that can be done before it connects "
        f"{'either end' if source == EITHER else 'its start'} to a depot. Move it later, "
        f"or use {option('access', 'anywhere')}."
    )


def _crews(request: Request, steps: Matched) -> Ints:
    crew = steps.crews()
    for entry in np.flatnonzero((crew == 0) | (crew > request.roster.count))[:1]:
        where = steps.step(entry).where
        if crew[entry] == 0:
            raise InputError(f"{where} has no crew. Give one to every step, or to none.")
        raise InputError(
            f"{where}: there is no crew {crew[entry]}, as the plan is for {request.roster.count}."
        )
    return crew


def _sources(request: Request, steps: Matched) -> Ints:
    """The end at which each step starts. With travel, one that names none takes that of `by_lists`."""
    source = np.where(steps.source == EITHER, request.repairs.source[steps.repair], steps.source)
    if request.has_ends and ((steps.source == EITHER) & (steps.repair < request.repairs.edges)).any():
        timed = by_lists(request, steps.select(np.argsort(steps.times("start"), kind="stable")))
        chosen = np.zeros(len(request.repairs), np.int64)
        chosen[timed.repair] = timed.source
        return chosen[steps.repair]
    return source


def _first_departures(request: Request, table: Timetable) -> Floats:
    """By step: when its crew is first free to set out."""
    available = np.array([one.available for one in request.roster.members], np.float64)
    free = np.maximum(available[(table.crew - 1) % len(available)], request.past.now)
    by_crew = np.argsort(table.crew, kind="stable")
    follows = np.diff(table.crew[by_crew]) == 0
    np.maximum.at(free, by_crew[1:][follows], table.finish[by_crew[:-1][follows]])
    return np.minimum(free, table.start)
