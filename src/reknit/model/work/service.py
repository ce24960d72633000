"""What counts as served, and the record of who is served when. `schedule.service` works that record out."""

from typing import NamedTuple

import numpy as np

from reknit.model.demand import Demand
from reknit.support.arrays import Floats, Ints

NO_REPAIR = -1


class ServiceKind(NamedTuple):
    """A rule for when a place is served, with the words in which outputs speak of it."""

    name: str
    served: str  # as in "half the people are ..."
    serve: str  # as in "no repair can ... it"


CONNECTED = ServiceKind("connected", "connected", "connect")


class Served(NamedTuple):
    """One entry for each amount of demand that is served at one time. The amount is `demand.weight`.

    A service that serves a place bit by bit has several entries with that place's `demand.row`.
    """

    demand: Demand
    time: Floats  # infinite for never
    repair: Ints  # the one whose finish serves it; NO_REPAIR if it is served from the start, or never

    @property
    def last(self) -> float:
        """The time by which all is served."""
        return float(self.time.max(initial=0.0))

    @property
    def waiting(self) -> Demand:
        """What is never served."""
        return self.demand._select(np.isinf(self.time))
