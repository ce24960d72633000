import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import reknit
from reknit.graph.cycle import exchange, new_cycle, trace_cycle
from reknit.graph.ring import lay_out, lower_end, new_ring, side_and_step
from reknit.model.problem import Edges, Nodes, Pairs
from reknit.solvers.annealing.budget import Budget, round_lengths
from reknit.solvers.annealing.idle_nodes import new_rehang_scratch, rehang
from reknit.solvers.auto import auto
from reknit.solvers.auto.guides import lateness as deadline_guide
from reknit.solvers.auto.guides import losses
from reknit.solvers.auto.guides import weighted_time as weight_guide
from reknit.solvers.auto.guides.protocol import commit, relabel, reprice
from reknit.solvers.auto.worker import new_guide
from reknit.solvers.trees.order import tree_value
from reknit.support.jit.random import new_random
from tests.oracle import OBJECTIVES, edge_set, new_task, random_problem, random_tree, solve

# As plain Python, the random number generator's intended overflow draws a warning.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in scalar")


def labelled(data, seed):
    task, _ = new_task(data)
    rng = np.random.default_rng(seed)
    tree, guide = random_tree(task.network, rng), new_guide(task.new_solver(), task.network.size)
    guide.fit(tree)
    reprice(guide, True)
    relabel(guide, tree, new_random(rng))
    return task, tree, guide, rng


def random_move(network, tree, rng):
    """A laid-out ring, a link of it to cut, and the tree after that move."""
    edge = rng.choice(sorted(set(range(len(network.source))) - edge_set(tree)))
    cycle, ring, after = new_cycle(network.size), new_ring(network.repair), tree.copy()
    left, right = trace_cycle(cycle, tree, network.source[edge], network.target[edge], network.size)
    span = lay_out(ring, cycle, tree, int(left), int(right), network.duration[edge])
    cut = int(rng.choice([link for link in range(span.last + 1) if link != span.entering]))
    exchange(cycle, after, *side_and_step(span, cut), edge, network.duration[edge])
    return ring, span, cut, after


def check_priced_moves(data, seed):
    task, tree, guide, rng = labelled(data, seed)
    solver, weights = task.new_solver(), -np.diff(guide.prices.price, append=0)

    def priced_lateness(tree):
        tree_value(solver, tree)
        return weights @ solver.deadlines.lateness

    for _ in range(100):
        ring, span, cut, after = random_move(task.network, tree, rng)
        count = deadline_guide.find_key_paths(guide, ring, span)
        path = guide.paths.label[:count].tolist().index(guide.label[lower_end(ring, span, cut)])
        change = deadline_guide.ring_cost(guide, ring, count, path) - deadline_guide.ring_cost(
            guide, ring, count, 0
        )
        assert change == pytest.approx(priced_lateness(after) - priced_lateness(tree), abs=1e-9)
        commit(guide, ring, span, cut)
        tree = after


@pytest.mark.parametrize("objective", ["lateness", "pair-lateness"])
@pytest.mark.parametrize("share", [0.2, 1])
@pytest.mark.parametrize("seed", range(3))
def test_each_priced_move_costs_what_solving_afresh_says(objective, share, seed):
    check_priced_moves(random_problem(objective, 40, 40, seed, share), seed)


@pytest.mark.parametrize("objective", ["lateness", "pair-lateness"])
def test_shared_levels_price_a_large_tree_closely(objective):
    _, tree, guide, _ = labelled(reknit.generate(2000, objective=objective), 0)
    deadlines = guide.solver.deadlines
    exact = -np.diff(guide.prices.price, append=0) @ (deadlines.lateness + deadlines.due)
    levels = [64 - label.bit_length() for label in guide.label.tolist()]
    assert guide.level_price[levels] @ tree.duration == pytest.approx(exact, rel=0.02)


def weight_change(guide, ring, span, cut):
    gradient = weight_guide.find_sides(guide, ring, span)
    now, then = (weight_guide.score_cut(guide, ring, span, gradient, link) for link in (span.entering, cut))
    return then - now


@pytest.mark.parametrize("seed", range(30))
def test_a_weighted_move_through_the_root_is_exact_when_every_blocks_rate_is_kept(seed):
    data = random_problem("weighted-time", 8, 0, seed, share=0.8)
    ends = [{edge["from"], edge["to"]} for edge in data["edges"]]
    graph = nx.Graph(map(tuple, ends))
    a, b = next(
        pair
        for pair in itertools.combinations(range(8), 2)
        if set(pair) not in ends and 0 in nx.shortest_path(graph, *pair)
    )
    data["edges"].append({"from": a, "to": b, "duration": 10.5})
    task, _, guide, rng = labelled(data, seed)
    ring, span, cut, after = random_move(task.network, task.start, rng)
    solver, values, rates = task.new_solver(), [], set()
    for tree in (task.start, after):
        values.append(tree_value(solver, tree))
        blocks = solver.order.nodes[: solver.order.needed[0]]
        rates |= set(solver.block_duration[blocks] / solver.block_weight[blocks])
    guide.rates.rate[0] = [*sorted(rates), *(100.0 + np.arange(losses.WIDTH - len(rates)))]
    guide.rates.per_width[0] = 1 / np.diff(guide.rates.rate[0], prepend=0)
    relabel(guide, task.start, new_random(rng))
    assert weight_change(guide, ring, span, cut) == pytest.approx(values[1] - values[0], abs=1e-6)


