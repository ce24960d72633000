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
    unserved: str  # as in "a place that is still ..."
    serve: str  # as in "no repair can ... it"
    serves: str  # as in "this repair ... no one"


CONNECTED = ServiceKind("connected", "connected", "cut off", "connect", "connects")
WITHIN = ServiceKind("within", "near enough", "too far from a depot", "serve", "serves")
FLOW = ServiceKind("flow", "supplied", "short of supply", "supply", "supplies")
SERVICES = {kind.name: kind for kind in (CONNECTED, WITHIN, FLOW)}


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
    def in_full(self) -> "Served":
        """One entry for each place or pair, by row: its whole amount, and when the last of it is served."""
        row = self.demand.row
        if (np.diff(row) > 0).all():
            return self
        order = np.lexsort((self.time, row))
        last = order[np.diff(row[order], append=-1) != 0]
        whole = self.demand._select(last)._replace(weight=np.bincount(row, self.demand.weight)[row[last]])
        return Served(whole, self.time[last], self.repair[last])

    @property
    def waiting(self) -> Demand:
        """What is never served."""
        return self.demand._select(np.isinf(self.time))
