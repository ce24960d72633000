"""Work lists and GIS layers, opened as a spreadsheet or a GIS would open them, and read back."""

import csv
import json
from dataclasses import replace
from datetime import datetime

import geopandas
import openpyxl
import pytest

import reknit

NAMES = ["</script>", "=1+1", "$x$", "007", "<r>x</r>", "http://a", 2**60]
READ_BACK = ["json", "csv", "xlsx", "geojson", "gpkg", "html"]


@pytest.fixture
def plan():
    nodes = [
        {"id": "A", "x": 500_000, "y": 0},
        {"id": "B", "x": 501_000, "y": 0, "name": "Mill", "weight": 40, "due": 2, "attributes": {"ward": 7}},
        {"id": "C", "x": 501_000, "y": 1000, "weight": 50},
        {"id": "D", "weight": 1},
        {"id": "E", "x": 0, "y": 0},
    ]
    bend = [[500_000, 0], [500_500, 90], [501_000, 0]]
    own = {"Start": "north", "access": "private", "=lanes": 2}
    edges = [
        {"id": "ab", "from": "A", "to": "B", "duration": 3, "geometry": bend, "attributes": own},
        {"id": "bc", "from": "B", "to": "C", "duration": 0},
        {"id": "cd", "from": "C", "to": "D", "duration": 1.5},
    ]
    setting = {"crs": "EPSG:32631", "start_date": "2027-03-04", "unit": "days", "objective": "weighted-time"}
    problem = reknit.Problem.from_dict({"nodes": nodes, "edges": edges, "depots": ["A"], **setting})
    return reknit.evaluate(problem, ["ab", "cd"])


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_work_list_has_dates_places_and_the_users_columns(plan, tmp_path):
    plan.write(tmp_path / "plan.csv")
    first, second = rows(tmp_path / "plan.csv")
    assert (first["start"], first["connects"], second["finish_date"]) == (
        "0",
        "C; Mill",
        "2027-03-08 12:00:00",
    )
    assert (first["input_Start"], first["input_access"], first["'=lanes"]) == ("north", "private", "2")


def test_the_table_of_places(plan, tmp_path):
    path = tmp_path / "plan.places.csv"
    plan.write(path)
    assert [
        (row["id"], row["connected"], row["by_edge"], row["lateness"], row["ward"]) for row in rows(path)
    ] == [
        ("A", "0", "", "", ""),
        ("B", "3", "ab", "1", "7"),
        ("C", "3", "ab", "", ""),
        ("D", "4.5", "cd", "", ""),
        ("E", "", "", "", ""),
    ]
    with pytest.raises(reknit.InputError, match="work list instead"):
        reknit.evaluate(plan.problem, path)


def test_the_table_of_pairs(chain, tmp_path):
    chain("ab", [1, 2], pairs=[{"from": 1, "to": 2, "due": 1}]).write(tmp_path / "p.places.csv")
    expected = {"from": "1", "to": "2", "connected": "3", "by_edge": "b", "due": "1", "lateness": "2"}
    assert rows(tmp_path / "p.places.csv") == [expected]


def test_a_date_beyond_the_calendar_is_blank(chain, tmp_path):
    chain("a", [1e30], start_date="2027-03-04", unit="days").write(tmp_path / "plan.csv")
    assert rows(tmp_path / "plan.csv")[0]["finish_date"] == ""


def test_a_workbook_has_typed_cells(plan, tmp_path):
    plan.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Schedule", "Waiting", "Districts", "Places", "Summary"]
    *_, last = book["Schedule"].values
    cells = dict(zip(next(book["Schedule"].values), last, strict=True))
    assert [cells[key] for key in ("edge", "crew", "finish", "needed")] == ["cd", 1, 4.5, True]
    assert (cells["day"], cells["finish_date"]) == ("Sun 7 Mar", datetime(2027, 3, 8, 12))


def test_names_stay_text_in_a_workbook(chain, tmp_path):
    chain(NAMES, [1] * len(NAMES)).write(tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Schedule"]["A"][1:]
    assert [(cell.value.strip(), cell.data_type) for cell in cells] == [(str(name), "s") for name in NAMES]


def test_geojson_is_in_degrees(plan, tmp_path):
    plan.write(tmp_path / "plan.geojson")
    plan.write(tmp_path / "plan.places.geojson")
    bent, unlocated = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert len(bent["geometry"]["coordinates"]) == 3
    assert bent["geometry"]["coordinates"][0] == pytest.approx([3, 0])
    assert bent["properties"]["finish_date"] == "2027-03-07T00:00:00"
    assert unlocated["geometry"] is None
    assert geopandas.read_file(tmp_path / "plan.places.geojson").geometry[0].x == pytest.approx(3)


def test_a_geopackage_has_two_layers_with_time_fields(plan, tmp_path):
    plan.write(tmp_path / "plan.gpkg")
    work, places = (
        geopandas.read_file(tmp_path / "plan.gpkg", layer=name) for name in ("schedule", "places")
    )
    assert work.crs == "EPSG:32631"
    assert work.geometry[0].coords[1] == (500_500, 90)
    assert work["finish_date"].tolist() == [datetime(2027, 3, 7), datetime(2027, 3, 8, 12)]
    assert places["connected"].fillna(-1).tolist() == [0, 3, 3, 4.5, -1]


def test_a_layer_needs_coordinates(chain, plan, tmp_path):
    with pytest.raises(reknit.InputError, match="no coordinates"):
        chain("a", [1]).write(tmp_path / "plan.gpkg")
    with pytest.raises(reknit.InputError, match="crs="):
        replace(plan, problem=replace(plan.problem, crs=None)).write(tmp_path / "plan.geojson")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", READ_BACK)
@pytest.mark.parametrize("duration", [1, 0])
def test_every_plan_file_reads_back_with_its_access(chain, tmp_path, ending, duration):
    nodes = [{"id": node, "x": at, "y": 0} for at, node in enumerate(["depot", *NAMES])]
    problem = chain(NAMES, [duration] * len(NAMES), nodes, crs="EPSG:4326").problem
    plan = reknit.evaluate(problem, NAMES[::-1], access="anywhere")
    plan.write(tmp_path / f"plan.{ending}")
    assert reknit.evaluate(problem, tmp_path / f"plan.{ending}").schedule == plan.schedule


def test_a_plans_access_counts_unless_another_is_given(plan):
    backwards = reknit.evaluate(plan.problem, ["cd", "ab"], access="anywhere")
    for order in backwards, backwards.to_dict():
        assert reknit.evaluate(plan.problem, order).access == "anywhere"
        with pytest.raises(reknit.InputError, match="Step 1: no crew can reach"):
            reknit.evaluate(plan.problem, order, access="connected")


def test_a_layer_is_reordered_by_its_steps(plan, tmp_path):
    path = tmp_path / "plan.geojson"
    plan.write(path)
    path.write_text(path.read_text().replace('"step": 2', '"step": 0.5'))
    with pytest.raises(reknit.InputError, match="feature 2: no crew can reach edge 'cd'"):
        reknit.evaluate(plan.problem, path)


def test_a_page_that_is_no_plan_is_refused(plan, tmp_path):
    (tmp_path / "other.html").write_text("<!DOCTYPE html><p>Hello")
    with pytest.raises(reknit.InputError, match="holds no plan"):
        reknit.evaluate(plan.problem, tmp_path / "other.html")
