"""The option `where`, and the names that links carry."""

import pytest

import reknit
from reknit import InputError, InputWarning
from reknit.support.messages import Message
from tests.readers.samples import write

ROADS = """from,to,hours,Highway,lanes,street
A,B,1,primary,2,High Street
B,C,2,footway,,nan
B,D,3,"['track', 'secondary']",2.0,"['Low Road', ""Ann's Way""]"
D,E,4,Primary,1,High Street
"""


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ("highway=primary, secondary", (0, 2, 3)),
        (["highway=primary", "highway=footway"], (0, 1, 3)),
        (["highway=primary,track", "lanes=2"], (0, 2)),
        ({"lanes": [1, None]}, (1, 3)),
        ({"highway": "footway"}, (1,)),
    ],
)
def test_links_keep_their_places_in_the_input_for_ids(where, ids):
    reknit.read(write("roads.csv", ROADS)).write("problem.json")
    for name in ("roads.csv", "problem.json"):
        edges = reknit.read(name, where=where).edges
        assert (edges.ids, edges.duration.tolist()) == (ids, [edge + 1 for edge in ids])


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("highway", "must give a column and the values"),
        ("highway!=footway", "must give a column and the values"),
        ("hihgway=primary", "Did you mean 'Highway'"),
        ("highway=primry", "no link has 'primry' in 'Highway'"),
        (["highway=footway", "lanes=2"], "no link meets every where="),
    ],
)
def test_refusals_name_the_option(where, message):
    with pytest.raises(InputError, match=message) as caught:
        reknit.read(write("roads.csv", ROADS), where=where)
    assert Message(caught.value).mentioned() == ["where"]


def test_a_value_that_no_link_has_is_pointed_out():
    with pytest.warns(InputWarning, match="no link has 'primry'"):
        assert reknit.read(write("roads.csv", ROADS), where="highway=primry,footway").edges.ids == (1,)


def test_a_graph_loses_the_junctions_of_the_links_left_out():
    graph = pytest.importorskip("networkx").Graph(
        [(1, 2, {"hours": 1, "paved": True}), (2, 3, {"paved": False})]
    )
    assert reknit.Problem.from_networkx(graph, where="paved=yes").nodes.ids == (1, 2)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (ROADS, ("High Street", None, "Low Road / Ann's Way", "High Street")),
        ("from,to,hours,name\nA,B,1,Quay\n", ("Quay",)),
        ("from,to,hours,name,ref\nA,B,1,Quay,N1\nB,C,1,,N1\n", ("Quay", "N1")),
    ],
)
def test_street_names_need_no_option_and_survive_json(text, names):
    problem = reknit.read(write("roads.csv", text))
    assert problem.edges.names == reknit.Problem.from_dict(problem.to_dict()).edges.names == names


def test_intact_links_and_nodes_keep_their_full_durations_through_json():
    write("roads.csv", "from,to,length,damage\nA,B,10,0\nB,C,30,0.5\n")
    write("pumps.csv", "id,repair,hit\nB,8,no\nC,6,yes\n")
    problem = reknit.read("roads.csv", nodes="pumps.csv", node_duration="repair", node_damage="hit", rate=10)
    stored = reknit.Problem.from_dict(problem.to_dict())
    assert (stored.edges.full_duration.tolist(), stored.nodes.full_duration.tolist()) == ([1, 3], [0, 8, 6])
