"""Delimited text as people save it: layout, encodings, columns and ids."""

import subprocess
import sys

import pytest

import reknit
from reknit.readers import describe
from reknit.readers.formats.sources import side_table
from reknit.readers.options import Options
from tests.readers.samples import EDGES, ROADS, depots_of, edges_of, given, read, refused, warns, write


@pytest.mark.parametrize(
    "text",
    [
        ROADS.replace("\n", "\r\n"),
        ROADS.replace("\n", "\r"),
        ROADS.rstrip(),
        *(ROADS.replace(",", separator) for separator in (";", "\t", "|", "  ", " , ")),
        "sep=;\n" + ROADS.replace(",", ";"),
        "Flood survey, March; from the depot\n\n" + ROADS,
        "Duration,,\nUnit:,days,\n,,\n" + ROADS,
        "# made by a script\nfrom,to,duration\nA,B,3\n\n,,\n# checked\nB,C,2\n\n",
        ' FROM , To ,"Duration"\n "A" , B ,3 \nB,C, 2\n',
        ",from,to,duration,\n0,A,B,3,\n1,B,C,2,\n",
        "from,to,duration\nA,B,3\nfrom,to,duration\nB,C,2\n",
        "from,to,duration\n,,(days)\nA,B,3\nB,C,2\n",
        'Start Node,End Node,u,Repair time (days),note\nA,B,9,3,"two\nlines, and more"\nB,C,9,2\n',
        "fromNode,toNode,length_km\nA,B,3\nB,C,2\n",
        "source,target,length,duration\nA,B,70,3\nB,C,80,2\n",
        "from,to,u,v,length\nA,B,B,A,3\nB,C,B,C,2\n",
    ],
)
def test_layouts(text):
    assert edges_of(read(text)) == EDGES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_marked_encodings(encoding):
    assert read(ROADS.replace("A", "Zürich").encode(encoding)).nodes.ids[0] == "Zürich"


def test_a_code_page_is_reported_and_can_be_named():
    with warns("line 2 is not UTF-8.*encoding="):
        assert read(ROADS.replace("A", "Zürich").encode("cp1252")).nodes.ids[0] == "Zürich"
    assert read(ROADS.replace("A", "Київ").encode("cp1251"), encoding="cp1251").nodes.ids[0] == "Київ"


def test_one_stray_byte_leaves_the_rest_as_utf8():
    with warns("line 4"):
        problem = read(ROADS.replace("A", "Zürich").encode() + b"C,Caf\xe9,1\n")
    assert problem.nodes.ids == ("Zürich", "B", "C", "Café")


def test_a_line_of_totals_is_left_out_with_a_warning():
    with warns("row 4.*totals"):
        assert edges_of(read(ROADS + "Total,,5\n")) == EDGES


def test_ids_stay_text():
    problem = read("from,to,duration\n007,7,1\nNA,1234567890123456789,1\n12.0,12,1\nCafe\u0301,Café,1\n")
    assert problem.nodes.ids == ("007", "7", "NA", "1234567890123456789", "12", "Café")


def test_ids_that_look_alike_are_reported():
    with warns("'B' and 'b' are read as two nodes"):
        read("from,to,duration\nA,B,3\nb,C,2\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["roads.csv is empty"]),
        (",,\n,,\n", ["empty"]),
        ("from,to,duration\n", ["no edges"]),
        ("A,B,3\nB,C,2\n", ["header row"]),
        ("P,Q,3\nQ,R,2\n", ["header row", "from_="]),
        ("from,to,colour\nA,B,red\n", ["duration=", "'colour'"]),
        (ROADS + "C,D\n", ["row 4", "duration is needed"]),
        (ROADS + "C,,1\n", ["row 4", "'to'"]),
        (ROADS + "C,D,1,5\n", ["row 4", "4 cells", "quotes"]),
        ('from,to,duration,note\nA,B,3,"5 inch\nB,C,2,"x" y\n', ["row 2", "quote"]),
        (ROADS + "C,1.23457E+18,1\n", ["row 4", "lost its last digits"]),
        (ROADS + "C,D\0,1\n", ["line 4", "NUL"]),
        ("from,to,Length (ft),Length (km)\nA,B,1,2\n", ["'Length (ft)'", "'Length (km)'", "duration="]),
        ("from,to,duration,duration\nA,B,1,2\n", ["could each be", "duration="]),
        ("from,to,source,target,duration\nA,B,C,D,1\n", ["'source'", "from_= and to="]),
        ("id,from,to,duration\nr,A,B,1\nr,B,C,1\n", ["row 3", "'r'", "row 2", "edge_id="]),
    ],
)
def test_bad_tables(text, words):
    with refused(*words):
        read(text)


