"""XLS and ODS, which are read by the same rules as XLSX."""

import zipfile
from datetime import datetime
from pathlib import Path

import pytest

import reknit
from tests.readers.samples import EDGES, depots_of, edges_of, given, refused, warns, write

xlwt = pytest.importorskip("xlwt")
pytest.importorskip("xlrd"), pytest.importorskip("odfdo")

# Cells that are more than a value: what XLS stores with which format, and what LibreOffice writes to ODS.
SPECIAL = {
    "40%": (0.4, "0%", 'office:value-type="percentage" office:value="0.4"'),
    "007": (7, "000", 'office:value-type="float" office:value="7"'),
    "36:30": (36.5 / 24, "[h]:mm", 'office:value-type="time" office:time-value="PT36H30M00S"'),
    "5/3/27": (datetime(2027, 3, 5), "d/m/yy", 'office:value-type="date" office:date-value="2027-03-05"'),
    "#N/A": (None, "", 'table:formula="of:=NA()" office:value-type="string" office:string-value=""'),
}
HEADER = ["from", "to", "hours"]
ROADS = [HEADER, ["A", "B", 3], ["B", "C", 2]]
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)


def xls(sheets, hidden=(), merged=None, hidden_row=None):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        sheet.visibility = int(title in hidden)
        for row, cells in enumerate(rows):
            sheet.row(row).hidden = row == hidden_row
            for column, cell in enumerate(cells):
                value, shown, _ = SPECIAL.get(cell, (cell, "General", ""))
                if cell == "#N/A":
                    sheet.row(row).set_cell_error(column, 0x2A)
                elif (row, column) == merged:
                    sheet.write_merge(row, row + 1, column, column, value)
                elif cell is not None:
                    sheet.write(row, column, value, xlwt.easyxf(num_format_str=shown))
    book.save("book.xls")
    return "book.xls"


def ods_cell(cell, is_merged):
    if cell is None:
        return "<table:table-cell/>"
    kind = (
        'office:value-type="string"'
        if isinstance(cell, str)
        else f'office:value-type="float" office:value="{cell}"'
    )
    kind = SPECIAL.get(cell, [kind])[-1] + ' table:number-rows-spanned="2"' * is_merged
    note = "<office:annotation><text:p>Checked</text:p></office:annotation>"
    return f"<table:table-cell {kind}>{note}<text:p>{cell}</text:p></table:table-cell>"


def ods(sheets, hidden=(), merged=None, hidden_row=None, edit=str):
    blanks, body = '<table:table-cell table:number-columns-repeated="16380"/></table:table-row>', ""
    for title, rows in sheets.items():
        body += f'<table:table table:name="{title}" table:style-name="{"off" if title in hidden else "on"}">'
        for row, cells in enumerate(rows):
            body += "<table:table-row" + ' table:visibility="filter"' * (row == hidden_row) + ">"
            body += "".join(ods_cell(cell, (row, at) == merged) for at, cell in enumerate(cells)) + blanks
        body += f'<table:table-row table:number-rows-repeated="1048570">{blanks}</table:table>'
    content = (
        f'<office:document-content {SPACES}><office:automatic-styles><style:style style:name="off" '
        'style:family="table"><style:table-properties table:display="false"/></style:style>'
        f"</office:automatic-styles><office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    with zipfile.ZipFile("book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", edit(content))
    return "book.ods"


both = pytest.mark.parametrize("save", [xls, ods])


@both
def test_a_whole_problem_under_a_title(save):
    towns = [["id", "population", "due"], ["C", 40.5, "5/3/27"]]
    path = save({"Roads": [["Survey"], [], *ROADS], "Towns": towns, "Depots": [["id"], ["A"]]})
    problem = reknit.read(path, start_date="2027-03-04")
    assert (edges_of(problem), depots_of(problem)) == (EDGES, ["A"])
    assert (given(problem, "weight"), given(problem, "due")) == ({"C": 40.5}, {"C": 24})


@both
def test_cells_are_read_as_they_are_shown(save):
    path = save({"Roads": [[*HEADER, "damage"], ["007", 8, "36:30", "40%"]]})
    assert edges_of(reknit.read(path)) == [("007", "8", pytest.approx(14.6))]


@both
def test_a_failed_lookup_is_no_blank(save):
    with refused("sheet 'Towns', row 3", "#N/A"):
        reknit.read(save({"Roads": ROADS, "Towns": [["id", "population"], ["B", 1], ["C", "#N/A"]]}))


@both
def test_merged_and_hidden(save):
    path = save({"Roads": [HEADER, ["A", "B", 3], [None, "C", 2]]}, merged=(1, 0))
    assert edges_of(reknit.read(path)) == [("A", "B", 3), ("A", "C", 2)]
    with warns("'Links' is hidden"):
        assert edges_of(reknit.read(save({"Roads": ROADS, "Links": ROADS[:2]}, hidden=["Links"]))) == EDGES
    with warns("1 row hidden"):
        assert edges_of(reknit.read(save({"Roads": ROADS}, hidden_row=2))) == EDGES


@both
def test_cut_short(save):
    path = save({"Roads": ROADS})
    with refused("damaged"):
        reknit.read(write(path, Path(path).read_bytes()[:-700]))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<office:document-content", '<!DOCTYPE a [<!ENTITY b "c">]><office:document-content', "entities"),
        ("<table:table-row>", '<table:table-row table:number-rows-repeated="9999999">', "repeats rows"),
        ("<table:table-cell ", '<table:table-cell table:number-columns-repeated="999999999" ', "columns"),
        (ods_cell(3, False), '<table:table-cell table:formula="of:=1+2"/>', "never calculated"),
    ],
    ids=["entity", "rows", "columns", "formula"],
)
def test_what_ods_can_hold(old, new, words):
    with refused(words):
        reknit.read(ods({"Roads": ROADS}, edit=lambda text: text.replace(old, new, 1)))


def test_ods_writes_equal_neighbours_once():
    twice = ods_cell(2, False).replace("cell ", 'cell table:number-columns-repeated="2" ', 1)
    path = ods({"Roads": [HEADER, [1, 2]]}, edit=lambda text: text.replace(ods_cell(2, False), twice))
    assert edges_of(reknit.read(path)) == [("1", "2", 2)]


def test_a_time_may_have_a_fraction_of_a_second():
    path = ods(
        {"Roads": [HEADER, ["A", "B", "36:30"]]}, edit=lambda text: text.replace("M00S", "M25.714285714S")
    )
    assert reknit.read(path).edges.duration == pytest.approx([36.5 + 25.714285714 / 3600])
