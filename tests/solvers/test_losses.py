"""The formulas of docs/search-moves.md for weighted time, against every order of a small tree."""

from itertools import combinations, permutations

import numpy as np
import pytest

from reknit.solvers.auto.guides.losses import Rates, delay, subtree_loss
from reknit.support.jit.lanes import WIDTH

SIZE = 6


def random_tree(seed):
    rng = np.random.default_rng(seed)
    parent = [-1, *(int(rng.integers(node)) for node in range(1, SIZE))]
    return parent, rng.integers(1, 4, SIZE), rng.integers(0, 3, SIZE)


def best_value(parent, duration, weight):
    return min(
        np.cumsum(duration[list(order)]) @ weight[list(order)]
        for order in permutations(range(1, SIZE))
        if all(parent[node] in (0, *order[:place]) for place, node in enumerate(order))
    )


def by_the_identity(parent, duration, weight, rate):
    """With the losses kept at these rates."""
    rates = Rates(rate[None], 1 / np.diff(rate, prepend=0)[None])
    below, children, loss = weight.astype(float), np.zeros((SIZE, WIDTH)), {}
    for node in range(SIZE - 1, 0, -1):
        loss[node] = subtree_loss(rates, below[node], duration[node], children[node])
        below[parent[node]] += below[node]
        children[parent[node]] += loss[node]
    siblings = [(a, b) for a, b in combinations(loss, 2) if parent[a] == parent[b]]
    return duration[1:] @ below[1:] + sum(delay(rates, loss[a], loss[b]).sum() for a, b in siblings)


def possible_ratios(parent, duration, weight):
    """Of every connected set of nodes, which any block is."""
    sets = (list(nodes) for size in range(1, SIZE) for nodes in combinations(range(1, SIZE), size))
    return {
        duration[nodes].sum() / weight[nodes].sum()
        for nodes in sets
        if weight[nodes].any() and sum(parent[node] not in nodes for node in nodes) == 1
    }


@pytest.mark.parametrize("seed", range(25))
def test_the_identity_is_exact_when_every_ratio_is_a_rate(seed):
    tree = random_tree(seed)
    ratios = sorted(possible_ratios(*tree))
    rate = np.array([*ratios, *(100.0 + np.arange(WIDTH - len(ratios)))])
    assert by_the_identity(*tree, rate) == pytest.approx(best_value(*tree))


def test_other_rates_can_only_count_too_little():
    rate = np.geomspace(0.01, 2.5, WIDTH)
    errors = [by_the_identity(*tree, rate) - best_value(*tree) for tree in map(random_tree, range(25))]
    assert max(errors) < 1e-9
    assert min(errors) < -0.01
