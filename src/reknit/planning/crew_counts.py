"""How many crews are needed: a plan for each of several numbers of them."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from reknit.model.plan import Plan
from reknit.model.problem import Problem
from reknit.planning.solve import solve
from reknit.support.errors import InputError

_MOST_COUNTS = 100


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


def plans_for(problem: Problem, counts: Sequence[int], **options: Any) -> Iterator[Plan]:
    """A plan for each rising count, until one is interrupted. Each starts from the last, so is no worse."""
    plan = None
    for crews in counts:
        plan = solve(problem, crews=crews, initial_solution=plan, **options)
        yield plan
        if plan.stopped == "interrupted":
            return


def floor(problem: Problem, access: str | None) -> float:
    """The value that no number of crews can beat: that of a crew for every edge."""
    plan = solve(problem, crews=len(problem.nodes) + 1, access=access, iterations=0, workers=1)
    assert plan.lower_bound is not None
    return plan.lower_bound
