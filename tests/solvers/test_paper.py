"""The paper's procedures, against plain versions written from its definitions."""

import math
from itertools import combinations, islice, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reknit
from reknit.graph.spanning import spanning_tree
from reknit.solvers.paper import edge_exchange, shift
from reknit.solvers.paper.methods import new_local_search
from reknit.solvers.paper.neighbourhood import new_scan_result, record_neighbour
from reknit.solvers.paper.parameters import PaperParameters
from reknit.solvers.paper.sequences import ConnectionSequence, Sequencer
from reknit.solvers.paper.tabu import tabu_search
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import Solution
from tests.oracle import OBJECTIVES, edge_set, new_task, random_problem, random_tree, solve

seeds = st.integers(0, 10**6)
every_neighbourhood = pytest.mark.parametrize("kind", ["net", "sch"])
every_objective = pytest.mark.parametrize("objective", OBJECTIVES)


def ends(network, edge):
    return int(network.source[edge]), int(network.target[edge])


def forest(network, edges):
    graph = nx.empty_graph(network.size)
    graph.add_edges_from(ends(network, edge) for edge in edges)
    return graph


def tree_of(network, edges):
    return spanning_tree(network, np.array(sorted(edges), np.uint32))


def best_order(task, tree):
    solver = task.new_solver()
    tree_value(solver, tree)
    return tree.edge[solver.order.nodes].tolist()


def plain_a_et(network, pairs):
    """Shortest paths on which built edges are free; then the quickest edges, if the pairs leave a forest."""
    graph, built = nx.Graph(), set()
    for edge in range(len(network.source)):
        graph.add_edge(*ends(network, edge), weight=network.duration[edge], edge=edge)
    for a, b in pairs:
        for link in pairwise(nx.dijkstra_path(graph, a, b)):
            graph.edges[link]["weight"] = 0
            built.add(graph.edges[link]["edge"])
    return edge_set(tree_of(network, built))


def plain_groups(network, order, pairs):
    """The pairs that each step connects, for the steps that connect any."""
    groups, waiting = [], sorted(pairs)
    for step in range(len(order)):
        graph = forest(network, order[: step + 1])
        groups.append([pair for pair in waiting if nx.has_path(graph, *pair)])
        waiting = [pair for pair in waiting if pair not in groups[-1]]
    return [group for group in groups if group]


def relevant(task):
    if task.rooted:
        return {(node, 0) for node in range(1, task.network.size)}
    return {
        tuple(sorted(pair))
        for pair in zip(task.demand.source.tolist(), task.demand.target.tolist(), strict=True)
    }


def plain_neighbours(task, tree, kind):
    """(edges, items) for each move."""
    network, edges = task.network, edge_set(tree)
    if kind == "net":
        swaps = [(new, old) for new in set(range(len(network.source))) - edges for old in edges]
        trees = [(edges - {old} | {new}, {new, old}) for new, old in swaps]
        return [(edges, items) for edges, items in trees if nx.is_tree(forest(network, edges))]
    groups = plain_groups(network, best_order(task, tree), relevant(task))
    neighbours = []
    for early, late in combinations(range(len(groups)), 2):
        for pair in groups[late]:
            rest = [other for group in groups[early:] for other in group if other != pair]
            sequence = [*(other for group in groups[:early] for other in group), pair, *rest]
            neighbours.append((plain_a_et(network, sequence), {pair[0]} if task.rooted else set(pair)))
    return neighbours


def as_sequence(pairs):
    source, target = np.array(pairs, np.uint32).T.copy()
    return ConnectionSequence(source, target, np.arange(len(pairs)))


def new_search(objective, kind, seed, size=8, extra_edges=7, use_impr=True):
    task, run = new_task(random_problem(objective, size, extra_edges, seed))
    rng = np.random.default_rng(seed)
    return task, new_local_search(kind, use_impr, task, run, rng), rng


