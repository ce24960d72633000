"""The paper's methods: the cost of a neighbour, the published values reached, and the two descents."""

import argparse
import random
import time
from statistics import mean

import numpy as np
from runs import OBJECTIVES, RunSpec, arguments, known_values, print_table, read, run_all

import reknit
from reknit.experiments.analysis.comparison import best_known
from reknit.experiments.batch.runs import reaches
from reknit.graph.cycle import new_cycle, trace_cycle
from reknit.graph.spanning import spanning_tree
from reknit.model.gap import gap, gap_offset
from reknit.model.work.crews import Roster
from reknit.planning.arguments import request_for
from reknit.solvers.paper.edge_exchange import EdgeExchange
from reknit.solvers.paper.neighbourhood import new_scan_result
from reknit.solvers.trees.contraction import contract
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.jit.stop import new_stop

SAMPLE = 100
NETWORKS = 60  # for each kind of due dates


def microseconds_per_neighbour(problem: reknit.Problem) -> float:
    request = request_for(problem, None, Roster(1), None, None, False, None)
    contraction = contract(request)
    network, tree = contraction.network, spanning_tree(contraction.network)
    cycle = new_cycle(network.size)
    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    neighbours = sum(sum(trace_cycle(cycle, tree, a, b, network.size)) for a, b in ends) - (network.size - 1)
    tree_problem = TreeProblem(
        network, request.objective, contraction.demand, request.rooted, tree, 0, None, 1
    )
    neighbourhood = EdgeExchange(tree_problem, np.random.default_rng(0), new_stop())
    result, seconds = new_scan_result(network, neighbourhood.items), []
    for _ in range(10):
        result.reset(-np.inf)
        began = time.perf_counter()
        neighbourhood.scan(tree, result)
        seconds.append(time.perf_counter() - began)
    return 1e6 * float(np.median(seconds)) / neighbours


def costs(options: argparse.Namespace) -> None:
    files = (
        "flowtime/euclidean/euclidean80-1",
        "lateness/road60-1.json",
        "pairwise/random/n_100_rdd_0.2_inst_1",
    )
    lines = [[file, f"{microseconds_per_neighbour(read(str(options.data / file))):.1f}"] for file in files]
    print_table(["instance", "µs a neighbour"], lines)


def metaheuristics(options: argparse.Namespace, instances: list[RunSpec]) -> None:
    published = [
        spec for spec in instances if spec.objective.endswith("time") and len(read(spec.path).nodes) <= 50
    ]
    lines = []
    for method in ("ils-net", "ts-net"):
        results = run_all([spec._replace(method=method, seconds=10) for spec in published], options)
        reached = sum(reaches(result.value, spec.target) for spec, result in results.items())
        lines.append(
            [f"`{method}`", f"{reached} of {len(published)}", f"{100 * reached / len(published):.1f}%"]
        )
    print_table(["method", "reached in 10 s", "share"], lines)


def descents(options: argparse.Namespace, instances: list[RunSpec]) -> None:
    lines = []
    for objective in OBJECTIVES:
        group = [spec for spec in instances if spec.objective == objective]
        group = random.Random(0).sample(group, min(SAMPLE, len(group)))
        ours, theirs = (
            run_all([spec._replace(method=method, target=None) for spec in group], options).values()
            for method in ("loc-net", "loc-sch")
        )
        net, sch = ([record.value for record in records] for records in (ours, theirs))
        gaps = [
            best_known([record], spec.target).gap(record.value)
            for spec, record in zip(group, ours, strict=True)
        ]
        wins, losses = (int(compare(net, sch).sum()) for compare in (np.less, np.greater))
        lines.append([objective, len(group), f"{mean(gaps):.2f}%", f"{max(gaps):.2f}%", wins, losses])
    print_table(["objective", "instances", "mean gap", "greatest gap", "beats `loc-sch`", "loses"], lines)


def due_dates() -> None:
    """How the descents for lateness depend on the due dates, on networks of the paper's sizes."""
    lines = []
    for tightness, due_range in ((0.3, 0.2), (0.6, 0.6), (0.5, 1.0)):
        gaps, wins, losses = [], 0, 0
        for seed in range(NETWORKS):
            size = 25 + 5 * (seed % 8)
            problem = reknit.generate(
                size, objective="lateness", seed=seed, tightness=tightness, due_range=due_range
            )
            net, sch = (reknit.solve(problem, method).value for method in ("loc-net", "loc-sch"))
            plan = reknit.solve(problem, iterations=500, workers=1)
            gaps.append(gap(net, min(net, sch, plan.value), gap_offset(plan)))
            wins, losses = wins + (net < sch), losses + (sch < net)
        lines.append([tightness, due_range, f"{mean(gaps):.2f}%", wins, losses])
    print_table(["tightness", "due range", "mean gap", "beats `loc-sch`", "loses"], lines)


def main() -> None:
    options = arguments(__doc__).parse_args()
    instances = known_values(options.data)
    costs(options)
    metaheuristics(options, instances)
    descents(options, instances)
    due_dates()


if __name__ == "__main__":
    main()
