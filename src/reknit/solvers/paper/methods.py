"""The paper's methods, wired together from their parts."""

from collections.abc import Iterator

import numpy as np

from reknit.solvers.paper.edge_exchange import EdgeExchange
from reknit.solvers.paper.iterated import iterated_local_search
from reknit.solvers.paper.local_search import LocalSearch
from reknit.solvers.paper.parameters import PaperParameters
from reknit.solvers.paper.sequences import Sequencer
from reknit.solvers.paper.shift import Shift
from reknit.solvers.paper.tabu import tabu_search
from reknit.solvers.run import TreeRun
from reknit.solvers.trees.problem import Solution, TreeProblem

_PATIENCE = 100  # Iterations without a new best that make a stall.


def new_local_search(
    kind: str, use_impr: bool, problem: TreeProblem, run: TreeRun, random: np.random.Generator
) -> LocalSearch:
    """LOC-NET if `kind` is "net", and LOC-SCH if it is "sch"."""
    sequencer = Sequencer(problem, run.stop)
    neighbourhood = EdgeExchange(problem, random, run.stop) if kind == "net" else Shift(sequencer, random)
    return LocalSearch(neighbourhood, sequencer, use_impr, run)


def paper_search(method: str, parameters: PaperParameters, problem: TreeProblem, run: TreeRun) -> str:
    scheme, _, kind = method.partition("-")
    if scheme == "mst":
        return "finished"  # The run has the starting tree already.
    random = np.random.default_rng(problem.seed)
    search = new_local_search(kind, parameters.improve, problem, run, random)
    optimum = search.descend(search.sequencer.solution(problem.start))
    if scheme == "loc":
        return "finished"
    if scheme == "ils":
        iterations = iterated_local_search(search, optimum, parameters.shake_for(problem.objective, kind))
    else:
        iterations = tabu_search(search, optimum, parameters.tenure_for(problem.objective, kind), random)
    return _iterate(iterations, problem, run)


def _iterate(iterations: Iterator[Solution], problem: TreeProblem, run: TreeRun) -> str:
    has_limit = run.has_deadline or problem.iterations is not None
    done = improved_at = 0
    while done != problem.iterations and not run.stopped:
        best = run.value
        next(iterations)
        done += 1
        if run.value < best:
            improved_at = done
        if not has_limit and done - improved_at >= _PATIENCE:
            return "stalled"
    return "iterations"
