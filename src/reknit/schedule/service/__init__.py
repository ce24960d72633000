"""Service: which demand is served, when, and by which repair. Everything but the verifier asks here.

Where a crew can go is another question, which `schedule.simulate` answers.
"""

from typing import Protocol

import numpy as np

from reknit.model.demand import Demand
from reknit.model.pieces import Pieces
from reknit.model.problem import Problem
from reknit.model.work.repairs import repairs_of
from reknit.model.work.request import Request
from reknit.model.work.service import CONNECTED, Served
from reknit.model.work.timetable import Timetable
from reknit.schedule.service.connected import Connected
from reknit.schedule.service.events import Events, Tracker
from reknit.support.arrays import Floats, Ints


class Service(Protocol):
    def served(self, opens: Floats, demand: Demand) -> Served:
        """When the demand is served, given by repair when it is open."""

    def tracker(self, pieces: Pieces, demand: Demand) -> tuple[Tracker, Events]:
        """The arguments with which compiled code asks the same, by `events.serve`."""


_SERVICES = {CONNECTED: Connected}


def service_of(request: Request) -> Service:
    return _SERVICES[request.service](request.problem, request.objective.of_pairs)


def served_by(request: Request, table: Timetable) -> Served:
    """When a timetable serves the request's demand."""
    return service_of(request).served(
        opening_times(request.problem, table.repair, table.finish), request.demand
    )


def opening_times(problem: Problem, repair: Ints, finish: Floats) -> Floats:
    """By repair: 0 if it is intact, its finish if it is among these, and else infinite."""
    opens = np.full(len(repairs_of(problem)), np.inf)
    opens[repair] = finish
    opens[repairs_of(problem).duration == 0] = 0.0
    return opens
