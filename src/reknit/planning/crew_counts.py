"""How many crews are needed: a plan for each of several numbers of them, or for a roster and one more."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem, has_travel
from reknit.model.work.crews import Member, Roster
from reknit.model.work.request import Feature
from reknit.planning.arguments import request_for
from reknit.planning.solve import solve
from reknit.schedule.simulate import Simulator
from reknit.solvers.lists.bounds import path_bound
from reknit.support.errors import InputWarning

_PLAIN = Roster(1)


def plans_for(
    problem: Problem, counts: Sequence[int], like: Roster = _PLAIN, **options: Any
) -> Iterator[Plan]:
    """A plan for each rising count, until one is interrupted. Each starts from the last, so is no worse."""
    plan = None
    for crews in counts:
        plan = solve(problem, crews=replace(like, count=crews), initial_solution=plan, **options)
        yield plan
        if plan.stopped == "interrupted":
            return


def plans_with_one_more(problem: Problem, roster: Roster, **options: Any) -> Iterator[Plan]:
    """The roster's own plan; then, for each kind of crew in it, the plan with one more such crew."""
    plan = solve(problem, crews=roster, **options)
    yield plan
    members = tuple(roster[crew] for crew in range(roster.count))
    # Where crews take the depots in turn, two rows that read the same may start in different places.
    bases = (
        details(plan).request.bases(np.arange(1, roster.count + 1)).tolist()
        if has_travel(problem)
        else [None] * roster.count
    )
    kinds: dict[Member, Member] = {}
    for count, (crew, base) in enumerate(zip(members, bases, strict=True), 1):
        kind = replace(crew, name=None, base=base)
        if crew.week is None or (crew.week.days and crew.week.shifts):
            kinds.setdefault(kind, replace(kind, name=f"one more like {crew.name or f'crew {count}'}"))
    last = plan
    for extra in kinds.values():
        if last.stopped == "interrupted":
            return
        last = solve(
            problem, crews=Roster(roster.count + 1, (*members, extra)), initial_solution=plan, **options
        )
        yield last


def floor(problem: Problem, access: str | None, roster: Roster = _PLAIN) -> float:
    """The value that no number of crews like these can beat."""
    if len(roster.members) == 1:
        roster = replace(roster, count=len(problem.nodes) + len(problem.edges))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # Each plan warns again.
        request = request_for(problem, None, roster, access, None, False, None)
        if request.features not in Feature.SEVERAL_CREWS:
            fewer = replace(roster, count=max(len(roster.members), len(request.usual_bases)))
            return path_bound(Simulator(replace(request, roster=fewer))).value
        plan = solve(problem, crews=len(problem.nodes) + 1, access=access, iterations=0, workers=1)
    assert plan.lower_bound is not None
    return plan.lower_bound
