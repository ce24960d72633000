"""How many crews are needed: a plan for each of several numbers of them."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.crews import Member, Roster
from reknit.model.plan import Plan, details
from reknit.model.problem import Problem, has_travel
from reknit.planning.arguments import request_for
from reknit.planning.solve import solve
from reknit.schedule.simulate import Simulator
from reknit.solvers.routes.bounds import path_bound
from reknit.support.errors import InputError, InputWarning

_MOST_COUNTS = 100
_PLAIN = Roster(1)


def crew_counts(text: str) -> list[int]:
    """The numbers in a list such as "1-3,5,10", in rising order."""
    counts: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last:
            raise InputError(
                f"--crews must list whole numbers, 1 or more, as in 1,2,5 or 1-4, not {part.strip()!r}."
            )
        counts.update(range(first, last + 1)[: _MOST_COUNTS + 1])
    if len(counts) > _MOST_COUNTS:
        raise InputError(f"--crews lists more than {_MOST_COUNTS} numbers. Try fewer, as in 1,2,5,10,20.")
    return sorted(counts)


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
        kinds.setdefault(kind, replace(kind, name=f"one more like {crew.name or f'crew {count}'}"))
    last = plan
    for extra in kinds.values():
        if last.stopped == "interrupted":
            return
        yield (
            last := solve(
                problem, crews=Roster(roster.count + 1, (*members, extra)), initial_solution=plan, **options
            )
        )


def floor(problem: Problem, access: str | None, roster: Roster = _PLAIN) -> float:
    """The value that no number of crews like these can beat."""
    if len(roster.members) == 1:
        roster = replace(roster, count=len(problem.nodes) + len(problem.edges))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # Each plan warns again.
        request = request_for(problem, None, roster, access, None, False, None)
        if not request.is_plain or request.objective.puts_deadlines_first:
            fewer = replace(roster, count=max(len(roster.members), len(problem.depots)))
            return path_bound(Simulator(replace(request, roster=fewer))).value
        plan = solve(problem, crews=2 * len(problem.nodes) + 1, access=access, iterations=0, workers=1)
    assert plan.lower_bound is not None
    return plan.lower_bound
