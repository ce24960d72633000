"""The jobs that stand for one chain, with all that dangles from it, in a branch's bound."""

from collections.abc import Generator, Iterator

import numpy as np

from reknit.solvers.bounds.loops.jobs import (
    COMMON,
    FIRST,
    LAST,
    NOTHING,
    Jobs,
    Middle,
    Part,
    Rule,
    Summary,
    hung,
)
from reknit.solvers.bounds.loops.parts import Parts, Stored
from reknit.solvers.bounds.loops.skeleton import Chain, Skeleton
from reknit.solvers.bounds.loops.stretches import Stretch
from reknit.support.arrays import Ints

_SECONDS_PER_PART = 3e-4
# A bound owes less to a stretch once its gate is on the chain, and still less once its wings are tied.
_SHARE_WITH_GATE, _SHARE_WHEN_TIED = 0.3, 0.01


class ChainJobs:
    """Keeps what it works out, as the same stretches turn up in many branches."""

    def __init__(self, skeleton: Skeleton, chain: Chain, rule: Rule, store: Parts) -> None:
        self._rule, self._store, self.size = rule, store, len(chain.nodes)
        network, (nodes, places) = skeleton.network, skeleton.held_by(chain.nodes)
        self._first = np.append(places, len(nodes))  # by node of the chain: the first of its jobs
        self._parent, self._duration = skeleton.parents_among(nodes), skeleton.tree.duration[nodes]
        self._demand = rule.demand[nodes]
        self._link, self._repair = network.duration[chain.edges], network.repair[chain.nodes]
        self._uncut: dict[int, tuple[Stored, int]] = {}
        self._middles: dict[tuple[int, int], Middle] = {}  # of the stretches that hold demand
        self.parts: dict[Stretch, Stored] = {}

    def towards(self, side: int) -> tuple[Stored, int]:
        """The whole chain as the way to the junction on this side, and the job that is next to that."""
        if side not in self._uncut:
            path, tip = self._path(1 - side, side * self.size)
            self._uncut[side] = self._store.add(path), tip
        return self._uncut[side]

    def add_part(self, stretch: Stretch) -> Generator[float, None, Stored]:
        """Jobs that cost no more than the chain does in any plan that the stretch allows."""
        low, high = stretch.low, stretch.high
        has_demand = (self._demand[self._first[low] : self._first[high]] != self._rule.no_demand).any()
        if has_demand and (low, high) not in self._middles:
            forests, on_chain = self._forests(low, high, low), self._on_chain(low, high)
            self._middles[low, high] = yield from self._rule.middle(forests, on_chain)
        self.parts[stretch] = self._store.add(self._part(stretch))
        yield _SECONDS_PER_PART
        return self.parts[stretch]

    def matters(self, stretch: Stretch) -> bool:
        """Whether the place of the cut can change the value.

        This and what follows need the stretch's part.
        """
        return (stretch.low, stretch.high) in self._middles

    def stake(self, stretch: Stretch) -> float:
        share = _SHARE_WHEN_TIED if stretch.is_tied else 1.0 if stretch.side is None else _SHARE_WITH_GATE
        return share * self._middles[stretch.low, stretch.high].stake

    def likely_cut(self, stretch: Stretch) -> Stretch:
        """The slowest edge between the wings."""
        spans = self._middles[stretch.low, stretch.high].spans
        low = stretch.low + spans[0]
        cut = low + int(self._link[low : stretch.high - spans[1] + 1].argmax())
        return Stretch(cut, cut)

    def split(self, stretch: Stretch) -> list[Stretch]:
        """Stretches that together allow every plan that this one does."""
        if any(spans := self._middles[stretch.low, stretch.high].spans):
            return stretch.at_wings(spans)
        if self._rule.is_sum and not (stretch.begins_at(0) or stretch.begins_at(1)):
            return stretch.by_first_end()
        start, end = self._first[stretch.low], self._first[stretch.high]
        job = start + self._rule.pivot(self._demand[start:end])
        return stretch.at_node(int(self._first.searchsorted(job, side="right")) - 1)

    def _part(self, stretch: Stretch) -> Part:
        middle = self._middles.get((stretch.low, stretch.high), Middle(NOTHING, 0.0))
        parts, gate = list[Part](), COMMON
        if stretch.side is not None:
            path, gate = self._path(stretch.side, stretch.gate)
            parts.append(path)
        parts.append(hung(middle.centre, gate))
        for side, (edge, wing) in enumerate(zip((stretch.low, stretch.high), middle.wings, strict=True)):
            start, hook = (
                (stretch.gate, gate) if side == stretch.side else (side * self.size, (FIRST, LAST)[side])
            )
            parts.append(hung(self._outer(start, edge, wing if stretch.is_tied else NOTHING), hook))
            parts.append(hung(NOTHING if stretch.is_tied else wing, gate))
        parent, duration, demand, constants = zip(*parts, strict=True)
        return Part(np.concatenate(parent), np.concatenate(duration), np.concatenate(demand), sum(constants))

    def _outer(self, start: int, end: int, wing: Summary) -> Summary:
        """The nodes between two edges, served from `start`, with a wing below the last of them."""
        if start == end:
            return wing
        jobs, line = self._line(start, end)
        summary = self._rule.summary(
            Jobs(
                np.append(jobs.parent, np.full(len(wing.duration), line[-1], np.uint32)),
                np.append(jobs.duration, wing.duration),
                np.append(jobs.demand, wing.demand),
            )
        )
        return summary._replace(constant=summary.constant + wing.constant)

    def _path(self, side: int, edge: int) -> tuple[Part, int]:
        """The nodes from the junction on this side up to the edge, and the last one's job or the junction."""
        junction = (FIRST, LAST)[side]
        if edge == side * self.size:
            return hung(NOTHING, junction), junction
        jobs, tip, constant = self._rule.shortened(*self._line(side * self.size, edge))
        parent = np.where(jobs.parent == 0, junction, jobs.parent.astype(np.int64) - 1)
        return Part(parent[1:], jobs.duration[1:], jobs.demand[1:], constant), tip - 1

    def _line(self, start: int, end: int) -> tuple[Jobs, Ints]:
        """The nodes between two edges, served from `start`; and the jobs of those on the chain, in order."""
        low, high = min(start, end), max(start, end)
        return next(self._forests(low, high, end)), self._on_chain(low, high)[:: 1 if start < end else -1]

    def _on_chain(self, low: int, high: int) -> Ints:
        jobs: Ints = self._first[low:high] - self._first[low] + 1
        return jobs

    def _forests(self, low: int, high: int, cut: int) -> Iterator[Jobs]:
        """The nodes between two edges, with job 0 for both ends, for each cut from this one on.

        Each forest overwrites the one before.
        """
        start, end = self._first[low], self._first[high]
        jobs = Jobs(
            np.append(0, self._parent[start:end] - start + 1).astype(np.uint32),
            np.append(0.0, self._duration[start:end]),
            np.append(self._rule.no_demand, self._demand[start:end]),
        )
        line, nodes = np.concatenate(([0], self._on_chain(low, high), [0])), np.arange(low, high)
        is_beyond = nodes >= cut
        jobs.parent[line[1:-1]] = line[nodes - low + 2 * is_beyond]
        jobs.duration[line[1:-1]] = self._link[nodes + is_beyond] + self._repair[low:high]
        yield jobs
        for node in range(cut, high):
            job = line[node - low + 1]
            jobs.parent[job], jobs.duration[job] = line[node - low], self._link[node] + self._repair[node]
            yield jobs
