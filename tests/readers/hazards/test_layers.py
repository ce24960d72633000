"""Polygons, reported points and lines, tables, bridges, and how they combine."""

from pathlib import Path

import pytest

import reknit
from reknit import InputError, InputWarning
from tests.readers.hazards.maps import ROAD, areas, box, read, said, tiff, work
from tests.readers.layers import layer, lines, points, waits


def tee(**columns):
    """West and East in a row, and North from between them."""
    columns = {"id": ["West", "East", "North"], "duration": [10, 20, 30]} | columns
    ends = {"u": ["A", "B", "B"], "v": ["B", "C", "D"]}
    return lines("0 0, 400 0", "400 0, 800 0", "400 0, 400 400", **ends, **columns)


def table(text, name="reports.csv"):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize(
    ("name", "crs"), [("f.geojson", "EPSG:4326"), ("f.shp", "EPSG:3857"), ("f.gpkg", "EPSG:3035")]
)
def test_polygons_in_any_format_and_system_count_once_where_they_overlap(name, crs):
    areas((10, 40), (30, 50), (90, 200), crs=crs).to_file(name)
    assert read(name).edges.duration == pytest.approx([50], abs=0.01)


@pytest.mark.parametrize(
    ("shape", "share"),
    [
        ("POLYGON ((0 -9, 90 -9, 90 19, 0 19, 0 -9), (20 0, 50 0, 50 10, 20 10, 20 0))", 60),
        ("POLYGON ((0 -10, 40 10, 40 -10, 0 10, 0 -10))", 20),
        (box(20, 45, 5, 20), 25),
        (box(-1000, 1000, -1000, 1000), 100),
        (f"GEOMETRYCOLLECTION ({box(0, 10)}, MULTIPOLYGON ({box(50, 70)[8:]}, {box(60, 80)[8:]}))", 40),
    ],
    ids=["hole", "crosses itself", "along the border", "all round", "collection"],
)
def test_awkward_polygons(shape, share):
    assert work(layer([shape])) == [share]


def test_graded_polygons_give_the_worst_grade_at_each_spot():
    zones = areas((0, 60), (40, 80), (80, 100), notation=["Shallow", "Deep", "Dry"], duration=[9, 9, 9])
    for options in ({"damage": "notation"}, {}):
        assert work(zones, grades="Deep=1,Shallow=0.5,Dry=0", **options) == [60]


@pytest.mark.parametrize("column", [{"DN": [1, 0]}, {"grading": ["Destroyed", "Not Affected"]}])
def test_a_column_that_may_tell_wet_from_dry_is_pointed_out(column):
    with pytest.warns(InputWarning, match=f"damage={next(iter(column))!r}"):
        assert work(areas((0, 30), (30, 100), **column)) == [100]


def test_bridges_are_spared_by_areas_alone_and_that_is_said():
    roads, flood = tee(bridge=["no", "viaduct", None], name=["a", "Iron Bridge", "c"]), areas((200, 800))
    assert work(flood, roads) == [5, 0, 1.5]
    assert "1 link on bridges taken to stand above it, and so not damaged: 'Iron Bridge'" in said(
        read(flood, roads)
    )
    assert work(flood, roads, bridge="none") == [5, 20, 1.5]
    assert work(flood, tee(raised=[True, False, False]), bridge="raised") == [0, 20, 1.5]
    assert work(points("600 0"), roads) == [0, 20, 0]


def test_a_road_that_only_has_a_bridge_somewhere_is_not_spared():
    roads = tee(bridge=[None, "yes", None], osmid=["1", "[2, 3]", "4"])
    assert work(areas((500, 800)), roads) == [0, 15, 0]
    assert work(areas((500, 800)), roads, bridge="bridge") == [0, 0, 0]


def test_points_block_the_nearest_link_for_their_own_time_or_its_whole():
    reports = points("100 9", "300 -20", "500 1", "700 1", hours=[2, 3, None, None], crs="EPSG:4326")
    assert work(reports, tee(), rate=10, unit="hours") == [5, 2, 0]
    assert work(reports, tee(), unit="minutes") == [300, 20, 0]
    assert work([reports, reports], tee(), unit="hours") == [5, 20, 0]


def test_the_networks_own_column_of_work_is_divided_by_the_rate_in_reports_too():
    assert work(points("100 0", duration=[6]), tee(), rate=2) == [3, 0, 0]


