"""How a run for several crews that are alike begins."""

from reknit.solvers.crews.bounds import earliest_times
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.timetable_run import TimetableRun

_DEALS_TO_FINISH = 8  # The last offer and the making of the whole plan take about as long as so many.


def useful_crews(inputs: SolverInput) -> int:
    """The number of crews, capped at the most repairs that a tree can have, and at least 2."""
    network = inputs.trees.problem.network
    return max(2, min(inputs.request.roster.count, network.size - 1 + int((network.repair > 0).sum())))


def start_run(inputs: SolverInput) -> TimetableRun:
    """A run whose first timetable is the first tree's order dealt out, with the bound from paths."""
    request, began = inputs.request, inputs.clock.seconds()
    first = inputs.simulator.deal(inputs.trees.best_order(inputs.trees.problem.start))
    deadline = inputs.deadline - _DEALS_TO_FINISH * (inputs.clock.seconds() - began)
    bound = request.objective.score(
        earliest_times(request, inputs.trees.contraction, useful_crews(inputs)), request.demand
    )
    return TimetableRun(inputs, deadline, bound, first)
