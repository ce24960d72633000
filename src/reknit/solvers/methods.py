"""Which solver a method's name stands for, given what a request holds."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from reknit.model.names import METHODS
from reknit.model.work.request import Feature, Request
from reknit.solvers.auto import auto
from reknit.solvers.bounds import Prover
from reknit.solvers.one_crew import solve_for_one_crew
from reknit.solvers.paper.parameters import PaperParameters
from reknit.solvers.run import Run, TreeRun
from reknit.solvers.solver_input import SolverInput, TreeSearch
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.errors import InputError, warn
from reknit.support.messages import option


class Solver(NamedTuple):
    """It searches, and gives bounds, with full knowledge of the features that it `supports`."""

    methods: tuple[str, ...]
    supports: Feature
    solve: Callable[[SolverInput], Run]
    is_on_trees: bool = True


# The other solvers are imported only when they are needed, which keeps the start of a plain run quick.
def _several_crews(inputs: SolverInput) -> Run:
    from reknit.solvers.crews import solve_for_crews

    return solve_for_crews(inputs)


def _lists(inputs: SolverInput) -> Run:
    from reknit.solvers.lists import solve_lists

    return solve_lists(inputs)


def _dealt_out(inputs: SolverInput) -> Run:
    from reknit.solvers.dealt_out import solve_and_deal_out

    return solve_and_deal_out(inputs)


_OURS = ("auto", "exact")
SOLVERS = (
    Solver(METHODS, Feature.DAMAGED_NODES | Feature.OWN_OBJECTIVE, solve_for_one_crew),
    Solver(_OURS, Feature.SEVERAL_CREWS, _several_crews),
    Solver(
        _OURS,
        Feature.SEVERAL_CREWS
        | Feature.DAMAGED_NODES
        | Feature.TRAVEL
        | Feature.ROSTER
        | Feature.RELEASES
        | Feature.DEADLINES_FIRST
        | Feature.WORKING_DAY
        | Feature.SERVICE,
        _lists,
        is_on_trees=False,
    ),
)
"""The first that fits is taken. If none does, the first one's order is a start, which is dealt out."""

DEALT_OUT = Solver(METHODS, Feature(0), _dealt_out)

_LEFT_OUT = {
    Feature.TRAVEL: "travel",
    Feature.ROSTER: "the roster",
    Feature.RELEASES: "earliest starts and the past",
    Feature.SERVICE: "limits, supplies or needs",
    Feature.WORKING_DAY: "set-up and the journeys home",
}


def find_solver(method: str, request: Request) -> Solver:
    """The first solver that fits, or else `DEALT_OUT`. Raises `InputError` if even that will not do."""
    features = request.features
    is_own = Feature.OWN_OBJECTIVE in features
    if method == "exact" and is_own and Feature.SEVERAL_CREWS not in features:
        raise InputError("The method exact knows the built-in objectives only. Use auto for your own.")
    if is_own and Feature.DAMAGED_NODES in features and not request.rooted:
        raise InputError(
            "An objective of your own orders a tree's edges, which cannot say when to repair damaged nodes "
            f"between pairs if crews work anywhere. Use {option('access', 'connected')}, or the objective "
            "pair-lateness."
        )
    for solver in SOLVERS:
        if method in solver.methods and features in solver.supports:
            return solver
    if Feature.DEADLINES_FIRST in features:
        raise InputError(f"The method {method} does not know the objective deadlines-first. Use auto.")
    if method != "exact":
        warn(_dealing_notice(method, request))
    return DEALT_OUT


def tree_search(method: str, parameters: PaperParameters) -> TreeSearch:
    if method in _OURS:
        return partial(_search_and_prove, to_the_end=method == "exact")
    from reknit.solvers.paper.methods import paper_search

    return partial(paper_search, method, parameters)


def _dealing_notice(method: str, request: Request) -> str:
    is_own, crews = Feature.OWN_OBJECTIVE in request.features, request.roster.count
    left_out = " or ".join(words for feature, words in _LEFT_OUT.items() if feature in request.features)
    notice = f"{'With an objective of your own, the search' if is_own else method} plans for one crew"
    notice += f", with no regard to {left_out}" * bool(left_out)
    notice += (
        f", and its order is dealt out to the {crews:,} crews."
        if crews > 1
        else ", and its order is timed afterwards."
    )
    return notice + f" The method auto searches {'with them' if left_out else 'for several'}." * (not is_own)


def _search_and_prove(problem: TreeProblem, run: TreeRun, to_the_end: bool) -> str:
    """`auto` gives the proof a tenth of the time. `exact` gives it all but a tenth, and waits for its end."""
    if to_the_end and problem.objective.kind == "custom":
        return "finished"
    prover = Prover(problem, run, to_the_end=to_the_end)
    reason = auto(problem, run, prover.catch_up)
    prover.finish()
    return reason