def test_reports_in_a_table_of_longitudes_and_latitudes():
    spot = points("390 200", crs="EPSG:4326").geometry[0]
    text = f"id;Latitude;Longitude;Mend;damage\nWest;{spot.y};{spot.x};8;50%\nEast;;;1;1\n"
    with pytest.warns(InputWarning, match="1 row without a location left out: 3"):
        problem = read(table(text), tee(), duration="Mend")
    assert problem.edges.duration.tolist() == [0, 0, 4]
    assert len(problem.hazards[0].points) == 1
    with pytest.raises(InputError, match="swapped"):
        read(table(f"lon,lat\n{spot.y},{spot.x}\n"), tee())


def test_a_point_at_a_junction_closes_it():
    problem = read(points("401 1", duration=[7]), tee(), depots="A")
    assert waits(problem) == {"A": 0, "B": 7, "C": 7, "D": 7}
    with pytest.warns(InputWarning, match="damages 1 node without giving a duration: 'B'"):
        assert read(points("400 0"), tee()).nodes.duration.tolist() == [0, 10, 0, 0]


def test_a_point_blocks_both_of_two_links_that_lie_on_one_another():
    roads = lines(ROAD, ROAD, u=["A", "A"], v=["B", "B"], id=["up", "down"], duration=[3, 4])
    assert work(points("50 5"), roads) == [3, 4] == work(lines("20 6, 80 6"), roads)


@pytest.mark.parametrize(
    ("course", "durations", "shared"),
    [
        ("100 4, 150 6", [10, 0, 0], [6, 0, 0]),
        ("0 0, 400 0", [10, 0, 0], [6, 0, 0]),
        ("0 3, 410 3", [10, 0, 0], [6, 0, 0]),
        ("300 0, 600 0", [10, 20, 0], [2, 4, 0]),
        ("600 -30, 600 30", [0, 20, 0], [0, 6, 0]),
    ],
    ids=["a part", "all", "a little too far", "two links", "across"],
)
def test_lines_damage_the_links_that_they_follow(course, durations, shared):
    assert work(lines(course, crs="EPSG:4326"), tee()) == durations
    assert work(lines(course, duration=[6]), tee()) == shared


def test_what_matches_nothing_is_reported_and_a_layer_that_misses_is_refused():
    mixed = layer(["POINT (100 0)", "POINT (100 150)", "LINESTRING (0 900, 9 900)", box(700, 800)])
    with pytest.warns(InputWarning, match="2 reports matched nothing, being more than 100 m .* row 1, 2"):
        assert work(mixed, tee()) == [10, 5, 0]
    for source in (points("100 150"), lines("0 900, 9 900"), areas((0, 9, 100, 200)), points("3e6 -9e6")):
        with pytest.raises(InputError, match="misses the network altogether"):
            read([areas((0, 9)), source], tee())


@pytest.mark.parametrize(
    ("text", "options", "durations"),
    [
        ("id\nEast\n", {}, [0, 20, 0]),
        ("Road ID,damage\nEast,25%\nNorth,no\n", {}, [0, 5, 0]),
        ("edge,duration\nWest,3\nEast,\nNorth,0\n", {}, [3, 20, 0]),
        ("from,to\nD,B\n", {}, [0, 0, 30]),
        ("id,passable\nWest,no\nEast,yes\n", {"intact": "passable"}, [10, 0, 0]),
        ("id,state\nWest,Gone\nEast,Holed\n", {"grades": {"Gone": 1, "Holed": 0.1}}, [10, 2, 0]),
        ("name,duration\nHigh Street,6\n", {}, [2, 4, 0]),
    ],
)
def test_tables_are_joined_by_id(text, options, durations):
    assert work(table(text), tee(name=["High Street", "High Street", "Hill"]), **options) == durations


def test_an_id_stands_for_all_the_parts_of_its_line():
    roads = lines("0 0, 100 0, 400 0", "100 0, 100 90", id=[7, 8], duration=[8, 1])
    assert work([{"id": 7.0, "duration": 4}], roads) == [1, 3, 0]
    assert work([{"id": "7#2"}], roads) == [0, 6, 0]


def test_a_table_of_nodes_and_a_network_without_durations_or_coordinates():
    roads = table("id,from,to\nr1,A,B\nr2,B,C\n", "roads.csv")
    problem = reknit.read(roads, damage_from=table("id,duration\nr2,4\nB,3\n"), depots="A")
    assert waits(problem) == {"A": 0, "B": 3, "C": 7}
    with pytest.raises(InputError, match="1 link whose duration is 0 or not given"):
        reknit.read(roads, damage_from=table("id\nr2\n"))
    with pytest.raises(InputError, match="the network has no coordinates"):
        reknit.read(roads, damage_from=tiff([[1]]))


