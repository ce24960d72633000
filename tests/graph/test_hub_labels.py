import math
import random

import networkx as nx
import numpy as np
import pytest

from reknit.graph.hub_labels import hub_labels, label_distance
from reknit.support.jit.stop import new_stop

GRAPHS = {
    "a grid": lambda seed: nx.convert_node_labels_to_integers(nx.grid_2d_graph(14, 14)),
    "pieces": lambda seed: nx.gnm_random_graph(120, 110, seed),
    "dense, with more shortcuts than there is room for at first": lambda seed: nx.gnm_random_graph(
        300, 900, seed
    ),
    "a hub": lambda seed: nx.wheel_graph(80),
    "no edges": lambda seed: nx.empty_graph(3),
}


@pytest.mark.parametrize("shape", GRAPHS)
@pytest.mark.parametrize("seed", range(2))
def test_distances_are_those_of_networkx(shape, seed):
    """With a loop and parallel edges; and with fractions, or ties and edges of no length."""
    rng, graph = random.Random(seed), nx.MultiGraph(GRAPHS[shape](seed))
    graph.add_edges_from([*list(graph.edges())[:5], (1, 1)])
    for *_, edge in graph.edges(data=True):
        edge["weight"] = float(rng.randrange(4)) if seed else rng.uniform(0.1, 10)
    source, target, length = (np.array(column) for column in zip(*graph.edges(data="weight"), strict=True))
    wanted = rng.sample(range(len(graph)), min(25, len(graph)))
    labels = hub_labels(len(graph), source, target, length, np.array(wanted), new_stop())
    to_hub = np.full(len(graph), np.inf)
    for a in wanted:
        distance = nx.single_source_dijkstra_path_length(graph, a)
        found = [label_distance(labels, to_hub, a, b) for b in wanted]
        assert found == pytest.approx([distance.get(b, math.inf) for b in wanted])
    assert np.isinf(to_hub).all()
