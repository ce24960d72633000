"""Ways that join the crews' bases on roads. They are only a start, which the anneal changes."""

from contextlib import suppress

import numpy as np

from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.completion import nearest_first
from reknit.solvers.trees.contraction import contract


def with_bases_joined(simulator: Simulator, done: Timetable, hub: int | None = None) -> Timetable:
    """After its steps, each crew clears the way of least work from its base towards the hub.

    It stops where it meets another's way. By default the hub is the first crew's base.
    """
    request, crews = simulator.request, simulator.crews
    bases, work = request.places(crews, request.past.steps)[0], request.work_left()
    hub = int(bases[0]) if hub is None else hub
    if not request.on_roads or (bases == hub).all():
        return done
    work[done.repair] = 0.0
    left = contract(request, work, np.array([hub]), rooted=True)
    paths, is_joined = shortest_paths(left.network, 0), np.arange(left.network.size) == 0
    repairs, owners = np.empty(0, np.int64), np.empty(0, np.int64)
    free = simulator.new_state(0, done, with_access=False).positions.free
    for crew in np.argsort(free, kind="stable").tolist():
        node, edges = left.node_of[bases[crew]], []
        while not is_joined[node] and simulator.data.crews.can_do[crew].any():
            is_joined[node] = True
            edges.append(paths.edge[node])
            node = paths.previous[node]
        way = left.repairs(np.array(edges, np.uint32))
        way = way[~np.isin(way, repairs)]
        repairs, owners = np.append(repairs, way), np.append(owners, np.full(len(way), crews[crew]))
    if not len(repairs):
        return done
    with suppress(StuckError):
        return simulator.follow(repairs, owners, np.full(len(repairs), EITHER), done)
    return nearest_first(simulator, repairs, done)  # Some crew lacks a skill for its own way.


def busiest_depot(simulator: Simulator) -> int:
    """The depot that is nearest, by work, to the most demand."""
    request, depots = simulator.request, simulator.request.problem.depots
    left = contract(request, roots=depots[:1], rooted=False)
    network, weight = left.network, np.maximum(request.demand.weight, request.objective.kind == "worst")
    starts = np.unique(left.node_of[depots])
    nearest = np.argmin(
        [shortest_paths(network, start).length[left.demand.source] for start in starts], axis=0
    )
    return int(depots[left.node_of[depots] == starts[np.bincount(nearest, weight, 1).argmax()]][0])