def test_a_table_that_gives_every_duration_gives_the_unit_too():
    assert read(table("id,hours\nWest,3\n"), tee(), speed=30).unit == "hours"
    with pytest.warns(InputWarning, match="give their unit="):
        assert read(table("id,hours\nWest,3\nEast,\n"), tee(), speed=30).unit == "hours"


def test_ids_that_match_nothing():
    with pytest.warns(InputWarning, match="1 row matched nothing, from row 3: 'Nort'. Did you mean 'North'"):
        assert work(table("id\nWest\nNort\n"), tee()) == [10, 0, 0]
    with pytest.raises(InputError, match="misses the network altogether"):
        read(table("id\nSouth\n"), tee())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("what\nWest\n", {}, "does not say what is damaged"),
        ("id\n", {}, "lists no damage"),
        ("id,state\nWest,1\n", {"damage": "stat"}, "Neither the network nor its damage has a column 'stat'"),
        ("id\nWest\n", {"grades": "Gone=1"}, "grades= needs a column"),
        ("id\nWest\n", {"above": 1}, "above= is for rasters"),
        ("id,duration\nWest,-1\n", {}, "row 2, column 'duration'"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read(table(text), tee(), **options)


def test_options_that_need_a_source():
    with pytest.raises(InputError, match="above= has no meaning without damage_from="):
        read(None, above=0.3)


def test_areas_are_united_and_damage_at_other_points_adds_to_them():
    assert work([areas((0, 30)), tiff([[0, 0, 1, 1, 1, 0, 0, 0, 0, 0]])]) == [50]
    assert work([areas((0, 600)), points("400 200", duration=[1])], tee(damage=[0.2, 0.9, 0])) == [
        10,
        18,
        1.5 + 1,
    ]
    flood, road = areas((0, 200)), lines("0 0, 1000 0", hours=[10])
    assert work([flood, points("100 0", duration=[3])], road) == [3]
    assert work([flood, points("900 0", duration=[8]), points("910 0", "500 0", duration=[9, 1])], road) == [
        12
    ]
    assert work([flood, points("900 0")], road) == [10]


def test_a_survey_keeps_its_damage_and_a_list_of_full_durations_has_none():
    report = [{"id": "West", "duration": 4}]
    assert work(report, tee(duration=[0, 20, 0])) == [4, 20, 0]
    assert work(report, tee(duration=[0, 20, 0]), damage="none") == [4, 0, 0] == work(report, tee())
    with pytest.warns(InputWarning, match="1 link whose duration is 0 or not given: 'West'"):
        assert work(areas((0, 100)), tee(duration=[0, 20, 0])) == [0, 20, 0]


def test_a_stored_problem_takes_more_damage():
    read(areas((0, 200)), tee()).write("problem.json")
    problem = reknit.read("problem.json", damage_from=areas((700, 800)))
    assert (problem.edges.duration, len(problem.hazards)) == (pytest.approx([5, 5, 0]), 2)
    assert problem.edges.full_duration.tolist() == [10, 20, 30]


def test_a_table_of_nodes_may_bring_the_coordinates():
    roads, places = (
        table("from,to,hours\nA,B,8\n", "roads.csv"),
        table("id,x,y\nA,0,0\nB,400,0\n", "places.csv"),
    )
    flood = table(f'wkt\n"{box(100, 200)}"\n')
    assert reknit.read(roads, nodes=places, damage_from=flood, crs="local").edges.duration.tolist() == [2]


@pytest.mark.parametrize("source", [areas((250, 350)), points("300 0", duration=[2.5])])
def test_a_place_on_a_link_waits_only_for_the_damage_on_its_way(source):
    places = points("200 10", "380 0", name=["Near", "Far"], people=[1, 1])
    found = waits(read(source, tee(), nodes=places, depots="A"))
    assert [found[name] for name in ("Near", "Far", "C")] == pytest.approx([0, 2.5, 2.5])


def test_the_unit_that_a_table_of_damage_is_taken_to_give_serves_for_speeds_and_other_tables():
    tee().to_file("tee.gpkg")
    tables = [table("id,hours\nWest,3\n"), table("id,days\nEast,2\n", "more.csv")]
    with pytest.warns(InputWarning, match="'hours' is in hours"):
        problem = reknit.read("tee.gpkg", damage_from=tables, speed=40)
    assert (problem.unit, problem.edges.duration.tolist()) == ("hours", pytest.approx([3.01, 48.01, 0], 1e-4))
    assert problem.edges.travel == pytest.approx([0.01] * 3, rel=0.01)
