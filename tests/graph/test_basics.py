import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reknit.graph.cycle import exchange, new_cycle, trace_cycle, undo_exchange
from reknit.graph.heap import lower, new_heap, pop, push
from reknit.graph.spanning import spanning_tree
from reknit.support.jit import lanes
from tests.oracle import edge_set, new_task, random_problem, random_tree


def as_graph(network, edges):
    graph = nx.Graph()
    for edge in edges:
        graph.add_edge(
            int(network.source[edge]), int(network.target[edge]), weight=network.duration[edge], edge=edge
        )
    return graph


@given(st.lists(st.tuples(st.floats(0, 9) | st.just(np.inf), st.floats(0, 9)), min_size=1))
def test_the_heap_sorts_after_keys_are_lowered(keys):
    heap, size = new_heap(len(keys)), 0
    for item, (key, _) in enumerate(keys):
        size = push(heap, size, item, key)
    for item, pair in list(enumerate(keys))[::2]:
        lower(heap, item, min(pair))
    final = [min(pair) if item % 2 == 0 else pair[0] for item, pair in enumerate(keys)]
    popped = []
    while size:
        item, size = pop(heap, size)
        popped.append(item)
    assert sorted(popped) == list(range(len(keys)))
    assert [final[item] for item in popped] == sorted(final)


@pytest.mark.parametrize("seed", range(5))
def test_the_spanning_tree_is_the_minimum_one(seed):
    network = new_task(random_problem("total-time", 30, 40, seed))[0].network
    expected = nx.minimum_spanning_tree(as_graph(network, range(len(network.source))))
    assert edge_set(spanning_tree(network)) == {edge for _, _, edge in expected.edges(data="edge")}


@pytest.mark.parametrize("seed", range(5))
def test_every_exchange_on_a_cycle_gives_its_tree_and_can_be_undone(seed):
    network = new_task(random_problem("total-time", 14, 12, seed))[0].network
    tree, cycle = random_tree(network, np.random.default_rng(seed)), new_cycle(14)
    before = tree.copy()
    for edge in set(range(len(network.source))) - edge_set(tree):
        a, b = int(network.source[edge]), int(network.target[edge])
        lengths = trace_cycle(cycle, tree, a, b, 14)
        assert sum(lengths) == nx.shortest_path_length(as_graph(network, edge_set(tree)), a, b)
        for side in range(2):
            for cut in range(lengths[side]):
                dropped = exchange(cycle, tree, side, cut, edge, network.duration[edge])
                expected = spanning_tree(
                    network, np.array([*edge_set(before) - {dropped.edge}, edge], np.uint32)
                )
                assert all(map(np.array_equal, tree, expected))
                undo_exchange(cycle, tree, side, cut, dropped)
                assert all(map(np.array_equal, tree, before))


def test_compiled_lanes_do_what_plain_ones_do():
    def work(rows):
        a, b = lanes.load(rows, 0), lanes.load(rows, 1)
        mixed = lanes.least(a * b, a + 0.25) - lanes.previous(b) * 2.0 + lanes.following(a)
        lanes.store(rows, 2, lanes.where_less(a, b, mixed) + lanes.zeros())
        return lanes.total(mixed)

    plain = np.random.default_rng(0).random((3, lanes.WIDTH))
    compiled = plain.copy()
    assert numba.njit(work)(compiled) == pytest.approx(work(plain))
    assert np.array_equal(compiled, plain)