def test_named_columns():
    text = "Survey\nvon;nach;Tage\nA;B;3\nB;C;2\n"
    assert edges_of(read(text, from_="VON", to="nach", duration="tage")) == EDGES
    assert edges_of(read(text, **{"from": "von"}, to="nach", duration="Tage")) == EDGES
    with refused("'Tge'", "Did you mean 'Tage'"):
        read(text, from_="von", to="nach", duration="Tge")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"depot": "A"}, ["Did you mean 'depots'"]),
        ({"objective": "latenes"}, ["Did you mean 'lateness'"]),
        ({"rate": 0}, ["rate=", "above 0"]),
        ({"rate": float("nan")}, ["rate="]),
        ({"snap": -1}, ["snap="]),
        ({"unit": "moons"}, ["unit=", "days"]),
        ({"format": "gpkg"}, ["format="]),
        ({"encoding": "hex"}, ["encoding="]),
        ({"layer": "x"}, ["no layers"]),
        ({"weight": "people"}, ["weight=", "nodes="]),
        ({"depots": ["Bb"]}, ["depot 'Bb'", "Did you mean 'B'"]),
    ],
)
def test_bad_options(options, words):
    with refused(*words):
        read(**options)


def test_paths_that_cannot_be_read():
    write("roads.csv", ROADS)
    with refused("no file road.csv", "Did you mean 'roads.csv'"):
        reknit.read("road.csv")
    with refused("folder"):
        reknit.read(".")
    with refused("no network request"):
        reknit.read("https://example.invalid/roads.csv")


def test_edge_ids():
    assert read().edges.ids == (0, 1)
    assert read("road,from,to,duration\nHigh St,A,B,3\nLow St,B,C,2\n").edges.ids == ("High St", "Low St")
    repeated = read("road,from,to,duration\nHigh St,A,B,3\nHigh St,B,C,2\n")
    assert (repeated.edges.ids, repeated.edges.attributes["road"]) == ((0, 1), ["High St"] * 2)
    assert read("id,from,to,duration\nr,A,B,1\nr,B,C,1\n", edge_id="none").edges.ids == (0, 1)


def test_a_road_listed_both_ways_is_one_edge():
    problem = read("from,to,duration\nA,B,3\nB,A,3\nB,C,2\nC,B,5\n")
    assert (edges_of(problem), problem.edges.ids) == ([*EDGES, ("C", "B", 5)], (0, 2, 3))
    assert any("Direction is ignored" in line for line in describe(problem))
    assert len(read("id,from,to,duration\np,A,B,3\nq,B,A,3\n").edges) == 2


def test_nodes_pairs_and_depots():
    towns = "name,code,People,x,y,depot\nPort,A,,0,1,yes\nHill,C,40,2,3,no\n"
    problem = read(nodes=towns)
    assert (given(problem, "weight"), given(problem, "y")) == ({"C": 40}, {"A": 1, "C": 3})
    assert (problem.objective, depots_of(problem), problem.nodes.names) == (
        "weighted-time",
        ["A"],
        ("Port", None, "Hill"),
    )
    problem = read(nodes=towns, pairs="from,to,deadline\nA,Hill,-4\n", depots=["Hill", "C"])
    assert (problem.objective, depots_of(problem)) == ("pair-lateness", ["C"])
    assert problem.to_dict()["pairs"] == [{"from": "A", "to": "C", "due": -4}]


