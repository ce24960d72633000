"""Formats whose cells have types: XLSX, Parquet and data frames."""

import zipfile
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest

import reknit
from tests.readers.samples import EDGES, depots_of, edges_of, given, refused, workbook, write

ROWS = [["from", "to", "duration"], *map(list, EDGES)]


def test_sheets_of_one_workbook():
    workbook(
        "district.xlsx",
        Notes=[["Surveyed in March"]],
        Survey=[
            ["Flood survey"],
            [],
            [None, "From", "To", "Days"],
            [None, 12.0, "007", 3],
            [None, "007", "NA ", "2,5"],
        ],
        Towns=[["id", "due"], ["12", datetime(2027, 3, 4)]],
        Pairs=[["from", "to", "due"], [12, "NA", 5]],
        Depots=[["id"], ["NA"]],
    )
    problem = reknit.read("district.xlsx", start_date="2027-03-01")
    assert edges_of(problem) == [("12", "007", 3), ("007", "NA", 2.5)]
    assert (given(problem, "due"), len(problem.pairs), depots_of(problem)) == ({"12": 3}, 1, ["NA"])
    assert "'Notes'" in problem.notes[0]


def test_accents_have_one_spelling():
    workbook("b.xlsx", Edges=[ROWS[0], ["Café", "A", 1], ["Cafe\u0301", "B", 1]])
    assert reknit.read("b.xlsx").nodes.ids == ("Café", "A", "B")


def test_choosing_sheets():
    workbook("b.xlsx", March=ROWS, April=ROWS[:2], Census=[["id", "people"], ["B", 4]])
    with refused("'March', 'April'", "layer="):
        reknit.read("b.xlsx")
    with refused("Did you mean 'April'"):
        reknit.read("b.xlsx", layer="Apil")
    problem = reknit.read("b.xlsx", layer="april", nodes="b.xlsx:Census")
    assert (edges_of(problem), given(problem, "weight")) == (EDGES[:1], {"B": 4})


def test_cells_are_read_as_they_are_shown():
    book = workbook("b.xlsx", Roads=[["from", "to", "duration", "damage %"], [7, 8, 10, 0.4]])
    book.active["A2"].number_format, book.active["D2"].number_format = "000", "0%"
    book.save("b.xlsx")
    assert edges_of(reknit.read("b.xlsx")) == [("007", "8", 4)]


@pytest.mark.parametrize(
    ("row", "word"),
    [
        (["B", "=1+1"], "formula"),
        (["B", "#N/A"], "#N/A"),
        ([datetime(2027, 1, 2), 1], "is a date"),
        ([1.2345e18, 1], "digits"),
    ],
)
def test_cells_that_a_spreadsheet_has_spoilt(row, word):
    workbook("b.xlsx", Edges=ROWS, Nodes=[["id", "weight"], row])
    with refused("sheet 'Nodes', row 2", word):
        reknit.read("b.xlsx")


def test_damaged_and_oversized_workbooks():
    workbook("b.xlsx", Edges=ROWS)
    with refused("cut short"):
        reknit.read(write("cut.xlsx", Path("b.xlsx").read_bytes()[:900]))
    with refused("Save it as plain XLSX"):
        reknit.read(write("old.xls", b"\xd0\xcf\x11\xe0" + bytes(100)))
    with zipfile.ZipFile("b.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2**26 + 1))
    with refused("would unpack to", "limit"):
        reknit.read("b.xlsx")


def test_xml_entities_in_a_workbook_are_refused():
    workbook("b.xlsx", Edges=ROWS)
    with zipfile.ZipFile("b.xlsx") as plain, zipfile.ZipFile("c.xlsx", "w") as changed:
        for name in plain.namelist():
            changed.writestr(
                name, plain.read(name).replace(b"<worksheet ", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet ')
            )
    with refused("c.xlsx", "workbook"):
        reknit.read("c.xlsx")


def test_too_many_columns():
    with refused("2,000 columns"):
        reknit.read(write("wide.csv", "from,to,duration" + ",x" * 2_000 + "\nA,B,1\n"))


def test_parquet():
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    columns = {
        "id": [2**62 + 1, None],
        "u": [2**62 + 3, 5],
        "v": ["007", "7"],
        "length": [Decimal("1.250"), Decimal(2)],
    }
    parquet.write_table(arrow.table(columns), "roads.parquet")
    problem = reknit.read("roads.parquet")
    assert (edges_of(problem), problem.edges.ids) == (
        [(str(2**62 + 3), "007", 1.25), ("5", "7", 2)],
        (2**62 + 1, 1),
    )
    with refused("cut.parquet", "Parquet"):
        reknit.read(write("cut.parquet", Path("roads.parquet").read_bytes()[:-20]))


def test_frames():
    pandas = pytest.importorskip("pandas")
    edges = pandas.DataFrame({"u": ["A", "B"], "v": ["B", "C"], "length": [3, 2]}).set_index(["u", "v"])
    nodes = pandas.DataFrame(
        {"people": pandas.array([4, None], "Int64"), "due": pandas.to_datetime([None, "2027-03-03"])},
        index=["B", "C"],
    )
    problem = reknit.Problem.from_frames(edges, nodes, depots="A", start_date="2027-03-01", rate=1)
    assert (edges_of(problem), given(problem, "weight"), given(problem, "due")) == (EDGES, {"B": 4}, {"C": 2})
    with refused("The edges, row 1", "duration is needed"):
        reknit.Problem.from_frames(pandas.DataFrame({"from": [1, 2], "to": [2, 3], "duration": [1, None]}))
    with refused("from_frames"):
        reknit.read(edges)
    with refused("DataFrame"):
        reknit.Problem.from_frames(5)
