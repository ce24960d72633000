"""A plan that goes on from `now`: what is done, and how the rest differs from the last plan."""

from bisect import bisect_left
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.record import DONE as DONE
from reknit.model.record import PLANNED as PLANNED
from reknit.model.record import UNDER_WAY as UNDER_WAY
from reknit.planning.record.history import served_when
from reknit.support.arrays import Floats, Ints

STATES = DONE, UNDER_WAY, PLANNED
_NOTICEABLE = 0.01  # of the time that a place was told it would still have to wait


class Changes(NamedTuple):
    """How the repairs that had not started by `now` differ from the last plan."""

    moved: Ints  # to another crew
    reordered: Ints  # the fewest that must move within their crews' lists to give the new order
    added: Ints
    dropped: Ints
    shift: float  # the greatest change of a start, with its sign


def now_of(plan: Plan) -> float:
    return details(plan).request.past.now


def states(plan: Plan) -> list[str]:
    """Each step's state at `now`."""
    work, now = details(plan).work, now_of(plan)
    return [STATES[state] for state in np.where(work.start < now, work.finish > now, 2).tolist()]


def changes(plan: Plan) -> Changes | None:
    """How the plan differs from the one that it goes on from; None if there is none."""
    earlier, work = details(plan).earlier, details(plan).work.timetable()
    if earlier is None:
        return None
    old = (
        earlier if np.isnan(earlier.start).any() else earlier.select(np.argsort(earlier.start, kind="stable"))
    )
    new = work.select(work.start >= now_of(plan))
    is_kept, place = np.isin(new.repair, old.repair), np.zeros(len(details(plan).request.repairs), np.int64)
    place[old.repair] = np.arange(len(old.repair))
    kept = new.select(is_kept)
    was = old.select(place[kept.repair])
    is_moved = (was.crew != kept.crew) & (was.crew > 0)
    lists = defaultdict(list)
    for crew, at in zip(kept.crew[~is_moved].tolist(), place[kept.repair[~is_moved]].tolist(), strict=True):
        lists[crew].append(at)
    shifts = np.append(0.0, np.nan_to_num(kept.start - was.start))
    return Changes(
        kept.repair[is_moved],
        old.repair[sorted(at for places in lists.values() for at in _out_of_order(places))],
        new.repair[~is_kept],
        old.repair[~np.isin(old.repair, new.repair)],
        float(shifts[np.abs(shifts).argmax()]),
    )


def later_than_told(plan: Plan) -> tuple[Ints, Floats]:
    """The rows of the places or pairs that the last plan served sooner, and by how much; worst first."""
    found, now = details(plan), now_of(plan)
    record, served = found.request.past.record, found.served.in_full
    if record is None or record.promised is None:
        return np.empty(0, np.int64), np.empty(0)
    told = served_when(found.request, record.promised, found.request.demand).in_full
    time = np.full(int(found.request.demand.row.max(initial=0)) + 1, np.inf)
    time[told.demand.row] = told.time
    time = time[served.demand.row]
    delay = served.time - np.where(time < np.inf, time, served.time)
    late = np.flatnonzero(
        (served.time > now) & (delay > _NOTICEABLE * np.maximum(time - now, _NOTICEABLE * now))
    )
    late = late[np.argsort(-delay[late], kind="stable")]
    return served.demand.row[late], delay[late]


def _out_of_order(places: list[int]) -> set[int]:
    """The places that are not in a longest rising subsequence, which patience sorting finds."""
    tops: list[int] = []
    before = {}
    for place in places:
        pile = bisect_left(tops, place)
        before[place] = tops[pile - 1] if pile else -1
        tops[pile : pile + 1] = [place]
    rest, place = set(places), tops[-1]
    while place >= 0:
        rest.remove(place)
        place = before[place]
    return rest
