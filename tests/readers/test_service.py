"""Reading what counts as served, needs and bases: from problem files, and from options."""

import math
import pickle
from datetime import timedelta
from pathlib import Path

import networkx as nx
import pytest

import reknit
from reknit.readers import describe
from tests import service_oracle as oracle
from tests.readers.layers import lines, points
from tests.readers.samples import depots_of, warns

from_dict, from_frames = reknit.Problem.from_dict, reknit.Problem.from_frames
YARD = "500000,5200000"
ROADS = [
    {"from": "A", "to": "B", "hours": 4, "drive_min": 12, "capacity": 5},
    {"from": "A", "to": "B", "hours": 3, "drive_min": 30, "capacity": 2},
    {"from": "B", "to": "C", "hours": 2, "drive_min": 48, "capacity": None},
]
TOWNS = [
    {"id": "A", "people": 0, "within_min": None, "supply": 9},
    {"id": "B", "people": 7, "within_min": 15, "supply": None},
    {"id": "C", "people": 3, "within_min": None, "supply": None},
]
DRIVEN = {"depots": "A", "unit": "hours", "travel": "drive_min"}


def limits(problem, key):
    values = getattr(problem.nodes, key)
    return {node: value for node, value in zip(problem.nodes.ids, values, strict=True) if value < math.inf}


def needs_of(problem):
    ids = problem.nodes.ids
    return {(ids[a], ids[b]) for a, b in zip(problem.needs.node, problem.needs.needed, strict=True)}


def stored(problem):
    problem.write("problem.json")
    return "problem.json"


@pytest.mark.parametrize("service", oracle.SERVICES)
def test_a_problem_file_keeps_every_key(service):
    for seed in range(10):
        data = oracle.random_problem(seed, service, needs=True) | {"bases": [1, 1, 0]}
        found = pickle.loads(pickle.dumps(reknit.read(stored(from_dict(data))))).to_dict()
        assert found.pop("service", "connected") == data.pop("service")
        assert found == data | {"format": "reknit-problem/1"}


@pytest.mark.parametrize(
    ("top", "node", "complaint"),
    [
        ({"service": "flo"}, {}, "Did you mean 'flow'"),
        ({"service": 3}, {}, "must be text"),
        ({"bases": ["Z"]}, {}, "the base 'Z'"),
        ({}, {"supply": -1}, "negative"),
        ({}, {"supply": 1}, "only a depot can have a supply"),
        ({}, {"within": 1}, "each link needs its driving time"),
        ({}, {"within": 1, "supply": 0}, "Set 'service'"),
        ({}, {"needs": "A"}, "must be a list of node ids"),
        ({}, {"needs": ["Z"]}, "the needed node 'Z'"),
    ],
)
def test_a_problem_file_that_cannot_work_is_refused(top, node, complaint):
    data = {
        "depots": ["A"],
        "nodes": [{"id": "B", **node}],
        "edges": [{"from": "A", "to": "B", "duration": 1}],
    }
    with pytest.raises(reknit.InputError, match=complaint):
        from_dict(data | top)


def test_columns_that_look_meant_for_a_service_earn_only_a_hint():
    problem = from_frames(ROADS, TOWNS, depots="A")
    assert problem.service == "connected"
    assert not {"within", "supply", "capacity"} & {key for row in problem.to_dict()["nodes"] for key in row}
    for hint in ("within='within_min'", "supply='supply'", "capacity='capacity'"):
        assert hint in " ".join(problem.notes)


@pytest.mark.parametrize(
    "within", [1.5, "1.5", "1,5", "90 min", "90min", "1h 30min", "1:30", timedelta(hours=1.5)]
)
def test_a_limit_may_have_its_own_unit(within):
    problem = from_frames(ROADS, TOWNS, within=within, **DRIVEN)
    assert (problem.service, limits(problem, "within")) == ("within", dict.fromkeys("ABC", 1.5))
    assert "Served: within 1 h 30 min of a depot, for 2 places." in describe(problem)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"within": "within_min"}, {"B": 0.25}),
        ({"detour": 1.5}, {"A": 0, "B": 0.3, "C": 1.5}),
        ({"detour": 1.1, "within": "within_min"}, {"A": 0, "B": 0.25, "C": 1.1}),
        ({"detour": 1.5, "within": 0.5}, {"A": 0.5, "B": 0.5, "C": 1.5}),
    ],
)
def test_the_longer_limit_counts_also_on_top_of_a_problem_file(options, expected):
    assert limits(from_frames(ROADS, TOWNS, **options, **DRIVEN), "within") == pytest.approx(expected)
    file = stored(from_frames(ROADS, TOWNS, detour=9, **DRIVEN))
    assert limits(reknit.read(file, **options), "within") == pytest.approx(expected)


def test_a_limit_below_the_usual_drive_is_raised():
    with warns("over the limit for 1 place: 'C'"):
        problem = from_frames(ROADS, TOWNS, within="30 min", **DRIVEN)
    assert limits(problem, "within") == pytest.approx({"A": 0.5, "B": 0.5, "C": 1})
    with warns("over the limit for 1 place: 'C'"):
        fewer = reknit.read(stored(problem), where="drive_min=30,48")
    assert limits(fewer, "within")["C"] == pytest.approx(1.3)
    with warns("within='30 min'"):
        from_frames(ROADS, TOWNS, within=30, **DRIVEN)