@pytest.mark.parametrize("options", [{"objective": "total-time"}, {"towns": 60}])
def test_weighted_moves_are_scored_closely_as_the_tree_changes(options):
    task, tree, guide, rng = labelled(reknit.generate(300, **options), 0)
    solver, predicted, actual = task.new_solver(), [], []
    for move in range(300):
        if move % 10 == 0:
            relabel(guide, tree, new_random(rng))
        ring, span, cut, after = random_move(task.network, tree, rng)
        predicted.append(weight_change(guide, ring, span, cut))
        actual.append(tree_value(solver, after) - tree_value(solver, tree))
        if actual[-1] <= 0:
            commit(guide, ring, span, cut)
            tree = after
    assert np.median(np.abs(np.subtract(predicted, actual))) < 0.03 * np.median(np.abs(actual))
    assert np.corrcoef(predicted, actual)[0, 1] > 0.95

    kept = guide.weight.copy()
    relabel(guide, tree, new_random(rng))
    assert np.allclose(kept, guide.weight)


@pytest.mark.parametrize("objective", ["weighted-time", "pair-lateness"])
@pytest.mark.parametrize("seed", range(3))
def test_idle_nodes_hang_on_shortest_paths_and_the_value_stays(objective, seed):
    task, tree, guide, rng = labelled(random_problem(objective, 80, 60, seed, share=0.04), seed)
    network, solver = task.network, guide.solver
    value = tree_value(solver, tree)
    needed = solver.order.nodes[: solver.order.needed[0]].copy()
    in_use = {*needed.tolist(), *tree.parent[needed].tolist()}
    rehang(
        new_rehang_scratch(tree, len(network.source))._replace(longest_delay=0.0),
        network,
        tree,
        needed,
        new_random(rng),
    )
    assert tree_value(solver, tree) == pytest.approx(value)

    def distances(edges):
        graph = nx.Graph()
        graph.add_weighted_edges_from(
            (int(network.source[e]), int(network.target[e]), network.duration[e]) for e in edges
        )
        return nx.multi_source_dijkstra_path_length(graph, in_use)

    assert distances(edge_set(tree)) == pytest.approx(distances(range(len(network.source))))


@pytest.mark.parametrize("iterations", [0, 1, 7, 100, 12345])
def test_rounds_add_up_to_the_iterations(iterations):
    task, run = new_task(random_problem("total-time", 10, 5, 0))
    assert sum(Budget(replace(task, iterations=iterations), run, lambda sweeps: None)) == iterations


def test_small_networks_follow_lubys_sequence():
    assert [length / 3 for length in itertools.islice(round_lengths(10), 15)] == [1, 1, 2, 1, 1, 2, 4] * 2 + [
        8
    ]


@pytest.mark.parametrize(
    "options",
    [{"objective": name} for name in OBJECTIVES] + [{"towns": 80}, {"objective": "lateness", "sites": 0.05}],
    ids=str,
)
@pytest.mark.parametrize("workers", [1, 2])
def test_auto_is_no_worse_than_the_papers_descent(options, workers):
    problem = reknit.generate(400, seed=1, **options)
    assert (
        reknit.solve(problem, iterations=400, workers=workers).value <= reknit.solve(problem, "loc-net").value
    )


def shaped(objective, size, source, target):
    rng = np.random.default_rng(0)
    nowhere = np.full(size, np.nan)
    nodes = Nodes(
        tuple(range(size)), rng.random(size), size * rng.random(size), nowhere, nowhere, (None,) * size
    )
    edges = Edges(tuple(range(len(source))), source, target, 1 + rng.random(len(source)))
    pairs = Pairs(np.arange(size), rng.permutation(size), size * rng.random(size))
    depots = np.zeros(int(objective != "pair-lateness"), np.int64)
    return reknit.Problem(nodes, edges, pairs, depots, objective)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(5))
def test_the_annealing_alone_finds_what_exact_proves(objective, seed):
    data = random_problem(objective, 25, 20, seed, share=0.7)
    task, run = new_task(data, seed)
    auto(task, run)
    assert run.value == pytest.approx(solve(data, "exact", iterations=0).value)


def test_a_path_of_a_million_nodes():
    problem = shaped("total-time", 10**6, np.arange(10**6 - 1), np.arange(1, 10**6))
    plan = reknit.solve(problem)
    assert (plan.value, plan.status) == (pytest.approx(problem.edges.duration.cumsum().sum()), "optimal")


def test_a_star_of_a_million_nodes():
    problem = shaped("total-time", 10**6, np.zeros(10**6 - 1, np.int64), np.arange(1, 10**6))
    assert reknit.solve(problem).value == pytest.approx(np.sort(problem.edges.duration).cumsum().sum())


@pytest.mark.parametrize("objective", OBJECTIVES[1:])
@pytest.mark.parametrize("shape", ["wheel", "ladder"])
def test_long_cycles_and_hubs_do_not_hold_the_search_up(objective, shape):
    size = 100_000
    along = np.arange(1, size - 2)
    across = np.ones_like(along) if shape == "wheel" else along
    source, target = np.r_[0, along, across], np.r_[1, along + 1, along + 2]
    problem = shaped(objective, size, source, target)
    plan = reknit.solve(problem, iterations=3, workers=1)
    assert plan.stopped == "iterations"
    assert plan.value < plan.trace[0][1]


def test_one_huge_edge_does_not_upset_the_scales():
    data = reknit.generate(300, objective="lateness").to_dict()
    ferry = {"from": "port", "to": data["depots"][0], "duration": 1e9}
    far = data | {
        "depots": ["port"],
        "nodes": [*data["nodes"], {"id": "port"}],
        "edges": [*data["edges"], ferry],
    }
    near, far = (reknit.solve(reknit.Problem.from_dict(form), workers=1).value for form in (data, far))
    assert far - 1e9 == pytest.approx(near, rel=0.01)
