"""Each rule is checked against a slow, literal reading of it."""

from dataclasses import replace
from itertools import pairwise

import networkx
import numpy as np
import pytest

import reknit
from reknit.model.names import OBJECTIVES
from reknit.model.plan import details
from reknit.planning.rules import rules_of_thumb
from reknit.support.jit.calls import recording_calls


def random_problem(seed, objective, **options):
    """With durations that make ties all but impossible."""
    problem = reknit.generate(35, objective=objective, seed=seed, **options)
    duration = problem.edges.duration * np.random.default_rng(seed).uniform(0.3, 3, len(problem.edges))
    return replace(problem, edges=replace(problem.edges, duration=duration))


def rules(problem, **options):
    damaged = [edge for edge, work in zip(problem.edges.ids, problem.edges.duration, strict=True) if work]
    plan = reknit.evaluate(problem, damaged, access="anywhere")
    request = replace(details(plan).request, **options)
    plan = replace(plan, _details=replace(details(plan), request=request))
    return {rule.method: rule for rule in rules_of_thumb(plan)}


class Crew:
    def __init__(self, problem):
        self.graph, self.built, edges = networkx.Graph(), [], problem.edges
        for edge, name in enumerate(edges.ids):
            self.graph.add_edge(edges.source[edge], edges.target[edge], weight=edges.duration[edge], id=name)

    def build(self, path):
        for link in (self.graph.edges[ends] for ends in pairwise(path)):
            if link["weight"]:
                self.built.append(link["id"])
                link["weight"] = 0


def edges_of(plan):
    return [step["edge"] for step in plan.schedule]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", ["nearest first", "most people per day of work first"])
def test_the_greedy_rules(seed, name):
    problem = random_problem(seed, "weighted-time", sites=0.5, damage=0.8)
    crew, weight = Crew(problem), np.nan_to_num(problem.nodes.weight)
    intact = networkx.subgraph_view(
        crew.graph, filter_edge=lambda *ends: not crew.graph.edges[ends]["weight"]
    )
    worth = {
        node: weight[list(piece)].sum() for piece in networkx.connected_components(intact) for node in piece
    }
    while True:
        work, path = networkx.single_source_dijkstra(crew.graph, problem.depots[0])
        waiting = [node for node in work if work[node] and weight[node]]
        if not waiting:
            break
        crew.build(path[min(waiting, key=lambda node: work[node] / (worth[node] if "people" in name else 1))])
    assert edges_of(rules(problem)[name]) == crew.built


@pytest.mark.parametrize("seed", range(8))
def test_earliest_deadline_first(seed):
    problem = random_problem(seed, "lateness", sites=0.5, damage=0.8)
    crew = Crew(problem)
    for node in np.argsort(problem.nodes.due, kind="stable"):
        if not np.isnan(problem.nodes.due[node]):
            crew.build(networkx.dijkstra_path(crew.graph, problem.depots[0], node))
    assert edges_of(rules(problem)["earliest deadline first"]) == crew.built


@pytest.mark.parametrize("seed", range(12))
def test_earliest_pair_first(seed):
    problem = random_problem(seed, "pair-lateness", pairs=25)
    crew, pairs = Crew(problem), problem.pairs
    for row in np.argsort(pairs.due, kind="stable"):
        crew.build(networkx.dijkstra_path(crew.graph, pairs.source[row], pairs.target[row]))
    rule = rules(problem)["earliest deadline first"]
    assert set(edges_of(rule)) == set(crew.built)
    assert rule.value == pytest.approx(reknit.evaluate(problem, crew.built).value)


@pytest.mark.parametrize("seed", range(5))
def test_busiest_link_first(seed):
    problem = random_problem(seed, "total-time")
    graph = Crew(problem).graph
    between = networkx.edge_betweenness_centrality_subset(graph, problem.depots, graph, weight="weight")
    load = {graph.edges[ends]["id"]: share for ends, share in between.items() if share}
    order = edges_of(rules(problem, access="connected")["busiest link first"])
    assert [load[edge] for edge in order] == sorted(load.values(), reverse=True)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("access", ["connected", "anywhere"])
def test_compiled_and_plain_agree_and_evaluate_gives_the_same_scores(objective, access):
    problem = reknit.generate(60, objective=objective, depots=2, damage=0.6)
    with recording_calls():
        plain = rules(problem, access=access)
    compiled = rules(problem, access=access)
    assert len(plain) == 3 + (objective == "deadlines-first")
    for name, rule in plain.items():
        assert compiled[name].schedule == rule.schedule
        assert reknit.evaluate(problem, edges_of(rule), access=access).value == rule.value


def test_pairs_in_separate_pieces():
    edges = [{"from": a, "to": b, "duration": 2} for a, b in ("ab", "bc", "xy", "yz")]
    pairs = [{"from": "x", "to": "y", "due": 1}, {"from": "a", "to": "c", "due": 5}]
    found = rules(reknit.Problem.from_dict({"edges": edges, "pairs": pairs}))
    assert len(found) == 3
    assert found["earliest deadline first"].value == 1


def test_nothing_is_compared_when_nobody_waits():
    edges = [{"from": "a", "to": "b", "duration": 0}]
    assert rules(reknit.Problem.from_dict({"edges": edges, "depots": ["a"]})) == {}
