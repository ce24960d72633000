"""The rules of a working day, as arguments give them or a plan remembers them: bases, going home, set-up."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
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
    """A number in the problem's unit, or a time with its own, such as "15 min"."""
    if isinstance(setup, str) and setup.strip()[:1] in tuple("0123456789."):
        from reknit.readers.option_values import check_within

        with suppress(InputError):
            setup = check_within("setup", setup)
    if isinstance(setup, timedelta):
        if problem.unit is None:
            raise InputError(
                f"{option('setup')} is a time with a unit, but the unit of the durations is not known. "
                f"Give {option('unit')}, or give a bare number."
            )
        setup = setup / UNITS[problem.unit]
    if isinstance(setup, str):
        raise InputError(f"{option('setup')} must be a number or a time such as '15 min', not {setup!r}.")
    return number(option("setup"), setup, least=0)
