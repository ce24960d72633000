"""Lists of reports as people keep them: their columns, their numbers and their streets."""

from pathlib import Path

import pytest

import reknit
from reknit import InputError, InputWarning
from tests.readers.hazards.maps import areas, read, said, work
from tests.readers.layers import lines, points


def street(**columns):
    """Three links in a row, of 100 m and 10 hours each."""
    columns = {"name": ["Quay Road", "Hill Street", "Mill Lane"], "hours": [10] * 3} | columns
    columns = {key: value for key, value in columns.items() if value}
    return lines("0 0, 100 0", "100 0, 200 0", "200 0, 300 0", **columns)


def table(text):
    """{lon} and {lat} stand for the middle of the last link."""
    spot = points("250 0", crs="EPSG:4326").geometry[0]
    Path("reports.csv").write_text(text.format(lon=spot.x, lat=spot.y), encoding="utf-8")
    return "reports.csv"


def two(**columns):
    return points("50 0", "250 0", **columns)


@pytest.mark.parametrize(
    "text",
    [
        "OBJECTID,POINT_X,POINT_Y\n1,500250,5200000",
        "id,UTM_E,UTM_N\n1,500250,5200000",
        "Rechtswert,Hochwert\n500250,5200000",
        "_id,_Where is it_latitude,_Where is it_longitude,_Where is it_altitude\n1,{lat},{lon},12",
        "id,decimalLatitude,decimalLongitude\n1,{lat},{lon}",
        "id,LAT_DD,LONG_DD\n1,{lat},{lon}",
        "id;Latitud;Longitud\n1;{lat};{lon}",
        "id,Широта,Долгота\n1,{lat},{lon}",
        "id,GPS\n1,{lat} {lon} 12.0 4.5",
        'id,lon_lat\n1,"{lon}, {lat}"',
    ],
)
def test_coordinates_as_tools_name_them(text):
    assert work(table(text), street(id=[1, 2, 3])) == [0, 0, 10]


@pytest.mark.parametrize(
    ("name", "hours"), [("est_hours", 6), ("Hours to clear", 6), ("Estimated duration (min)", 0.1)]
)
def test_hours_under_other_names(name, hours):
    assert work(two(**{name: [6, 0]}), street()) == [hours, 0, 0]


@pytest.mark.parametrize(
    ("column", "keyword"),
    [
        ({"hours waited": [1, 2]}, "duration"),
        ({"horas": [1, 2]}, "duration"),
        ({"Equipment needed": ["crane", None]}, "skill"),
        ({"Not before": [4, None]}, "earliest"),
        ({"Date cleared": ["Monday", None]}, "intact"),
    ],
)
def test_a_column_that_looks_meant_for_the_plan_is_pointed_out(column, keyword):
    with pytest.warns(InputWarning, match=f"{keyword}={next(iter(column))!r}"):
        assert work(two(**column), street()) == [10, 0, 10]


def test_one_end_of_a_stretch_is_not_its_location():
    assert work(table("name,start_lat,start_lon\nQuay Road,{lat},{lon}"), street()) == [10, 0, 0]


def test_work_that_may_be_done_is_pointed_out_beside_a_column_of_damage():
    with pytest.warns(InputWarning, match="'cleared' is not used"):
        assert work(two(damage=[1, 1], cleared=["yes", "no"]), street()) == [10, 0, 10]
    assert work(two(damage=[1, 1], cleared=["no", "no"]), street()) == [10, 0, 10]


@pytest.mark.parametrize("word", ["New", "In progress", "Not cleared"])
def test_a_status_that_says_work_remains_is_no_cause_for_doubt(word):
    assert work(two(status=["Completed", word]), street()) == [0, 0, 10]


def test_a_cell_of_coordinates_may_have_a_whole_degree():
    roads = lines("0 0, 100 0", hours=[10], crs="EPSG:4326")
    lon, lat = roads.geometry[0].coords[0]
    assert lon == pytest.approx(round(lon))
    assert read(table(f'GPS,hours\n"{lat}, {round(lon)}",4'), roads).nodes.duration.sum() == 4


def test_other_columns_are_listed():
    assert "not used: 'caller', 'time'" in said(read(two(caller=["A", "B"], time=["7:00", "9:00"]), street()))


def test_a_blank_does_not_turn_metres_into_hours():
    roads, reports = street(hours=None), two(hours=[5, None])
    with pytest.raises(InputError, match=r"row 1, column 'hours': a blank .* rate="):
        read(reports, roads, unit="hours")
    assert read(reports, roads, unit="hours", rate=50).edges.duration == pytest.approx([5, 0, 2], rel=1e-3)


