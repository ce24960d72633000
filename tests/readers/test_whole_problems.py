"""Problem JSON and the papers' formats."""

import pickle

import numpy as np
import pytest

import reknit
from tests.readers.samples import EDGES, depots_of, edges_of, given, refused, write

EDGE = {"from": "A", "to": "B", "duration": 3}
FULL = {
    "format": "reknit-problem/1",
    "objective": "lateness",
    "crs": "EPSG:4326",
    "start_date": "2027-03-01T00:00:00",
    "unit": "hours",
    "depots": ["A"],
    "nodes": [{"id": "A", "name": "Port", "x": 0, "y": -1.5}, {"id": "B", "weight": 4, "due": -2}, {"id": 7}],
    "edges": [
        {"id": "r1", **EDGE, "geometry": [[0, -1.5], [1, 1]], "attributes": {"lanes": 2}},
        {"from": "B", "to": 7, "duration": 1e-9},
    ],
    "pairs": [{"from": "A", "to": 7, "due": 5}],
}


def test_a_pair_may_spell_a_node_as_text_or_by_name():
    pairs = [{"from": "A", "to": "7", "due": 5}, {"from": "Port", "to": "B", "due": 5}]
    found = reknit.Problem.from_dict(FULL | {"pairs": pairs}).pairs
    assert (found.source.tolist(), found.target.tolist()) == ([0, 0], [2, 1])


@pytest.mark.parametrize("last", [-4, 2**70])
def test_pairs_find_numbered_nodes(last):
    edges = [{"from": 9, "to": node, "duration": 1} for node in (2, last)]
    found = reknit.Problem.from_dict({"edges": edges, "pairs": [{"from": last, "to": 9, "due": 5}]}).pairs
    assert (found.source.tolist(), found.target.tolist()) == ([2], [0])
    with pytest.raises(reknit.InputError, match=r"pairs\[0\]: 10 is not a node"):
        reknit.Problem.from_dict({"edges": edges, "pairs": [{"from": 2, "to": 10, "due": 5}]})


def test_a_problem_reads_back_and_pickles():
    problem = reknit.Problem.from_dict(FULL)
    problem.write("problem.json")
    assert problem.edges.ids == ("r1", 1)
    assert reknit.read("problem.json").to_dict() == pickle.loads(pickle.dumps(problem)).to_dict() == FULL


def test_an_id_is_its_text():
    edges = [
        {"from": 7, "to": "007", "duration": np.float32(1)},
        {"from": "7", "to": np.int64(8), "duration": 2},
    ]
    problem = reknit.Problem.from_dict({"edges": edges, "depots": [8.0]})
    assert (problem.nodes.ids, depots_of(problem)) == ((7, "007", 8), [8])


