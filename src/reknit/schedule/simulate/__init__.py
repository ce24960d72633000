"""The simulator, which gives a request its meaning: it turns crews' lists, or an order, into a timetable."""

from collections.abc import Callable
from copy import copy
from datetime import timedelta

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.shortest_paths import new_paths
from reknit.model.problem import UNITS, Problem, has_travel
from reknit.model.work.request import Request
from reknit.model.work.straight_lines import timed_points
from reknit.model.work.timetable import Timetable, new_timetable
from reknit.model.work.working_hours import working_periods
from reknit.schedule.requests import can_do
from reknit.schedule.service import opening_times
from reknit.schedule.simulate.choose_crews import choose_crews
from reknit.schedule.simulate.direct import DirectTravel, no_travel
from reknit.schedule.simulate.dispatch import dispatch, new_dispatcher
from reknit.schedule.simulate.greedy import Backoff, GreedyPriorities, choose_greedily
from reknit.schedule.simulate.journeys import Travel, new_roads
from reknit.schedule.simulate.lists import CrewLists, follow_lists, new_cursors
from reknit.schedule.simulate.shifts import Shifts, new_shifts
from reknit.schedule.simulate.state import (
    EITHER,
    CrewData,
    CrewPositions,
    RepairData,
    SimulationData,
    SimulationState,
    fill_finishes,
    open_access,
)
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError
from reknit.support.jit.stop import Stop, new_stop
from reknit.support.messages import option

_FIRST_HORIZON = timedelta(weeks=8)
_LAST_HORIZON = timedelta(days=200 * 365)


class StuckError(Exception):
    """No crew ever gets to start this step, or the simulation was stopped before it."""

    def __init__(self, step: int) -> None:
        super().__init__(step)
        self.step = step


