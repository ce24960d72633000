import hashlib
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from reknit import InputError, generate, solve
from reknit.experiments.choices import NETWORKS
from reknit.experiments.generator import networks
from reknit.model.names import OBJECTIVES
from tests import service_oracle as oracle


def graph_of(problem):
    edges = problem.edges
    graph = nx.empty_graph(len(problem.nodes))
    graph.add_weighted_edges_from(
        zip(edges.source.tolist(), edges.target.tolist(), edges.duration, strict=True)
    )
    return graph


def points_of(problem):
    return np.column_stack([problem.nodes.x, problem.nodes.y])


def distances(problem, links):
    points = points_of(problem)
    return np.linalg.norm(points[links.source] - points[links.target], axis=1)


def contents(problem):
    nodes, edges, pairs = problem.nodes, problem.edges, problem.pairs
    arrays = nodes.x, nodes.weight, nodes.due, edges.target, edges.duration, pairs.target, pairs.due
    return [array.tobytes() for array in (*arrays, problem.depots)]


def distinct_pairs(problem):
    return {frozenset(ends) for ends in zip(problem.pairs.source, problem.pairs.target, strict=True)}


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("size", [2, 3, 4, 25])
def test_every_kind_is_connected_and_decided_by_its_seed(network, objective, size):
    problem = generate(size, network=network, objective=objective, seed=1)
    assert problem.objective == objective
    assert nx.is_connected(graph_of(problem))
    assert (problem.edges.duration >= 1).all()
    assert len(problem.depots) == (objective != "pair-lateness")
    assert contents(problem) == contents(generate(size, network=network, objective=objective, seed=1))
    assert contents(problem) != contents(generate(size, network=network, objective=objective, seed=2))


def test_roads_are_sparse_and_never_cross():
    problem = generate(120)
    edges, points = problem.edges, points_of(problem)
    assert len(edges) == graph_of(problem).number_of_edges() == 210
    assert (edges.duration == np.rint(distances(problem, edges))).all()

    def straddles(line, ends):
        (dx, dy), offsets = line[1] - line[0], ends - line[0]
        return np.prod(dx * offsets[:, 1] - dy * offsets[:, 0]) < 0

    lines = points[np.column_stack([edges.source, edges.target])]
    assert not any(straddles(one, other) and straddles(other, one) for one, other in combinations(lines, 2))


def test_points_on_a_line_give_a_path(monkeypatch):
    monkeypatch.setattr(networks, "_scatter", lambda size, rng: np.array([[0.0, 0], [6, 8], [3, 4]]))
    assert sorted(graph_of(generate(3)).edges(data="weight")) == [(0, 2, 5), (1, 2, 5)]


def test_euclidean_durations_are_rounded_distances():
    problem = generate(30, network="euclidean")
    assert graph_of(problem).number_of_edges() == 30 * 29 // 2
    assert (problem.edges.duration == np.rint(distances(problem, problem.edges))).all()