@every_neighbourhood
@every_objective
@pytest.mark.parametrize("seed", range(3))
def test_a_scan_meets_exactly_the_neighbours_of_the_definition(objective, kind, seed, monkeypatch):
    task, search, rng = new_search(objective, kind, seed)
    tree, met = random_tree(task.network, rng), []
    expected = plain_neighbours(task, tree, kind)

    judge = new_scan_result(task.network, search.neighbourhood.items)
    judge.reset(-np.inf)
    search.neighbourhood.scan(tree, judge)
    values = [tree_value(task.new_solver(), tree_of(task.network, edges)) for edges, _ in expected]
    assert judge.best.value[0] == pytest.approx(min(values))

    # Run as plain Python, the same scan can be made to list what it shows the judge.
    module, name = (edge_exchange, "scan_exchanges") if kind == "net" else (shift, "scan_shifts")
    monkeypatch.setattr(module, name, getattr(getattr(module, name), "function", getattr(module, name)))
    monkeypatch.setattr(
        module, "record_neighbour", lambda _, tree, __, *items: met.append((edge_set(tree), set(items)))
    )
    search.neighbourhood.scan(tree, judge)

    def canonical(moves):
        return sorted((sorted(edges), sorted(items)) for edges, items in moves)

    assert canonical(met) == canonical(expected)


