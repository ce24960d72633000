"""Joining networks: new ids and skills, and what they must agree on."""

import math
from dataclasses import replace

import pytest
from pyproj import Transformer

import reknit
from reknit.cli.app import main
from reknit.model.networks import networks_of
from tests import service_oracle as oracle
from tests.readers.samples import depots_of, given, refused, warns, write


def network(node=None, edge=None, **settings):
    nodes = [{"id": 1, "x": 15, "y": 47}, {"id": 2, "x": 15.1, "y": 47, "weight": 4} | (node or {})]
    edges = [{"from": 1, "to": 2, "duration": 2} | (edge or {})]
    return reknit.Problem.from_dict({"depots": [1], "nodes": nodes, "edges": edges} | settings)


def test_ids_skills_and_needs():
    problem = reknit.join(
        {"water": network({"needs": [1]}, bases=[2]), "power": network(edge={"id": "L", "skill": "crane"})},
        needs=[{"node": "water:1", "needs": "power:2"}],
    )
    data = problem.to_dict()
    assert [(edge["id"], edge["to"], edge["skill"]) for edge in data["edges"]] == [
        ("water:0", "water:2", "water"),
        ("power:L", "power:2", "crane"),
    ]
    assert [node.get("needs") for node in data["nodes"]] == [["power:2"], ["water:1"], None, None]
    assert (depots_of(problem), data["bases"]) == (["water:1", "power:1"], ["water:2"])


@pytest.mark.parametrize("other", ["connected", "flow"])
def test_the_whole_serves_what_its_parts_do(other):
    for seed in range(10):
        parts = [oracle.random_problem(seed, "flow", needs=True), oracle.random_problem(seed + 10, other)]
        parts[1]["objective"] = parts[0]["objective"]
        whole = reknit.join(dict(zip("ab", map(reknit.Problem.from_dict, parts), strict=True))).to_dict()
        assert oracle.amount_served(whole, set()) == sum(oracle.amount_served(one, set()) for one in parts)


def test_times_and_coordinates_are_converted():
    x, y = Transformer.from_crs(4326, 32633, always_xy=True).transform(15.1, 47)
    slow = network({"due": 3, "x": x, "y": y}, {"earliest": 1}, unit="days", crs="EPSG:32633")
    quick = network(unit="hours", crs="EPSG:4326", start_date="2027-03-04")
    problem = reknit.join({"a": quick, "b": slow})
    assert (problem.unit, problem.start_date, problem.objective) == (
        "hours",
        quick.start_date,
        "deadlines-first",
    )
    assert (list(problem.edges.duration), problem.edges.earliest[1]) == ([2, 48], 24)
    assert (given(problem, "due"), problem.nodes.x[3]) == ({"b:2": 72}, pytest.approx(15.1))
    with warns("'b' has no coordinate system"):
        assert math.isnan(reknit.join({"a": quick, "b": network(unit="hours")}).nodes.x[3])


def test_weights_that_count_different_things_become_shares():
    power = network({"weight": 0.5}, {"capacity": 0.2}, weight_unit="MW")
    with warns("people in 'a', MW in 'b', places in 'c'"):
        problem = reknit.join({"a": network(), "b": power, "c": network(objective="total-time")})
    assert given(problem, "weight") == {"a:2": 100, "b:2": 100, "c:2": 100}
    assert (problem.service, list(problem.edges.capacity)) == ("flow", [math.inf, 40, math.inf])
    assert given(reknit.join({"a": power, "b": power}), "weight") == {"a:2": 0.5, "b:2": 0.5}


@pytest.mark.parametrize(
    ("one", "other", "complaint"),
    [
        (network(unit="hours"), network(), "hours for 'a', none for 'b'"),
        (network(unit="days", hours_per_day=24), network(unit="days"), "days of work"),
        (network(start_date="2027-03-04"), network(start_date="2027-03-05"), "when work starts"),
        (network({"within": 9}, {"travel": 1}), network(edge={"capacity": 1}), "one service"),
        (network(edge={"travel": 1}), network(), "how crews travel"),
        (network(travel_table={"nodes": [1], "times": [[0]]}), network(), "no times to the other"),
        (network(pairs=[{"from": 1, "to": 2, "due": 1}]), network(), "Pairs cannot be weighed"),
        (network(), network(depots=[]), "'b' has no depot"),
        (network(), "b.json", "must be a problem"),
    ],
)
def test_what_cannot_be_converted_is_refused(one, other, complaint):
    with refused(complaint):
        reknit.join({"a": one, "b": other})


@pytest.mark.parametrize("names", [["a:b"], ["tap water"], ["gas", "Gas"], []])
def test_names_are_distinct_words(names):
    with pytest.raises(reknit.InputError):
        reknit.join(dict.fromkeys(names, network()))


def test_each_node_has_its_network_even_if_added_later():
    drawn = network(edge={"geometry": [[15, 47], [15.1, 47]]}, crs="EPSG:4326")
    reknit.join({"water": drawn, "power": network(crs="EPSG:4326")}).write("both.json")
    problem = reknit.read("both.json", base="15.05,47")
    names, of_node = networks_of(problem)
    assert (names, list(of_node)) == (("water", "power"), [0, 0, 1, 1, 0])
    linked = replace(problem, edges=replace(problem.edges, target=problem.edges.target * 0 + 3))
    assert networks_of(linked).names == networks_of(drawn).names == ()


def status(arguments):
    with pytest.raises(SystemExit) as ending:
        main(arguments)
    return ending.value.code or 0


def test_the_command_reads_each_network_and_may_be_run_in_stages(capsys):
    write("pipes.csv", "from,to,hours\nWell,Town,3\n")
    write("needs.csv", "node,needs\nwater:Well,power:2\n")
    network(unit="days", objective="total-time").write("power.json")
    assert status(["join", "water=pipes.csv", "--depot", "Well", "--out", "water.json"]) == 0
    both = ["join", "water=water.json", "power=power.json", "--needs", "needs.csv", "--out"]
    assert status([*both, "both.json"]) == 0
    problem = reknit.read("both.json")
    assert problem.nodes.ids == ("water:Well", "water:Town", "power:1", "power:2")
    assert (list(problem.edges.duration), len(problem.needs)) == ([3, 48], 1)
    assert status([*both, "power.json"]) == status(["join", "power.json", "--out", "x.json"]) == 2
    assert "NAME=FILE" in capsys.readouterr().err
