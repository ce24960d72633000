"""The connections that an objective cares for."""

from typing import Any, NamedTuple

from reknit.support.arrays import Floats, Ints


class Demand(NamedTuple):
    """The connections that an objective cares for: one entry each in every field.

    `source` is to be connected to `target`, which is the depot unless the objective is about pairs. `row` is
    the position of the node, or pair, in the problem. A missing weight is 0 and a missing due date infinite;
    a pair weighs 1.
    """

    source: Ints
    target: Ints
    weight: Floats
    due: Floats
    row: Ints

    def _select(self, which: Any) -> "Demand":
        return Demand(*(field[which] for field in self))