class Simulator:
    """Each method goes on from the steps that are `done`, by default the past, and returns them too.

    No crew sets out before `begin`. A source may be `EITHER`: the end at which the crew can start sooner.
    """

    def __init__(self, request: Request, more_crews: Ints | None = None) -> None:
        self.request, self.stop = request, new_stop()
        self.crews = (
            request.crew_numbers() if more_crews is None else np.union1d(request.crew_numbers(), more_crews)
        )
        problem, repairs, members = request.problem, request.repairs, request.roster.members
        self._member = (self.crews - 1) % len(members)
        self._horizon = np.inf
        if any(one.week for one in members):
            self._horizon = _FIRST_HORIZON / self._unit()
        edges = problem.edges
        driving = edges.travel if edges.travel is not None else np.zeros(len(edges))
        self.data = SimulationData(
            new_network(
                len(problem.nodes), edges.source.astype(np.uint32), edges.target.astype(np.uint32), driving
            ),
            RepairData(
                repairs.source,
                repairs.target,
                repairs.duration,
                np.maximum(repairs.earliest, request.past.now),
                repairs.skill,
            ),
            CrewData(
                np.array([one.pace for one in members], np.float64)[self._member],
                np.array([can_do(one, repairs) for one in members])[self._member],
                self._shifts(),
            ),
            request.access == "connected",
            request.on_roads,
        )
        self.direct = _direct(problem)

    def stopping_with(self, stop: Stop) -> "Simulator":
        """A copy for a search's thread, which gives up with `StuckError` when the flag is set."""
        other = copy(self)
        other.stop = stop
        return other

    def follow(
        self, repair: Ints, crew: Ints, source: Ints, done: Timetable | None = None, begin: float = 0.0
    ) -> Timetable:
        """Each crew does its own steps in turn, as early as it can. Raises `StuckError`."""
        lists = CrewLists(repair, self.index_of(crew), source)

        def run(state: SimulationState) -> int:
            cursors = new_cursors(len(repair), len(self.crews))
            return follow_lists(self.data, self.new_travel(), state, lists, cursors, self.stop)

        return self._simulate(run, len(repair), done, begin)

    def deal(
        self, order: Ints, source: Ints | None = None, done: Timetable | None = None, begin: float = 0.0
    ) -> Timetable:
        """Share out an order that one crew could follow. Raises `StuckError`."""
        source = np.full(len(order), EITHER) if source is None else source
        if len(self.crews) == 1:
            return self.follow(order, np.full(len(order), self.crews[0]), source, done, begin)
        if self.request.is_plain and (done is None or begin >= done.finish.max(initial=0.0)):
            return self._simulate(
                lambda state: self._dispatch(state, order, begin), len(order), done, begin, with_access=False
            )
        lists = CrewLists(order, np.zeros_like(order), source.copy())

        def run(state: SimulationState) -> int:
            lists.source[:] = source
            return choose_crews(self.data, self.new_travel(), state, lists, self.stop)

        self._simulate(run, len(order), done, begin)
        return self.follow(order, self.crews[lists.crew], lists.source, done, begin)

    def choose(
        self, priorities: GreedyPriorities, done: Timetable | None = None, begin: float = 0.0
    ) -> Timetable:
        """The crew that is free first takes the repair that is worth most to it.

        Those that none can start are left out.
        """

        def run(state: SimulationState) -> int:
            backoff = Backoff(np.full(len(self.crews), -1), np.zeros(len(self.crews), np.int64))
            choose_greedily(self.data, self.new_travel(), state, priorities, backoff, self.stop)
            return 0 if self.stop[0] else -1

        return self._simulate(run, len(priorities.repairs), done, begin)

    def finishes(self, repair: Ints, crew: Ints, start: Floats) -> Floats:
        """When repairs end that these crews start at these times."""
        steps = new_timetable(len(repair))._replace(repair=repair, crew=self.index_of(crew), start=start)
        while True:
            fill_finishes(self.data, steps)
            if not self.look_ahead(steps.finish.max(initial=0.0)):
                return steps.finish

    def index_of(self, crew: Ints) -> Ints:
        """Compiled code counts the crews from 0, and without gaps."""
        return np.searchsorted(self.crews, crew)

    def new_travel(self) -> Travel:
        """With scratch space of its own."""
        return self.direct if self.request.problem.edges.travel is None else new_roads(self.data.network.size)

    def new_state(
        self, steps: int, done: Timetable | None = None, begin: float = 0.0, with_access: bool = True
    ) -> SimulationState:
        """The state after `done`, with room for so many more steps."""
        request, done = self.request, self.request.past.steps if done is None else done
        state = SimulationState(
            self._positions(done, begin),
            opening_times(request.problem, done.repair, done.finish),
            new_paths(self.data.network.size),
            np.zeros(self.data.network.size, np.int64),
            new_timetable(steps),
            np.zeros(1, np.int64),
        )
        if self.data.needs_access and with_access:
            starts = request.bases(self.crews) if request.on_roads else request.problem.depots
            open_access(self.data, state, starts)
            # The past may have taken a crew where no open road leads from its base.
            is_astray = np.isinf(state.access.length[state.positions.node]) & request.on_roads
            if is_astray.any():
                open_access(self.data, state, state.positions.node[is_astray])
        return state

    def timetable(self, state: SimulationState, done: Timetable | None = None) -> Timetable:
        steps = state.steps.select(slice(state.size[0]))
        steps = steps._replace(crew=self.crews[steps.crew])
        if not has_travel(self.request.problem):
            steps = steps._replace(depart=steps.start)
        return (self.request.past.steps if done is None else done).then(steps)

    def look_ahead(self, time: float) -> bool:
        """Make the crews' hours known up to this time. Returns whether they were not."""
        if time <= self._horizon:
            return False
        last = _LAST_HORIZON / self._unit()
        if self._horizon >= last:
            raise InputError(
                f"With these hours the work would take more than {_LAST_HORIZON.days // 365} years. "
                f"Check that the durations are in {self.request.problem.unit}, or give {option('unit')}."
            )
        self._horizon = min(4 * time, last)
        self.data = self.data._replace(crews=self.data.crews._replace(shifts=self._shifts()))
        return True

    def _simulate(
        self,
        run: Callable[[SimulationState], int],
        steps: int,
        done: Timetable | None,
        begin: float,
        with_access: bool = True,
    ) -> Timetable:
        while True:
            state = self.new_state(steps, done, begin, with_access)
            if (stuck := run(state)) >= 0:
                raise StuckError(stuck)
            if not self.look_ahead(state.steps.finish.max(initial=0.0)):
                return self.timetable(state, done)

    def _dispatch(self, state: SimulationState, order: Ints, begin: float) -> int:
        if len(order):
            dispatch(
                self.data,
                state,
                new_dispatcher(self.data, state, order),
                self.request.problem.depots,
                begin,
            )
        return -1 if state.size[0] == len(order) else int(state.opens[order].argmax())

    def _positions(self, done: Timetable, begin: float) -> CrewPositions:
        request, count = self.request, len(self.crews)
        ready = np.array([one.available for one in request.roster.members], np.float64)[self._member]
        positions = CrewPositions(
            *request.places(self.crews, done), ready, np.full(count, -1), np.zeros(count)
        )
        np.maximum.at(positions.free, self.index_of(done.crew), done.finish)
        journeys = request.past.journeys
        journeys = journeys.select(
            (journeys.depart >= positions.free[self.index_of(journeys.crew)]) & (begin == 0)
        )
        positions.heading[self.index_of(journeys.crew)] = journeys.source
        positions.set_out[self.index_of(journeys.crew)] = journeys.depart
        return positions._replace(free=np.maximum(positions.free, max(begin, request.past.now)))

    def _unit(self) -> timedelta:
        assert self.request.problem.unit is not None
        return UNITS[self.request.problem.unit]

    def _shifts(self) -> Shifts:
        problem, members = self.request.problem, self.request.roster.members
        weeks = list(dict.fromkeys(one.week for one in members))
        start, unit = problem.start_date, problem.unit
        periods = [
            working_periods(week, start, unit, self._horizon) if week and start and unit else None
            for week in weeks
        ]
        return new_shifts(
            periods, np.array([weeks.index(one.week) for one in members])[self._member], self._horizon
        )


def _direct(problem: Problem) -> DirectTravel:
    direct = no_travel()
    if (table := problem.travel_table) is not None:
        row = np.zeros(len(problem.nodes), np.int64)
        row[table.nodes] = np.arange(len(table.nodes))
        return direct._replace(row=row, times=np.ascontiguousarray(table.times, np.float64))
    if problem.straight_speed is not None:
        points, curvature = timed_points(problem)
        return direct._replace(points=points, curvature=curvature)
    return direct
