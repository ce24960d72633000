"""A plan's lists, followed again with other durations."""

from copy import copy
from typing import NamedTuple

import numpy as np

from reknit.model.demand import Demand
from reknit.model.plan import Plan, details
from reknit.model.work.service import FLOW, Served
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import general_service, opening_times, service_of
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.shifts import clock_at, time_of
from reknit.schedule.simulate.state import EITHER
from reknit.support.arrays import Floats


class Replayed(NamedTuple):
    value: float
    served: Served
    times: Floats  # by demand: when it has all that it gets; infinite if it gets nothing


class Replay:
    """Each crew keeps its list, and starts each step as soon as it can. Threads may share one replay.

    The steps that come after the demand is met are left out, unless a crew needs them to get home.
    """

    def __init__(self, plan: Plan) -> None:
        self.request, work = details(plan).request, details(plan).work
        self._planned = planned = details(plan).served
        # What the value leaves out for the spells of service that have ended.
        self._lapses = plan.value - self.request.objective.score(planned.time, planned.demand)
        self._simulator, table = Simulator(self.request, work.crew), work.timetable()
        self._simulator.look_ahead(work.finish.max(initial=0.0))
        is_needed = work.needed
        if self.request.goes_home:
            is_needed = self._simulator.needed_until(table, work.finish[is_needed].max(initial=0.0))
        self._steps = table.select(is_needed & (work.start >= self.request.past.now))
        if not self.request.has_ends:
            self._steps = self._steps._replace(source=np.full(len(self._steps.repair), EITHER))

    def run(self, factors: Floats) -> Replayed:
        """What the lists achieve if the work that is left of each repair is multiplied by its factor."""
        request, simulator, steps = self.request, copy(self._simulator), self._steps
        repairs = simulator.data.repairs._replace(duration=request.repairs.duration * factors)
        simulator.data = simulator.data._replace(repairs=repairs)
        table = simulator.follow(steps.repair, steps.crew, steps.source, self._past(simulator, factors))
        opens = opening_times(request.problem, table.repair, table.finish)
        served = self._after_the_past(service_of(request).served(opens, request.demand))
        whole = (self._delivered(opens) if request.service.name == FLOW.name else served).in_full
        times = np.full(len(request.demand.row), np.inf)
        times[np.searchsorted(request.demand.row, whole.demand.row)] = whole.time
        return Replayed(request.objective.score(served.time, served.demand) + self._lapses, served, times)

    def _after_the_past(self, served: Served) -> Served:
        """With the plan's own entries up to now, since the plan knows of links that have closed again."""
        now, planned = self.request.past.now, self._planned
        if now == 0:
            return served
        keep = np.append(planned.time <= now, served.time > now)
        demand = Demand._make(map(np.append, planned.demand, served.demand))._select(keep)
        return Served(
            demand, np.append(planned.time, served.time)[keep], np.append(planned.repair, served.repair)[keep]
        )

    def _delivered(self, opens: Floats) -> Served:
        """The plan's own amounts, each once the repair that brings it is made and its place is connected.

        A short supply can be shared in several ways, and the service may choose another than the plan shows.
        """
        planned = self._planned
        connected = general_service(self.request).connected(opens, planned.demand).time
        time = np.maximum(connected, np.append(opens, 0.0)[planned.repair])
        return planned._replace(time=np.where(planned.time <= self.request.past.now, planned.time, time))

    def _past(self, simulator: Simulator, factors: Floats) -> Timetable:
        """The steps that have started. Of one that is under way, the working time from now is uncertain."""
        steps, now = self.request.past.steps, self.request.past.now
        finish = steps.finish.copy()
        while True:
            shifts = simulator.data.crews.shifts
            for step in np.flatnonzero((steps.finish > now) & (factors[steps.repair] != 1)).tolist():
                crew = int(simulator.index_of(steps.crew[step]))
                begin, end = clock_at(shifts, crew, now), clock_at(shifts, crew, steps.finish[step])
                finish[step] = max(
                    now, time_of(shifts, crew, begin + factors[steps.repair[step]] * (end - begin))
                )
            if not simulator.look_ahead(finish.max(initial=0.0)):
                return steps._replace(finish=finish)
