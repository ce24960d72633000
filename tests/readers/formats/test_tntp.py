"""The files of traffic models."""

import pytest

import reknit
from tests.readers.samples import edges_of, given, refused, warns, write

NET = """\
<NUMBER OF NODES> 3\t\t
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 4
<ORIGINAL HEADER>~\tTail\tHead\tCapacity (veh/h)\tLength (ft)\t;
<END OF METADATA>

{}
\t1\t2\t900\t5280\t;
\t2\t1\t900\t5280\t;
~ The bridge
\t2\t3\t900\t1.5e2\t;
\t3\t2\t900\t150;
"""
USUAL = NET.format("~\tinit_node\tterm_node\tcapacity\tlength\t;")
LINKS = [("1", "2", 5280), ("2", "3", 150)]


@pytest.mark.parametrize(
    "text",
    [
        USUAL,
        USUAL.replace("\t", "  "),
        NET.format(""),
        NET.format("~ \tInit node \tTerm node \tCapacity \tLength \t;"),
    ],
)
def test_each_road_counts_once(text):
    problem = reknit.read(write("Town_net.tntp", text))
    assert edges_of(problem) == LINKS
    assert any("below 2 are zones" in note for note in problem.notes)


def test_coordinates_trips_and_units():
    write("Town_node.tntp", "Node\tX\tY\t;\n1\t0\t0\t;\n2\t10\t0\t;\n3\t20\t5\t;\n4\t9\t9\t;\n")
    problem = reknit.read(write("Town_net.tntp", USUAL), speed=1.609344, unit="hours", rate=1)
    assert given(problem, "x") == {"1": 0, "2": 10, "3": 20}
    assert problem.edges.travel[0] == pytest.approx(1)
    trips = (
        "<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin \t1\n 1 : 0.0; 3 : 5.5;\n 2 : 1;\nOrigin 3\n1:2;\n"
    )
    problem = reknit.read("Town_net.tntp", nodes=write("Town_trips.tntp", trips))
    assert given(problem, "weight") == {"1": 6.5, "3": 2}
    assert given(problem, "x")["3"] == 20
    with refused("holds trips", "nodes="):
        reknit.read("Town_trips.tntp")


def test_cut_short():
    with warns("has 4 links, but has 3"):
        reknit.read(write("net.tntp", USUAL.rpartition("\t3\t2")[0]))
    with refused("line 12", "3 values"):
        reknit.read(write("net.tntp", USUAL.removesuffix("150;\n")))


def test_sioux_falls(data):
    problem = reknit.read(data / "real" / "sioux-falls.tntp")
    assert (len(problem.nodes), len(problem.edges)) == (24, 38)


HEAD = "<NUMBER OF NODES> 3\n<END OF METADATA>\n~\tinit_node\tterm_node\tcapacity\tlength\ttoll\t;\n"


def network(*rows):
    """A file of rows such as "1,2,,16,0", with a tab for each comma."""
    return write("Town_net.tntp", HEAD + "".join(f",{row},;\n" for row in rows).replace(",", "\t"))


@pytest.mark.parametrize(
    "rows", [("1,2,9,16,", "2,3,9,5,0"), ("1,2,9,16,0", "2,3,,5,0"), ("1,2,,16,0", "2,3,,5,0")]
)
def test_blank_cells(rows):
    assert edges_of(reknit.read(network(*rows))) == [("1", "2", 16), ("2", "3", 5)]


@pytest.mark.parametrize(
    ("links", "nodes"),
    [
        ("Town_Net.tntp", "Town_Nodes.tntp"),
        ("Netley_network_2016_01.tntp", "netley_nodes_2016_01.TNTP"),
        ("net.tntp", "node.tntp"),
    ],
)
def test_the_file_of_nodes_is_found(links, nodes):
    write("Other_node.tntp", "Node X Y\n1 7 7\n")
    assert any("no '_node' file" in note for note in reknit.read(write(links, USUAL)).notes)
    write(nodes, "NodeID Xcoord Ycoord\n1 0 0\n2 16 0\n3 21 0\n")
    assert given(reknit.read(links), "x") == {"1": 0, "2": 16, "3": 21}


def test_the_two_directions_of_a_road_may_differ():
    path = network("1,2,9,16,0", "2,1,9,11,0", "2,3,9,5,0", "3,2,9,5,0", "3,2,9,8,0")
    problem = reknit.read(path)
    assert (edges_of(problem), problem.edges.ids) == (
        [("2", "1", 11), ("2", "3", 5), ("3", "2", 8)],
        (1, 2, 4),
    )
    for report, work in (("0", [11, 0, 0]), ("1", [11, 0, 0]), ("3", [0, 5, 0])):
        damaged = reknit.read(path, damage_from=write("closed.csv", f"edge\n{report}\n"))
        assert (damaged.edges.duration.tolist(), damaged.edges.ids) == (work, problem.edges.ids)


def test_a_plan_that_took_the_two_directions_for_two_links_keeps_its_times():
    problem = reknit.read(network("1,2,9,16,0", "2,1,9,11,0", "2,3,9,5,0", "3,2,9,8,0"), depots=[1])
    stored = write("plan.csv", "edge,from,to,start,finish\n1,1,2,0,11\n2,2,3,11,16\n")
    assert reknit.evaluate(problem, stored).value == 11 + 16
