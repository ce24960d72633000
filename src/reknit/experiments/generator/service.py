"""Limits for the services `within` and `flow`, in proportion to what the undamaged network does."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from reknit.model.objectives import built_in
from reknit.model.problem import Problem
from reknit.model.work.service import FLOW, WITHIN
from reknit.readers.assemble.sound_service import usual_times
from reknit.support.arrays import Floats


def with_detour(problem: Problem, detour: float) -> Problem:
    """Each node's limit is so many times its usual drive."""
    within = detour * usual_times(problem, "The problem")
    return replace(problem, nodes=replace(problem.nodes, within=within), service=WITHIN.name)


def with_flow(problem: Problem, lengths: Floats, supply: float | None, capacity: float | None) -> Problem:
    """Supplies and capacities are multiples of the usual loads, when all draw on their nearest depot.

    A link that usually carries less than the mean, or nothing, is built for the mean.
    """
    nodes, edges, depots, size = problem.nodes, problem.edges, problem.depots, len(problem.nodes)
    graph = csr_array((lengths, (edges.source, edges.target)), (size, size))
    distance, parent, _ = dijkstra(graph, False, depots, return_predecessors=True, min_only=True)
    demand, load = built_in(problem.objective).demand(problem), np.zeros(size)
    load[demand.source] = demand.weight
    for node in np.argsort(-distance).tolist():
        if parent[node] >= 0:
            load[parent[node]] += load[node]
    if supply is not None:
        supplies = np.full(size, np.inf)
        supplies[depots] = np.ceil(supply * load[depots])
        nodes = replace(nodes, supply=supplies)
    if capacity is not None:
        ends = (edges.source, edges.target), (edges.target, edges.source)
        carried = np.max([load[end] * (parent[end] == other) for end, other in ends], axis=0)
        edges = replace(edges, capacity=np.ceil(capacity * np.maximum(carried, carried.mean())))
    return replace(problem, nodes=nodes, edges=edges, service=FLOW.name)
