"""Tabu search (the paper's section 4.1), over any neighbourhood."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from reknit.solvers.paper.local_search import LocalSearch
from reknit.solvers.paper.neighbourhood import new_scan_result
from reknit.solvers.trees.order import to_beat
from reknit.solvers.trees.problem import Solution


def tabu_search(
    search: LocalSearch, incumbent: Solution, tenure: tuple[int, int], random: np.random.Generator
) -> Iterator[Solution]:
    """Yield the incumbent after each iteration.

    The paper leaves open what happens when every neighbour is tabu. Here the incumbent stays for that
    iteration, while tenures run out.
    """
    neighbourhood = search.neighbourhood
    result = new_scan_result(search.sequencer.network, neighbourhood.items)
    tabu_until = np.zeros(neighbourhood.items, np.int64)
    best = incumbent.value
    for iteration in count(1):
        np.greater_equal(tabu_until, iteration, out=result.tabu)
        result.reset(enough=-np.inf)
        neighbourhood.scan(incumbent.tree, result)
        neighbour, allowed = result.best.solution(), result.best_allowed.solution()
        if neighbour is not None and neighbour.value < to_beat(best):
            incumbent = search.improve(neighbour)
            best = incumbent.value
            tabu_until[:] = 0
        elif allowed is not None:
            incumbent = allowed
            for item in np.unique(result.best_allowed.items):
                tabu_until[item] = iteration + random.integers(*tenure, endpoint=True)
        yield incumbent