def test_options_amend_a_whole_problem():
    write("towns.csv", "id,weight\nA,9\n")
    problem = reknit.read(write("p.json", FULL), nodes="towns.csv", depots="B", objective="SWRT", rate=2)
    assert (given(problem, "weight"), depots_of(problem)) == ({"A": 9}, ["B"])
    assert (problem.objective, problem.edges.duration[0]) == ("weighted-time", 1.5)
    with refused("duration=", "whole problem"):
        reknit.read("p.json", duration="length")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (" \n", ["empty"]),
        ('{"edges": [{"from": "A"', ["line 1", "cut short"]),
        pytest.param("[" * 200_000, ["nested too deeply"], id="deep"),
        pytest.param('{"edges": ' + "9" * 9_000 + "}", ["digits"], id="long number"),
        ('{"edges": [], "edges": []}', ["'edges' is twice"]),
        ('{"crs": "EPSG:4326", "edges": [{"to" : 1, "to"\n: 2}]}', ["'to' is twice"]),
        ([EDGE], ["must be an object"]),
        ({"edges": []}, ["no 'edges'"]),
        ({"egdes": [EDGE]}, ["Did you mean 'edges'"]),
        ({"format": "reknit-plan/1"}, ["It is a plan"]),
        ({"edges": [["A", "B", 3]]}, ["edges[0]", "object"]),
        ({"edges": [EDGE, {**EDGE, "duraton": 1}]}, ["edges[1]", "Did you mean 'duration'"]),
        ({"edges": [{"from": "A", "to": "B"}]}, ["'duration' is missing"]),
        *(
            ({"edges": [{**EDGE, "duration": value}]}, ["edges[0]", "'duration'"])
            for value in (-1, float("nan"), float("inf"), "3", True, 10**400)
        ),
        *(
            ({"edges": [{**EDGE, "to": value}]}, ["'to'", "whole number"])
            for value in (1.5, True, "", [], "\ud800")
        ),
        ({"edges": [{**EDGE, "id": 1}, EDGE]}, ["edges[1]", "repeated", "position"]),
        ({"edges": [{**EDGE, "geometry": [1, 2]}]}, ["'geometry'"]),
        ({"edges": [EDGE], "nodes": [{"id": 1}, {"id": "1"}]}, ["nodes[1]", "repeated"]),
        ({"edges": [EDGE], "nodes": [{"id": "A", "weight": -1}]}, ["nodes[0]", "negative"]),
        ({"edges": [EDGE], "nodes": [{"id": "A", "due": float("nan")}]}, ["'due'"]),
        ({"edges": [EDGE], "depots": ["a"]}, ["depot 'a'", "Did you mean 'A'"]),
        ({"edges": [EDGE], "depots": "A"}, ["'depots'", "list"]),
        ({"edges": [EDGE], "pairs": [{"from": "A", "to": "Z", "due": 1}]}, ["pairs[0]", "'Z'"]),
        ({"edges": [EDGE], "objective": "total_time"}, ["Did you mean 'total-time'"]),
        ({"edges": [EDGE], "start_date": "3/4/2027"}, ["YYYY-MM-DD"]),
    ],
)
def test_bad_json(content, words):
    with refused("p.json", *words):
        reknit.read(write("p.json", content))


def test_formats_are_recognised_by_content():
    flowtime = reknit.read(write("one", "3\n0 4 5\n4 0 6\n5 6 0\n7\n8\n"))
    assert edges_of(flowtime) == [("0", "1", 4), ("0", "2", 5), ("1", "2", 6)]
    assert (given(flowtime, "weight"), depots_of(flowtime)) == ({"1": 7, "2": 8}, [0])
    # This one has as many numbers as a flowtime instance of three nodes.
    pairwise = reknit.read(write("two", "3 2 1\n0 1 4\n1 2 5\n0 2 -9\n"))
    assert (edges_of(pairwise), depots_of(pairwise)) == ([("0", "1", 4), ("1", "2", 5)], [])
    assert pairwise.to_dict()["pairs"] == [{"from": 0, "to": 2, "due": -9}]
    assert edges_of(reknit.read(write("three", {"edges": [EDGE]}))) == EDGES[:1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3\n0 4 5\n4 0 6\n", ["flowtime", "12 numbers", "cut short"]),
        ("3 2 1\n0 1 4\n1 2 5\n", ["pairwise", "cut short"]),
        ("2\n0 4\n5 0\n1\n", ["line 2", "other direction"]),
        ("2\n0 4\n4 0\n-1\n", ["line 4", "negative"]),
        ("2\n0 nan\nnan 0\n1\n", ["line 2", "finite"]),
        ("3 1 1\n0 3 4\n0 1 5\n", ["line 2", "'3'", "0 to 2"]),
        ("9000000 1 0\n0 1 4\n", ["far more"]),
    ],
)
def test_bad_instances(text, words):
    with refused(*words):
        reknit.read(write("instance", text))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        *(({"nodes": [{"id": "A", "duration": bad}]}, ["nodes[0]", "'duration'"]) for bad in (-1, "3", True)),
        ({"nodes": [{"id": "A", "duration": float("nan")}]}, ["nodes[0]", "must be a number"]),
        ({"straight_speed": 30}, ["'unit'"]),
        ({"straight_speed": 30, "travel_table": {"nodes": ["A"], "times": [[0]]}}, ["Keep one"]),
        ({"travel_table": {"nodes": ["A", "B"], "times": [[0, "1"], [1, 0]]}}, ["from 'A' to 'B'"]),
        ({"travel_table": {"nodes": ["A", "B"], "times": [0, 1]}}, ["a row for each"]),
    ],
)
def test_bad_repairs_at_nodes_and_bad_travel(more, words):
    with refused(*words):
        reknit.Problem.from_dict({"edges": [{"from": "A", "to": "B", "duration": 1}], **more})