@pytest.mark.parametrize("words", [["cleared", "blocked"], ["Road reopened", "Closed"], ["FIXED", None]])
def test_a_report_that_is_cleared_needs_no_work(words):
    assert work(two(Status=words, hours=[5, 2]), street()) == [0, 0, 2]
    assert work(two(status=words, damage=[1, 0.5]), street()) == [0, 0, 5]


@pytest.mark.parametrize(
    "words", [["open", "closed"], ["partly cleared", "not cleared"], ["Complete", "Slight"]]
)
def test_a_status_that_may_mean_either_is_pointed_out(words):
    with pytest.warns(InputWarning, match=f"'status' says {words[0]!r}.*grades="):
        assert work(two(status=words), street()) == [10, 0, 10]
    assert work(two(status=words), street(), grades={words[0]: 0, words[1]: 1}) == [0, 0, 10]


@pytest.mark.parametrize(
    "kind",
    [
        lambda **columns: points("250 0", **columns),
        lambda **columns: lines("220 1, 280 1", **columns),
        lambda **columns: areas((220, 280), **columns),
        lambda **columns: [{"street": "Mill Ln"} | {key: cell for key, (cell,) in columns.items()}],
    ],
    ids=["point", "line", "polygon", "table"],
)
def test_reports_carry_skills_and_earliest_starts(kind):
    source = kind(needs=["crane"], wait_days=[2])
    edges = read(source, street(needs=[None, None, "saw"]), skill="needs", earliest="wait_days").edges
    assert (edges.skill, edges.earliest.tolist()) == ((None, None, "saw, crane"), [0, 0, 48])


def test_a_skill_stays_with_its_own_damage_when_a_place_splits_the_link():
    reports = points("20 0", "80 0", "200 0", hours=[1, 2, 3], skill=["saw", "crane", "diver"])
    problem = read(reports, street(), skill="skill", nodes=points("50 5", name=["Farm"], people=[1]))
    assert problem.edges.skill == ("saw", "crane", None, None)
    assert [skill for skill in problem.nodes.skill if skill] == ["diver"]
    with pytest.raises(InputError, match="Neither the network nor its damage has a column 'skil'"):
        read(two(), street(), skill="skil")


def test_a_repair_may_need_two_skills():
    problem = read(two(hours=[6, 1], needs=["crane, deep diver", None]), street(), skill="needs", depots=[0])
    crews = [reknit.Crew(skills="crane", pace=9), reknit.Crew(skills="deep diver; crane")]
    steps = reknit.evaluate(problem, ["Quay Road", "Mill Lane"], crews=crews).to_dict()["schedule"]
    assert [(step["crew"], step["finish"]) for step in steps if step["edge"] == "Quay Road"] == [(2, 6)]


def test_a_reports_number_is_not_a_links_position():
    roads = street(name=["Quay Road", "Quay Road", "Mill Lane"])
    assert work(table("id,street\n1,Mill Lane"), roads) == [0, 0, 10]
    for name in ("id", "OBJECTID", "road_id"):
        with pytest.raises(InputError, match="the network has no ids of its own"):
            read(table(f"{name},where\n1,by the church"), roads)
    assert work(table("edge\n1"), roads) == [0, 10, 0]


def test_a_reports_number_is_not_a_links_id_unless_nothing_else_says_where():
    roads = street(id=[1, 2, 3], name=["Quay Road", "Quay Road", "Mill Lane"])
    assert work(table("id,street,hours\n1,Mill Lane,4"), roads) == [0, 0, 4]
    assert work(table("id,link_id\n1,3"), roads) == [0, 0, 10]
    assert work(table("id,street\n2,Quay Road"), roads) == [0, 10, 0]
    for text in ("id\n1\n2", "id,street\n2,Kai"):
        with pytest.warns(InputWarning, match="may only number the reports"):
            read(table(text), roads)


def town():
    """High Street runs east, with a second carriageway and a spur between Bäckerstraße and Mill Lane."""
    high = ["0 0, 100 0", "100 0, 150 0", "150 0, 200 0", "100 9, 200 9", "150 0, 150 -20", "200 0, 300 0"]
    across = ["100 -50, 100 0, 100 9, 100 50", "200 -50, 200 0, 200 9", "300 0, 300 50", "0 9, 0 50, 100 50"]
    names = ["High Street"] * 6 + ["Bäckerstraße", "Mill Lane", "St. Mary's Road", "Back Lane"]
    ids = ["h1", "h2", "h3", "h4", "h5", "h6", "c1", "c2", "c3", "c4"]
    return lines(*high, *across, id=ids, name=names, ref=["A 1;E4"] * 6 + [None] * 4, hours=[1] * 10)