@every_neighbourhood
@every_objective
@pytest.mark.parametrize("use_impr", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_descent_ends_in_a_true_local_optimum(objective, kind, use_impr, seed):
    task, search, rng = new_search(objective, kind, seed, size=10, extra_edges=12, use_impr=use_impr)
    tree, value = search.descend(search.sequencer.solution(random_tree(task.network, rng)))
    assert value == tree_value(task.new_solver(), tree)
    for edges, _ in plain_neighbours(task, tree, kind):
        assert tree_value(task.new_solver(), tree_of(task.network, edges)) >= value - 1e-9


@given(seeds)
def test_a_it_and_a_et_follow_their_definitions(seed):
    task, search, rng = new_search("total-time", "sch", seed, size=12, extra_edges=14)
    vertices = [(int(node), 0) for node in 1 + rng.permutation(11)]
    pairs = [tuple(rng.choice(12, 2, replace=False).tolist()) for _ in range(8)]
    for sequence in (vertices, pairs):
        assert edge_set(search.sequencer.tree(as_sequence(sequence))) == plain_a_et(task.network, sequence)


@given(seeds)
def test_the_observation_that_a_et_equals_a_it_with_a_depot(seed):
    task, search, rng = new_search("weighted-time", "sch", seed)
    tree, sequencer = random_tree(task.network, rng), search.sequencer
    groups = plain_groups(task.network, best_order(task, tree), combinations(range(8), 2))
    by_pairs = sequencer.tree(as_sequence([pair for group in groups for pair in group]))
    assert edge_set(by_pairs) == edge_set(sequencer.tree(sequencer.sequence(tree)))


@given(st.sampled_from(OBJECTIVES), seeds)
def test_lemma_1_that_rebuilding_from_any_order_is_no_worse(objective, seed):
    task, run = new_task(random_problem(objective, 9, 12, seed))
    network, demand, rng = task.network, task.demand, np.random.default_rng(seed)
    order, waiting = [], rng.permutation(random_tree(network, rng).edge[1:]).tolist()
    while waiting:
        reached = nx.node_connected_component(forest(network, order), 0)
        order.append(next(edge for edge in waiting if not task.rooted or reached & set(ends(network, edge))))
        waiting.remove(order[-1])
    clock = np.cumsum(network.duration[order])
    forests = [forest(network, order[: step + 1]) for step in range(len(order))]
    times = [
        next(time for time, graph in zip(clock, forests, strict=True) if nx.has_path(graph, a, b))
        for a, b in zip(demand.source, demand.target, strict=True)
    ]
    sequencer = Sequencer(task, run.stop)
    pairs = [pair for group in plain_groups(network, order, relevant(task)) for pair in group]
    rebuilt = sequencer.solution(sequencer.tree(as_sequence(pairs)))
    assert rebuilt.value <= task.objective.score(np.array(times), demand) + 1e-9


@every_objective
def test_impr_improves_until_rebuilding_no_longer_does(objective):
    task, search, rng = new_search(objective, "net", 0, size=30, extra_edges=60)
    sequencer = search.sequencer
    start = sequencer.solution(random_tree(task.network, rng))
    tree, value = sequencer.improve(start)
    assert value < start.value
    assert sequencer.solution(sequencer.tree(sequencer.sequence(tree))).value >= value - 1e-9


def test_the_edge_shake_drops_each_edge_with_the_given_probability():
    task, search, _ = new_search("total-time", "net", 0, size=60, extra_edges=2000)
    shaken = [edge_set(search.neighbourhood.shake(task.start, 0.25)) for _ in range(200)]
    assert np.mean([len(edge_set(task.start) - edges) for edges in shaken]) == pytest.approx(
        0.25 * 59, rel=0.1
    )
    assert edge_set(search.neighbourhood.shake(task.start, 0)) == edge_set(task.start)


@pytest.mark.parametrize("objective", ["lateness", "pair-lateness"])
def test_the_shift_shakes_make_the_papers_number_of_moves_and_rebuilds(objective, monkeypatch):
    task, search, _ = new_search(objective, "sch", 0, size=12)
    moves, rebuilds = [], []
    shifted, rebuild = ConnectionSequence.shifted, Sequencer.tree
    monkeypatch.setattr(ConnectionSequence, "shifted", lambda *given: moves.append(given) or shifted(*given))
    monkeypatch.setattr(Sequencer, "tree", lambda *given: rebuilds.append(given) or rebuild(*given))
    search.neighbourhood.shake(task.start, 0.4)
    assert len(moves) == math.ceil(0.4 * len(relevant(task)))
    assert len(rebuilds) == (1 if task.rooted else len(moves))
    for sequence, position, earlier in moves:
        assert earlier in sequence.group_start
        assert any(earlier < start <= position for start in sequence.group_start)


def scripted_tabu_search(scans, tenure):
    """Run from the value 10 on scans of (value, item, item). Return the values met, and the tabu lists."""
    task, search, rng = new_search("total-time", "net", 0, use_impr=False)
    script, lists = iter(scans), []

    def scan(tree, judge):
        lists.append(set(np.flatnonzero(judge.tabu)))
        for move in next(script):
            record_neighbour(judge, tree, *move)

    search.neighbourhood.scan = scan
    incumbents = islice(tabu_search(search, Solution(task.start, 10), tenure, rng), len(scans))
    return [incumbent.value for incumbent in incumbents], lists


def test_tabu_moves_are_refused_until_their_tenure_ends():
    tempting = [(11, 2, 5), (14, 6, 6)]
    values, lists = scripted_tabu_search([[(12, 1, 2), (13, 3, 4)], tempting, tempting, tempting], (2, 2))
    assert values == [
        12,
        14,
        14,
        11,
    ]  # The third time, all are tabu and the incumbent stays.
    assert lists == [set(), {1, 2}, {1, 2, 6}, {6}]


def test_a_tabu_move_to_a_new_best_is_taken_and_empties_the_list():
    values, lists = scripted_tabu_search([[(12, 1, 2)], [(9, 1, 3), (9.5, 4, 5)], [(9, 1, 2)]], (5, 5))
    assert values == [12, 9, 9]
    assert lists == [set(), {1, 2}, set()]


def test_tenures_are_drawn_for_each_item_from_the_whole_range():
    _, lists = scripted_tabu_search([[(12, 1, 2)], [], [], [], [], []] * 40, (2, 4))
    tenures = [
        [sum(item in tabu for tabu in lists[at : at + 6]) for item in (1, 2)] for at in range(0, 240, 6)
    ]
    assert set(np.ravel(tenures)) == {2, 3, 4}
    assert any(a != b for a, b in tenures)


def test_the_defaults_are_the_papers_table():
    objective = new_task(random_problem("pair-lateness", 4, 1, 0))[0].objective
    assert [PaperParameters().shake_for(objective, kind) for kind in ("net", "sch")] == [0.03, 0.14]
    assert [PaperParameters().tenure_for(objective, kind) for kind in ("net", "sch")] == [(7, 14), (5, 17)]
    assert PaperParameters(shake=0).shake_for(objective, "net") == 0


def test_the_two_switches_change_the_search():
    data = random_problem("weighted-time", 40, 80, 0)

    def values(**options):
        return [value for _, value in solve(data, "loc-net", **options).trace]

    assert values()[0] == pytest.approx(solve(data, "mst").value)
    assert values(random_start=True)[0] > values()[0]
    assert len(values(random_start=True, improve=False)) > len(values(random_start=True))


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("auto", {"shake": 0.1}, "no parameter shake"),
        ("ils-net", {"tenure": (1, 2)}, "no parameter tenure"),
        ("mst", {"improve": False}, "no parameter improve"),
        ("ils-net", {"shake": 1.5}, "from 0 to 1"),
        ("ts-net", {"tenure": (5, 2)}, "5 or more"),
        ("ts-net", {"tenure": 5}, "two whole numbers"),
        ("ts-net", {"random_start": True, "initial_solution": [0]}, "Give only one"),
    ],
)
def test_a_parameter_that_cannot_apply_is_refused(method, options, message):
    with pytest.raises(reknit.InputError, match=message):
        solve(random_problem("total-time", 4, 2, 0), method, **options)
