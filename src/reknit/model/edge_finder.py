"""Finding the edges that a user's step names."""

from functools import cached_property

import numpy as np

from reknit.model.problem import Problem
from reknit.model.steps import GivenStep
from reknit.support.arrays import picked
from reknit.support.errors import InputError, did_you_mean


class EdgeFinder:
    """Looks up edges by id, or by their ends. Of parallel edges, their ends name the quickest."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def _by_id(self) -> dict[str, int]:
        return {str(name): edge for edge, name in enumerate(self._problem.edges.ids)}

    @cached_property
    def _by_ends(self) -> dict[frozenset[str], int]:
        slowest_first = np.argsort(self._problem.edges.duration, kind="stable")[::-1]
        return {frozenset(self._end_names[edge]): edge for edge in slowest_first.tolist()}

    @cached_property
    def _end_names(self) -> list[tuple[str, str]]:
        edges, ids = self._problem.edges, list(map(str, self._problem.nodes.ids))
        return list(zip(picked(ids, edges.source), picked(ids, edges.target), strict=True))

    def _joins(self, edge: int, ends: tuple[str, str]) -> bool:
        return self._end_names[edge] in (ends, ends[::-1])

    def _is_positional(self, edge: int) -> bool:
        return self._problem.edges.ids[edge] == edge

    def _find(self, step: GivenStep) -> int | None:
        """The step's edge. If its id and ends disagree the id counts, unless it is only a position."""
        named = None if step.edge is None else self._by_id.get(step.edge)
        if step.ends is None:
            return named
        if named is not None and (self._joins(named, step.ends) or not self._is_positional(named)):
            return named
        return self._by_ends.get(frozenset(step.ends))

    def find(self, step: GivenStep) -> list[int]:
        """The step's edge, or the parts into which it has been cut, from its `from` end on; or nothing."""
        edge = self._find(step)
        return [] if edge is None else [edge]

    def require(self, step: GivenStep) -> list[int]:
        """As `find`. All that the step says must be true of it, but for a position, as rows shift."""
        edge = self._find(step)
        if edge is None or not (
            step.edge in (None, str(self._problem.edges.ids[edge])) or self._is_positional(edge)
        ):
            hint = "" if step.edge is None else did_you_mean(step.edge, self._problem.edges.ids[:100_000])
            raise InputError(f"{step.where}: the network has no {step}.{hint} Correct or remove the step.")
        if step.ends and not self._joins(edge, step.ends):
            raise InputError(
                f"{step.where}: {step} does not join {step.ends[0]!r} and {step.ends[1]!r}. "
                "Correct the id or the ends, or give only one of the two."
            )
        return [edge]
