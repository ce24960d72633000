import pytest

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
        {"edge": "=1+1", "from": "'t Hof", "to": "-5", "where": "plan.csv, row 3"},
        {"edge": "2", "from": "'s-Gravenhage", "to": "B", "where": "plan.csv, row 5"},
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
