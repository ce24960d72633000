"""Where along each edge its work lies, so that a place beside a partly flooded road is on the right side."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from reknit.model.damage import ANYWHERE, AREA, SPOT, DamageEvents, together
from reknit.readers.geometry.segments import counted_off
from reknit.support.arrays import Flags, Floats, Ints

# Less of an edge than this is left by rounding, where a line ends on a hazard's border.
SLIVER = 1e-6


class Stretches(NamedTuple):
    """Parts of edges, from the share `low` of an edge's length to `high`, damaged to a `level` up to 1."""

    edge: Ints
    low: Floats
    high: Floats
    level: Floats

    def only(self, chosen: np.ndarray) -> "Stretches":
        return Stretches._make(values[chosen] for values in self)

    def shares(self, edges: int) -> Floats:
        """Each edge's damage, if no two stretches overlap."""
        share = np.bincount(self.edge, (self.high - self.low) * self.level, edges).astype(np.float64)
        return np.where(share > 1 - 1e-8, 1.0, share)


NOWHERE = Stretches(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


def joined(stretches: Stretches) -> Stretches:
    """The same, with each run of stretches that follow one another at one level as one."""
    edge, low, high, level = stretches
    goes_on = (edge[1:] == edge[:-1]) & (level[1:] == level[:-1]) & (np.abs(low[1:] - high[:-1]) < 1e-9)
    first = np.flatnonzero(np.append(len(edge) > 0, ~goes_on))
    last = np.flatnonzero(np.append(~goes_on, len(edge) > 0))
    return Stretches(edge[first], low[first], high[last], level[first])


def worst_of(several: Sequence[Stretches]) -> Stretches:
    """Stretches in order that do not overlap, each at the highest level that any gives to it."""
    edge, low, high, level = (np.concatenate(values) for values in zip(NOWHERE, *several, strict=True))
    marks, at = np.unique(np.append(edge + 1j * low, edge + 1j * high), return_inverse=True)
    begin, end = np.split(at, 2)
    owner, number = counted_off(end - begin)
    worst = np.zeros(len(marks))
    np.maximum.at(worst, begin[owner] + number, level[owner])
    hit = np.flatnonzero(worst)
    found = joined(
        Stretches(marks.real[hit].astype(np.int64), marks.imag[hit], marks.imag[hit + 1], worst[hit])
    )
    return found.only(found.high - found.low > SLIVER)


class Blockages(NamedTuple):
    """One file's work at spots, each at the share `along` of an edge, and reported at a `date` or NaN.

    Unless it `is_timed`, it is a share of the edges' full durations. Of each, the share `counted` is not
    known from elsewhere.
    """

    edge: Ints
    along: Floats
    work: Floats
    date: Floats
    counted: Floats
    is_timed: bool


class DamageNeeds(NamedTuple):
    """The `skill`, `earliest` start and `date` of the damage that lies from `low` to `high` along an edge."""

    edge: Ints
    low: Floats
    high: Floats
    skill: np.ndarray
    earliest: Floats
    date: Floats


class DamageProfile(NamedTuple):
    """The work on each edge: what is spread `evenly`, the share of `full` in `stretches`, and `blockages`.

    `DamageEvents.totals` says how they add up. `node_dates` say when damage at nodes was last reported.
    """

    evenly: Floats
    full: Floats
    stretches: Stretches
    blockages: tuple[Blockages, ...] = ()
    needs: tuple[DamageNeeds, ...] = ()
    node_dates: Mapping[int, float] = MappingProxyType({})

    def events(self, rate: float = 1.0, is_rated: Flags | bool = True) -> DamageEvents:
        """`is_rated` marks the edges whose work in `evenly` has been divided by the `rate`."""

        def some(kind: int, edge: Ints, *numbers: Floats | float) -> DamageEvents:
            return DamageEvents(
                edge, np.full(len(edge), kind), *(one + np.zeros(len(edge)) for one in numbers)
            )

        size, date, (edge, low, high, level) = len(self.full), np.full(len(self.full), np.nan), self.stretches
        for needs in self.needs:
            np.fmax.at(date, needs.edge[needs.low < needs.high], needs.date[needs.low < needs.high])
        evenly = self.evenly, self.evenly * np.where(is_rated, rate, 1.0)
        # As shares of the whole, so that an edge which is all under water takes exactly its full duration.
        share = (high - low) * level
        area = share / np.maximum(np.bincount(edge, share, size), 1e-300)[edge]
        area *= (self.full * self.stretches.shares(size))[edge]
        found = together(
            some(ANYWHERE, np.arange(size), 0.0, 1.0, *evenly, date),
            some(AREA, edge, low, high, area, area * rate, np.nan),
            *(
                some(SPOT, on, along, along, work * part, work * part * (1.0 if is_timed else rate), dates)
                for on, along, work, dates, part, is_timed in self.blockages
            ),
        )
        return found.only(found.work > 0)

    def durations(self) -> Floats:
        total, largest = self.events().totals(len(self.full)), self.largest()
        return np.where(total > largest * (1 + 1e-9), total, largest)

    def largest(self) -> Floats:
        """By edge: the most that any one source gives it."""
        size = len(self.full)
        duration = np.maximum(self.evenly, self.full * self.stretches.shares(size))
        for edge, _, work, *_ in self.blockages:
            duration = np.maximum(duration, np.bincount(edge, work, size))
        return duration

    def middles(self) -> Floats:
        """How far along each edge the middle of its work is; half way if it has none."""
        size, (edge, low, high, level) = len(self.full), self.stretches
        total, moment = self.evenly.copy(), self.evenly / 2
        for on, along, work in (
            (edge, (low + high) / 2, (high - low) * level * self.full[edge]),
            *(one[:3] for one in self.blockages),
        ):
            total += np.bincount(on, work, size)
            moment += np.bincount(on, work * along, size)
        return np.asarray(np.divide(moment, total, out=np.full(size, 0.5), where=total > 0))

    def after_split(self, parent: Ints, low: Floats, high: Floats) -> "DamageProfile":
        """For new edges, in order, each of which is the edge `parent` from `low` to `high`."""
        starts, share = parent + 1j * low, high - low

        def part_at(edge: Ints, along: Floats) -> Ints:
            return np.searchsorted(starts, edge + 1j * along, "right") - 1

        def within(part: Ints, along: Floats) -> Floats:
            return np.clip((along - low[part]) / np.maximum(share[part], 1e-300), 0, 1)

        def spread(edge: Ints, begin: Floats, end: Floats) -> tuple[Ints, Ints, Floats, Floats]:
            """For each piece of some stretches: its stretch, its part, and where it lies on that."""
            first = part_at(edge, begin)
            which, number = counted_off(part_at(edge, np.maximum(begin, end - SLIVER)) - first + 1)
            part = first[which] + number
            return which, part, within(part, begin[which]), within(part, end[which])

        which, *where = spread(*self.stretches[:3])
        new = Stretches._make((*where, self.stretches.level[which]))
        needs = []
        for old in self.needs:
            which, *where = spread(*old[:3])
            needs.append(DamageNeeds._make((*where, old.skill[which], old.earliest[which], old.date[which])))
        blockages = []
        for spots in self.blockages:
            part = part_at(spots.edge, spots.along)
            blockages.append(spots._replace(edge=part, along=within(part, spots.along)))
        stretches = new.only(new.high - new.low > SLIVER)
        evenly, full = self.evenly[parent] * share, self.full[parent] * share
        return DamageProfile(evenly, full, stretches, tuple(blockages), tuple(needs), self.node_dates)