def test_metric_durations_are_the_shortest_distances_of_the_lengths_drawn():
    drawn = np.zeros((60, 60))
    drawn[np.triu_indices(60, 1)] = np.random.default_rng(3).integers(1, 1000, 60 * 59 // 2, endpoint=True)
    built = networks.metric(60, np.random.default_rng(3))
    assert (built.duration == floyd_warshall(drawn, directed=False)[built.source, built.target]).all()


def test_the_demand_does_not_change_the_network():
    one, other = generate(200, towns=3, damage=0.5), generate(200, objective="lateness", damage=0.5)
    assert nx.utils.graphs_equal(graph_of(one), graph_of(other))
    assert one.depots.tolist() == other.depots.tolist()


@pytest.mark.parametrize("damage", [None, 0.6])
@pytest.mark.parametrize(("tightness", "width", "low", "high"), [(None, None, 0.1, 0.7), (0.9, 0.4, 0, 0.3)])
def test_due_dates_fill_their_range(damage, tightness, width, low, high):
    problem = generate(1000, objective="lateness", tightness=tightness, due_range=width, damage=damage)
    due = problem.nodes.due / nx.minimum_spanning_tree(graph_of(problem)).size("weight")
    assert np.flatnonzero(np.isnan(due)).tolist() == problem.depots.tolist()
    assert (np.nanmin(due), np.nanmax(due)) == pytest.approx((low, high), abs=0.01)


def test_deadlines_first_has_the_people_of_weighted_time_and_a_few_deadlines():
    for sites, count in (None, 20), (0.5, 200):
        nodes = generate(401, objective="deadlines-first", sites=sites).nodes
        assert np.array_equal(nodes.weight, generate(401).nodes.weight, equal_nan=True)
        assert np.isfinite(nodes.due).sum() == count


def test_sites_are_a_share_of_the_nodes():
    assert np.isfinite(generate(401, objective="lateness", sites=0.05).nodes.due).sum() == 20
    assert (generate(403, sites=0.25, depots=3).nodes.weight > 0).sum() == 100


@pytest.mark.parametrize(("size", "count"), [(100, 600), (6, 15), (7, 21)])
def test_there_are_six_distinct_pairs_a_node_where_there_is_room(size, count):
    problem = generate(size, objective="pair-lateness")
    assert len(problem.pairs) == len(distinct_pairs(problem)) == count
    assert (problem.pairs.source != problem.pairs.target).all()


def test_near_pairs_are_near():
    problem = generate(1000, objective="pair-lateness", pairs=2000, near=300)
    assert len(distinct_pairs(problem)) == 2000
    assert 0 < distances(problem, problem.pairs).min() < distances(problem, problem.pairs).max() <= 300


def test_towns_gather_people():
    problem = generate(2001, towns=3)
    inhabited = np.flatnonzero(problem.nodes.weight > 0)
    assert len(inhabited) == 400
    largest = sorted(map(len, nx.connected_components(graph_of(problem).subgraph(inhabited.tolist()))))[-3:]
    assert sum(largest) > 300


def test_many_towns_are_single_nodes_that_follow_zipfs_law():
    weight = generate(500, towns=100).nodes.weight
    assert np.sort(weight[weight > 0])[::-1] == pytest.approx(1000 / np.arange(1, 101), abs=1)


def test_a_disaster_strikes_one_area():
    whole, struck = generate(2000), generate(2000, damage=0.1)
    damaged = struck.edges.duration > 0
    assert damaged.sum() == 350
    assert (struck.edges.duration[damaged] == whole.edges.duration[damaged]).all()
    points = points_of(struck)
    assert points[struck.edges.source[damaged]].std(axis=0).max() < 0.6 * points.std(axis=0).min()


@pytest.mark.parametrize("network", NETWORKS)
def test_a_share_of_the_nodes_is_damaged_and_nothing_else_changes(network):
    plain, struck = generate(200, network=network), generate(200, network=network, node_damage=0.3)
    durations = struck.nodes.duration[struck.nodes.duration > 0]
    tree = nx.minimum_spanning_tree(graph_of(plain))
    assert len(durations) == 60
    assert set(durations) <= {duration for *_, duration in tree.edges(data="weight")}
    assert contents(struck) == contents(plain)
    assert not plain.nodes.duration.any()
    assert generate(20, network=network, node_damage=1, depots=3).nodes.duration.all()


def test_nodes_and_edges_are_struck_in_the_same_area():
    problem = generate(2000, damage=0.1, node_damage=0.1)
    points = points_of(problem)
    nodes, edges = (
        points[problem.nodes.duration > 0],
        points[problem.edges.source[problem.edges.duration > 0]],
    )
    assert np.linalg.norm(nodes.mean(axis=0) - edges.mean(axis=0)) < 0.2 * points.std(axis=0).min()
    assert nodes.std(axis=0).max() < 0.6 * points.std(axis=0).min()


def test_driving_takes_a_share_of_the_whole_repair_on_intact_edges_too():
    plain, driven = generate(200, damage=0.2), generate(200, damage=0.2, travel=0.05)
    assert driven.edges.travel == pytest.approx(0.05 * np.rint(distances(driven, driven.edges)))
    assert contents(driven) == contents(plain)
    assert plain.edges.travel is None


def test_crews_that_travel_between_pairs_have_a_depot_to_set_out_from():
    plain, driven = (generate(8, objective="pair-lateness", travel=travel) for travel in (None, 0.05))
    assert (len(plain.depots), len(driven.depots)) == (0, 1)
    assert solve(driven, iterations=0, workers=1).schedule
    with pytest.raises(InputError, match="depots must"):
        generate(8, objective="pair-lateness", travel=0.05, depots=0)


def test_due_dates_allow_for_damaged_nodes_and_for_driving():
    def horizon(**options):
        problem = generate(500, objective="lateness", tightness=0, due_range=0, **options)
        return np.nanmax(problem.nodes.due), problem

    due, problem = horizon(damage=0, node_damage=0.4)
    assert due == problem.nodes.duration.sum()
    # With all edges damaged, the crew drives back along each edge of the tree about once.
    assert horizon(travel=0.5)[0] == pytest.approx(1.5 * horizon()[0], rel=0.01)


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ({"damage": 0.4, "towns": 3}, "6139d4239937"),
        ({"objective": "lateness", "damage": 0.5, "sites": 0.3, "depots": 2}, "c6a444d7c04a"),
        ({"objective": "pair-lateness", "network": "euclidean"}, "342554cc9124"),
        ({"objective": "lateness", "network": "metric"}, "e46d718ea535"),
    ],
)
def test_released_options_keep_their_problems(options, digest):
    problem = generate(60, seed=5, **options)
    assert hashlib.sha256(b"".join(contents(problem))).hexdigest()[:12] == digest


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 1}, "2 or more"),
        ({"size": 2.5}, "whole number"),
        ({"size": 100_000, "network": "euclidean"}, "to 5,000"),
        ({"network": "raod"}, "Did you mean 'road'"),
        ({"seed": -1}, "seed= must"),
        ({"depots": 0}, "depots must"),
        ({"damage": float("nan")}, "damage= must"),
        ({"node_damage": 1.5}, "node_damage= must"),
        ({"travel": -1}, "travel= must"),
        ({"travel": "straight"}, "travel= must"),
        ({"sites": 2}, "sites= must"),
        ({"towns": 20}, "towns= must"),
        ({"pairs": 5}, "no meaning for weighted-time"),
        ({"network": "metric", "damage": 0.5}, "needs coordinates"),
        ({"objective": "pair-lateness", "pairs": 191}, "to 190"),
        ({"objective": "pair-lateness", "near": 5}, "Raise near"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        generate(**{"size": 20, **options})


def test_a_detour_limits_each_drive_to_a_multiple_of_the_usual():
    data = generate(40, damage=0.3, depots=2, travel=0.05, detour=1.25).to_dict()
    usual = oracle.drives(data, set(oracle.damaged(data)))
    assert data["service"] == "within"
    assert [node["within"] for node in data["nodes"]] == pytest.approx([1.25 * usual[n] for n in range(40)])


@pytest.mark.parametrize("objective", ["weighted-time", "total-time"])
def test_the_usual_loads_are_just_enough(objective):
    def share(**limits):
        data = generate(40, damage=0.3, depots=3, objective=objective, **limits).to_dict()
        return oracle.amount_served(data, set(oracle.damaged(data))) / sum(oracle.weights(data).values())

    assert share(supply=1, capacity=1) == 1
    assert 0.5 <= share(supply=0.5) < 0.6
    assert 0.3 <= share(capacity=0.3) < 1


@pytest.mark.parametrize(
    "options",
    [
        {"detour": 2},
        {"detour": 2, "travel": 1, "supply": 1},
        {"supply": 0},
        {"capacity": 1, "objective": "lateness"},
    ],
)
def test_a_service_that_cannot_work_is_refused(options):
    with pytest.raises(InputError):
        generate(10, **options)
