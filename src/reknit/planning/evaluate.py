"""`evaluate`: time a user's order of work, and score it."""

from typing import Any

import numpy as np

from reknit.model.plan import Plan
from reknit.model.problem import Problem
from reknit.model.protocol import TreeObjective
from reknit.planning.arguments import (
    GivenCrews,
    GivenTime,
    check_problem,
    given_plan,
    request_and_steps,
    roster_for,
)
from reknit.planning.day_rules import with_bases
from reknit.planning.earlier_durations import OUTDATED, problem_as_planned
from reknit.planning.forecast import Forecaster
from reknit.planning.given import GivenOrder
from reknit.planning.plans import make_plan
from reknit.planning.timing import by_lists, by_order, by_starts, still_to_do
from reknit.schedule.simulate import Simulator
from reknit.support.errors import warn


def evaluate(
    problem: Problem,
    order: GivenOrder,
    *,
    objective: str | TreeObjective | None = None,
    crews: GivenCrews | None = None,
    access: str | None = None,
    hours: str | None = None,
    days: str | None = None,
    base: Any = None,
    return_to_base: bool | None = None,
    setup: float | str | None = None,
    now: GivenTime | None = None,
    spread: float | str | None = None,
) -> Plan:
    """Score an order of work, exactly as given.

    `order` is a `Plan`, a plan's file or dictionary, or a list of edge ids or (from, to) pairs; a damaged
    node is `{"node": id}`. It must connect all the demand that can be connected. What is intact is passed
    over. A plan, in any of its forms, is replayed with the crews, their working day, the access and the
    `now` that it was made for, unless they are given. The other arguments are those of `solve`.

    A plan for several crews keeps each step's `crew` and `start`. Any other order is dealt out: a crew that
    is free takes the first step that it can reach. With travel or a roster, each step in turn goes to the
    crew that would finish it first, which starts a link at its `from` end if the step names one.

    Raises `InputError` at the first step that cannot be done.
    """
    check_problem(problem)
    given = given_plan(order, problem)
    problem = with_bases(problem, base, given)
    roster = roster_for(problem, crews, hours, days, given, return_to_base, setup)
    repair_all = bool(given.setting("repair_all"))
    request, every_step = request_and_steps(
        problem, objective, roster, access, now, repair_all, given, strict=True
    )
    assert every_step is not None
    roster, forecaster = request.roster, Forecaster(request, spread)
    steps, made_for = still_to_do(request, every_step), 1 if roster.count == 1 else given.crews
    # A list that states no number of crews may leave the last of a roster without work.
    is_theirs = made_for == roster.count or (
        made_for < roster.count == len(roster.members) and not given.setting("crews")
    )
    if not is_theirs and made_for > 1:
        warn(f"The plan is for {made_for:,} crews. Its steps are dealt out afresh to {roster.count:,}.")
    if roster.count == 1 or not is_theirs or not steps.crews().any():
        table = by_order(Simulator(request), steps)
    elif steps.is_upset or np.isnan(steps.times("start")).all():
        table = by_lists(request, steps)
    elif problem_as_planned(request.problem, roster, given):
        warn(f"{OUTDATED} Each crew keeps its list, and the times are worked out afresh.")
        table = by_lists(request, steps)
    else:
        table = by_starts(request, steps)
        return forecaster.added_to(make_plan(request, table, every_step.where, sets_out_late=False))
    return forecaster.added_to(make_plan(request, table, every_step.where))
