"""The steps that are nearest to each step, from which the moves draw most of their places."""

import numpy as np

from reknit.graph.shortest_paths import Paths, reach, restart, start_at, take
from reknit.solvers.lists.anneal.model import NONE, Model, item_count
from reknit.solvers.lists.anneal.state import Annealer, Steps, size_of
from reknit.support.arrays import Indices, Ints
from reknit.support.jit.decorators import kernel


def find_neighbours(model: Model, annealer: Annealer) -> None:
    """Give each step a slot of its own. A mark has no neighbours, and is nobody's."""
    near, slot, holder = annealer.neighbours
    items = annealer.steps.order[: size_of(annealer.steps)]
    items, direct = items[items < item_count(model)], model.direct
    sites, count = annealer.steps.entry[items], min(near.shape[1], len(items) - 1)
    slot[:] = holder[:] = np.arange(len(slot))
    near[:] = item_count(model)
    if count <= 0:
        return
    if len(direct.times) == len(direct.points) == 0:
        by_site = np.argsort(sites, kind="stable")
        first = np.searchsorted(sites[by_site], np.arange(model.network.size + 1))
        _search_along_the_links(
            model, annealer.steps, annealer.paths, first, items[by_site], near, annealer.tuned.most_searched
        )
    elif len(direct.times):
        times = direct.times[np.ix_(direct.row[sites], direct.row[sites])]
        times = times + times.T
        np.fill_diagonal(times, np.inf)
        near[items, :count] = items[times.argsort(axis=1, kind="stable")[:, :count]]
    else:
        from scipy.spatial import KDTree

        near[items, :count] = items[
            KDTree(direct.points[sites]).query(direct.points[sites], count + 1)[1][:, 1:]
        ]


@kernel
def _search_along_the_links(
    model: Model, steps: Steps, paths: Paths, first: Ints, items: Indices, near: Indices, most_searched: int
) -> None:
    """`items` are in order of their entries, and `first` says by vertex where those with that entry begin."""
    network = model.network
    for item in items:
        restart(paths)
        queued, found = start_at(paths, 0, steps.entry[item], 0.0), 0
        while queued > 0 and found < near.shape[1] and paths.seen_count[0] < most_searched:
            vertex, queued = take(paths, queued)
            for other in items[first[vertex] : first[vertex + 1]]:
                if other != item and found < near.shape[1]:
                    near[item, found], found = other, found + 1
            for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
                gate, length = (
                    model.edge_item[network.arc_edge[arc]],
                    paths.length[vertex] + network.arc_duration[arc],
                )
                if gate == NONE or not model.on_roads or steps.opens[gate] < np.inf:
                    queued = reach(paths, queued, network.arc_head[arc], length, vertex, 0)
