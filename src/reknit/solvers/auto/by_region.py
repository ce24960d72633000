"""In a large network of weighted time, the workers share the tree out among them, region by region.

A small problem is also quicker to sweep, node for node, and each region keeps its own gains.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.auto.regions import Regions
from reknit.solvers.auto.rounds import TreeRounds
from reknit.solvers.run import TreeRun
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.arrays import Indices


def has_regions(problem: TreeProblem) -> bool:
    return problem.objective.kind == "sum" and problem.network.size >= TUNED.nodes_for_regions


def improve_by_region(problem: TreeProblem, run: TreeRun, random: np.random.Generator, sweeps: int) -> None:
    """One round in each region of the best tree. Their number varies, so that the borders move."""
    if run.stopped:
        return
    fewest, most = TUNED.regions
    regions = Regions(problem, run.best, fewest * (most / fewest) ** random.random())

    def improved(top: int, own_random: np.random.Generator) -> Indices:
        region = None if run.stopped else regions.at(top)
        if region is None:
            return np.zeros(0, np.uint32)
        inner = TreeRun(run.clock, math.inf, -math.inf, region.problem.start, region.value)
        inner.stop = run.stop
        with TreeRounds(region.problem, inner, own_random) as rounds:
            rounds.round(sweeps)
        return region.edges_of(inner.best)

    with ThreadPoolExecutor(problem.workers, "reknit-worker", initializer=run.clock.enlist) as pool:
        new_edges = list(pool.map(improved, regions.tops, random.spawn(len(regions.tops))))
    # A region's new edges join all its nodes, so its old ones fall out and the others stay.
    tree = spanning_tree(problem.network, np.concatenate([*new_edges, run.best.edge[1:]]))
    run.offer(tree, tree_value(problem.new_solver(), tree))
