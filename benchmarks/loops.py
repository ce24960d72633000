"""How long `exact` takes on generated networks with few loops, in seconds of processor time."""

import argparse
import random
import time
from itertools import pairwise
from statistics import median
from typing import Any

import networkx as nx
from runs import print_table

import reknit

SHAPES = ("feeder", "ties", "rural", "spurs")
DEMANDS = ("total", "weighted", "towns", "lateness", "sites", "pairs", "nodes", "equal")
BEYOND = ((2000, 8), (2000, 10), (2000, 14), (20_000, 4), (20_000, 6))


def links(shape: str, size: int, loops: int, rng: random.Random) -> list[tuple[int, int]]:
    """A feeder is a tree with short loops, and `ties` is one whose loops join any two nodes.

    Rural roads are long chains between junctions of three. With spurs, a third of the nodes dangle from them.
    """
    if shape in ("feeder", "ties"):
        graph = nx.Graph(
            (rng.randrange(node) if rng.random() < 0.2 else node - 1, node) for node in range(1, size)
        )
        while len(graph.edges) < size - 1 + loops:
            node = rng.randrange(size)
            hops = nx.single_source_shortest_path_length(graph, node, 20 if shape == "feeder" else None)
            graph.add_edge(node, rng.choice([other for other in hops if other != node]))
        return list(graph.edges)
    while not nx.is_connected(graph := nx.random_regular_graph(3, 2 * loops - 2, seed=rng)):
        pass
    chains, core = [list(edge) for edge in graph.edges], size if shape == "rural" else 2 * size // 3
    for node in range(len(graph), core):
        rng.choice(chains).insert(1, node)
    spurs = [(rng.randrange(node), node) for node in range(core, size)]
    return [link for chain in chains for link in pairwise(chain)] + spurs


def problem(shape: str, demand: str, size: int, loops: int, seed: int) -> reknit.Problem:
    """`towns` has heavy-tailed weights, `sites` a due date at one node in twenty, `nodes` a tenth of them
    damaged, and `equal` the same duration everywhere.
    """
    rng = random.Random(seed)
    edges = [
        {"from": a, "to": b, "duration": 1.5 if demand == "equal" else rng.randint(1, 100)}
        for a, b in links(shape, size, loops, rng)
    ]
    nodes: list[dict[str, Any]] = [{"id": node} for node in range(size)]
    data = {"depots": [0], "nodes": nodes, "edges": edges}
    for node in nodes[1:]:
        if demand in ("weighted", "nodes", "towns"):
            node["weight"] = int(rng.paretovariate(1)) if demand == "towns" else rng.randint(1, 100)
        if demand == "nodes" and rng.random() < 0.1:
            node["duration"] = rng.randint(1, 300)
        if demand == "lateness" or (demand == "sites" and rng.random() < 0.05):
            node["due"] = rng.randint(0, 50 * size)
    if demand == "pairs":
        ends = [rng.sample(range(size), 2) for _ in range(size // 4)]
        data["pairs"] = [{"from": a, "to": b, "due": rng.randint(0, 50 * size)} for a, b in ends]
    return reknit.Problem.from_dict(data)


def cell(shape: str, demand: str, size: int, loops: int, options: argparse.Namespace) -> str:
    """The median and the greatest seconds; or how many were proven, and the greatest gap."""
    seconds, gaps = [], []
    for seed in range(options.seeds):
        made, began = problem(shape, demand, size, loops, seed), time.process_time()
        plan = reknit.solve(made, "exact", time_limit=options.seconds, workers=1)
        seconds.append(time.process_time() - began)
        gaps += [plan.gap] * (plan.status != "optimal")
    if gaps:
        return f"{options.seeds - len(gaps)} of {options.seeds}; {max(gaps):.2f}%"
    return f"{median(seconds):.1f}, {max(seconds):.1f}"


def six(options: argparse.Namespace) -> None:
    lines = [[demand, *(cell(shape, demand, 2000, 6, options) for shape in SHAPES)] for demand in DEMANDS]
    print_table(["demand", *SHAPES], lines)


def beyond(options: argparse.Namespace) -> None:
    kinds = [(shape, demand) for shape in ("feeder", "rural") for demand in ("weighted", "lateness")]
    lines = [
        [f"{size:,}", loops, *(cell(*kind, size, loops, options) for kind in kinds)] for size, loops in BEYOND
    ]
    print_table(["nodes", "loops", *(", ".join(kind) for kind in kinds)], lines)


def main() -> None:
    parts = {part.__name__: part for part in (six, beyond)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=60, help="the time limit of each run")
    options = parser.parse_args()
    for demand in "total", "lateness":  # Loads the compiled code.
        reknit.solve(problem("rural", demand, 200, 3, 0), "exact", workers=1)
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
