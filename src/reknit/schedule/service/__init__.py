"""Service: which demand is served, when, and by which repair. Everything but the verifier asks here.

Where a crew can go is another question, which `schedule.simulate` answers.
"""

from dataclasses import replace
from typing import Protocol
from weakref import WeakKeyDictionary

import numpy as np

from reknit.model.demand import Demand
from reknit.model.pieces import Pieces
from reknit.model.problem import Needs, Problem
from reknit.model.work.repairs import repairs_of
from reknit.model.work.request import Feature, Request
from reknit.model.work.service import CONNECTED, Served
from reknit.model.work.timetable import Timetable
from reknit.schedule.service.connected import Connected
from reknit.schedule.service.events import Events, Tracker
from reknit.schedule.service.general import General
from reknit.support.arrays import Floats, Ints


class Service(Protocol):
    def served(self, opens: Floats, demand: Demand) -> Served:
        """When the demand is served, given by repair when it is open."""

    def tracker(self, pieces: Pieces, demand: Demand) -> tuple[Tracker, Events]:
        """The arguments with which compiled code asks the same, by `events.serve`."""


_KNOWN: WeakKeyDictionary[Request, General] = WeakKeyDictionary()


def service_of(request: Request) -> Service:
    if Feature.SERVICE in request.features:
        return general_service(request)
    return Connected(request.problem, request.objective.of_pairs)


def general_service(request: Request) -> General:
    if request not in _KNOWN:
        _KNOWN[request] = General(request)
    return _KNOWN[request]


def to_connect(request: Request, demand: Demand) -> Request:
    """The request, if this demand had only to be connected, and no node needed another."""
    problem = replace(request.problem, needs=Needs()) if len(request.problem.needs) else request.problem
    return replace(request, problem=problem, demand=demand, service=CONNECTED)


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
