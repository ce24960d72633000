"""The way by which each place is served, and so the steps that it waits for.

A way runs from a depot, over what is open when the place is served. Ways share their beginnings, so they are
kept as chains of entries, each of which points to the one before it.
"""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from itertools import groupby
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from reknit.model.objectives import every_node
from reknit.model.plan import Plan, details
from reknit.model.work.service import FLOW, WITHIN
from reknit.output.content.measures import service
from reknit.schedule.service import general_service, opening_times
from reknit.support.arrays import Flags, Floats, Ints

NONE = -1


class WayEntry(NamedTuple):
    """A step on a way; or a node on it that had to wait for another, which it needs."""

    before: int
    step: int = NONE  # from 0
    node: int = NONE
    needed: int = NONE


class ServingWays(NamedTuple):
    entries: list[WayEntry]
    last: list[int]  # by node, or by pair: the last entry of its way, or NONE
    connected: Floats  # by node: when
    drives: list[tuple[int, float, float]]  # for `within`: a node, a time, and its drive from then on

    def walk(self, rows: list[int]) -> Iterator[int]:
        """The entries that these places wait for, from each place backwards, and then for what they need."""
        seen, waiting = set[int](), [self.last[row] for row in rows]
        while waiting:
            entry = waiting.pop()
            while entry != NONE and entry not in seen:
                seen.add(entry)
                yield entry
                if (needed := self.entries[entry].needed) != NONE:
                    waiting.append(self.last[needed])
                entry = self.entries[entry].before


_KNOWN: WeakKeyDictionary[Plan, ServingWays] = WeakKeyDictionary()


def ways_of(plan: Plan) -> ServingWays:
    """Under `flow` a place also waits for each step that brings it more. A pair has only its last step."""
    if plan not in _KNOWN:
        found = details(plan)
        ways = _KNOWN[plan] = _Search(plan).run()
        if found.objective.of_pairs:
            ways.last[:] = [NONE] * len(plan.problem.pairs)
        if found.objective.of_pairs or service(plan).name == FLOW.name:
            steps = _step_of(plan)[found.served.repair]
            for row, step in zip(found.served.demand.row.tolist(), steps.tolist(), strict=True):
                if step != NONE:
                    ways.entries.append(WayEntry(ways.last[row], step))
                    ways.last[row] = len(ways.entries) - 1
    return _KNOWN[plan]


def _step_of(plan: Plan) -> Ints:
    """By repair, and one more for no repair."""
    found = details(plan)
    step_of = np.full(len(found.request.repairs) + 1, NONE)
    step_of[found.work.repair] = np.arange(len(found.work.repair))
    return step_of


class _Search:
    """Dijkstra's algorithm from the depots, which goes on whenever a link or a node opens.

    A node keeps the first way that reaches it. Only for `within` does a quicker way replace that.
    """

    def __init__(self, plan: Plan) -> None:
        problem, found = details(plan).request.problem, details(plan)
        size, edges = len(problem.nodes), problem.edges
        self._improves = service(plan).name == WITHIN.name
        self._needs: dict[int, list[int]] = {}
        opens = opening_times(problem, found.work.repair, found.work.finish)
        node_opens = self._with_needs(plan, opens)
        link_opens = np.max([opens[: len(edges)], node_opens[edges.source], node_opens[edges.target]], axis=0)
        travel = np.zeros(len(edges)) if edges.travel is None else edges.travel
        steps = _step_of(plan)
        # A depot is reached by a link of its own, from a root that follows the nodes.
        links = (
            np.append(link_opens, node_opens[problem.depots]),
            np.append(edges.source, np.full(len(problem.depots), size)),
            np.append(edges.target, problem.depots),
            np.append(travel, np.zeros(len(problem.depots))),
            np.append(steps[: len(edges)], np.full(len(problem.depots), NONE)),
        )
        order = np.argsort(links[0], kind="stable")[: (links[0] < np.inf).sum()]
        self._links = zip(*(column[order].tolist() for column in links), strict=True)
        self._node_step, self._served = steps[len(edges) :].tolist(), found.all_served.in_full.time.tolist()
        self._arcs: list[list[tuple[int, float, int]]] = [[] for _ in range(size + 1)]
        self._drive, self._entry = [np.inf] * size + [0.0], [NONE] * (size + 1)
        self._ways = ServingWays([], [NONE] * size, np.full(size, np.inf), [])

    def _with_needs(self, plan: Plan, opens: Floats) -> Floats:
        """By node: when it works. This also notes the needs that are not met from the start."""
        problem, needs = details(plan).request.problem, plan.problem.needs
        works = opens[len(problem.edges) :].copy()
        if len(needs):
            met = (
                general_service(details(plan).request)
                .connected(opens, every_node(problem))
                .time[needs.needed]
            )
            np.maximum.at(works, needs.node, met)
            for node, needed in zip(
                needs.node[met > 0].tolist(), needs.needed[met > 0].tolist(), strict=True
            ):
                self._needs.setdefault(node, []).append(needed)
        return works

    def run(self) -> ServingWays:
        for time, opening in groupby(self._links, key=lambda link: link[0]):
            queue = []
            for _, one, other, length, step in opening:
                for near, far in (one, other), (other, one):
                    self._arcs[near].append((far, length, step))
                    if self._is_better(far, self._drive[near] + length):
                        queue.append((self._drive[near] + length, far, near, step))
            heapify(queue)
            while queue:
                drive, node, near, step = heappop(queue)
                if self._is_better(node, drive):
                    self._reach(node, time, drive, near, step)
                    for far, length, step in self._arcs[node]:
                        if self._is_better(far, drive + length):
                            heappush(queue, (drive + length, far, node, step))
        return self._ways

    def _is_better(self, node: int, drive: float) -> bool:
        return drive < self._drive[node] and (self._improves or self._drive[node] == np.inf)

    def _reach(self, node: int, time: float, drive: float, near: int, link_step: int) -> None:
        ways, entry = self._ways, self._entry[near]
        for step in link_step, self._node_step[node]:
            if step != NONE:
                ways.entries.append(WayEntry(entry, step))
                entry = len(ways.entries) - 1
        for needed in self._needs.get(node, ()):
            ways.entries.append(WayEntry(entry, NONE, node, needed))
            entry = len(ways.entries) - 1
        if self._drive[node] == np.inf:
            ways.connected[node], ways.last[node] = time, entry
        elif time <= self._served[node]:
            ways.last[node] = entry
        if self._improves:
            ways.drives.append((node, time, drive))
        self._drive[node], self._entry[node] = drive, entry


def steps_on_ways(plan: Plan, rows: Ints) -> Flags:
    """By step: whether one of these places waits for it."""
    ways, is_on = ways_of(plan), np.zeros(len(details(plan).work.repair) + 1, np.bool_)
    is_on[[ways.entries[entry].step for entry in ways.walk(rows.tolist())]] = True
    return is_on[:-1]
