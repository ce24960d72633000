"""Iterated Local Search (the paper's section 4.2), over any neighbourhood."""

from collections.abc import Iterator

from reknit.solvers.paper.local_search import LocalSearch
from reknit.solvers.trees.problem import Solution


def iterated_local_search(search: LocalSearch, incumbent: Solution, shake: float) -> Iterator[Solution]:
    """Yield the incumbent after each iteration. Every local optimum is shaken, even a worse one."""
    while True:
        shaken = search.neighbourhood.shake(incumbent.tree, shake)
        incumbent = search.descend(search.sequencer.solution(shaken))
        yield incumbent
