from datetime import datetime

import pytest

from reknit import InputError
from reknit.readers import read_order
from tests.readers.samples import refused, workbook, write


def steps(name, content):
    return [
        {key: value for key, value in step.items() if key != "where"}
        for step in read_order(write(name, content))
    ]


def test_plan_json_and_lists():
    step = {"edge": 1, "from": "B", "to": "C"}
    assert steps("p.json", {"format": "reknit-plan/1", "schedule": [step | {"crew": 1}]}) == [step]
    assert steps("p.json", ["r1", 4]) == [{"edge": "r1"}, {"edge": 4}]
    assert steps("p.txt", 'High St, north\r\n\r\n007\r\n"a, b"\r\n') == [
        {"edge": e} for e in ("High St, north", "007", "a, b")
    ]
    assert steps("p", "3\n1\n") == [{"edge": "3"}, {"edge": "1"}]
    assert steps("p.csv", "Edge\n3\n") == [{"edge": "3"}]


def test_a_plan_resaved_in_a_spreadsheet_keeps_its_row_order():
    text = "\ufeffOur plan;;;\r\nedge;from;to;start\r\n"
    text += "'=1+1;''t Hof;'-5;9,5\r\n;;;\r\n2.0;'s-Gravenhage;B;0\r\n;A;B;\r\n"
    assert read_order(write("plan.csv", text)) == [
        {"edge": "=1+1", "from": "'t Hof", "to": "-5", "where": "plan.csv, row 3", "start": 9.5},
        {"edge": "2", "from": "'s-Gravenhage", "to": "B", "where": "plan.csv, row 5", "start": 0},
        {"from": "A", "to": "B", "where": "plan.csv, row 6"},
    ]


def test_a_plan_in_a_workbook():
    workbook("plan.xlsx", Places=[["id"], ["A"]], Schedule=[["edge", "from", "to"], [4, "A", "B"]])
    assert read_order("plan.xlsx") == [
        {"edge": 4, "from": "A", "to": "B", "where": "plan.xlsx, sheet 'Schedule', row 2"}
    ]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("p.json", {"format": "reknit-problem/1"}, ["not that of a plan"]),
        ("p.json", {"steps": []}, ["'schedule'"]),
        ("p.json", ["a", 1.5], ["step 2"]),
        ("p.json", [{"from": "A"}], ["step 1", "names no edge"]),
        ("p.csv", "edge,from,to\n,A,\n", ["row 2", "names no edge"]),
        ("p.csv", "", ["empty"]),
    ],
)
def test_bad_orders(name, content, words):
    with refused(*words):
        steps(name, content)


AT_A_NODE = {"node": "B", "from": "B", "to": "B", "depart": 3, "start": 4, "finish": 6}


def test_repairs_at_nodes_and_what_a_plan_says_of_itself():
    settings = {"roster": [{"name": "North"}], "now": 0, "repair_all": True}
    assert steps("p.json", {"schedule": [AT_A_NODE | {"edge": None}], **settings}) == [AT_A_NODE | settings]
    text = "edge,node,from,to,depart,start,finish\nr1,,A,B,,,\n,B,B,B,3,4,6\n"
    assert steps("p.csv", text) == [{"edge": "r1", "from": "A", "to": "B"}, AT_A_NODE]
    assert steps("p.csv", "edge,node\nr1,our own\n") == [{"edge": "r1"}]


def test_the_layers_of_a_geopackage_are_merged_by_step():
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")
    for layer, rows, shape in (
        ("schedule", {"step": [3, 1], "edge": ["r2", "r1"]}, shapely.LineString([(0, 0), (1, 1)])),
        ("repairs", {"step": [2], "edge": [None], "node": ["B"]}, shapely.Point(1, 1)),
    ):
        frame = geopandas.GeoDataFrame(rows, geometry=[shape] * len(rows["step"]), crs=4326)
        frame.to_file("plan.gpkg", layer=layer)
    assert [step.get("edge") or step["node"] for step in read_order("plan.gpkg")] == ["r1", "B", "r2"]


def test_dates_that_a_spreadsheet_saved_in_its_own_order():
    write("p.csv", "edge,Start date,finish_date\nr1,03/04/2027 08:00,2027-04-03 09:30\nr2,,\n")
    first, second = read_order("p.csv", datetime(2027, 4, 2))
    assert (first["start_date"], first["finish_date"]) == (
        datetime(2027, 4, 3, 8),
        datetime(2027, 4, 3, 9, 30),
    )
    assert "start_date" not in second
    assert read_order("p.csv", date_order="mdy")[0]["start_date"] == datetime(2027, 3, 4, 8)
    assert "ambiguous" in str(read_order("p.csv")[0]["start_date"])


def test_a_time_that_cannot_be_read_stops_only_those_who_need_it():
    assert isinstance(steps("p.csv", "edge,crew,start\nr1,1,soon\n")[0]["start"], InputError)
    with refused("row 2", "'soon'"):
        steps("p.csv", "edge,crew,start\nr1,2,soon\n")


def test_what_a_work_list_says_of_the_whole_plan():
    text = "edge;now;repair_all\nr1;2,5;TRUE\nr2;;\n"
    assert steps("p.csv", text) == [{"edge": edge, "now": 2.5, "repair_all": True} for edge in ("r1", "r2")]
    assert steps("p.csv", "edge,now,repair_all\nr1,1,yes\nr2,2,no\n") == [{"edge": "r1"}, {"edge": "r2"}]


def test_a_guarded_formula_inside_an_id():
    assert steps("p.csv", "edge,crew\na;'=1,1\nb;'s,1\n") == [{"edge": "a;=1"}, {"edge": "b;'s"}]
