"""What is asked of a plan: the objective, the crews and their access, and the demand that can be met."""

import warnings
from dataclasses import dataclass

import numpy as np

from reknit.model.demand import Demand
from reknit.model.names import ACCESS
from reknit.model.objectives import Objective
from reknit.model.problem import Id, Problem
from reknit.model.protocol import TreeObjective
from reknit.schedule.connections import NEVER, Replay
from reknit.solvers.trees.custom.adapter import find_objective
from reknit.support.arguments import choose, whole_number
from reknit.support.arrays import Flags
from reknit.support.errors import InputError, InputWarning, some_of


@dataclass(frozen=True)
class Goal:
    problem: Problem
    objective: Objective
    crews: int
    access: str
    demand: Demand
    unreachable: list[Id | tuple[Id, Id]]

    @property
    def rooted(self) -> bool:
        """Whether some best plan spreads from the depots."""
        return self.access == "connected" or not self.objective.of_pairs


def set_goal(problem: Problem, objective: str | TreeObjective | None, crews: int, access: str | None) -> Goal:
    """Check the arguments that `solve` and `evaluate` share, and warn of demand that is out of reach."""
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a Problem, not {type(problem).__name__}. Get one from reknit.read(path).")
    crews = whole_number("crews", crews, least=1)
    chosen = find_objective(problem.objective if objective is None else objective)
    demand = chosen.demand(problem)
    access = _access(problem, access)

    reachable = _reachable(problem, demand, access)
    lost = name_demand(problem, demand._select(~reachable), chosen.of_pairs)
    what = "pair" if chosen.of_pairs else "node"
    if lost and not reachable.any():
        raise InputError(
            f"No repair can connect any {what} with demand ({some_of(lost)}). "
            "Check the depot, and that the edges join up."
        )
    if lost:
        warnings.warn(
            f"No repair can connect {len(lost):,} {what}{'s' * (len(lost) > 1)} with demand, "
            f"left out of the objective: {some_of(lost)}.",
            InputWarning,
            stacklevel=3,
        )
    return Goal(problem, chosen, crews, access, demand._select(reachable), lost)


def name_demand(problem: Problem, demand: Demand, of_pairs: bool) -> list[Id | tuple[Id, Id]]:
    """Demands in the user's own ids."""
    ids = problem.nodes.ids
    if of_pairs:
        return [(ids[a], ids[b]) for a, b in zip(demand.source, demand.target, strict=True)]
    return [ids[node] for node in demand.source]


def _access(problem: Problem, access: str | None) -> str:
    has_depot = len(problem.depots) > 0
    if access is None:
        return "connected" if has_depot else "anywhere"
    access = choose("access", access, ACCESS)
    if access == "connected" and not has_depot:
        raise InputError(
            "Access 'connected' needs a depot to start from. Name one, or use access 'anywhere'."
        )
    return access


def _reachable(problem: Problem, demand: Demand, access: str) -> Flags:
    everything = Replay(problem, np.flatnonzero(problem.edges.duration > 0))
    steps = everything.steps_until(demand.source, demand.target)
    reachable: Flags = steps != NEVER
    if access == "connected":
        depot = np.full(len(steps), problem.depots[0])
        reachable &= (steps == 0) | (everything.steps_until(demand.source, depot) != NEVER)
    return reachable
