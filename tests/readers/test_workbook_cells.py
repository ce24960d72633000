"""What a workbook holds beside plain values: formulas, errors, merged cells, hidden parts and formats."""

import re
import zipfile
from datetime import time, timedelta

import pytest

import reknit
from reknit.readers.cells.failed_formulas import refuse_failed
from reknit.readers.cells.table import Table
from tests.readers.samples import EDGES, edges_of, given, read, refused, warns, workbook, write

ROWS = [["from", "to", "duration"], *map(list, EDGES)]


def written(rows, results=None, shown="General"):
    """As XlsxWriter saves it: with shared text, and 0 for a formula unless it is told the result."""
    with pytest.importorskip("xlsxwriter").Workbook("b.xlsx") as book:
        sheet, results = book.add_worksheet(), iter(results or ())
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                if str(cell).startswith("="):
                    sheet.write_formula(
                        at, column, cell, book.add_format({"num_format": shown}), next(results, 0)
                    )
                else:
                    sheet.write(at, column, cell)
    return "b.xlsx"


def changed(change):
    with zipfile.ZipFile("b.xlsx") as old, zipfile.ZipFile("c.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name).decode()))
    return "c.xlsx"


@pytest.mark.parametrize("shown", ["General", "0%", "000", "[h]:mm", "h:mm", "d/m/yy"])
def test_formulas_that_hold_a_stand_in_for_their_result(shown):
    with refused("row 3", "'=1+1'", "never calculated"):
        reknit.read(written([*ROWS[:2], ["B", "C", "=1+1"]], shown=shown))


def test_an_uncalculated_formula_is_no_id():
    with refused("row 3", "'=B2'", "never calculated"):
        reknit.read(written([*ROWS[:2], ["=B2", "C", 2]]))


def test_true_results_of_zero():
    rows = [[*ROWS[0], "note"], ["A", "B", "=3-3", "=A1"], ["B", "C", "=1+1", "=A1"]]
    assert reknit.read(written(rows, [0, 0, 2, 0])).edges.duration.tolist() == [0, 2]
    written(rows)
    resaved = changed(lambda _, xml: xml.replace(' fullCalcOnLoad="1"', ""))
    assert reknit.read(resaved).edges.duration.tolist() == [0, 0]


def test_formulas_with_an_xml_prefix():
    workbook("b.xlsx", Edges=ROWS, Nodes=[["id", "weight"], ["B", "=1+1"], ["C", 4]])

    def prefixed(name, xml):
        return (
            re.sub("<(/?)(?=\\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=") if "sheets/" in name else xml
        )

    with refused("row 2", "never calculated"):
        reknit.read(changed(prefixed))


@pytest.mark.parametrize(
    "error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NV", "#¡VALOR!", "#####", "Err:502"]
)
def test_a_spreadsheets_errors(error):
    for row in (["A", "B", error], [error, "B", "3"]):
        workbook("b.xlsx", Edges=[ROWS[0], row])
        for name in ("b.xlsx", write("b.csv", "from,to,duration\n" + ",".join(row))):
            with refused("row 2", "spreadsheet's error"):
                reknit.read(name)
    assert edges_of(read(f"from,to,duration,note\nA,B,3,{error}\n")) == EDGES[:1]


def test_ids_may_begin_with_a_hash():
    table = Table("t", {"id": ["#1", "#A", "#north!", "Pump #2", "=A1", 7, "#N/A"]}, range(7))
    with refused("row 6"):
        refuse_failed(table, "id")


def merged(areas, **sheets):
    book = workbook("b.xlsx", **sheets)
    for area in areas.split():
        book.worksheets[-1].merge_cells(area)
    book.save("b.xlsx")
    return reknit.read("b.xlsx")


def test_a_merged_cell_counts_for_each_of_its_rows():
    towns = [["Towns in need"], ["id", "due"], ["A", 5], ["B"], ["C"]]
    assert given(merged("A1:B1 B3:B9", Edges=ROWS, Towns=towns), "due") == {"A": 5, "B": 5, "C": 5}
    with warns("900 is merged over 2 rows"):
        merged("B2:B3", Edges=ROWS, Towns=[["id", "people"], ["A", 900], ["B"]])


def test_merged_headers_headings_and_totals():
    rows = [
        ["from", "to", "Estimate"],
        [None, None, "days", "cost"],
        ["North"],
        ["A", "B", 3],
        [None, "C", 2],
    ]
    with warns("totals"):
        problem = merged("A1:A2 B1:B2 C1:D1 A3:D3 A4:A5 A6:B6", Edges=[*rows, ["Total", None, 5]])
    assert edges_of(problem) == [("A", "B", 3), ("A", "C", 2)]


def test_what_is_hidden():
    book = workbook("b.xlsx", Edges=ROWS, Towns=[["id", "weight"], ["B", 4]], Lists=[["yes"], ["no"]])
    book["Towns"].sheet_state, book["Lists"].sheet_state = "hidden", "veryHidden"
    book["Towns"].row_dimensions[2].hidden = True
    book.save("b.xlsx")
    with warns("'Towns' is hidden"):
        problem = reknit.read("b.xlsx")
    assert not given(problem, "weight")
    assert any("'Lists' is hidden" in note for note in problem.notes)
    workbook("roads.xlsx", Edges=ROWS)
    with warns("1 row hidden"):
        assert given(reknit.read("roads.xlsx", nodes="b.xlsx:Towns"), "weight") == {"B": 4}


def test_escapes_in_text():
    rows = [ROWS[0], ["A", "B\r", 3], ["B", "_x000D_", 2]]
    assert reknit.read(written(rows)).nodes.ids == ("A", "B", "_x000D_")


def test_strict_ooxml():
    def strict(_, xml):
        usual = r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
        xml = re.sub(usual, r"http://purl.oclc.org/ooxml/\1/", xml)
        return xml.replace("<workbook ", '<workbook conformance="strict" ')

    written(ROWS)
    assert edges_of(reknit.read(changed(strict))) == EDGES


def formatted(sheet, cell, value, shown):
    book = workbook("b.xlsx", Edges=ROWS[:2], Towns=[["id", "due"], ["B", 1]])
    book[sheet][cell], book[sheet][cell].number_format = value, shown
    book.save("b.xlsx")
    return reknit.read("b.xlsx", start_date="2027-03-01", unit="hours")


@pytest.mark.parametrize(("sheet", "cell"), [("Towns", "B2"), ("Edges", "C2")])
@pytest.mark.parametrize("value", [0.5, 5, 9000])
def test_a_number_that_is_formatted_as_a_date(sheet, cell, value):
    with refused("row 2", "Format it as a number"):
        formatted(sheet, cell, value, "dd/mm/yyyy")


@pytest.mark.parametrize(
    ("value", "shown", "hours"),
    [(timedelta(hours=36.5), "[h]:mm", 36.5), (1.5, "h:mm", 36), (0.25, "[h]:mm:ss", 6)],
)
def test_lengths_of_time_as_due_dates(value, shown, hours):
    assert given(formatted("Towns", "B2", value, shown), "due") == {"B": hours}
    with refused("time of day"):
        formatted("Towns", "B2", time(14), "h:mm")
