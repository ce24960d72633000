"""The options for damaged nodes, skills, earliest starts and travel."""

import numpy as np
import pytest

import reknit
from reknit.readers import describe
from reknit.readers.assemble.depots import find_node
from reknit.readers.options import Options, Reading
from tests.readers.samples import given, read, refused, warns, workbook, write

ROADS = "from,to,hours,length_km,drive_min,kmh,needs,opens\nA,B,3,15,30,60,crane,\nB,C,2,6,12,12,,4\n"
PUMPS = "id,people,repair,damage,needs,opens\nA,0,,,,\nB,5,8,50%,diver,2\nC,7,6,no,,\n"
PLACED = "id,x,y\nA,0,0\nB,3000,4000\nC,3000,5000\n"
NODE_REPAIRS = {"node_duration": "repair", "node_damage": "damage"}


def test_nothing_is_taken_unasked_but_there_are_hints():
    problem = read(ROADS, PUMPS)
    assert (problem.edges.travel, problem.nodes.duration.any(), any(problem.edges.skill)) == (
        None,
        False,
        False,
    )
    said = " ".join(describe(problem))
    assert "travel='drive_min'" in said
    assert "node_duration='repair' and node_damage='damage'" in said


def test_nodes_take_duration_times_damage():
    problem = read(ROADS, PUMPS, **NODE_REPAIRS)
    assert given(problem, "duration") == {"A": 0, "B": 4, "C": 0}
    assert "1 damaged node, with total work 4 hours: 'B'." in describe(problem)
    assert read(ROADS, PUMPS, node_duration="repair").nodes.duration.tolist() == [0, 8, 6]
    assert read(ROADS, PUMPS, node_damage="damage").nodes.duration.tolist() == [0, 4, 0]


def test_links_and_nodes_may_have_columns_of_one_name():
    roads, nodes = "from,to,duration,damage\nA,B,4,0.5\n", "id,duration,damage\nB,6,0.5\n"
    problem = read(roads, nodes, node_duration="duration", node_damage="damage")
    assert (problem.edges.duration.tolist(), problem.nodes.duration.tolist()) == ([2], [0, 3])


@pytest.mark.parametrize(
    ("row", "words"),
    [("B,,yes", "needs a duration"), ("B,-2,yes", "negative"), ("B,3,", "how damaged the node")],
)
def test_a_damaged_node_needs_a_sound_duration(row, words):
    with refused("towns.csv, row 3", words):
        read(ROADS, f"id,repair,damage\nA,1,no\n{row}\n", **NODE_REPAIRS)


def test_columns_must_be_somewhere():
    with refused("node_duration=", "Give nodes="):
        read(ROADS, node_duration="repair")
    with refused("node_duration="):
        read(ROADS, "id,damage\nB,1\n", node_damage="damage")
    with refused("no column 'need'", "skill=", "'needs'"):
        read(ROADS, PUMPS, skill="need")


def test_skills_and_earliest_starts_of_links_and_nodes():
    problem = read(ROADS, PUMPS, skill="needs", earliest="opens", **NODE_REPAIRS)
    assert (problem.edges.skill, problem.nodes.skill) == (("crane", None), (None, "diver", None))
    assert (problem.edges.earliest.tolist(), problem.nodes.earliest.tolist()) == ([0, 4], [0, 2, 0])
    assert "Skills, for 2 repairs: 'crane', 'diver'." in describe(problem)


def test_earliest_starts_as_dates():
    roads = "from,to,hours,opens\nA,B,1,2027-03-02 06:00\nB,C,1,2027-02-01\n"
    assert read(roads, earliest="opens", start_date="2027-03-01").edges.earliest.tolist() == [30, 0]
    with refused("row 2", "negative"):
        read("from,to,hours,opens\nA,B,1,-3\n", earliest="opens")


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({"travel": "drive_min"}, [0.5, 0.2]),
        ({"speed": 30}, [0.5, 0.2]),
        ({"speed": "30"}, [0.5, 0.2]),
        ({"speed": 30, "unit": "minutes"}, [30, 12]),
        ({"speed": "kmh"}, [0.25, 0.5]),
    ],
)
def test_travel_along_links(options, times):
    assert read(ROADS, **options).edges.travel == pytest.approx(times)


def test_miles():
    problem = read("from,to,hours,length_miles,speed_mph\nA,B,1,10,40\n", speed="speed_mph")
    assert problem.edges.travel == pytest.approx([0.25])


def test_lengths_that_name_no_unit():
    roads = "from,to,hours,length\nA,B,1,{}\nB,C,1,{}\n"
    with warns("taken to be in metres"):
        assert read(roads.format(6000, 1200), speed=6).edges.travel == pytest.approx([1, 0.2])
    with refused("unit of 'length' is not clear"):
        read(roads.format(6, 1.2), speed=6)
    for lengths in ((6000, 1200), (6, 1.2)):
        assert read(roads.format(*lengths), PLACED, speed=6, crs="local").edges.travel == pytest.approx(
            [1, 0.2]
        )


def test_a_road_listed_both_ways_takes_the_slower_time_once():
    roads = "from,to,hours,drive,needs\nA,B,3,0.2,\nB,A,3,0.3,crane\n"
    edges = read(roads, travel="drive", skill="needs").edges
    assert (edges.travel.tolist(), edges.skill) == ([0.3], ("crane",))


def test_straight_lines_need_true_distances():
    options = {"travel": "straight", "speed": 40}
    assert read(ROADS, PLACED, crs="local", **options).straight_speed == 40
    with refused("crs='local'"):
        read(ROADS, PLACED, **options)
    with refused("needs coordinates", "'C'"):
        read(ROADS, "id,x,y\nA,0,0\nB,1,1\n", crs="local", **options)


