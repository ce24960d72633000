"""Damaged nodes, travel and rosters, in tables, layers and plots."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pyogrio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import reknit
from reknit.model.plan import details
from reknit.model.problem import Lines
from reknit.output.content.crew_time import shares, time_off
from reknit.output.content.tables import connection_list, work_list
from reknit.output.maps.layers import route_layer

FORMATS = ["json", "csv", "xlsx", "geojson", "gpkg", "html"]


def features(plan, path):
    plan.write(path)
    return json.loads(path.read_text(encoding="utf-8"))["features"]


def test_the_work_list_has_each_kinds_own_columns(shifts, roster):
    columns = work_list(shifts)
    assert (columns["edge"], columns["node"]) == (["ad", "bc", None], [None, None, "C"])
    assert (columns["surface"], columns["owner"]) == (["mud", "gravel", None], [None, None, "Water Board"])
    assert columns["crew_name"] == ["Pump crew", roster[0].name, "Pump crew"]
    assert [f"{date:%a %H}" for date in columns["depart_date"]] == ["Mon 06", "Mon 07", "Mon 09"]
    places = connection_list(shifts)[0]
    assert [places[key][-1] for key in ("id", "connected", "by_edge", "by_node")] == ["C", 31, None, "C"]


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize("now", [None, 2.5])
def test_every_format_reads_back_as_the_same_plan(shifts, tmp_path, ending, now):
    plan, path = reknit.evaluate(shifts.problem, shifts, now=now), tmp_path / f"plan.{ending}"
    plan.write(path)
    again = reknit.evaluate(plan.problem, path)
    assert again.to_dict() == plan.to_dict()


@pytest.mark.parametrize("ending", FORMATS)
def test_a_plan_that_has_only_nodes_to_repair(valley, tmp_path, ending):
    problem = replace(valley, edges=replace(valley.edges, duration=np.zeros(3), travel=None))
    plan = reknit.evaluate(problem, [{"node": "C"}])
    plan.write(tmp_path / f"plan.{ending}")
    assert reknit.evaluate(problem, tmp_path / f"plan.{ending}").schedule == plan.schedule


def test_a_roster_survives_the_guards_of_a_csv_file(valley, tmp_path):
    plan = reknit.evaluate(valley, ["ad", "bc", {"node": "C"}], crews=[reknit.Crew("a;=1", pace=2)])
    plan.write(tmp_path / "plan.csv")
    assert reknit.evaluate(valley, tmp_path / "plan.csv").to_dict() == plan.to_dict()


def test_an_authors_columns_are_not_taken_for_the_plans(valley, tmp_path):
    own = {"roster": ['[{"pace": 2}]'] * 3, "now": [1, 1, 1], "depart": [9, 9, 9]}
    problem = replace(valley, edges=replace(valley.edges, travel=None, attributes=own))
    plan = reknit.evaluate(problem, ["ad", "bc", {"node": "C"}])
    assert {f"input_{name}" for name in own} <= work_list(plan).keys()
    plan.write(tmp_path / "plan.csv")
    assert reknit.evaluate(problem, tmp_path / "plan.csv").to_dict() == plan.to_dict()


def test_the_json_file_is_the_plans_dictionary(shifts, tmp_path):
    shifts.write(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text()) == shifts.to_dict()


def test_gis_layers(shifts, tmp_path):
    shifts.write(tmp_path / "plan.gpkg")
    assert dict(pyogrio.list_layers(tmp_path / "plan.gpkg")) == {
        "schedule": "LineString",
        "repairs": "Point",
        "places": "Point",
        "routes": "LineString",
    }
    repairs = pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="repairs")
    assert repairs[["step", "node", "name", "owner"]].to_numpy().tolist() == [[3, "C", "Pump", "Water Board"]]
    assert features(shifts, tmp_path / "plan.geojson")[2]["geometry"] == {
        "type": "Point",
        "coordinates": [2, 0],
    }


def test_routes_follow_the_lines_in_the_direction_of_travel(shifts, tmp_path):
    points = np.array([[1, 0], [0.5, -1], [0, 0], [2, 0], [1, 0]], float)
    edges = replace(shifts.problem.edges, geometry=Lines(points, np.array([0, 3, 5, 5])))
    plan, path = reknit.evaluate(replace(shifts.problem, edges=edges), shifts), tmp_path / "a.routes.geojson"
    first, second = features(plan, path)
    assert first["geometry"]["coordinates"] == [[0, 0], [0.5, -1], [1, 0]]
    assert second["geometry"]["coordinates"] == [[0, 1], [0, 0], [0.5, -1], [1, 0], [2, 0]]
    keys = "step", "for_node", "leaves", "reaches", "depart", "driving"
    assert [second["properties"][key] for key in keys] == [3, "C", "D", "C", 3, 4]
    with pytest.raises(reknit.InputError, match="needs a column 'edge'"):
        reknit.evaluate(plan.problem, path)


def test_routes_are_straight_off_the_network_and_refused_without_travel(valley, tmp_path):
    still = replace(valley, edges=replace(valley.edges, travel=None))
    order = [("A", "D"), ("B", "C"), {"node": "C"}]
    plan = reknit.evaluate(replace(still, straight_speed=100.0), order)
    assert route_layer(plan).shapes.points.tolist() == [[0, 1], [1, 0]]
    with pytest.raises(reknit.InputError, match="speed="):
        reknit.evaluate(still, order).write(tmp_path / "plan.routes.geojson")


def test_shares_are_of_the_working_hours(shifts):
    # By 31, crew 1 has been on duty for 6 hours, and crew 2 for 31.
    assert shares(shifts) == pytest.approx((9 / 37, 5 / 37, 0))


@settings(max_examples=20, deadline=None, derandomize=True, suppress_health_check=["function_scoped_fixture"])
@given(begin=st.integers(0, 23), length=st.integers(1, 20), available=st.integers(0, 40))
def test_time_off_and_shares_against_counting_hours(valley, begin, length, available):
    crew = reknit.Crew(hours=f"{begin:02}:00-{(begin + length) % 24:02}:00", available=available)
    plan = reknit.evaluate(valley, [("A", "D"), ("B", "C"), {"node": "C"}], crews=[crew])
    hours = range(round(plan.schedule[-1]["finish"]))
    on = [hour for hour in hours if hour >= available and (6 + hour - begin) % 24 < length]
    (off,) = time_off(plan, [1])
    assert [hour for hour in hours if not any(first <= hour < last for first, last in off)] == on
    assert shares(plan) == pytest.approx((9 / len(on), 2 / len(on), 0))
    assert details(plan).journeys.driving.sum() == 2


def test_names_stay_text_in_a_workbook(shifts, roster, tmp_path):
    shifts.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[4:] == ["Crew 1 =< script><b>$x$", "Crew 2 Pump crew"]
    assert ["roster" in next(book[name].values) for name in ("Schedule", "Crew 2 Pump crew")] == [True, False]
    names = next(column for column in book["Schedule"].columns if column[0].value == "crew_name")
    assert (names[2].value, names[2].data_type) == (roster[0].name, "s")


def test_plots_and_layers_have_the_journeys_home(two_days):
    lanes = two_days.plot("crews", ax=Figure().subplots())
    bars = [[bar.get_extents().intervalx.tolist() for bar in part.get_paths()] for part in lanes.collections]
    assert bars[:4] == [
        [[3.5, 7], [27.5, 28]],
        [[1, 3], [25, 27]],
        [[3, 3.5], [27, 27.5]],
        [[7, 9], [28, 32]],
    ]
    drawn = two_days.plot(time=29, ax=Figure().subplots()).collections
    assert [len(part.get_paths()) for part in drawn if part.get_label().startswith("Route")] == [3]
    routes = route_layer(two_days).columns
    assert list(zip(*(routes[key] for key in ("leaves", "reaches", "depart", "home")), strict=True)) == [
        *[("D", "B", 1, False), ("B", "D", 7, True), ("D", "B", 25, False), ("C", "D", 28, True)]
    ]


def test_plots(shifts, roster, tmp_path):
    lanes = shifts.plot("crews", ax=Figure().subplots())
    bars = {}
    for part in lanes.collections:
        bars.setdefault(part.get_label(), []).extend(
            bar.get_extents().intervalx.tolist() for bar in part.get_paths()
        )
    assert bars["_Driving"] == [[1, 2], [3, 7]]
    assert bars["_Waiting to start"] == [[7, 29]]
    assert bars["_Time off"] == [[0, 1], [4, 25], [28, 31]]
    assert bars["_Repair paused"] == [[4, 25]]
    assert [label.get_text() for label in lanes.get_yticklabels()] == [crew.name for crew in roster]
    for time, state in (1, "Node waiting"), (30, "Node in work"), (31, "Node repaired"):
        drawn = shifts.plot(time=time, ax=Figure().subplots()).collections
        assert [part.get_label() for part in drawn if "Node" in part.get_label()] == [state]
    shifts.write(tmp_path / "plan.svg")
    assert "Crews' routes" in (tmp_path / "plan.svg").read_text()
