"""Checks that a finished problem's service can work, however the problem was read."""

from dataclasses import replace

import numpy as np

from reknit.model.node_names import some_nodes
from reknit.model.problem import Problem
from reknit.model.work.service import FLOW, WITHIN
from reknit.support.arrays import Flags, Floats
from reknit.support.errors import InputError, warn
from reknit.support.figures import lasting
from reknit.support.messages import option
from reknit.support.text import counted


def with_sound_service(problem: Problem, name: str) -> Problem:
    """Refuse a service that cannot work, and raise the limits that no repair could meet."""
    nodes = problem.nodes
    if problem.service == FLOW.name and (is_stray := stray_supplies(problem)).any():
        raise InputError(
            f"{name}: only a depot can have a supply, but {counted(int(is_stray.sum()), 'other node')} "
            f"would: {node_names(problem, is_stray)}. List each among the depots, or remove its supply."
        )
    if problem.service != WITHIN.name:
        return problem
    usual = usual_times(problem, name)
    is_short = np.isfinite(usual) & (usual > nodes.within * (1 + 1e-9))
    problem = replace(problem, nodes=replace(nodes, within=np.where(is_short, usual, nodes.within)))
    if not (is_short := is_short & are_places(problem)).any():
        return problem
    warn(
        f"Even with every link repaired, the drive from a depot is over the limit for "
        f"{counted(int(is_short.sum()), 'place')}: {node_names(problem, is_short)}. Each such limit is "
        f"raised to the usual drive, which is up to {lasting(float(usual[is_short].max()), problem.unit)}."
    )
    return problem


def stray_supplies(problem: Problem) -> Flags:
    """By node: whether it has something to give, and is no depot."""
    is_stray = (problem.nodes.supply > 0) & (problem.nodes.supply < np.inf)
    is_stray[problem.depots] = False
    return is_stray


def are_places(problem: Problem) -> Flags:
    """By node: whether anyone waits there, which is everywhere if no node has a weight or a due date."""
    has_demand = (problem.nodes.weight > 0) | ~np.isnan(problem.nodes.due)
    return has_demand if has_demand.any() else ~has_demand


def usual_times(problem: Problem, name: str) -> Floats:
    """By node: the quickest drive from a depot once all is repaired. `name` is for messages."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    edges, size = problem.edges, len(problem.nodes)
    if edges.travel is None:
        raise InputError(
            f"{name}: to tell who is near enough to a depot, each link needs its driving time. Give "
            f"{option('speed')}, or a column of times with {option('travel')}. Straight lines and tables "
            "between sites will not do, as they take no account of the damage."
        )
    if not len(problem.depots):
        raise InputError(f"{name} has no depot for places to be near. Give {option('depots')}.")
    # A sparse matrix would add up parallel links, so only the quickest is kept.
    order = np.argsort(edges.travel)
    kept = order[np.unique((edges.source * size + edges.target)[order], return_index=True)[1]]
    graph = csr_array((edges.travel[kept], (edges.source[kept], edges.target[kept])), (size, size))
    times: Floats = dijkstra(graph, directed=False, indices=problem.depots, min_only=True)
    return times


def node_names(problem: Problem, which: Flags) -> str:
    """The first few of these nodes, for a message."""
    return some_nodes(problem, np.flatnonzero(which).tolist())
