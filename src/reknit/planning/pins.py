"""Pins, in terms that every search knows.

A repair that is pinned to a crew needs a skill that only this crew has. Those that are to be first are timed
at once, and then stand like work that is under way.
"""

from dataclasses import replace

import numpy as np

from reknit.model.work.crews import Roster
from reknit.model.work.repairs import has_skill, name_repair
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.requests import can_do
from reknit.schedule.simulate import Simulator
from reknit.solvers.completion import with_repairs
from reknit.support.arrays import Ints
from reknit.support.errors import InputError

_ONLY = "only crew {}"


def with_pins_built_in(request: Request) -> Request:
    """The request for the search. Its plans are plans for the given one too."""
    pins = request.pins
    if (crews := _crews_of(request)).any():
        request = _with_own_skills(request, crews)
    if pins.is_first.any():
        steps = with_repairs(Simulator(request), request.past.steps, pins.repair[pins.is_first])
        request = replace(request, past=replace(request.past, steps=steps))
    return request


def check_pins(request: Request, table: Timetable) -> None:
    crew, pins = np.zeros(len(request.repairs), np.int64), request.pins
    crew[table.repair] = table.crew
    for repair in pins.repair[
        (crew[pins.repair] == 0) | ((pins.crew > 0) & (crew[pins.repair] != pins.crew))
    ]:
        raise InputError(
            f"No way was found for the crew that {name_repair(request.problem, repair)} is pinned to, to get "
            "there. Pin it to another crew, or clear its pin."
        )


def _crews_of(request: Request) -> Ints:
    """By pin: its crew, or 0. A repair that is only to be first stays with the crew that was told it."""
    pins, told, repairs = request.pins, request.past.told, request.repairs
    crews, told_to = pins.crew.copy(), dict(zip(told.repair.tolist(), told.crew.tolist(), strict=True))
    for pin in np.flatnonzero(pins.is_first & (crews == 0)):
        crew, skill = told_to.get(pins.repair[pin], 0), repairs.skill[pins.repair[pin]]
        crews[pin] = crew * (crew > 0 and can_do(request.roster[crew - 1], repairs)[skill])
    return crews


def _with_own_skills(request: Request, crews: Ints) -> Request:
    problem, repairs, pins, roster = request.problem, request.repairs, request.pins, request.roster
    skills: list[str | None] = [repairs.skills[skill] for skill in repairs.skill.tolist()]
    for repair, crew in zip(pins.repair.tolist(), crews.tolist(), strict=True):
        skills[repair] = _ONLY.format(crew) if crew else skills[repair]
    members = []
    for crew in range(roster.count):
        own = {word for word in repairs.skills if has_skill(roster[crew].skills, word)}
        members.append(replace(roster[crew], skills=frozenset({*own, _ONLY.format(crew + 1)})))
    problem = replace(
        problem,
        edges=replace(problem.edges, skill=tuple(skills[: repairs.edges])),
        nodes=replace(problem.nodes, skill=tuple(skills[repairs.edges :])),
    )
    return replace(request, problem=problem, roster=Roster(roster.count, tuple(members)))
