"""Procedure LOC, over any neighbourhood."""

from reknit.solvers.paper.neighbourhood import Neighbourhood, new_scan_result
from reknit.solvers.paper.sequences import Sequencer
from reknit.solvers.run import TreeRun
from reknit.solvers.trees.order import to_beat
from reknit.solvers.trees.problem import Solution


class LocalSearch:
    def __init__(
        self, neighbourhood: Neighbourhood, sequencer: Sequencer, use_impr: bool, run: TreeRun
    ) -> None:
        self.neighbourhood, self.sequencer, self.run = neighbourhood, sequencer, run
        self._use_impr = use_impr
        self._result = new_scan_result(sequencer.network, neighbourhood.items)

    def improve(self, solution: Solution) -> Solution:
        """Apply IMPR, unless it is switched off, and offer the result to the run."""
        if self._use_impr:
            solution = self.sequencer.improve(solution)
        self.run.offer(*solution)
        return solution

    def descend(self, solution: Solution) -> Solution:
        """Take the first improving neighbour and apply IMPR to it, until there is none."""
        self.run.offer(*solution)
        while not self.run.stopped:
            self._result.reset(enough=to_beat(solution.value))
            self.neighbourhood.scan(solution.tree, self._result)
            neighbour = self._result.best.solution()
            if neighbour is None or neighbour.value >= to_beat(solution.value):
                break
            solution = self.improve(neighbour)
        return solution
