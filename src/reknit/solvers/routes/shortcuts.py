"""Links that are worth repairing only because a crew gets through sooner than it gets round."""

from collections.abc import Callable

import numpy as np

from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import opening_times
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.lists import CrewLists
from reknit.schedule.simulate.state import SimulationData
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.timetable_run import Scored
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, kernel
from reknit.support.jit.integers import signed

_FURTHEST = 5000  # nodes that the search for one journey sees


def best_shortcuts(
    simulator: Simulator, start: Scored, timed: Callable[[CrewLists], Scored | None], tries: int
) -> Scored:
    """First all that seem to pay, together.

    Then so many of those that only might, one by one from the earliest.
    """
    best = start
    for discount in TUNED.discounts:
        lists = with_shortcuts(simulator, start.table, discount)
        if lists is not None and (new := timed(lists)) is not None and new.beats(best):
            best = new
    if tries > 0 and (lists := with_shortcuts(simulator, best.table, TUNED.doubtful_discount)) is not None:
        is_kept = np.isin(lists.repair, best.table.repair)
        journey = np.cumsum(
            is_kept
        )  # The links of one shortcut have the same number of old steps before them.
        for number in np.unique(journey[~is_kept])[:tries]:
            more = is_kept | (journey == number)
            if (new := timed(CrewLists(*(field[more] for field in lists)))) is not None and new.beats(best):
                best, is_kept = new, more
    return best


def with_shortcuts(simulator: Simulator, table: Timetable, discount: float) -> CrewLists | None:
    """The lists, with such links put in before their journeys; None if there are none.

    A link's work counts `discount` times, since other journeys may gain from it too.
    """
    request, places = simulator.request, simulator.new_state(0, with_access=False).positions
    opens, left = opening_times(request.problem, table.repair, table.finish), request.work_left()
    steps = table.select(table.start >= request.past.now)
    steps, room = steps._replace(crew=simulator.index_of(steps.crew)), len(opens)
    lists = CrewLists(*np.empty((3, room), np.int64))
    count = _clear_ways(
        simulator.data,
        new_paths(simulator.data.network.size),
        steps,
        places.node,
        opens,
        np.isinf(opens) & (left < np.inf),
        discount,
        lists,
    )
    return CrewLists(*(field[:count].copy() for field in lists)) if count > len(steps.repair) else None


@kernel
def _clear_ways(
    data: SimulationData,
    paths: Paths,
    steps: Timetable,
    at: Ints,
    opens: Floats,
    is_spare: Flags,
    discount: float,
    lists: CrewLists,
) -> int:
    count = 0
    for step in range(len(steps.repair)):
        crew, goal, repair, first = steps.crew[step], steps.source[step], steps.repair[step], count
        _search(
            data,
            paths,
            crew,
            at[crew],
            goal,
            steps.depart[step],
            steps.start[step],
            opens,
            is_spare,
            discount,
        )
        node = goal
        while paths.length[goal] < np.inf and node != at[crew]:
            edge, node = paths.edge[node], signed(paths.previous[node])
            if is_spare[edge]:
                is_spare[edge], opens[edge] = False, steps.start[step]
                lists.repair[count], lists.crew[count], lists.source[count] = edge, crew, node
                count += 1
        for one in range((count - first) // 2):
            a, b = first + one, count - 1 - one
            lists.repair[a], lists.repair[b] = lists.repair[b], lists.repair[a]
            lists.source[a], lists.source[b] = lists.source[b], lists.source[a]
        lists.repair[count], lists.crew[count], lists.source[count] = repair, crew, goal
        at[crew], count = data.repairs.source[repair] + data.repairs.target[repair] - goal, count + 1
    return count


@inline
def _search(
    data: SimulationData,
    paths: Paths,
    crew: int,
    origin: int,
    goal: int,
    depart: float,
    start: float,
    opens: Floats,
    is_spare: Flags,
    discount: float,
) -> None:
    """Over the links that are open by the `start`, and those that the crew could clear."""
    network, edges = data.network, len(data.network.source)
    restart(paths)
    queued = start_at(paths, 0, origin, 0.0)
    while queued > 0 and paths.heap.key[0] < paths.length[goal]:
        node, queued = take(paths, queued)
        if paths.seen_count[0] > _FURTHEST:
            restart(paths)
            return
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            edge, time = network.arc_edge[arc], network.arc_duration[arc]
            if (
                is_spare[edge]
                and data.crews.can_do[crew, data.repairs.skill[edge]]
                and data.repairs.earliest[edge] <= depart
            ):
                time = discount * data.repairs.duration[edge] / data.crews.pace[crew]
            elif opens[edge] > start:
                continue
            if opens[edges + node] <= depart:
                queued = reach(paths, queued, network.arc_head[arc], paths.length[node] + time, node, edge)
