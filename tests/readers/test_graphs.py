import pytest

import reknit
from tests.readers.samples import depots_of, edges_of, given, refused, write

networkx = pytest.importorskip("networkx")


def streets():
    """As OSMnx has them: directed, with numbers as text."""
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    for node in (1, 2, 3):
        graph.add_node(node, x=f"8.0{node}", y="47.0")
    graph.add_edge(
        1, 2, length="122.235", source="survey", geometry="LINESTRING (8.01 47, 8.015 47.1, 8.02 47)"
    )
    graph.add_edge(2, 1, length="122.23500000000001", geometry="LINESTRING (8.02 47, 8.015 47.1, 8.01 47)")
    graph.add_edge(2, 1, length="400")
    graph.add_edge(3, 2, length="7")
    return graph


def test_graphml_and_networkx_agree():
    pytest.importorskip("shapely")
    networkx.write_graphml(streets(), "streets.graphml")
    for problem in (
        reknit.read("streets.graphml", depots="8.03,47"),
        reknit.Problem.from_networkx(streets(), depots=3),
    ):
        assert edges_of(problem) == [("1", "2", 122.235), ("2", "1", 400), ("3", "2", 7)]
        assert (problem.crs, given(problem, "x")["3"], str(depots_of(problem)[0])) == ("EPSG:4326", 8.03, "3")
        assert problem.edges.geometry[0].tolist() == [[8.01, 47], [8.015, 47.1], [8.02, 47]]
        assert any("Direction is ignored" in note for note in problem.notes)


def test_towns_are_attached_to_a_graph():
    towns = write("towns.csv", "name,lon,lat,people\nMill,8.0301,47,5\nFord,8.0299,47,6\n")
    problem = reknit.Problem.from_networkx(streets(), nodes=towns, depots="Ford")
    assert (given(problem, "weight"), problem.nodes.names[2], depots_of(problem)) == (
        {"3": 11},
        "Mill, Ford",
        [3],
    )


def test_networkx_conventions():
    graph = networkx.grid_2d_graph(1, 2)
    networkx.set_edge_attributes(graph, 2.5, "weight")
    graph.nodes[0, 1].update(weight=3, pos=(4, 5))
    problem = reknit.Problem.from_networkx(graph, depots=(0, 0))
    assert (edges_of(problem), depots_of(problem)) == ([("(0, 0)", "(0, 1)", 2.5)], ["(0, 0)"])
    assert (given(problem, "weight"), given(problem, "y")) == ({"(0, 1)": 3}, {"(0, 1)": 5})
    with refused("two nodes"):
        reknit.Problem.from_networkx(networkx.Graph([(1, "1")]))


def test_defaults_and_edge_ids():
    text = """<graphml><key id="d" for="edge" attr.name="duration"><default>4</default></key><graph>
        <edge id="e1" source="a" target="b"/><edge id="e2" source="b" target="c"><data key="d">1</data></edge>
        </graph></graphml>"""
    problem = reknit.read(write("g.xml", text))
    assert (edges_of(problem), problem.edges.ids) == ([("a", "b", 4), ("b", "c", 1)], ("e1", "e2"))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("<graphml><graph><edge source=", "cut short"),
        ('<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>', "entities"),
        ("<graphml>" + "<a>" * 101, "100 levels"),
        ("<roads/>", "not GraphML"),
        ("<graphml><graph/></graphml>", "no edges"),
        ("<graphml><graph/><graph/></graphml>", "second graph"),
        ('<graphml><graph><edge source="a"/></graph></graphml>', "'target'"),
    ],
)
def test_bad_graphml(text, word):
    with refused("g.graphml", word):
        reknit.read(write("g.graphml", text))
