import csv
import io
import json
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import reknit
from reknit.model.names import OBJECTIVES
from reknit.output.files.csv import write_table
from reknit.output.files.json import ColumnarRows, json_text

FORMULAS = ["=1+1", "+1", "-x", "@sum", "\tx", "\rx", "'quoted"]
HARMLESS = ["a=b", 'say "hi", twice', "two\nlines", "Łódź 東京", "007", -5]


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_json_keeps_every_digit_and_drops_point_zero(chain, tmp_path):
    plan = chain("abc", [3, 1 / 3, 1e90])
    plan.write(tmp_path / "plan.JSON")
    text = (tmp_path / "plan.JSON").read_text(encoding="utf-8")
    assert json.loads(text) == plan.to_dict()
    assert '"start": 0, "finish": 3,' in text
    assert "1e+90" in text


TEXTS = st.lists(st.sampled_from([".0", "}", "{", "]", "\0", ",", '"', "\\", "\n", "東", "\ud800"])).map(
    "".join
)
VALUES = st.recursive(
    TEXTS | st.floats(allow_nan=False, allow_infinity=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=8,
)


@settings(deadline=None, suppress_health_check=[HealthCheck.too_slow])
@given(VALUES)
def test_json_holds_any_text_and_number(value):
    document = {"one": value, "rows": [{"cell": value}, {"cell": value}]}
    assert json.loads("".join(json_text(document))) == document
    assert json.loads("".join(json_text(document, ascii_only=True)).encode("ascii")) == document


@settings(deadline=None, suppress_health_check=[HealthCheck.too_slow])
@given(st.lists(TEXTS | st.floats(allow_nan=False, allow_infinity=False) | st.booleans(), max_size=4))
def test_json_is_the_same_from_columns_as_from_rows(cells):
    rows = [{"at": at, "cell": cell} for at, cell in enumerate(cells)]
    table = ColumnarRows({"at": list(range(len(cells))), "cell": cells})
    assert "".join(json_text({"rows": table})) == "".join(json_text({"rows": rows}))


def test_json_has_a_line_a_row_however_many():
    document = {"value": 2.0, "rows": [{"at": [float(row), 1.0]} for row in range(20_001)]}
    text = "".join(json_text(document))
    assert json.loads(text) == document
    assert text.splitlines()[1] == '  "value": 2,'
    assert text.splitlines()[-4:-2] == ['    {"at": [19999, 1]},', '    {"at": [20000, 1]}']


def test_json_is_strict():
    with pytest.raises(ValueError, match="not JSON compliant"):
        "".join(json_text({"value": float("nan")}))


def test_csv_has_a_row_a_step(chain, tmp_path):
    chain("ab", [3, 1 / 3]).write(tmp_path / "plan.csv")
    assert re.sub(rb',"{.*}"', b"", (tmp_path / "plan.csv").read_bytes()) == (
        b"\xef\xbb\xbfedge,from,to,crew,start,finish,needed,connects,record\r\n"
        b"a,0,1,1,0,3,true,1\r\n"
        b"b,1,2,1,3,3.3333333333333335,true,2\r\n"
    )


@settings(deadline=None, suppress_health_check=[HealthCheck.too_slow])
@given(st.lists(st.text('a,"\r\n ;東').map("a".__add__) | st.integers() | st.none(), max_size=4))
def test_csv_is_quoted_as_the_standard_library_does(tmp_path_factory, cells):
    path, expected = tmp_path_factory.getbasetemp() / "table.csv", io.StringIO()
    write_table({"a,b": cells, "c": cells}, path)
    csv.writer(expected).writerows([("a,b", "c"), *zip(cells, cells, strict=True)])
    assert path.read_bytes().decode("utf-8-sig") == expected.getvalue()


def test_csv_names_places(chain, tmp_path):
    chain("a", [1], [{"id": 0}, {"id": 1, "name": "=Port"}]).write(tmp_path / "plan.csv")
    assert [(row["from_name"], row["to_name"]) for row in rows(tmp_path / "plan.csv")] == [("", "'=Port")]


def test_csv_guards_formulas_and_nothing_else(chain, tmp_path):
    chain(FORMULAS + HARMLESS, [1] * 13).write(tmp_path / "plan.csv")
    expected = [f"'{text}" for text in FORMULAS] + [str(text) for text in HARMLESS]
    assert [row["edge"] for row in rows(tmp_path / "plan.csv")] == expected


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.html"])
def test_awkward_ids_read_back(chain, tmp_path, name):
    ids = FORMULAS + HARMLESS
    plan = chain(ids, range(1, 14), [{"id": node} for node in ["depot", *ids]])
    plan.write(tmp_path / name)
    assert reknit.evaluate(plan.problem, tmp_path / name).schedule == plan.schedule


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("network", ["road", "metric"])
def test_a_problem_reads_back(tmp_path, objective, network):
    problem = reknit.generate(15, objective=objective, network=network)
    problem.write(tmp_path / "problem.json")
    assert reknit.read(tmp_path / "problem.json").to_dict() == problem.to_dict()
    assert ".0" not in (tmp_path / "problem.json").read_text()
