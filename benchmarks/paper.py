"""The paper's methods: the cost of a neighbour, the published values reached, and the two descents."""

import argparse
import random
import time
from statistics import mean

import numpy as np
from runs import Job, arguments, known_values, print_table, reaches, read, run_all

import reknit
from reknit.contraction import contract
from reknit.goal import set_goal
from reknit.graph.cycle import new_cycle, trace_cycle
from reknit.graph.spanning import spanning_tree
from reknit.names import OBJECTIVES
from reknit.search.paper.edge_exchange import EdgeExchange
from reknit.search.paper.neighbourhood import new_judge
from reknit.search.stop import new_stop
from reknit.search.task import Task

SAMPLE = 100


def microseconds_per_neighbour(problem: reknit.Problem) -> float:
    goal = set_goal(problem, None, 1, None)
    contraction = contract(goal)
    network, tree = contraction.network, spanning_tree(contraction.network)
    cycle = new_cycle(network.size)
    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    neighbours = sum(sum(trace_cycle(cycle, tree, a, b, network.size)) for a, b in ends) - (network.size - 1)
    task = Task(network, goal.objective, contraction.demand, goal.rooted, tree, 0, None, 1)
    neighbourhood = EdgeExchange(task, np.random.default_rng(0), new_stop())
    judge, seconds = new_judge(network.size, neighbourhood.items), []
    for _ in range(10):
        judge.reset(-np.inf)
        began = time.perf_counter()
        neighbourhood.scan(tree, judge)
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


def metaheuristics(options: argparse.Namespace, instances: list[Job]) -> None:
    published = [
        job for job in instances if job.objective.endswith("time") and len(read(job.path).nodes) <= 50
    ]
    lines = []
    for method in ("ils-net", "ts-net"):
        results = run_all([job._replace(method=method, seconds=10) for job in published], options)
        reached = sum(reaches(result.value, job.target) for job, result in results.items())
        lines.append(
            [f"`{method}`", f"{reached} of {len(published)}", f"{100 * reached / len(published):.1f}%"]
        )
    print_table(["method", "reached in 10 s", "share"], lines)


def gap(job: Job, value: float) -> float:
    """The paper's formulas (3) and (4)."""
    problem = read(job.path)
    dues = {"lateness": problem.nodes.due, "pair-lateness": problem.pairs.due}.get(job.objective, [0])
    return 0.0 if reaches(value, job.target) else 100 * (value - job.target) / (value + np.nanmin(dues))


def descents(options: argparse.Namespace, instances: list[Job]) -> None:
    lines = []
    for objective in OBJECTIVES:
        group = [job for job in instances if job.objective == objective]
        group = random.Random(0).sample(group, min(SAMPLE, len(group)))
        net, sch = (
            [
                result.value
                for result in run_all(
                    [job._replace(method=method, target=None) for job in group], options
                ).values()
            ]
            for method in ("loc-net", "loc-sch")
        )
        gaps = [gap(job, value) for job, value in zip(group, net, strict=True)]
        wins, losses = (int(compare(net, sch).sum()) for compare in (np.less, np.greater))
        lines.append([objective, len(group), f"{mean(gaps):.2f}%", f"{max(gaps):.2f}%", wins, losses])
    print_table(["objective", "instances", "mean gap", "greatest gap", "beats `loc-sch`", "loses"], lines)


def due_dates() -> None:
    """How the descents for lateness depend on the due dates, on 60 networks of the paper's sizes."""
    lines = []
    for tightness, due_range in ((0.3, 0.2), (0.6, 0.6), (0.5, 1.0)):
        gaps, wins, losses = [], 0, 0
        for seed in range(60):
            size = 25 + 5 * (seed % 8)
            problem = reknit.generate(
                size, objective="lateness", seed=seed, tightness=tightness, due_range=due_range
            )
            net, sch = (reknit.solve(problem, method).value for method in ("loc-net", "loc-sch"))
            best = min(net, sch, reknit.solve(problem, iterations=500, workers=1).value)
            gaps.append(100 * (net - best) / (net + np.nanmin(problem.nodes.due)))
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
