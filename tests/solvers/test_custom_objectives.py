import pickle
import threading

import numba
import numpy as np
import pytest

import reknit
from reknit.model.names import METHODS
from tests.oracle import connection_times, feasible_orders, random_problem, solve


def earliest_due_first(tree, demand):
    order = [0][:0]  # empty, in a way that tells Numba its type
    built = np.zeros(len(tree.parent), np.bool_)
    built[0] = True
    for node in np.concatenate((demand.source[np.argsort(demand.due)], np.arange(len(built)))):
        first = len(order)
        while not built[node]:
            built[node] = True
            order.insert(first, node)
            node = tree.parent[node]
    return order


def worst(times, demand):
    return (times - demand.due).max()


class NodeLateness:
    connects = "depot"
    order, score = staticmethod(earliest_due_first), staticmethod(worst)


class CompiledLateness:
    connects = "depot"
    order, score = staticmethod(numba.njit(earliest_due_first)), staticmethod(numba.njit(worst))


class WorstSquaredTardiness:
    connects = "pairs"

    def order(self, tree, demand):
        def climb(node):
            return set() if node == 0 else {node} | climb(tree.parent[node])

        paths = [climb(demand.source[row]) ^ climb(demand.target[row]) for row in np.argsort(demand.due)]
        return dict.fromkeys(edge for path in [*paths, range(1, len(tree.parent))] for edge in path)

    def score(self, times, demand):
        return max(worst(times, demand), 0) ** 2


def variant(**methods):
    return type("Mine", (NodeLateness,), {name: staticmethod(method) for name, method in methods.items()})()


@pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])
@pytest.mark.parametrize("objective", [NodeLateness(), CompiledLateness()], ids=["plain", "compiled"])
def test_a_users_lateness_gets_what_ours_gets(method, objective):
    data = random_problem("lateness", 9, 8, seed=3)
    options = {"iterations": 200 if method == "auto" else 10}
    plan = solve(data, method, objective=objective, **options)
    assert plan.value == pytest.approx(solve(data, method, **options).value)
    assert reknit.evaluate(plan.problem, plan, objective=objective).value == plan.value
    assert pickle.loads(pickle.dumps(plan)).objective == type(objective).__name__


@pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])
def test_a_users_objective_on_pairs(method):
    data = random_problem("pair-lateness", 5, 3, seed=5)
    for pair in data["pairs"]:
        pair["due"] /= 4

    def value(order):
        times = connection_times(data, order)
        return max(0, *(times[row] - pair["due"] for row, pair in enumerate(data["pairs"]))) ** 2

    best = min(map(value, feasible_orders(data)))
    plan = solve(data, method, objective=WorstSquaredTardiness(), iterations=30)
    assert plan.value == pytest.approx(value([step["edge"] for step in plan.schedule]))
    assert (
        plan.value == pytest.approx(best) if method in ("auto", "ils-net") else plan.value >= best - 1e-9 > 0
    )


def test_auto_with_several_workers_calls_plain_python_safely():
    data = random_problem("lateness", 12, 12, seed=1)
    plan = solve(data, objective=NodeLateness(), workers=3, iterations=200)
    assert plan.value == pytest.approx(solve(data).value)


@pytest.mark.parametrize("method", ["auto", "ils-net", "ts-sch"])
def test_an_error_deep_in_a_search_reaches_the_caller(method):
    calls = iter(range(20))

    def order(tree, demand):
        if next(calls, None) is None:
            raise KeyError("out of ideas")
        return earliest_due_first(tree, demand)

    with pytest.raises(reknit.InputError, match="Mine raised KeyError: 'out of ideas'") as caught:
        solve(random_problem("lateness", 9, 8, 0), method, objective=variant(order=order))
    assert isinstance(caught.value.__cause__, KeyError)


def test_an_error_in_compiled_code_reaches_the_caller():
    @numba.njit
    def score(times, demand):
        if times.max() > 0:
            raise ValueError("too late")
        return 0.0

    with pytest.raises(reknit.InputError, match="Mine raised ValueError: too late"):
        solve(
            random_problem("lateness", 6, 3, 0), objective=variant(order=CompiledLateness.order, score=score)
        )


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (
            variant(order=lambda tree, demand: earliest_due_first(tree, demand)[::-1]),
            "no crew could reach it",
        ),
        (variant(order=lambda tree, demand: earliest_due_first(tree, demand)[1:]), "exactly once"),
        (variant(order=lambda tree, demand: [1] * (len(tree.parent) - 1)), "exactly once"),
        (variant(order=lambda tree, demand: range(99, 98 + len(tree.parent))), "exactly once"),
        (variant(order=lambda tree, demand: None), "raised TypeError"),
        (variant(score=lambda times, demand: np.nan), "not a finite number"),
        (NodeLateness, "Pass an instance"),
        (object(), "has no `connects`"),
        (type("Mine", (NodeLateness,), {"connects": "depots"})(), "Did you mean 'depot'"),
    ],
)
def test_a_faulty_objective_gets_a_clear_error(objective, message):
    with pytest.raises(reknit.InputError, match=message):
        solve(random_problem("lateness", 9, 4, 0), objective=objective)


@pytest.mark.parametrize("objective", [NodeLateness(), CompiledLateness(), WorstSquaredTardiness()])
def test_the_checker_passes_a_true_solver(objective):
    assert reknit.check_objective(objective, trials=40) is None


@pytest.mark.parametrize("problem", [None, reknit.Problem.from_dict(random_problem("lateness", 9, 0, 0))])
def test_the_checker_shows_a_better_order_for_a_wrong_solver(problem):
    wrong = variant(score=lambda times, demand: (times * demand.weight).sum())
    with pytest.raises(reknit.InputError, match=r"which scores .*, but \[.*\] scores .*parent="):
        reknit.check_objective(wrong, problem)


def test_a_score_sees_the_same_demand_in_the_search_and_in_the_replay():
    seen, threads = set(), set()

    def score(times, demand):
        seen.add(tuple(np.concatenate(demand)))
        threads.add(threading.current_thread().name)
        return worst(times, demand)

    data = random_problem("lateness", 9, 8, 0) | {"depots": [4]}
    solve(data, objective=variant(score=score), iterations=10, workers=None)
    assert len(seen) == 1
    assert not any(name.startswith("reknit-worker") for name in threads)


def test_exact_refuses_a_users_objective():
    with pytest.raises(reknit.InputError, match="built-in objectives only"):
        solve(random_problem("pair-lateness", 5, 3, seed=5), "exact", objective=WorstSquaredTardiness())
