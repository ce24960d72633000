"""How a run for several crews that are alike begins."""

from reknit.solvers.brief import Brief
from reknit.solvers.crews.bounds import earliest_times
from reknit.solvers.timetable_run import TimetableRun
from reknit.solvers.trees.problem import needed_edges

_DEALS_TO_FINISH = 8  # The last offer and the making of the whole plan take about as long as so many.


def useful_crews(brief: Brief) -> int:
    """The number of crews, capped at the most repairs that a tree can have, and at least 2."""
    network = brief.task.network
    return max(2, min(brief.request.roster.count, network.size - 1 + int((network.repair > 0).sum())))


def start_run(brief: Brief) -> TimetableRun:
    """A run whose first timetable is the first tree's order dealt out, with the bound from paths."""
    request, began = brief.request, brief.clock.seconds()
    first = brief.simulator.deal(
        brief.contraction.repairs(needed_edges(brief.task.new_solver(), brief.task.start))
    )
    deadline = brief.deadline - _DEALS_TO_FINISH * (brief.clock.seconds() - began)
    bound = request.objective.score(
        earliest_times(request, brief.contraction, useful_crews(brief)), request.demand
    )
    return TimetableRun(brief, deadline, bound, first)
