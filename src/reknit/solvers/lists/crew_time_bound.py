"""Gives the bound from the price of the crews' time its data, and its share of a run."""

from collections.abc import Callable

import numpy as np

from reknit.model.problem import has_travel
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import opening_times
from reknit.schedule.service.connected import demand_connection_times
from reknit.schedule.simulate import Simulator
from reknit.solvers.bounds.crew_time import bound_waiting
from reknit.solvers.bounds.crew_time.networks import Waiting, of_connections, of_roads, of_sites
from reknit.solvers.bounds.crew_time.prices import Workforce
from reknit.solvers.bounds.proof import Slices
from reknit.solvers.lists.bounds import PathBound, crew_origins, least_work
from reknit.solvers.trees.contraction import contract
from reknit.support.arrays import Floats

_LEAST_SPAN = 1e-6  # of the last time. Less work than this would be lost in the rounding.
_SECONDS_PER_REPAIR = 5e-7  # nominal, for making a network


def bound_by_crew_time(
    simulator: Simulator, paths: PathBound, plan: Timetable, known: float, on_bound: Callable[[float], None]
) -> Slices:
    """The `plan` and the `known` bound only guide it."""
    request, demand = simulator.request, simulator.request.demand

    def connected_by(steps: Timetable) -> Floats:
        return demand_connection_times(request, opening_times(request.problem, steps.repair, steps.finish))

    is_waiting = np.isinf(connected_by(request.past.steps)) & (demand.weight > 0) & (paths.times > 0)
    times = connected_by(plan)[is_waiting]
    if not (times < np.inf).any():
        return
    waiting = Waiting(demand.source[is_waiting], demand.weight[is_waiting], paths.times[is_waiting])
    times = np.maximum(np.minimum(times, times[times < np.inf].max()), waiting.earliest)
    simulator.look_ahead(times.max())
    origins, ready = crew_origins(simulator)
    crews = Workforce(simulator.data.crews, origins, ready)
    last = times.max(keepdims=True)
    if (crews.capacity(last) <= _LEAST_SPAN * last * crews.pace.max()).all():
        return

    if request.on_roads:
        networks = [of_roads(simulator, origins, waiting)]
    else:
        in_turn = request.access == "connected" and not request.has_ends
        networks = [of_connections(contract(request, least_work(simulator), rooted=True), waiting, in_turn)]
        if has_travel(request.problem) and (sites := (yield from of_sites(simulator, origins, waiting))):
            networks.append(sites)
    yield _SECONDS_PER_REPAIR * len(request.repairs)
    met = float(paths.times[~is_waiting] @ demand.weight[~is_waiting])
    rates = crews.rates_of(times, waiting.weight)
    yield from bound_waiting(
        networks,
        crews,
        rates,
        (known - met) / float(times @ waiting.weight),
        lambda bound: on_bound(met + bound),
    )
