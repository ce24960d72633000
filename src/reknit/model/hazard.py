"""What caused the damage, as far as a map needs to know."""

from dataclasses import dataclass

from reknit.model.problem import Lines
from reknit.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Hazard:
    """A sketch of one source of damage, in the network's coordinates. No duration depends on it.

    `outline` has closed rings. A spot is inside if it is within an odd number of them, so a ring inside
    another is a hole. Outer rings run anticlockwise and holes clockwise. `points` is a (k, 2) array of the
    spots where damage was reported.
    """

    name: str
    outline: Lines
    points: Floats
