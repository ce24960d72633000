"""Steps that a user has given to crews, with their starts or without."""

import heapq
import math
import warnings
from collections import defaultdict, deque
from collections.abc import Callable, Sequence

import numpy as np

from reknit.model.steps import GivenStep, crew_number
from reknit.schedule.request import Goal
from reknit.schedule.timetable import TOLERANCE, Timetable
from reknit.support.arguments import number
from reknit.support.arrays import Ints
from reknit.support.errors import InputError, InputWarning

RETIME = "or leave out every start to have the times worked out"


def assigned_timetable(goal: Goal, edges: Ints, steps: Sequence[GivenStep]) -> Timetable:
    """What the steps say. If none has a start, each crew does its own in turn, as early as it can."""
    crew = np.array([_crew(goal, step) for step in steps], np.int64)
    if all(step.start is None for step in steps):
        return _earliest(goal, edges, crew, steps)
    start = np.array([_start(step) for step in steps])
    by_crew = np.argsort(crew, kind="stable")
    moved = by_crew[1:][(np.diff(crew[by_crew]) == 0) & (np.diff(start[by_crew]) < 0)]
    if len(moved):
        warnings.warn(
            f"{steps[moved.min()].where} starts before a step of its crew that is listed above it. "
            "The starts count, not the order of the rows; leave them out to have the times worked out.",
            InputWarning,
            stacklevel=4,
        )
    by_start = np.argsort(start, kind="stable")
    return Timetable(edges[by_start], crew[by_start], start[by_start])


def check_crews(goal: Goal, table: Timetable, where: Callable[[int], str]) -> None:
    """Raise InputError at the first step whose crew is still busy. `where` names an edge's step."""
    edges = goal.problem.edges
    finish = table.start + edges.duration[table.edge]
    by_crew = np.argsort(table.crew, kind="stable")
    before, after = by_crew[:-1], by_crew[1:]
    clash = (table.crew[before] == table.crew[after]) & (
        table.start[after] * (1 + TOLERANCE) < finish[before]
    )
    if clash.any():
        first = np.flatnonzero(clash)[after[clash].argmin()]
        busy, step = before[first], after[first]
        raise InputError(
            f"{where(table.edge[step])}: crew {table.crew[step]} cannot start edge "
            f"{edges.ids[table.edge[step]]!r} at {table.start[step]:.12g}, as it works on "
            f"{edges.ids[table.edge[busy]]!r} until {finish[busy]:.12g}. "
            f"Start it later, give it to another crew, {RETIME}."
        )


def _crew(goal: Goal, step: GivenStep) -> int:
    crew = crew_number(step.crew, f"{step.where}: the crew")
    if crew is None:
        raise InputError(f"{step.where} has no crew. Give one to every step, or to none.")
    if crew > goal.crews:
        raise InputError(f"{step.where}: there is no crew {crew}, as the plan is for {goal.crews}.")
    return crew


def _start(step: GivenStep) -> float:
    if step.start is None:
        raise InputError(f"{step.where} has no start. Give it one, {RETIME}.")
    return number(f"{step.where}: the start", step.start, least=0)


def _earliest(goal: Goal, edges: Ints, crew: Ints, steps: Sequence[GivenStep]) -> Timetable:
    problem, links = goal.problem, goal.problem.edges
    lists: dict[int, deque[int]] = defaultdict(deque)
    for step, who in enumerate(crew.tolist()):
        lists[who].append(step)
    reach = _Reach(goal)
    start, started = np.zeros(len(edges)), []
    running: list[tuple[float, int]] = []
    now, free = 0.0, sorted(lists)
    while True:
        for who in [who for who in free if lists[who] and reach.touches(edges[lists[who][0]])]:
            step = lists[who].popleft()
            free.remove(who)
            start[step] = now
            started.append(step)
            heapq.heappush(running, (now + links.duration[edges[step]], step))
        if not running:
            break
        now, step = heapq.heappop(running)
        reach.build(edges[step])
        free.append(crew[step])

    if (stuck := min((rest[0] for rest in lists.values() if rest), default=math.inf)) < math.inf:
        step = int(stuck)
        raise InputError(
            f"{steps[step].where}: crew {crew[step]} would wait for ever to reach edge "
            f"{problem.edges.ids[edges[step]]!r}, as no step that can be done before it connects either end "
            "to a depot. Move it later, or use access 'anywhere'."
        )
    return Timetable(edges[started], crew[started], start[started])


class _Reach:
    """The nodes at which a crew can start work."""

    def __init__(self, goal: Goal) -> None:
        problem, self._edges = goal.problem, goal.problem.edges
        self._intact = defaultdict(list)
        for edge in np.flatnonzero(self._edges.duration == 0).tolist():
            a, b = self._ends(edge)
            self._intact[a].append(b)
            self._intact[b].append(a)
        self._nodes: set[int] = set()
        self._spread(problem.depots.tolist() if goal.access == "connected" else [*range(len(problem.nodes))])

    def touches(self, edge: int) -> bool:
        return not self._nodes.isdisjoint(self._ends(edge))

    def build(self, edge: int) -> None:
        self._spread(self._ends(edge))

    def _ends(self, edge: int) -> list[int]:
        return [int(self._edges.source[edge]), int(self._edges.target[edge])]

    def _spread(self, nodes: list[int]) -> None:
        while nodes:
            if (node := nodes.pop()) not in self._nodes:
                self._nodes.add(node)
                nodes += self._intact[node]
