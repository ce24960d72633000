"""Which crews stand idle for long while the demand still waits, and why."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.work.repairs import has_skill
from reknit.output.content.crew_time import Duty, arrivals, has_time_off
from reknit.output.content.measures import TOLERANCE, recovery
from reknit.output.content.units import crew_name, span
from reknit.support.arrays import Floats, Ints
from reknit.support.text import counted

_LEAST_TIME = 0.2  # of the time on duty until all demand is met
_LEAST_WAITING = 0.1  # of the demand's waiting
_MOST_NAMED = 3
# In the order of the tests in `_time_by_reason`. The first test that no waiting step passes gives the reason.
_REASONS = (
    "{how}because the last repairs are all in hand",
    "{how}because the repairs that are left need other skills",
    "{how}because no open way leads to the planned repairs that {it} could do",
    "{how}because the next repairs that {it} could do lie behind ones that other crews are making",
    "{how}because the next repairs that {it} could do may not start yet",
    "{how}while there are repairs that {it} could get to",
)


class _Spells(NamedTuple):
    """The times before, between and after the crews' steps, from `now` until all demand is met."""

    crew: Ints
    after: Ints  # the crew's last step, or -1
    begin: Floats
    end: Floats
    idle: Floats  # the time in it that the crew is on duty, and neither drives nor sets up


def idle_crews(plan: Plan) -> str | None:
    """The crews with the most time in long spells without work, and the main reason for each."""
    spells = _long_spells(plan)
    if not len(spells.crew):
        return None
    crews, position = np.unique(spells.crew, return_inverse=True)
    totals, reach = np.bincount(position, spells.idle), cache(partial(_reach, plan))
    named: dict[tuple[int, str], list[str]] = {}
    for at in np.argsort(-totals, kind="stable")[:_MOST_NAMED]:
        own = np.flatnonzero(position == at).tolist()
        times = np.sum([_time_by_reason(plan, spells, spell, reach) for spell in own], axis=0)
        share = times.max() / times.sum()
        how = "" if share > 1 - 1e-9 else "mostly " if share > 0.5 else "partly "
        length = "a time of " * (not plan.problem.unit) + span(plan.problem, totals[at])
        length += " on duty" * has_time_off(plan)
        named.setdefault((int(np.argmax(times)), how), []).append(
            f"{crew_name(plan, crews[at])} for {length}"
        )
    parts = [
        f"{', '.join(names)}, {_REASONS[reason].format(how=how, it='they' if names[1:] else 'it')}"
        for (reason, how), names in named.items()
    ]
    others = len(crews) - _MOST_NAMED
    if crews[-1] not in details(plan).work.crew:  # It stands for the like crews that are not listed.
        others += plan.crews - len(_listed_crews(plan))
    return "; ".join(parts + [f"and {counted(others, 'more crew')}"] * (others > 0))


def _listed_crews(plan: Plan) -> Ints:
    return np.union1d(details(plan).request.crew_numbers(), details(plan).work.crew)


def _long_spells(plan: Plan) -> _Spells:
    """Those that take much of the time and much of the waiting.

    Any plan has crews that wait out a repair or so, above all at its end. So a long spell also outlasts the
    mean step.
    """
    found, crews = details(plan), _listed_crews(plan)
    work, members, now = found.work, found.request.roster.members, found.request.past.now
    end = max(now, found.served.last)
    # One spell leads up to each step, and one more to the end for each crew.
    crew = np.append(work.crew, crews)
    depart, arrive, start = (
        np.append(times, np.full(len(crews), end)) for times in (work.depart, arrivals(plan), work.start)
    )
    by_crew, after = np.argsort(crew, kind="stable"), np.full(len(crew), -1)
    after[by_crew[1:]] = np.where(np.diff(crew[by_crew]) == 0, by_crew[:-1], -1)
    member = (crew - 1) % len(members)
    free = np.maximum(
        np.append(work.finish, now)[after], np.array([one.available for one in members])[member]
    )
    begin = np.clip(free, now, end)
    times = np.clip([begin, depart, arrive, start], begin, end)

    busy = np.zeros(len(crew))  # with the set-up at its end, and the drive home at its beginning
    if (visits := found.visits) is not None:
        steps = np.arange(len(work.start))
        first, last = np.searchsorted(visits.step, steps), np.searchsorted(visits.step, steps, "right") - 1
        busy[steps] = visits.setup[first] * (work.start <= end)
        busy += np.append(visits.back.time[last] * (visits.stop[last] >= now), 0.0)[after]

    idle, is_long = np.zeros(len(crew)), np.zeros(len(crew), np.bool_)
    waiting = np.diff(_waiting_until(plan, times[[0, -1]]), axis=0)[0]
    least_waiting = _LEAST_WAITING * np.ptp(_waiting_until(plan, np.array([now, end])))
    lengths = found.request.repairs.duration[work.repair[work.needed]]
    for week in {one.week for one in members}:
        duty, own = Duty(plan, week), np.array([one.week == week for one in members])[member]
        before, driving, later = np.diff([duty.worked(row) for row in times[:, own]], axis=0)
        idle[own] = still = np.maximum(before + later - busy[own], 0.0)
        driving = before + later + driving - still
        least = max(
            _LEAST_TIME * np.ptp(duty.worked(np.array([now, end]))), lengths.sum() / max(1, len(lengths))
        )
        is_long[own] = (still > least + TOLERANCE * end) & (
            waiting[own] * still >= least_waiting * (still + driving)
        )
    return _Spells(crew[is_long], after[is_long], begin[is_long], times[-1, is_long], idle[is_long])


