"""When things become connected as edges are built. It shares no code with the search, which it checks."""

import numpy as np

from reknit.model.problem import Problem
from reknit.support.arrays import Ints
from reknit.support.jit.decorators import kernel

NEVER = np.iinfo(np.int64).max


class Replay:
    """The history of a problem's connections when these edges are built, one a step."""

    def __init__(self, problem: Problem, order: Ints) -> None:
        edges, depots, size = problem.edges, problem.depots, len(problem.nodes)
        intact = np.flatnonzero(edges.duration == 0)
        links = np.concatenate((intact, order))
        source = np.concatenate((depots[1:], edges.source[links]))
        target = np.concatenate((depots[:-1], edges.target[links]))
        self._above, self._joined = np.arange(size), np.full(size, NEVER)
        _join(source, target, len(source) - len(order), self._above, self._joined, np.ones(size, np.int64))

    def steps_until(self, a: Ints, b: Ints) -> Ints:
        """How many steps are done when each a is connected to its b: 0 from the start, or `NEVER`."""
        steps = np.empty(len(a), np.int64)
        _meet(a.astype(np.int64), b.astype(np.int64), self._above, self._joined, steps)
        return steps


@kernel
def _join(source: Ints, target: Ints, given: int, above: Ints, joined: Ints, members: Ints) -> None:
    """Union by size with no path compression: each node keeps the step at which it was put under another."""
    for link in range(len(source)):
        a, b = source[link], target[link]
        while above[a] != a:
            a = above[a]
        while above[b] != b:
            b = above[b]
        if a != b:
            if members[a] > members[b]:
                a, b = b, a
            above[a] = b
            members[b] += members[a]
            joined[a] = max(0, link + 1 - given)


@kernel
def _meet(first: Ints, second: Ints, above: Ints, joined: Ints, steps: Ints) -> None:
    for query in range(len(steps)):
        a, b, step = first[query], second[query], 0
        while a != b and step != NEVER:
            if joined[a] > joined[b]:
                a, b = b, a
            step = joined[a]
            a = above[a]
        steps[query] = step
