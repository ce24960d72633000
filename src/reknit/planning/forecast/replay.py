"""A plan's lists, followed again with other durations."""

from copy import copy

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.work.service import Served
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import served_by
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.shifts import clock_at, time_of
from reknit.schedule.simulate.state import EITHER
from reknit.support.arrays import Floats


class Replay:
    """Each crew keeps its list, and starts each step as soon as it can. Threads may share one replay.

    The steps that come after the demand is met are left out.
    """

    def __init__(self, plan: Plan) -> None:
        self.request, work = details(plan).request, details(plan).work
        self._steps = work.timetable().select(work.needed & (work.start >= self.request.past.now))
        if not self.request.has_ends:
            self._steps = self._steps._replace(source=np.full(len(self._steps.repair), EITHER))
        self._simulator = Simulator(self.request, work.crew)
        self._simulator.look_ahead(work.finish.max(initial=0.0))

    def served(self, factors: Floats) -> Served:
        """When the demand is served, if the work that is left of each repair is multiplied by its factor."""
        simulator, steps = copy(self._simulator), self._steps
        repairs = simulator.data.repairs._replace(duration=self.request.repairs.duration * factors)
        simulator.data = simulator.data._replace(repairs=repairs)
        past = self._past(simulator, factors)
        return served_by(self.request, simulator.follow(steps.repair, steps.crew, steps.source, past))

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