@pytest.mark.parametrize(
    ("roads", "options", "words"),
    [
        ("from,to,duration,km\nA,B,1,2\n", {"speed": 30}, "unit="),
        ("from,to,hours\nA,B,1\n", {"speed": 30}, "needs the link's length"),
        ("from,to,hours,t\nA,B,1,-2\n", {"travel": "t"}, "negative"),
        ("from,to,hours,t\nA,B,0,\n", {"travel": "t"}, "travel time is needed"),
        ("from,to,hours,km,v\nA,B,1,2,0\n", {"speed": "v"}, "above 0"),
        (ROADS, {"speed": "-3"}, "above 0"),
        (ROADS, {"speed": float("nan")}, "above 0"),
        (ROADS, {"travel": "straight"}, "speed=30"),
        (ROADS, {"travel": "straight", "speed": "kmh"}, "must be a number"),
        (ROADS, {"travel": "drive_min", "speed": 30}, "only one"),
        (ROADS, {"travel": "straight", "speed": 30, "travel_table": "t.csv"}, "only one"),
    ],
)
def test_travel_that_cannot_be_used(roads, options, words):
    with refused(words):
        read(roads, **options)


def test_options_override_a_problem_file():
    read(ROADS, PUMPS, travel="drive_min").write("p.json")
    assert reknit.read("p.json").edges.travel == pytest.approx([0.5, 0.2])
    assert reknit.read("p.json", travel="none").edges.travel is None
    problem = reknit.read("p.json", speed="kmh", skill="needs", **NODE_REPAIRS)
    assert problem.edges.travel == pytest.approx([0.25, 0.5])
    assert (problem.nodes.duration.tolist(), problem.nodes.skill[1]) == ([0, 4, 0], "diver")
    problem.write("p.json")
    placed = reknit.read("p.json", nodes=write("xy.csv", PLACED), travel="straight", speed=9, crs="local")
    assert (placed.edges.travel, placed.straight_speed, placed.nodes.duration.tolist()) == (
        None,
        9,
        [0, 4, 0],
    )


def test_graphs_frames_and_workbooks_take_the_options():
    networkx = pytest.importorskip("networkx")
    options = {"node_duration": "fix", "travel": "drive"}
    graph = networkx.Graph([("A", "B", {"duration": 2, "drive": 0.5})])
    graph.nodes["B"]["fix"] = 7
    networkx.write_graphml(graph, "g.graphml")
    workbook(
        "w.xlsx",
        Roads=[["from", "to", "duration", "drive"], ["A", "B", 2, 0.5]],
        Nodes=[["id", "fix"], ["B", 7]],
    )
    roads = [{"from": "A", "to": "B", "duration": 2, "drive": 0.5}]
    for problem in (
        reknit.Problem.from_networkx(graph, **options),
        reknit.Problem.from_frames(roads, [{"id": "B", "fix": 7}], **options),
        reknit.read("g.graphml", **options),
        reknit.read("w.xlsx", **options),
    ):
        assert np.append(problem.nodes.duration, problem.edges.travel).tolist() == [0, 7, 0.5]


def test_a_base_is_found_as_a_depot_is():
    problem = read(ROADS, "id,name,x,y\nA,Port,0,0\nB,Mill,100,0\nC,Hill,200,0\n")
    bases = ["B", "Hill", "99,1", (1.0, 2.0), write("yard.csv", "id\nC\n")]
    assert [find_node(problem, base, Reading(Options()), "The base") for base in bases] == [1, 2, 1, 0, 2]
    with refused("Crew 2: the base 'Mil'", "'Mill'"):
        find_node(problem, "Mil", Reading(Options()), "Crew 2: the base")


def test_deadlines_first_needs_both_columns_and_counts_both_as_demand():
    roads, options = "from,to,days\nA,B,1\nC,D,1\n", {"objective": "deadlines-first", "depots": "A"}
    for cells in ("many,3", "5,soon"):
        with refused("row 2"):
            read(roads, f"id,people,due\nB,{cells}\n", **options)
    said = describe(read(roads, "id,people,due\nB,4,\nC,6,\nD,,3\n", **options))[-1]
    assert said.endswith("(weight 6 of 10): 'C', 'D'.")


def test_a_table_changes_only_the_repairs_that_it_speaks_of():
    read(
        ROADS, "id,x,y,fix,needs\nA,0,0,1,\nB,100,0,2,diver\nC,200,0,3,\n", node_duration="fix", skill="needs"
    ).write("p.json")
    options = {"node_duration": "fix", "skill": "needs"}
    nodes = reknit.read(
        "p.json", nodes=write("n.csv", "id,fix,needs\nA,0,\nB,,\nC,9,crane\n"), **options
    ).nodes
    assert (nodes.duration.tolist(), nodes.skill) == ([0, 2, 9], (None, "diver", "crane"))
    nodes = reknit.read("p.json", nodes=write("n.csv", "name,x,y,fix\nMill,100,0,0\n"), **options).nodes
    assert nodes.duration.tolist() == [1, 2, 3]


def test_a_travel_table_replaces_a_problem_files_travel():
    read(ROADS, travel="drive_min").write("p.json")
    problem = reknit.read("p.json", travel_table=write("t.csv", ",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,4,0\n"))
    assert (problem.edges.travel, problem.travel_table.times[2].tolist()) == (None, [2, 4, 0])
    assert "Travel: from a table of 3 sites." in describe(problem)


def test_hours_and_minutes_are_not_converted_twice():
    assert read(
        "from,to,hours,drive_min\nA,B,1,0:30\nB,C,1,15\n", travel="drive_min"
    ).edges.travel.tolist() == [0.5, 0.25]