def test_data_that_look_like_column_names_are_data():
    problem = read("from,to,days\nA,depot,1\n", nodes="id,2020,kind\nA,5,farm\ndepot,7,site\n")
    assert problem.nodes.attributes == {"2020": ["5", "7"], "kind": ["farm", "site"]}


def test_demand_that_no_edge_touches_is_reported():
    with warns("row 3: no edge touches 'Cc'.*Did you mean 'C'"):
        problem = read(nodes="id,weight\nB,1\nCc,4\n", depots="A")
    assert "Cut off: 1 node that no edge touches (weight 4 of 5): 'Cc'." in describe(problem)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"nodes": "id,weight\nB,1\nB,2\n"}, ["towns.csv, row 3", "repeated from row 2"]),
        ({"nodes": "id,weight\nB,-1\n"}, ["row 2", "negative"]),
        ({"nodes": "id,weight\nb,1\n"}, ["no id in 'id'", "node_id="]),
        ({"nodes": "id,demand,population\nB,1,2\n"}, ["'demand'", "'population'", "weight="]),
        ({"nodes": "id,lat,lon\nB,120,5\n"}, ["row 2", "Swap"]),
        ({"pairs": "from,to\nA,B\n"}, ["'due'"]),
        ({"pairs": "from,to,due\nA,B,\n"}, ["row 2", "due date is needed"]),
        ({"pairs": "from,to,due\nA,Cc,1\n"}, ["pairs.csv, row 2", "Did you mean 'C'"]),
    ],
)
def test_bad_demand(files, words):
    with refused(*words):
        read(**files)


def test_columns_that_the_objective_does_not_use_may_be_ambiguous():
    assert read(nodes="id,demand,population\nB,1,2\n", objective="usrt").objective == "total-time"


def test_description():
    problem = read("from,to,days\nA,B,3\nB,C,0\nD,E,1.5\n", depots="A")
    assert describe(problem) == [
        "roads.csv: from = 'from', to = 'to', duration = 'days'.",
        "5 nodes and 3 edges in 2 pieces; 2 damaged, with total work 4.5 days.",
        "Depot: 'A'.",
        "Cut off: 2 nodes in a piece without a depot: 'D', 'E'.",
    ]
    problem = read(ROADS + "D,E,1\n", pairs="from,to,due\nA,D,1\nD,E,1\nA,C,1\n", depots="A")
    assert [line.split(": ")[-1] for line in describe(problem)[-2:]] == ["('A', 'D').", "('D', 'E')."]


def test_reading_text_imports_nothing_slow():
    code = (
        "import sys, reknit.readers as r; r.describe(r.read('roads.csv', nodes='towns.csv', depots='A'));"
        "print(sorted({'numba', 'pandas', 'scipy', 'shapely', 'pyproj'} & set(sys.modules)))"
    )
    read(nodes="id,weight,lon,lat\nB,1,8,47\n")
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("what,x,y,hours\nSlide,10,20,3\nTotal,10,20,3", 1),
        ("what,x,y,hours\nSlide,10.26,20,3\nTree,5,1,\nTotal:,15.3,21,3", 2),
        ("what;x;y;hours\nSlide;1,5;20;900\nTree;2,5;10;600\nTOTAL;2,0;15;1 500", 2),
        ('what,x,y,hours\nSlide,1,2,900\nTree,3,4,600\nSum,4,6,"1,500"', 2),
        ("what,x,y,hours\nShell,10,20,3\nTotal,14,25,3", 2),
    ],
    ids=["one row", "rounded", "means", "thousands", "a petrol station"],
)
def test_a_full_line_of_totals_is_known_by_its_sums(tmp_path, recwarn, text, kept):
    (tmp_path / "reports.csv").write_text(text)
    assert len(side_table(tmp_path / "reports.csv", "damage", Options())) == kept
    assert len(recwarn) == text.count("\n") - kept
