"""Sums with the events of damage on one link: moving them to today's cuts, and taking work away from them."""

from collections.abc import Sequence
from itertools import pairwise

from reknit.model.damage import ANYWHERE, AREA, SPOT
from reknit.model.record import Event, work_of
from reknit.planning.record.ground import Cover

_AS_GOOD_AS_ALL = 0.97  # A fresher extract measures the same road a little differently.
_SPOT_SLACKS = 3  # A report is seldom placed as exactly as a road is drawn.


def laid_on(events: Sequence[Event], covers: Sequence[Cover]) -> list[tuple[Event, ...]]:
    """By cover: its part of the events, by its own shares of length."""
    found: list[list[Event]] = [[] for _ in covers]
    for event in events if covers else ():
        shared = [min(event.high, max(one[3:])) - max(event.low, min(one[3:])) for one in covers]
        for at, cover in enumerate(covers):
            if event.low < event.high:
                share = shared[at] / (event.high - event.low)
            else:
                share = float(at == shared.index(max(shared)) and shared[at] > 1 - 1 / _AS_GOOD_AS_ALL)
            if share > 1e-4:
                low, high = sorted(_on(cover, along) for along in (event.low, event.high))
                found[at].append(_part(event, share)._replace(low=low, high=high))
    return list(map(tuple, found))


def _on(cover: Cover, along: float) -> float:
    share = min(max((along - cover.begin) / (cover.end - cover.begin), 0.0), 1.0)
    return cover.low + share * (cover.high - cover.low)


def _part(event: Event, share: float) -> Event:
    return event._replace(work=event.work * share, size=event.size * share)


def less(events: Sequence[Event], done: Sequence[tuple[Event, float]], slack: float) -> tuple[Event, ...]:
    """What is left of the events after the work that is `done`, each piece of it by a time.

    Work counts only against damage of its kind, at its place, that was not reported after it. Places within
    the share `slack` of the link's length are the same.
    """
    unused, left = [1.0] * len(done), list[Event]()
    for event in sorted(events, key=lambda one: -(one.date or 0.0)):
        usable = [
            at
            for at, (one, finish) in enumerate(done)
            if event.date is None or event.date < finish or event.date == one.date
        ]
        alike = [at for at in usable if done[at][0].kind == event.kind]
        if event.kind == AREA:
            left += _uncovered(event, [done[at][0] for at in alike], slack)
            continue
        share = 1.0
        for at in alike:
            if unused[at] and (
                event.kind != SPOT or abs(done[at][0].low - event.low) <= _SPOT_SLACKS * slack
            ):
                used = min(unused[at], share / (ratio := _ratio(done[at][0], event)))
                unused[at], share = unused[at] - used, share - used * ratio
        if event.kind == ANYWHERE and len(events) == 1:
            # A problem's file keeps only the sum of the events that it was read with.
            placed = work_of(tuple(done[at][0] for at in usable if done[at][0].kind in (AREA, SPOT)))
            share -= placed / event.work * (event.work >= _AS_GOOD_AS_ALL * placed)
        if share > 1 - _AS_GOOD_AS_ALL:
            left.append(_part(event, share))
    return tuple(left)


def _ratio(done: Event, event: Event) -> float:
    """The share of an event that some work amounts to. Another rate changes its time, but not its size."""
    return max(done.work / event.work, done.size / event.size, 1e-300)


def _uncovered(event: Event, done: Sequence[Event], slack: float) -> list[Event]:
    length, left = event.high - event.low, []
    marks = {
        min(max(along, event.low), event.high) for one in (event, *done) for along in (one.low, one.high)
    }
    for low, high in pairwise(sorted(marks)):
        over = [one for one in done if one.low < (low + high) / 2 < one.high]
        share = 1 - sum(_ratio(one, event) * length / (one.high - one.low) for one in over)
        is_sliver = high - low < slack and any(
            one.low - slack < low and high < one.high + slack for one in done
        )
        if share > 1 - _AS_GOOD_AS_ALL and not is_sliver:
            left.append(_part(event, share * (high - low) / length)._replace(low=low, high=high))
    return left
