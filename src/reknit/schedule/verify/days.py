"""The rules for crews that go home: they are back by the end of each shift, and the work fits in between.

A step is cut into a visit for each shift that it touches. Each visit is made as long as the journeys allow.
If that is more time than the work needs, the crew leaves early on its last evenings.
"""

import numpy as np

from reknit.model.plan import Visits
from reknit.schedule.verify.driving import Driving, no_routes
from reknit.schedule.verify.facts import SHARE, Facts, refuse, shown
from reknit.schedule.verify.journeys import Approaches
from reknit.schedule.verify.routes import Trips
from reknit.support.arrays import Flags, Floats, Ints


def days_can_be_worked(facts: Facts, driving: Driving, first: Approaches) -> Visits:
    """Steps that stood already are not asked, and their journeys before now are not known."""
    table, (step, opens, closes) = facts.table, _shifts(facts)
    is_first, is_last = np.diff(step, prepend=-1) > 0, np.diff(step, append=len(table.start)) > 0
    is_past, is_known = facts.is_past[step], closes > facts.request.past.now
    base, source, anyhow = facts.request.bases(table.crew)[step], table.source[step], np.full(len(step), -1)

    out, back = no_routes(len(step)), no_routes(len(step))
    out.put(np.flatnonzero(is_first), first.routes)
    arrive = np.where(is_first, first.arrive[step], opens)
    at = np.flatnonzero(~is_first & is_known)
    arrive[at], routes = driving.soonest(Trips(base[at], source[at], anyhow[at], opens[at], closes[at]))
    out.put(at, routes)
    setup = np.where(is_first, first.setup[step], facts.setup[step] * is_known)
    begin = np.where(is_first, table.start[step], arrive + setup)

    stop = np.where(is_last, table.finish[step], closes)
    at = np.flatnonzero(~is_last & is_known & (begin < np.inf))
    stop[at] -= driving.shortest(Trips(source[at], base[at], anyhow[at], begin[at], closes[at])).time
    is_stranded = is_first & (stop == -np.inf)
    _refuse_stranded(facts, step, is_stranded, begin, closes)
    stop = _as_long_as_needed(facts, step, is_last, begin, stop)
    is_made = is_first | is_last | (stop > begin)
    begin = np.where(is_last & ~is_first, np.minimum(begin, stop), begin)
    arrive, stop = np.minimum(arrive, begin), np.maximum(stop, begin)

    is_followed = np.zeros(len(table.start) + 1, np.bool_)
    is_followed[facts.before[~facts.is_from_home]] = True
    at = np.flatnonzero(facts.returns[step] & is_made & is_known & ~(is_last & is_followed[step]))
    site = np.where(is_last, facts.target[step], source)
    way_out = np.where(is_last & facts.is_link[step], table.repair[step], -1)
    home = np.full(len(step), np.nan)
    home[at], routes = driving.soonest(Trips(site[at], base[at], way_out[at], stop[at], closes[at]))
    back.put(at, routes)
    _refuse_stranded(facts, step, home == np.inf, stop, closes)
    home[is_past & (home == np.inf)] = np.nan

    origin = np.where(is_first, facts.origin[step], base)
    depart = np.where(is_first, first.depart[step], arrive - np.nan_to_num(out.time, posinf=0.0))
    at = np.flatnonzero(is_made)
    depart, arrive, setup, begin, stop, home = np.array([depart, arrive, setup, begin, stop, home])[:, at]
    return Visits(
        step[at], origin[at], depart, arrive, setup, begin, stop, home, out.drives(at), back.drives(at)
    )


def _shifts(facts: Facts) -> tuple[Ints, Floats, Floats]:
    """By visit: its step, and the begin and end of its shift. They are infinite if its crew stays out."""
    first, last = facts.shift_range
    counts = last - first + 1
    step = np.repeat(np.arange(len(counts)), counts)
    shift = first[step] + np.arange(len(step)) - (np.cumsum(counts) - counts)[step]
    opens, closes = np.full(len(step), -np.inf), np.full(len(step), np.inf)
    for hours, is_theirs in facts.hours:
        own = (is_theirs & facts.returns)[step]
        opens[own], closes[own] = hours.knots[2 * shift[own]], hours.knots[2 * shift[own] + 1]
    return step, opens, closes


def _as_long_as_needed(facts: Facts, step: Ints, is_last: Flags, begin: Floats, stop: Floats) -> Floats:
    """The visits' stops, given the latest that they can be."""
    table, work = facts.table, facts.work
    room = np.maximum(stop - begin, 0.0)
    earlier = np.bincount(step, room * ~is_last, len(work))
    owed, margin = work - room[is_last], SHARE * table.finish
    is_asked = facts.spans_shifts & ~facts.is_past
    refuse(
        is_asked & ((owed > earlier + margin) | (owed < -margin) | (begin[is_last] > table.finish + margin)),
        lambda at: (
            f"{facts.name(at)} takes crew {table.crew[at]} {shown(work[at])} of work, and cannot end at "
            f"{shown(table.finish[at])} if the crew goes home between its shifts."
        ),
    )
    stop, surplus = stop.copy(), np.where(is_asked, earlier - owed, 0.0)
    for visit in np.flatnonzero((surplus > margin)[step] & ~is_last)[::-1].tolist():
        spared = min(room[visit], surplus[step[visit]])
        stop[visit] = stop[visit] - spared if spared < room[visit] else begin[visit]
        surplus[step[visit]] -= spared
    return stop


def _refuse_stranded(facts: Facts, step: Ints, is_stranded: Flags, since: Floats, closes: Floats) -> None:
    visit = np.full(len(facts.table.start), -1)
    visit[step[is_stranded]] = np.flatnonzero(is_stranded)
    refuse(
        (visit >= 0) & ~facts.is_past,
        lambda at: (
            f"crew {facts.table.crew[at]} cannot get back to its base from {facts.name(at)} between "
            f"{shown(since[visit[at]], closes[visit[at]])} and the end of its shift, at "
            f"{shown(closes[visit[at]], since[visit[at]])}. Start it in the next shift"
        ),
        of_times=True,
    )
