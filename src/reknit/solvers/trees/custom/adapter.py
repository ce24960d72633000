"""A user's own objective, made to look like one of ours. Every order that it proposes is checked."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numba import NumbaError

from reknit.graph.cycle import Cycle, greatest_on_path, new_cycle
from reknit.graph.tree import Tree
from reknit.model.demand import Demand
from reknit.model.objectives import Objective, built_in, node_demand, pair_demand
from reknit.model.problem import Problem
from reknit.model.protocol import RootedTree, TreeObjective
from reknit.solvers.trees.custom.foreign import (
    DONE,
    ORDER,
    RAISED,
    SCORE,
    CallBuffers,
    answer,
    c_function,
    call,
    is_compiled,
    without_nodes,
)
from reknit.solvers.trees.order import Order, new_order, solve_tree
from reknit.support.arguments import choose
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError
from reknit.support.jit.decorators import inline

_RAISED = "raised an error"
_NOT_AN_ORDER = "returned an order that does not hold each of the tree's edges, 1 to n - 1, exactly once"
_OUT_OF_REACH = (
    "returned an order in which an edge comes before the one above it, so that no crew could reach it. "
    "Work must spread from the depot (for pairs, unless access is 'anywhere')"
)
_NOT_FINITE = "returned a score that is not a finite number"


class _FaultError(Exception):
    """Raised by compiled code, which can give only a fixed message. `explaining_faults` adds the rest."""


class CustomSolver(NamedTuple):
    order: Order
    buffers: CallBuffers
    layout: Ints
    function: int  # address
    rooted: bool
    finish: Floats  # by node: when the edge above it is finished
    cycle: Cycle
    busy: Ints  # (1,): 1 + the request in progress, which stays if it fails


class CustomObjective(Objective):
    def __init__(self, user: TreeObjective) -> None:
        if isinstance(user, type):
            raise InputError(f"The objective is a class. Pass an instance of it: {user.__name__}().")
        for part in ("connects", "order", "score"):
            if not hasattr(user, part):
                raise InputError(
                    "An objective is a name, or an object with `connects`, `order` and `score`; "
                    f"{user!r} has no `{part}`."
                )
        self.user = user
        super().__init__(
            str(getattr(user, "name", type(user).__name__)),
            "custom",
            "your own objective",
            of_pairs=choose("value of `connects`", user.connects, ("depot", "pairs")) == "pairs",
            is_compiled=is_compiled(user),
        )
        self._raised: list[BaseException] = []
        self._solvers: list[tuple[CustomSolver, Any]] = []  # The functions must outlive the search.

    def demand(self, problem: Problem) -> Demand:
        if self.of_pairs:
            return pair_demand(problem, self.name)
        return node_demand(problem, np.ones(len(problem.nodes), np.bool_), self.name)

    def score(self, times: Floats, demand: Demand) -> float:
        try:
            value = float(self.user.score(times, without_nodes(demand)))
        except Exception as error:
            raise self._error(error) from error
        if not np.isfinite(value):
            raise InputError(f"The objective {self.name} {_NOT_FINITE}.")
        return value

    def solver(self, size: int, demand: Demand, rooted: bool) -> CustomSolver:
        buffers = CallBuffers(
            RootedTree(np.full(size, -1, np.int64), np.zeros(size)),
            demand._select(np.arange(len(demand.row))),
            np.zeros(size - 1, np.int64),
            np.zeros(len(demand.row)),
            without_nodes(demand).source,
            np.zeros(1),
        )
        try:
            function = c_function(self.user, buffers, self._raised)
        except NumbaError as error:
            raise self._error(error) from error
        address = ctypes.cast(function, ctypes.c_void_p).value or 0
        busy = np.zeros(1, np.int64)
        solver = CustomSolver(
            new_order(size), buffers, buffers.layout(), address, rooted, np.zeros(size), new_cycle(size), busy
        )
        self._solvers.append((solver, function))
        return solver

    def _error(self, error: BaseException) -> InputError:
        return InputError(f"The objective {self.name} raised {type(error).__name__}: {error}")

    def explain(self, fault: _FaultError) -> None:
        """Raise the error that a user should see for a fault."""
        if str(fault) == _RAISED and not self._raised:
            # Compiled code cannot hand its exception over, so have it raised once more.
            for solver, _ in self._solvers:
                try:
                    if solver.busy[0]:
                        answer(self.user, solver.buffers, solver.busy[0] - 1)
                except Exception as error:
                    self._raised.append(error)
        if not self._raised:
            raise InputError(f"The objective {self.name} {fault}.") from None
        cause = self._raised[0]
        if not isinstance(cause, Exception):
            raise cause from None
        raise self._error(cause) from cause


def find_objective(choice: str | TreeObjective) -> Objective:
    """The objective with this name, or a user's own made fit for the search."""
    return built_in(choice) if isinstance(choice, str) else CustomObjective(choice)


@contextmanager
def explaining_faults(objective: Objective) -> Iterator[None]:
    """Turn a fault that a compiled search meets in a user's objective into a clear error."""
    try:
        yield
    except _FaultError as fault:
        assert isinstance(objective, CustomObjective)
        objective.explain(fault)


@inline
def _call_user(solver: CustomSolver, request: int) -> None:
    solver.busy[0] = 1 + request
    reply = call(solver.function, request, solver.layout.ctypes.data)
    if reply == RAISED:
        raise _FaultError(_RAISED)
    if reply != DONE:
        raise _FaultError(_NOT_AN_ORDER)
    solver.busy[0] = 0


@solve_tree.register(CustomSolver)
def _solve(solver: CustomSolver, tree: Tree) -> float:
    buffers, finish = solver.buffers, solver.finish
    size = len(finish)
    for node in range(1, size):
        buffers.tree.parent[node], buffers.tree.duration[node] = tree.parent[node], tree.duration[node]
        finish[node] = np.inf
    _call_user(solver, ORDER)

    time = 0.0
    for step in range(size - 1):
        node = buffers.order[step]
        if not 0 < node < size or finish[node] < np.inf:
            raise _FaultError(_NOT_AN_ORDER)
        if solver.rooted and finish[tree.parent[node]] == np.inf:
            raise _FaultError(_OUT_OF_REACH)
        time += tree.duration[node]
        finish[node] = time
        solver.order.nodes[step] = node
    solver.order.needed[0] = size - 1

    for row in range(len(buffers.times)):
        a, b = buffers.demand.source[row], buffers.demand.target[row]
        if solver.rooted and a != b:
            buffers.times[row] = max(finish[a], finish[b])
        else:
            buffers.times[row] = greatest_on_path(solver.cycle, tree, a, b, finish)
    _call_user(solver, SCORE)
    if not np.isfinite(buffers.value[0]):
        raise _FaultError(_NOT_FINITE)
    return float(buffers.value[0])
