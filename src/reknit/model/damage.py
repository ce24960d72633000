"""Damage as events: each lies on some stretch of a link, or at a node, and they add up."""

from typing import Any, NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Ints

KINDS = ("anywhere", "area", "spot", "rest", "past")
ANYWHERE, AREA, SPOT, REST, PAST = range(5)
"""Damage whose place on its link is not known; that under a flood or an outline; that at one point; the
work that an earlier step has left; and repaired damage that the files have since dropped."""


class DamageEvents(NamedTuple):
    """One entry an event. It lies from the share `low` of its link's length to `high`.

    `work` is the time that its repair takes. `size` is the same in terms that neither a rate nor the crews'
    hours change. `date` is the time at which it was reported, or NaN.
    """

    repair: Ints
    kind: Ints
    low: Floats
    high: Floats
    work: Floats
    size: Floats
    date: Floats

    def only(self, which: Any) -> "DamageEvents":
        return DamageEvents._make(field[which] for field in self)

    def totals(self, repairs: int) -> Floats:
        """By repair: the work of all its events.

        Two sources may describe the same damage. So an area and the spots within it count as the larger of
        the two, and so do all that has a place and all that has none.
        """

        def total(which: Any) -> Floats:
            return np.bincount(self.repair[which], self.work[which], repairs).astype(np.float64)

        is_area, is_spot = self.kind == AREA, self.kind == SPOT
        is_within = is_spot & self.in_area()
        placed = np.maximum(total(is_area), total(is_within)) + total(is_spot & ~is_within)
        return np.maximum(total(self.kind == ANYWHERE), placed) + total(self.kind >= REST)

    def in_area(self) -> Any:
        """By event: whether it begins within an area. Areas do not overlap."""
        areas = self.only(self.kind == AREA)
        begins, ends = (np.sort(areas.repair + 1j * share) for share in (areas.low, areas.high))
        spots = self.repair + 1j * self.low
        return np.searchsorted(begins, spots, "right") > np.searchsorted(ends, spots)


class KnownDamage(NamedTuple):
    """A problem's events, which hold for each repair for as long as it has this `duration`.

    `largest` is, by edge, the share of its work from its largest source, as earlier releases took it.
    """

    events: DamageEvents
    duration: Floats
    largest: Floats


def together(*several: DamageEvents) -> DamageEvents:
    none = DamageEvents(*np.empty((2, 0), np.int64), *np.empty((5, 0)))
    return DamageEvents._make(map(np.concatenate, zip(none, *several, strict=True)))