def closed(text):
    edges = read(table(text), town()).edges
    return " ".join(edge for edge, hours in zip(edges.ids, edges.duration, strict=True) if hours)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("street\nHIGH ST.", "h1 h2 h3 h4 h5 h6"),
        ("road\nA1", "h1 h2 h3 h4 h5 h6"),
        ("street,status\nSaint Marys Rd,blocked", "c3"),
        ("street,from,to\nHigh St,Backerstr.,Mill Ln", "h2 h3 h4"),
        ("name,Cross street 1,Cross street 2\nHigh Street,St Mary's Rd,Mill Lane", "h6"),
        ("location\nHigh St between Mill Lane and St Marys Road", "h6"),
        ("street,from,to\nBack Lane,2027-03-04,2027-03-09", "c4"),
        ("street,from,to\nBack Lane,4 March 2027,9 March 2027", "c4"),
        (
            "location\nHigh St from Mill Ln to St Marys Road\nHigh St from St Marys Road to Mill Ln",
            "h6",
        ),
        ("street\nHigh St (Mill Lane to St Marys Road)", "h6"),
        ("street,limits\nHigh St,from Mill Lane to St Marys Road", "h6"),
        ("OnStreetName,Cross Streets\nHigh St,Mill Lane & St Marys Road", "h6"),
        ("street,location\nHigh St,High St between Mill Lane and St Marys Road", "h6"),
        ("street,location,detour,speed limit\nHigh St,Eastby,Mill Lane to Back Lane,30", "h1 h2 h3 h4 h5 h6"),
        ("road,section\nh2,north", "h2"),
    ],
)
def test_closures_by_street(text, links):
    assert closed(text) == links


@pytest.mark.parametrize(
    "text", ["street,from_km,to_km\nHigh St,0.1,0.2", "street,section\nHigh St,by the pond"]
)
def test_a_stretch_that_is_not_understood_is_pointed_out(text):
    with pytest.warns(InputWarning, match="row 2: All of 'High St' is closed"):
        assert closed(text) == "h1 h2 h3 h4 h5 h6"


def test_a_streets_name_may_have_a_word_that_also_separates_names():
    roads = street(name=["Rose and Crown Lane", "Road to the Isles", "Mill Lane"])
    text = "street\nRoad to the Isles between Rose and Crown Lane and Mill Lane"
    assert work(table(text), roads) == [0, 10, 0]


def test_the_links_of_a_closure_share_its_hours():
    problem = read(table("street,from,to,hours\nHigh St,Bäckerstraße,Mill Lane,6"), town())
    assert problem.edges.duration.sum() == pytest.approx(6)


@pytest.mark.parametrize(
    "text", ["street,cross street,hours\nHigh St,St Marys Rd,2", "street,hours\nE4 @ St Marys Rd,2"]
)
def test_one_cross_street_closes_the_junction(text):
    problem = read(table(text), town())
    nodes = problem.nodes
    assert (nodes.duration.sum(), nodes.x[nodes.duration > 0].tolist()) == (2, [500_300])
    assert not problem.edges.duration.any()


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("Hihg Street,,", "No link is called 'Hihg Street'. Did you mean 'High Street'"),
        ("Mill Lane,High Street,Back Lane", "'Mill Lane' does not meet 'Back Lane'"),
        ("High Street,Mill Lane,Mill Ln", "No stretch of 'High Street'"),
    ],
)
def test_a_closure_that_is_not_found_is_explained_and_closes_nothing(row, why):
    with pytest.warns(InputWarning, match=f"row 3 is left out: {why}"):
        assert closed(f"name,from,to\nBack Lane,,\n{row}") == "c4"
    with pytest.raises(InputError, match=f"Row 2: {why}"):
        closed(f"name,from,to\n{row}")


def test_a_closure_goes_on_across_a_roundabout_and_ends_at_one():
    high = ["0 0, 100 0", "100 0, 190 0", "210 0, 390 0", "410 0, 500 0"]
    rest = ["100 0, 100 90", "400 10, 400 90", "190 0, 210 0", "390 0, 400 10", "400 10, 410 0"]
    roads = lines(*high, *rest, name=["High"] * 4 + ["Mill", "Quay"] + [None] * 3, hours=[1] * 9)
    with pytest.warns(InputWarning, match="closed as far as their nearest point"):
        assert work(table("street,from,to\nHigh,Mill,Quay"), roads) == [0, 1, 1] + [0] * 6


def test_a_street_serves_where_a_row_has_no_coordinates():
    assert work(table("lon,lat,street,hours\n{lon},{lat},Quay Road,1\n,,Hill St,2"), street()) == [0, 2, 1]


def test_two_streets_of_one_name_are_pointed_out():
    roads = lines("0 0, 9 0", "9 0, 5000 0", "5000 0, 5009 0", name=["Main", "Pass", "Main"], hours=[1] * 3)
    with pytest.warns(InputWarning, match="2 streets that lie far apart"):
        assert work(table("street\nMain"), roads) == [1, 0, 1]
