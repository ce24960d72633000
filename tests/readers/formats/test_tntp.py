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
    problem = reknit.read(write("Town_net.tntp", USUAL), speed=1.609344, unit="hours")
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
