"""The simulator, which gives a request its meaning: it turns crews' lists, or an order, into a timetable."""

from collections.abc import Callable
from copy import copy
from datetime import timedelta

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.shortest_paths import new_paths
from reknit.model.problem import UNITS, Problem
from reknit.model.work.request import Request
from reknit.model.work.straight_lines import timed_points
from reknit.model.work.timetable import Timetable, new_timetable
from reknit.model.work.working_hours import working_periods
from reknit.schedule.requests import can_do
from reknit.schedule.service import opening_times
from reknit.schedule.simulate.choose_crews import choose_crews
from reknit.schedule.simulate.days import fill_days
from reknit.schedule.simulate.direct import DirectTravel, no_travel
from reknit.schedule.simulate.dispatch import dispatch, new_dispatcher
from reknit.schedule.simulate.greedy import GreedyPriorities, choose_greedily, new_backoff
from reknit.schedule.simulate.journeys import Travel, new_roads
from reknit.schedule.simulate.lists import CrewLists, follow_lists, new_cursors
from reknit.schedule.simulate.shifts import Shifts, new_shifts
from reknit.schedule.simulate.state import (
    EITHER,
    NO_HOME,
    CrewData,
    CrewPositions,
    RepairData,
    SimulationData,
    SimulationState,
    fill_finishes,
    open_access,
)
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError
from reknit.support.jit.stop import Stop, new_stop
from reknit.support.messages import option

_FIRST_HORIZON = timedelta(weeks=8)
_LAST_HORIZON = timedelta(days=200 * 365)
_MOST_PASSES = 20  # over steps whose finishes depend on one another's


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
        if problem.unit and any(one.week for one in members):
            self._horizon = _FIRST_HORIZON / self._unit()
        edges = problem.edges
        returns = np.array([one.returns for one in members])[self._member] & request.goes_home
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
                np.array([one.setup for one in members], np.float64)[self._member],
                np.where(returns, np.maximum(request.bases(self.crews), 0), NO_HOME),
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
            choose_greedily(
                self.data, self.new_travel(), state, priorities, new_backoff(self.data), self.stop
            )
            return 0 if self.stop[0] else -1

        table = self._simulate(run, len(priorities.repairs), done, begin)
        if not self.request.goes_home:
            return table
        # A crew has chosen without knowing of the roads that others would open while it worked.
        new = table.select(~np.isin(table.repair, (self.request.past.steps if done is None else done).repair))
        try:
            return self.follow(new.repair, new.crew, new.source, done, begin)
        except StuckError:
            if self.stop[0]:
                raise
            return table

    def finishes(self, repair: Ints, crew: Ints, start: Floats) -> Floats:
        """When repairs end that these crews start at these times, if they stay on the spot."""
        steps = new_timetable(len(repair))._replace(repair=repair, crew=self.index_of(crew), start=start)
        while True:
            fill_finishes(self.data, steps)
            if not self.look_ahead(steps.finish.max(initial=0.0)):
                return steps.finish

    def finishes_of(self, table: Timetable, work: Floats | None = None, since: float = 0.0) -> Floats:
        """The table's finishes, with each NaN worked out from its step's start and source.

        `work` is by step: the working time that it needs from its start, or from `since` if that is later. By
        default it is all of it. A step that is too far to finish is timed as if its crew stayed on the spot.
        """
        crew, is_open = self.index_of(table.crew), np.isnan(table.finish) & ~np.isnan(table.start)
        if work is None:
            work = self.request.repairs.duration[table.repair] / self.data.crews.pace[crew]
        order = np.argsort(np.nan_to_num(table.start, nan=np.inf), kind="stable")
        steps = table._replace(crew=crew, finish=table.finish.copy()).select(order)
        by_crew, next_start = np.argsort(steps.crew, kind="stable"), np.full(len(crew), np.inf)
        next_start[by_crew[:-1]] = np.where(np.diff(steps.crew[by_crew]), np.inf, steps.start[by_crew[1:]])
        self.look_ahead(max(since, np.nanmax(table.start, initial=0.0)))
        for _ in range(_MOST_PASSES):
            known = self.request.past.steps.then(table.select(order)._replace(finish=steps.finish))
            state = self.new_state(0, known.select(np.isfinite(known.finish)), with_access=False)
            before, todo = steps.finish.copy(), np.flatnonzero(is_open[order])
            fill_days(self.data, self.new_travel(), state, steps, todo, work[order], since, next_start)
            is_settled = not self.data.on_roads or np.array_equal(before, steps.finish, equal_nan=True)
            if not self.look_ahead(np.nanmax(steps.finish, initial=0.0)) and is_settled:
                break
        finish: Floats = steps.finish[np.argsort(order)]
        return finish

    def needed_until(self, table: Timetable, time: float) -> Flags:
        """The steps that finish by this time, and the later ones that their crews may need to get home."""
        is_kept, crews = table.finish <= time, self.data.crews
        if not (self.request.goes_home and self.request.on_roads):
            return is_kept
        self.look_ahead(table.finish.max(initial=0.0))
        home_by, shifts, crew = table.finish.copy(), self.data.crews.shifts, self.index_of(table.crew)
        for one in np.flatnonzero(crews.home != NO_HOME).tolist():
            ends = shifts.end[shifts.first[one] : shifts.stop[one]]
            home_by[crew == one] = ends[np.searchsorted(ends, table.finish[crew == one])]
        while (is_needed := table.finish <= home_by[is_kept].max(initial=time)).sum() > is_kept.sum():
            is_kept = is_needed
        return is_kept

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
        if not self.request.has_ends:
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
            *request.places(self.crews, done),
            ready,
            np.full(count, -1),
            np.zeros(count),
            *np.full((2, count), -np.inf),
        )
        for steps in done, request.past.earlier:
            np.maximum.at(positions.finished, self.index_of(steps.crew), steps.finish)
        np.maximum(positions.free, positions.finished, out=positions.free)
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
        week_of = np.array([weeks.index(one.week) for one in members])[self._member]
        return new_shifts(periods, week_of, self._horizon, UNITS["weeks"] / UNITS[unit or "weeks"])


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