def _waiting_until(plan: Plan, times: Floats) -> Floats:
    """The demand's waiting up to each time."""
    time, so_far = (np.append(0.0, each) for each in recovery(plan))
    waited: Floats = np.interp(
        times, time, np.append(0.0, np.cumsum(np.diff(time) * (so_far[-1] - so_far[:-1])))
    )
    return waited


def _time_by_reason(plan: Plan, spells: _Spells, spell: int, reach: Callable[[int, int], Floats]) -> Floats:
    """For how long in a spell each of `_REASONS` holds."""
    request, work = details(plan).request, details(plan).work
    crew, after, begin, end, idle = (field[spell] for field in spells)
    member, repairs = request.roster[crew - 1], request.repairs
    is_skilled = np.array([has_skill(member.skills, skill) for skill in repairs.skills])
    node = came_from = -1
    if plan.problem.edges.travel is not None:
        node = int(work.target[after] if after >= 0 else request.bases(crew))
        came_from = int(work.source[after]) if after >= 0 else -1
    once_begun, once_finished = reach(node, came_from)
    # By test and step: from when the step passes it. It does so until some crew starts it.
    passes = np.maximum.accumulate(
        [
            np.where(work.needed, 0.0, np.inf),
            np.where(is_skilled[repairs.skill[work.repair]], 0.0, np.inf),
            once_begun,
            once_finished,
            repairs.earliest[work.repair],
        ]
    )
    moments = np.unique(np.clip(np.concatenate(([begin, end], work.start, passes.ravel())), begin, end))
    started = np.searchsorted(work.start, moments[:-1], "right")
    reason = sum(
        np.searchsorted(np.sort(np.minimum(since, work.start)), moments[:-1], "right") > started
        for since in passes
    )
    times = np.bincount(reason, np.diff(Duty(plan, member.week).worked(moments)), len(_REASONS))
    # A crew that drives to its next repair needs no reason for not being at work.
    times[-1] = max(0.0, idle - times[:-1].sum())
    return times.astype(np.float64)


def _reach(plan: Plan, node: int, came_from: int) -> Floats:
    """By step: when a way to it is open, if repairs counted as open from their starts; and when it truly is.

    The way is from a crew at this node, or from the depots for -1. `came_from` is -1 for a crew at its base.
    """
    # These load the compiler, which a notebook that only shows a problem should not wait for.
    from reknit.schedule.service import opening_times
    from reknit.schedule.service.connected import connection_times

    problem, work = plan.problem, details(plan).work
    edges, reach = problem.edges, np.zeros((2, len(work.repair)))
    if node >= 0:
        problem = replace(problem, depots=np.unique([node, node if came_from < 0 else came_from]))
    elif plan.access != "connected":
        return reach
    for row, times in enumerate((work.start, work.finish)):
        opens = opening_times(plan.problem, work.repair, times)
        if plan.access != "connected":
            opens[:] = 0.0
        elif node >= 0 and came_from < 0:
            opens[len(edges) + node] = 0.0  # A crew can leave its base even if that is damaged.
        within = connection_times(problem, opens, np.arange(len(problem.nodes)))
        up_to = within.copy()  # One can get up to a damaged node, though not into it.
        up_to[problem.depots] = 0.0
        for near, far in (edges.source, edges.target), (edges.target, edges.source):
            np.minimum.at(up_to, far, np.maximum(within[near], opens[: len(edges)]))
        reach[row] = np.append(np.minimum(within[edges.source], within[edges.target]), up_to)[work.repair]
    return reach
