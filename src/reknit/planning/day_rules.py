"""The rules of a working day, as arguments give them or a plan remembers them: bases, going home, set-up."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.problem import UNITS, Problem
from reknit.model.work.crews import Roster
from reknit.planning.given import GivenPlan
from reknit.support.arguments import number
from reknit.support.errors import InputError, warn
from reknit.support.messages import option

DAY_KEYS = ("bases", "return_to_base", "setup")
"""What a plan's record of a crew holds beside the fields of `Crew`."""


def with_bases(problem: Problem, base: Any, given: GivenPlan | None) -> Problem:
    """The problem with these bases; or else with its own, or else with the plan's."""
    if base is not None:
        from reknit.readers.roster import find_bases

        return replace(problem, bases=find_bases(problem, base))
    ids = None if len(problem.bases) else _remembered(given, "bases")
    if not isinstance(ids, list):
        return problem
    for lost in (name for name in ids if str(name) not in problem.nodes.position):
        raise InputError(
            f"The plan's crews start at {lost!r}, which is not a node of this network. "
            f"Give {option('base')} as it was given for that plan."
        )
    return replace(problem, bases=np.array([problem.nodes.position[str(name)] for name in ids], np.int64))


def with_day_rules(
    problem: Problem, roster: Roster, return_to_base: object, setup: object, given: GivenPlan | None
) -> Roster:
    """The roster with these rules. One that is None is the plan's, or else stays as the roster has it."""
    if return_to_base and not any(one.week for one in roster.members):
        warn(f"{option('return_to_base')} changes nothing, as no crew has shifts. Give {option('hours')}.")
    returns = _remembered(given, "return_to_base") if return_to_base is None else return_to_base
    setup = _remembered(given, "setup") if setup is None else setup
    members = roster.members
    if returns is not None:
        members = tuple(replace(one, returns=bool(returns and one.week)) for one in members)
    if setup is not None:
        time = _setup_time(problem, setup)
        members = tuple(replace(one, setup=time) for one in members)
    return replace(roster, members=members)


def _remembered(given: GivenPlan | None, key: str) -> Any:
    rows = given and given.roster
    rows = rows if isinstance(rows, list) else []
    return next((row[key] for row in rows if isinstance(row, Mapping) and key in row), None)


def _setup_time(problem: Problem, setup: object) -> float:
    """A number in the problem's unit, or a text such as "15 min"."""
    if isinstance(setup, str) and (
        match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]*)\s*", setup.lower())
    ):
        from reknit.readers.options import UNIT_WORDS

        if not match[2]:
            setup = float(match[1])
        elif match[2] in UNIT_WORDS:
            if problem.unit is None:
                raise InputError(
                    f"{option('setup')} is {setup!r}, but the unit of the durations is not known. "
                    f"Give {option('unit')}, or give a number in that unit."
                )
            setup = float(match[1]) * (UNITS[UNIT_WORDS[match[2]]] / UNITS[problem.unit])
    return number(option("setup"), setup, least=0)
