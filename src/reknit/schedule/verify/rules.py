"""The rules that a timetable must keep, one to a function.

Each raises `ViolationError` at the first step that does not.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from reknit.model.plan import Journeys
from reknit.model.problem import has_travel
from reknit.model.work.repairs import name_repair
from reknit.model.work.request import Request
from reknit.model.work.straight_lines import timed_points
from reknit.model.work.timetable import Timetable
from reknit.schedule.verify.connected import Connected
from reknit.schedule.verify.hours import Hours
from reknit.schedule.verify.routes import Trips, find_routes, road_map
from reknit.support.arrays import Flags, Floats, Ints

RETIME = "or leave out every start to have the times worked out"

# A spreadsheet keeps only so many digits, so a time with a fraction may be off by this share, up to this
# much.
_SHARE, _MOST, _LAST_DIGITS = 1e-9, 1e-3, 1e-13


class ViolationError(Exception):
    """A timetable breaks a rule at this step; at None, as a whole."""

    def __init__(self, step: int | None, complaint: str) -> None:
        super().__init__(complaint)
        self.step = step


class Facts:
    """What several rules need to know of a timetable that is in order of start."""

    def __init__(self, request: Request, table: Timetable) -> None:
        self.request, self.problem, self.table = request, request.problem, table
        repairs = request.repairs
        self.is_past = table.start < request.past.now
        self.is_link = table.repair < repairs.edges
        self.target = repairs.other_end(table.repair, table.source)
        self.member = (table.crew - 1) % len(request.roster.members)
        opens = np.full(len(repairs), np.inf)
        opens[table.repair] = table.finish
        self.link_opens, self.node_opens = np.split(
            np.where(repairs.duration > 0, opens, 0.0), [repairs.edges]
        )
        self.connected = Connected(self.problem, self.link_opens, self.node_opens, self.problem.depots)
        self.to_depots = self.connected.to_roots()
        # By step: the same crew's step before it, or -1.
        by_crew = np.argsort(table.crew, kind="stable")
        self.before = np.full(len(table.crew), -1)
        self.before[by_crew[1:]] = np.where(np.diff(table.crew[by_crew]) == 0, by_crew[:-1], -1)
        self.free = np.append(table.finish, 0.0)[self.before]

    @cached_property
    def weeks(self) -> list[tuple[Hours, Ints]]:
        """The hours of each kind of week, and the steps that are to keep them."""
        weeks, until = [one.week for one in self.request.roster.members], self.table.finish.max(initial=0.0)
        return [
            (
                Hours(self.problem, week, until),
                np.flatnonzero(np.array([one == week for one in weeks])[self.member] & ~self.is_past),
            )
            for week in dict.fromkeys(weeks)
        ]

    def name(self, step: int) -> str:
        return name_repair(self.problem, self.table.repair[step])

    def node(self, node: int) -> str:
        return repr(self.problem.nodes.ids[node])

    def cannot_start(self, step: int) -> str:
        return f"crew {self.table.crew[step]} cannot start {self.name(step)} at {self.table.start[step]:.12g}"


def slack(time: Floats, other: Floats) -> Floats:
    """By how much `time` may fall short of `other`. Between whole numbers, not at all."""
    with np.errstate(invalid="ignore"):
        is_whole = (time == np.floor(time)) & (other == np.floor(other)) & (time < 2.0**53)
    return np.where(is_whole, 0.0, np.maximum(np.minimum(_SHARE * time, _MOST), _LAST_DIGITS * time))


def _is_before(time: Floats, other: Floats) -> Flags:
    return time + slack(time, other) < other


def _refuse(is_wrong: Flags, complaint: Callable[[int], str]) -> None:
    if is_wrong.any():
        step = int(is_wrong.argmax())
        raise ViolationError(step, complaint(step))


def steps_are_repairs(facts: Facts) -> None:
    table, repairs = facts.table, facts.request.repairs
    _refuse(
        np.bincount(table.repair)[table.repair] > 1, lambda step: f"{facts.name(step)} is repaired twice."
    )
    _refuse(
        (table.source != repairs.source[table.repair]) & (table.source != repairs.target[table.repair]),
        lambda step: f"{facts.node(table.source[step])} is not an end of {facts.name(step)}.",
    )
    _refuse(
        (table.crew < 1) | (table.crew > facts.request.roster.count),
        lambda step: f"there is no crew {table.crew[step]}, as the plan is for {facts.request.roster.count}.",
    )
    _refuse(
        ~(table.finish >= table.start),
        lambda step: (
            f"{facts.name(step)} finishes at {table.finish[step]:.12g}, before its start. "
            f"Correct one of the two."
        ),
    )


def the_past_stands(facts: Facts) -> None:
    past, table = facts.request.past, facts.table
    stated, kept = (
        set(
            zip(
                each.repair.tolist(),
                each.crew.tolist(),
                each.start.tolist(),
                each.finish.tolist(),
                strict=True,
            )
        )
        for each in (past.steps, table.select(facts.is_past))
    )
    if stated != kept:
        raise ViolationError(None, f"The steps before {past.now:.12g} are not those that have happened.")
    _refuse(
        facts.is_past & (table.finish > past.now) & (facts.request.repairs.duration[table.repair] == 0),
        lambda step: (
            f"{facts.name(step)} is still under repair at {past.now:.12g}, but the survey has it intact. "
            "Correct its finish, or the survey."
        ),
    )


def one_step_at_a_time(facts: Facts) -> None:
    table = facts.table
    _refuse(
        _is_before(table.start, facts.free),
        lambda step: (
            f"{facts.cannot_start(step)}, "
            f"as it works on {facts.name(facts.before[step]).partition(' ')[2]} until "
            f"{facts.free[step]:.12g}. Start it later, give it to another crew, {RETIME}."
        ),
    )


def crews_have_the_skills(facts: Facts) -> None:
    repairs, members = facts.request.repairs, facts.request.roster.members
    skill = repairs.skill[facts.table.repair]
    lacks = np.array(
        [
            [bool(word) and one.skills is not None and word not in one.skills for word in repairs.skills]
            for one in members
        ]
    )
    _refuse(
        lacks[facts.member, skill] & ~facts.is_past,
        lambda step: (
            f"{facts.name(step)} needs the skill {repairs.skills[skill[step]]!r}, which crew "
            f"{facts.table.crew[step]} lacks. Give it to another crew."
        ),
    )


def nothing_starts_too_early(facts: Facts) -> None:
    table = facts.table
    earliest = facts.request.repairs.earliest[table.repair]
    _refuse(
        _is_before(table.start, earliest) & ~facts.is_past,
        lambda step: (
            f"{facts.cannot_start(step)}, as its earliest start is {earliest[step]:.12g}. "
            f"Start it later, {RETIME}."
        ),
    )
    available = np.array([one.available for one in facts.request.roster.members], np.float64)[facts.member]
    _refuse(
        _is_before(np.minimum(table.depart, table.start), available) & ~facts.is_past,
        lambda step: (
            f"crew {table.crew[step]} cannot set out for {facts.name(step)} before it is available, at "
            f"{available[step]:.12g}. Start it later, {RETIME}."
        ),
    )


def work_takes_its_time(facts: Facts) -> None:
    table = facts.table
    pace = np.array([one.pace for one in facts.request.roster.members])[facts.member]
    work, margin = facts.request.repairs.duration[table.repair] / pace, _SHARE * table.finish
    is_off, is_wrong = np.zeros((2, len(work)), np.bool_)
    for hours, steps in facts.weeks:
        start, finish = table.start[steps], table.finish[steps]
        is_off[steps] = ~hours.is_on(start, _SHARE * start)
        is_wrong[steps] = np.abs(hours.worked(finish) - hours.worked(start) - work[steps]) > margin[steps]
        is_wrong[steps] |= ~hours.is_on(finish, margin[steps])
    _refuse(
        is_off,
        lambda step: f"{facts.cannot_start(step)}, which is outside its hours. Start it later, {RETIME}.",
    )
    _refuse(
        is_wrong,
        lambda step: (
            f"{facts.name(step)} takes crew {table.crew[step]} {work[step]:.12g} of work, "
            f"and cannot end at {table.finish[step]:.12g}."
        ),
    )


def repairs_are_in_reach(facts: Facts) -> None:
    """On roads, `journeys_can_be_made` sees to the steps that are not past."""
    request, table, problem = facts.request, facts.table, facts.problem
    if request.access != "connected":
        return
    connected, concerned = facts.to_depots, np.ones(len(table.start), np.bool_)
    if request.on_roads:
        at_base = (facts.before < 0) | ~np.append(facts.is_link, False)[facts.before]
        at_base &= _origins(facts) == table.source
        _refuse(
            facts.is_link
            & ~facts.is_past
            & ~at_base
            & _is_before(table.start, facts.node_opens[table.source]),
            lambda step: (
                f"{facts.cannot_start(step)}, as the way to it is through the damaged node "
                f"{facts.node(table.source[step])}. Repair that first."
            ),
        )
        if not (concerned := facts.is_past).any():
            return
        roots, passable = (
            np.union1d(problem.depots, request.bases(request.crew_numbers())),
            facts.node_opens.copy(),
        )
        passable[roots] = 0.0
        connected = Connected(problem, facts.link_opens, passable, roots).to_roots()

    opens = connected[table.source]
    either = facts.is_past if has_travel(problem) else np.ones(len(opens), np.bool_)
    opens = np.where(either, np.minimum(opens, connected[facts.target]), opens)
    if not facts.is_link.all():
        edges, reached = problem.edges, np.full(len(problem.nodes), np.inf)
        reached[problem.depots] = 0.0
        for near, far in (edges.source, edges.target), (edges.target, edges.source):
            np.minimum.at(reached, far, np.maximum(connected[near], facts.link_opens))
        opens = np.where(facts.is_link, opens, np.minimum(reached[table.source], connected[table.source]))
    _refuse(
        concerned & _is_before(table.start, opens),
        lambda step: out_of_reach(request, table.repair[step], -1 if either[step] else table.source[step]),
    )


def out_of_reach(request: Request, repair: int, source: int) -> str:
    """The complaint about a repair that is started too soon, at this end or, for -1, at either."""
    problem, repairs = request.problem, request.repairs
    a, b = (repr(problem.nodes.ids[end[repair]]) for end in (repairs.source, repairs.target))
    cause, remedy = f"neither {a} nor {b} is connected to a depot", "Move it later"
    if repair >= repairs.edges:
        cause = "no open link joins it to a node that is connected to a depot"
    elif source >= 0:
        cause, remedy = (
            f"its start, {problem.nodes.ids[source]!r}, is not connected to a depot",
            "Move it later, swap its ends",
        )
    return (
        f"no crew can reach {name_repair(problem, repair)} yet, as {cause}. {remedy}, "
        f"or use access 'anywhere'."
    )


def journeys_can_be_made(facts: Facts) -> Journeys:
    table, origin, now = facts.table, _origins(facts), facts.request.past.now
    left = facts.request.past.journeys
    set_out = dict(
        zip(zip(left.crew.tolist(), left.source.tolist(), strict=True), left.depart.tolist(), strict=True)
    )
    may_leave = np.full(len(origin), now)
    for step in np.flatnonzero(~facts.is_past & (table.depart < now)).tolist():
        may_leave[step] = set_out.get((table.crew[step], table.source[step]), now)
    _refuse(
        ~facts.is_past
        & (
            _is_before(table.depart, facts.free)
            | _is_before(table.start, table.depart)
            | _is_before(table.depart, may_leave)
        ),
        lambda step: (
            f"crew {table.crew[step]} cannot set out for {facts.name(step)} at "
            f"{table.depart[step]:.12g}, as that is "
            f"not between the end of its last step and the start of this one. Correct its depart, {RETIME}."
        ),
    )
    driving, routes = np.zeros(len(origin)), [np.empty(0, np.int64)] * len(origin)
    is_late = np.zeros(len(origin), np.bool_)
    for step, time, route in _journeys(facts, origin):
        is_late[step], driving[step] = time is None, time or 0.0
        routes[step] = route
    _refuse(
        is_late,
        lambda step: (
            f"crew {table.crew[step]} cannot make the journey from {facts.node(origin[step])} to "
            f"{facts.node(table.source[step])}, for {facts.name(step)}, "
            f"between {table.depart[step]:.12g} and {table.start[step]:.12g}"
            f"{', on the links that are open by then' * facts.request.on_roads}. Start it later, {RETIME}."
        ),
    )
    offsets = np.cumsum([0, *map(len, routes)])
    latest = table.depart.copy()
    for hours, steps in facts.weeks:
        latest[steps] = np.minimum(
            hours.last_time_with(hours.worked(table.start[steps]) - driving[steps]), table.start[steps]
        )
    return Journeys(origin, driving, latest, np.concatenate([np.empty(0, np.int64), *routes]), offsets)


def _origins(facts: Facts) -> Ints:
    return np.where(facts.before < 0, facts.request.bases(facts.table.crew), facts.target[facts.before])


def _journeys(facts: Facts, origin: Ints) -> Iterator[tuple[int, float | None, Ints]]:
    """Each step, the time that its crew drives to it or None if that is too long, and the links that it
    takes.
    """
    problem, table, none = facts.problem, facts.table, np.empty(0, np.int64)
    if problem.edges.travel is not None:
        is_hindered = facts.request.on_roads
        roads = road_map(
            problem,
            *(
                opens if is_hindered else np.zeros_like(opens)
                for opens in (facts.link_opens, facts.node_opens)
            ),
        )
        way_out = np.append(np.where(facts.is_link, table.repair, -1), -1)[facts.before]
        fraction = 0.5 * (problem.edges.travel % 1).any()
    for hours, steps in facts.weeks:
        leaves, due = hours.worked(table.depart[steps]), hours.worked(table.start[steps])
        rounding = _SHARE * table.start[steps] * bool(len(hours.knots))
        if problem.edges.travel is None:
            times = _direct_times(facts, origin[steps], table.source[steps])
            for step, time, is_late in zip(
                steps, times, _is_before(due + rounding, leaves + times), strict=True
            ):
                yield step, None if is_late else time, none
            continue
        due = due + rounding + slack(due, leaves + fraction + (table.finish % 1).max(initial=0.0))
        trips = Trips(origin[steps], table.source[steps], way_out[steps], leaves, due)
        for step, route in zip(steps, find_routes(roads, trips, hours.knots, hours.total), strict=True):
            yield (step, None, none) if route is None else (step, float(roads.time[route].sum()), route)


def _direct_times(facts: Facts, origin: Ints, goal: Ints) -> Floats:
    if (table := facts.problem.travel_table) is not None:
        by_node = np.argsort(table.nodes)
        rows, columns = (by_node[np.searchsorted(table.nodes[by_node], nodes)] for nodes in (origin, goal))
        return table.times[rows, columns]
    points, curvature = timed_points(facts.problem)
    chord: Floats = np.linalg.norm(points[origin] - points[goal], axis=1)
    return np.arcsin(np.minimum(1.0, chord * curvature)) / curvature if curvature else chord
