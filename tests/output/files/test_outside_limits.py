"""What spreadsheets and GIS programs would make of our files."""

import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.output.maps.antimeridian import cut


def on_earth(chain, *points):
    nodes = [{"id": at, "x": x, "y": y} for at, (x, y) in enumerate(points)]
    return chain(list("abc")[: len(points) - 1], [1] * 3, nodes, crs="EPSG:4326")


@pytest.mark.parametrize("east", [-179, 181])
def test_geojson_is_cut_at_the_antimeridian(chain, tmp_path, east):
    plan, path = on_earth(chain, (177, -16), (east, -20), (-178, -20)), tmp_path / "plan.geojson"
    plan.write(path)
    assert [feature["geometry"] for feature in json.loads(path.read_text())["features"]] == [
        {"type": "MultiLineString", "coordinates": [[[177, -16], [180, -19]], [[-180, -19], [-179, -20]]]},
        {"type": "LineString", "coordinates": [[-179, -20], [-178, -20]]},
    ]
    assert reknit.evaluate(plan.problem, path).schedule == plan.schedule


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(170, 190), st.integers(-5, 5)), min_size=2, max_size=6), st.booleans())
def test_a_cut_line_keeps_its_length(line, edge_is_west):
    def length(points):
        return sum(abs(complex(*b) - complex(*a)) for a, b in pairwise(points))

    parts = cut([[x - 360 * (x + edge_is_west > 180), y] for x, y in line])
    assert sum(map(length, parts)) == pytest.approx(length(line))
    assert min(map(len, parts)) >= 2


def test_text_that_a_workbook_cuts_is_announced(chain, tmp_path):
    plan = chain(["a", "b", "c"], [1, 1, 1])
    notes = ["x" * 32_767, "y" * 32_768, "\N{WATER WAVE}" * 20_000]
    plan = reknit.evaluate(
        replace(plan.problem, edges=replace(plan.problem.edges, attributes={"note": notes})), plan
    )
    with pytest.warns(reknit.InputWarning, match="2 cells is cut short, first in the sheet Schedule, row 3"):
        plan.write(tmp_path / "plan.xlsx")
    *_, column, _ = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Schedule"].columns
    assert [cell.value for cell in column[1:]] == [notes[0], notes[1][:-1], notes[2][:16_383]]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_separator_lays_a_formula_bare(chain, tmp_path, separator):
    ids = ["a;=1+1", "b\t@SUM(1)", 'c;"=1', "d; =1", "e;-1;+2", "f;'=1", "g\n=1", "h,=1", "i; -1"]
    plan, path = chain(ids, [1] * len(ids)), tmp_path / "plan.csv"
    plan.write(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
    assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@", " ="))] == []
    assert reknit.evaluate(plan.problem, path).schedule == plan.schedule


def test_dates_follow_the_clocks_and_a_geopackage_has_them_in_utc(chain, tmp_path):
    plan = on_earth(chain, (12, 42), (13, 42), (14, 42))
    start = datetime(2027, 3, 27, 8, tzinfo=ZoneInfo("Europe/Rome"))
    plan = reknit.evaluate(replace(plan.problem, start_date=start, unit="days"), plan)
    plan.write(tmp_path / "plan.csv")
    assert "2027-03-28 09:00:00+02:00" in (tmp_path / "plan.csv").read_text()
    plan.write(tmp_path / "plan.gpkg")
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as package:
        starts = [row[0] for row in package.execute("SELECT start_date FROM schedule")]
    assert starts == ["2027-03-27T07:00:00.000Z", "2027-03-28T07:00:00.000Z"]
    assert reknit.evaluate(plan.problem, tmp_path / "plan.gpkg", now=1.5).schedule == plan.schedule
