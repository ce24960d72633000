"""What a solver is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.solvers.run import Clock, Run, Watcher
from reknit.solvers.trees.contraction import Contraction
from reknit.solvers.trees.problem import TreeProblem

TreeSearch: TypeAlias = Callable[[TreeProblem, Run], str]
"""Searches for one crew until the run stops or it has its own reason to, which it returns."""


@dataclass(frozen=True)
class Brief:
    """`contraction` and `task` are the request as one crew would see it that neither travels nor rests."""

    request: Request
    contraction: Contraction
    task: TreeProblem
    simulator: Simulator
    method: str
    tree_search: TreeSearch  # the method's own
    earlier: list[
        Timetable
    ]  # from an initial plan; the result must be no worse than those that meet the demand
    clock: Clock
    deadline: float
    watcher: Watcher
