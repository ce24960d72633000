"""The bounds for connection, carried over to the other services. See docs/service.md#bounds."""

from copy import copy

import numpy as np

from reknit.model.work.request import Feature
from reknit.model.work.service import FLOW, WITHIN
from reknit.schedule.service import service_of
from reknit.schedule.simulate import Simulator
from reknit.solvers.lists.bounds import PathBound, capacity, path_bound
from reknit.solvers.services.bounds import least_work_within, mere_connection

_ROUNDING = 1e-9


def relaxed(simulator: Simulator) -> Simulator:
    """The same crews, for a request of mere connection whose bounds hold for the simulator's own."""
    other = copy(simulator)
    other.request = mere_connection(simulator.request)
    return other


def service_bound(simulator: Simulator) -> PathBound:
    """The service is no sooner than if every repair were open at the earliest time at which it can be."""
    request, paths = simulator.request, path_bound(relaxed(simulator))
    if Feature.SERVICE not in request.features:
        return paths
    demand, times, _ = service_of(request).served(paths.opens, request.demand)
    times = np.where(np.isinf(times), 0.0, times)
    if request.service == FLOW:
        return paths._replace(value=request.objective.score(times, demand) * (1 - _ROUNDING))
    if request.service == WITHIN:
        (rate, head_start), work = capacity(simulator), least_work_within(request)
        times = np.maximum(times, np.where(work > 0, (work - head_start) / rate, 0.0))
    objective = request.objective
    return paths._replace(
        value=objective.score(times, demand), overdue=objective.overdue(times, demand), times=times
    )