def test_supplies_and_capacities_come_from_tables_graphs_and_attributes():
    graph = nx.MultiGraph([(road["from"], road["to"], road) for road in ROADS])
    graph.add_nodes_from((town["id"], town) for town in TOWNS)
    flow = {"supply": "supply", "capacity": "capacity"}
    Path("wells.csv").write_text("id,supply\nA,9\n")
    for problem in (
        from_frames(ROADS, TOWNS, **flow),
        from_frames(ROADS, depots="wells.csv", **flow),
        reknit.Problem.from_networkx(graph, **flow),
        reknit.read(stored(from_frames(ROADS, TOWNS, depots="A")), **flow),
    ):
        assert (problem.service, depots_of(problem), limits(problem, "supply")) == ("flow", ["A"], {"A": 9})
        assert list(problem.edges.capacity) == [5, 2, math.inf]


def test_a_cell_may_say_that_there_is_no_limit():
    roads = [
        road | {"capacity": most} for road, most in zip(ROADS, ["Unlimited", math.inf, "2"], strict=True)
    ]
    towns = [town | {"supply": most} for town, most in zip(TOWNS, [9, None, "inf"], strict=True)]
    problem = from_frames(roads, towns, supply="supply", capacity="capacity")
    assert (depots_of(problem), limits(problem, "supply")) == (["A", "C"], {"A": 9})
    assert list(problem.edges.capacity) == [math.inf, math.inf, 2]
    with warns("no edge touches 'Wel'"):
        from_frames(roads, [*towns, {"id": "Wel", "supply": 1}], supply="supply")


def test_a_supply_is_not_used_where_other_depots_are_named():
    with warns("supply of 1 other node is not used: 'A'"):
        assert limits(from_frames(ROADS, TOWNS, supply="supply", depots="C"), "supply") == {}


def test_a_stored_service_is_replaced_only_once_it_is_turned_off():
    file = stored(from_frames(ROADS, TOWNS, capacity="capacity", **DRIVEN))
    with pytest.raises(reknit.InputError, match="supply='none' and capacity='none'"):
        reknit.read(file, detour=2)
    assert reknit.read(file, capacity="none").service == "connected"
    assert reknit.read(file, capacity="none", detour=2).service == "within"


def test_a_link_listed_in_both_directions_counts_once():
    with warns("counted once, with the larger capacity"):
        back = ROADS[0] | {"from": "B", "to": "A", "capacity": 6}
        assert list(from_frames([ROADS[0], back], depots="A", capacity="capacity").edges.capacity) == [6]


def test_places_that_cut_a_line_keep_its_capacity_and_their_own_limits():
    pipes = lines("0 0, 1000 0", "1000 0, 2000 0", days=[4, 8], size=[5, 2])
    towns = points("500 0", "1500 0", "1500 2", people=[1, 2, 3], limit=[None, 9, 7], gives=[None, 4, 1])
    problem = from_frames(pipes, towns, capacity="size", supply="gives")
    assert (list(problem.edges.capacity), list(limits(problem, "supply").values())) == ([5, 5, 2, 2], [5])
    cut = reknit.read(stored(problem), base="500250,5200000")
    assert (list(cut.edges.capacity), limits(cut, "supply")) == ([5, 5, 5, 2, 2], limits(problem, "supply"))
    near = from_frames(pipes, towns, depots=YARD, within="limit", speed=30, unit="days")
    assert list(limits(near, "within").values()) == [7]
    assert "take its strictest limit" in " ".join(near.notes)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"within": 1, "depots": "A"}, "each link needs its driving time"),
        ({"detour": 2, "travel": "drive_min", "unit": "hours"}, "has no depot"),
        ({"within": "30 min", "travel": "fix", "depots": "A", "duration": "fix"}, "Give unit="),
        ({"within": 1, "capacity": "capacity"}, "one service"),
        ({"within": -1}, "0 or more"),
        ({"within": "30 km"}, "such as '30 min'"),
        ({"within": ""}, "such as '30 min'"),
        ({"detour": 0.25}, "1 or more"),
        ({"within": "withn_min", **DRIVEN}, "Did you mean 'within_min'"),
        ({"supply": "suply"}, "Did you mean 'supply'"),
        ({"capacity": "size"}, "no column 'size'"),
        ({"needs": [{"node": "B", "needs": "Z"}]}, "column 'needs': 'Z'"),
        ({"needs": [{"node": None, "needs": "A"}]}, "where a node is needed"),
        ({"needs": [{"pump": "B", "needs": "A"}]}, "the columns 'node' and 'needs'"),
        ({"base": "Z"}, "The base 'Z'"),
    ],
)
def test_options_that_cannot_work_are_refused(options, complaint):
    with pytest.raises(reknit.InputError, match=complaint):
        from_frames([road | {"fix": 1} for road in ROADS], TOWNS, **options)


def test_needs_may_be_listed_in_a_cell_and_replace_a_files_own():
    Path("needs.csv").write_text('Node,Needs\nB,"A; C"\nA,\nC,B\nB,A\n')
    problem = from_frames(ROADS, depots="A", needs="needs.csv")
    assert (needs_of(problem), len(problem.needs)) == ({("B", "A"), ("B", "C"), ("C", "B")}, 3)
    assert needs_of(reknit.read(stored(problem), needs=[{"node": "C", "needs": "A"}])) == {("C", "A")}


def test_a_base_joins_as_a_depot_does_and_neither_serves_nor_waits():
    road = lines("0 0, 1000 0", days=[4])
    problem = from_frames(road, depots=YARD, base=["500750,5200010", YARD] * 2)
    assert [problem.nodes.ids[base] for base in problem.bases] == ["base", *depots_of(problem)] * 2
    assert list(problem.edges.duration) == pytest.approx([3, 1])
    with pytest.warns(reknit.InputWarning, match="Bases change nothing"):
        assert reknit.solve(problem, method="mst").value == pytest.approx(4)
