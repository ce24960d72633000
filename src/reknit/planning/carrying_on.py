"""Carrying on with the lists that the crews were told, changed only where they can no longer be kept."""

import numpy as np

from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.planning.given import Matched
from reknit.schedule.requests import can_do
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.support.arrays import Flags

_MOST_CHANGES = 100  # Each costs a simulation, and lists that need more are not worth keeping.

_Step = tuple[int, int, int]  # its repair, its crew and its source


def same_lists(simulator: Simulator, steps: Matched) -> Timetable | None:
    """Each crew's steps as early as it can make them, with the pins obeyed; None if that cannot be.

    A step that its crew cannot make goes to another, and what is in a step's way is repaired just before it.
    """
    request, crews = simulator.request, simulator.crews
    able = {
        crew: can_do(request.roster[crew - 1], request.repairs)[request.repairs.skill]
        for crew in crews.tolist()
    }
    order = _assigned(request, steps, able)
    tries: dict[int, int] = {}
    for _ in range(_MOST_CHANGES):
        try:
            return simulator.follow(*np.array(order, np.int64).reshape(-1, 3).T.copy())
        except StuckError as error:
            at = error.step
        repair, crew, _ = order[at]
        tries[repair] = tries.get(repair, 0) + 1
        way = _way_to(request, order[:at], repair, crew) if tries[repair] < 3 else None
        if way is None:
            # Perhaps a crew that is elsewhere can get there. If none can, the step is left out.
            others = [one for one in able if able[one][repair] and one != crew][: tries[repair] < 5]
            order[at : at + 1] = [
                (repair, other, EITHER) for other in others if repair not in request.pins.repair
            ]
            continue
        owner = {one: who for one, who, _ in order}
        opening = [
            (one, owner.get(one) or (crew if able[crew][one] else _first_able(able, one)), EITHER)
            for one in way
        ]
        order[at:] = [
            *opening,
            (repair, crew, EITHER),
            *(step for step in order[at + 1 :] if step[0] not in way),
        ]
    return None


def _first_able(able: dict[int, Flags], repair: int) -> int:
    return next(crew for crew in able if able[crew][repair])


def _assigned(request: Request, steps: Matched, able: dict[int, Flags]) -> list[_Step]:
    """The steps in order of start, each with a crew that can make it.

    Those that have none go to the crew with the least to do, and stay together where one leads to the next.
    """
    if not np.isnan(start := steps.times("start")).any():
        steps = steps.select(np.argsort(start, kind="stable"))
    pins, repairs = request.pins, request.repairs
    pinned = dict(zip(pins.repair.tolist(), pins.crew.tolist(), strict=True))
    told = np.maximum(steps.crews(), steps.plan.crews == 1)
    order = [
        (repair, pinned.get(repair) or crew, source)
        for repair, crew, source in zip(
            steps.repair.tolist(), told.tolist(), steps.source.tolist(), strict=True
        )
    ]
    load = dict.fromkeys(able, 0.0)
    for repair, crew, _ in order:
        if crew in able and able[crew][repair]:
            load[crew] += repairs.duration[repair]
    heirs: dict[int, int] = {}  # by node at which a step that was passed on ends
    for at, (repair, crew, source) in enumerate(order):
        if crew not in able or not able[crew][repair]:
            ends = int(repairs.source[repair]), int(repairs.target[repair])
            candidates = [one for one in able if able[one][repair]]
            crew = min(candidates, key=lambda one: (one not in map(heirs.get, ends), load[one]))
            heirs, load[crew] = dict.fromkeys(ends, crew), load[crew] + repairs.duration[repair]
            order[at] = repair, crew, source
    firsts = set(pins.repair[pins.is_first].tolist())
    return sorted(order, key=lambda step: step[0] not in firsts)


def _way_to(request: Request, before: list[_Step], repair: int, crew: int) -> list[int] | None:
    """The repairs of least work that let a crew get to a repair after these steps; None if there are none."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    repairs, work, starts = request.repairs, request.work_left(), request.problem.depots
    links, size = repairs.edges, len(request.problem.nodes)
    work[[step[0] for step in before]] = 0.0
    if request.access != "connected":
        return None
    if request.on_roads:
        past = request.past.steps
        starts = request.places(np.array([crew]), past.select(past.crew == crew))[0]
    # A link is a vertex between its ends, so that parallel links stay apart. A vertex costs its work.
    link, ends = (
        np.tile(np.arange(links), 2),
        links + np.append(repairs.source[:links], repairs.target[:links]),
    )
    tail, head = np.append(link, ends), np.append(ends, link)
    is_way = work[head] < np.inf
    least = 1e-9 * repairs.duration[repair]
    graph = csr_array((work[head[is_way]] + least, (tail[is_way], head[is_way])), shape=(links + size,) * 2)
    length, previous, _ = dijkstra(graph, indices=links + starts, return_predecessors=True, min_only=True)
    if length[repair] == np.inf:
        return None
    way, at = [], repair
    while (at := int(previous[at])) >= 0:
        way += [at] * bool(0 < work[at] < np.inf)
    return way[::-1]
