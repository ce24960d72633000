"""GPX and KML, as GDAL reads them, and a file for each crew."""

import html
import re
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest

import reknit
from reknit import InputError, InputWarning
from reknit.output import check_plan_path
from reknit.output.field.phone import PhoneFiles

NAME = '<b>&amp;]]>"\x00\uffff'
SHOWN = '<b>&amp;]]>"\\x00\ufffd'


def blocks(line):
    return (np.rint(1000 * (np.array(line.coords)[:, :2] - (30, -1)))).astype(int).tolist()


def test_gpx_has_a_waypoint_a_job_and_tracks_in_the_direction_of_travel(two_crews, tmp_path):
    two_crews(NAME, NAME).write(path := tmp_path / "plan.gpx")
    points, tracks = (pyogrio.read_dataframe(path, layer=layer) for layer in ("waypoints", "tracks"))
    assert list(points["name"]) == ["1. High Street", "4. Pump", f"2. {SHOWN}", "3. Link ds", "5. Park Road"]
    assert [blocks(point)[0] for point in points.geometry] == [[0, 0], [5, 0], [1, 0], [3, 0], [4, 0]]
    assert points["desc"][1] == f"At High Street. {SHOWN}: start after 4 h 6 min, finish after 5 h 6 min."
    assert list(tracks["name"]) == [f"{SHOWN}: repairs", "Crew 2: repairs", "Crew 2: driving"]
    assert list(map(blocks, tracks.geometry[0].geoms)) == [[[x, 0] for x in range(6)]]
    assert blocks(tracks.geometry[2].geoms[1]) == [[1, 1], [1, 0], [2, 0], [3, 0]]
    tags = [child.tag.split("}")[1] for child in ElementTree.parse(path).getroot()]
    assert tags == ["metadata", *["wpt"] * 5, *["trk"] * 3], "the order that the schema asks for"


def test_kml_has_a_folder_a_crew_and_descriptions_that_are_no_markup(two_crews, tmp_path):
    two_crews(street=NAME).write(path := tmp_path / "plan.kml")
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["Roads", "Crew 2"]
    marks = pyogrio.read_dataframe(path, layer="Crew 2")
    assert list(marks["Name"][:3]) == ["Way to job 2", f"2. {SHOWN}", f"2. {SHOWN}"]
    assert list(map(blocks, marks.geometry[:3])) == [[[0, 0], [1, 0]], [[1, 0], [1, 1]], [[1, 0]]]
    texts = [part.text for part in ElementTree.parse(path).findall(".//{*}description")]
    assert not any("<" in text for text in texts)
    assert any(html.unescape(text).startswith(f"2. {SHOWN}. From High Street") for text in texts)


def test_a_phone_has_each_day_from_the_base_and_back(two_days, tmp_path):
    two_days.write(path := tmp_path / "plan.gpx")
    points, tracks = (pyogrio.read_dataframe(path, layer=layer) for layer in ("waypoints", "tracks"))
    assert list(points["name"]) == ["Base of Crew 1", "1. bc", "1. bc (continued)"]
    assert "stop 1 Mar 13:00, back at base 1 Mar 15:00" in points["desc"][1]
    assert list(tracks["name"][1::2]) == ["Crew 1, Mon 1 Mar: driving", "Crew 1, Tue 2 Mar: driving"]
    out = [(0, 1), (0, 0), (1, 0)]
    assert [[list(line.coords) for line in day.geoms] for day in tracks.geometry[1::2]] == [
        [out, out[::-1]],
        [out, [(2, 0), *out[::-1]]],
    ]
    two_days.write(path := tmp_path / "plan.kml")
    assert list(pyogrio.read_dataframe(path, layer="Tue 2 Mar")["Name"])[::3] == ["Way to job 1", "Way home"]


def test_what_is_done_or_has_no_position_gets_no_waypoint(two_crews, tmp_path):
    two_crews(now=2.6, e={"x": None, "y": None}).write(path := tmp_path / "plan.gpx")
    points = pyogrio.read_dataframe(path, layer="waypoints")
    assert list(points["name"]) == ["3. High Street", "6. Pump", "5. Link ds"]
    assert points["desc"][0].endswith("Under way.")
    assert "nan" not in path.read_text()


@pytest.mark.parametrize("ending", ["gpx", "kml"])
def test_a_phone_needs_a_place_on_the_earth(town, order, tmp_path, ending):
    with pytest.raises(InputError, match="no coordinate system"):
        reknit.evaluate(town(crs=None), order).write(tmp_path / f"plan.{ending}")


@pytest.mark.parametrize("ending", ["gpx", "kml", "sheets.html"])
def test_a_file_for_each_crew(two_crews, town, order, tmp_path, ending):
    pattern = tmp_path / f"crew-{{crew}}.{ending}"
    two_crews().write(pattern)
    one, two = (path.read_text() for path in sorted(tmp_path.iterdir()))
    assert ("Pump" in one, "Jobs of Roads" in one, "Roads" in two, "Link ds" in two) == (
        True,
        True,
        False,
        True,
    )

    alone = [{"edge": link, "crew": 1, "crews": 2, "start": at} for at, link in enumerate(order)]
    reknit.evaluate(town(), alone).write(pattern)
    assert "Link ds" not in (tmp_path / f"crew-2.{ending}").read_text(), "an idle crew keeps no old jobs"
    with pytest.warns(InputWarning, match="leaves older files as they are: 'crew-2"):
        reknit.evaluate(town(), order).write(pattern)


def test_if_one_crews_file_fails_none_is_replaced(two_crews, tmp_path, monkeypatch):
    def write(self, crews, path):
        path.write_text("new")
        if crews == [2]:
            raise OSError(28, "No space left on device")

    (tmp_path / "1.gpx").write_text("old")
    monkeypatch.setattr(PhoneFiles, "write_gpx", write)
    with pytest.raises(InputError, match=r"2\.gpx: No space"):
        two_crews().write(tmp_path / "{crew}.gpx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_crews_files_are_checked_beforehand(tmp_path):
    (tmp_path / "area-3.kml").touch()
    for name, words in [
        ("area-{crew}.kml", "one of the inputs"),
        ("missing/{crew}.gpx", "there is no folder"),
    ]:
        with pytest.raises(InputError, match=words):
            check_plan_path(tmp_path / name, [tmp_path / "area-3.kml"])


@pytest.mark.parametrize("name", ["{crew}.csv", "plan-{crew}.json"])
def test_in_other_formats_the_mark_is_part_of_a_plain_name(two_crews, tmp_path, name):
    with pytest.warns(UserWarning, match="one file for all crews"):
        two_crews().write(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]


ODD = {
    "undamaged": {"edges": [{"from": 0, "to": 1, "duration": 0}]},
    "a damaged depot alone": {"nodes": {0: {"duration": 1}}, "edges": [{"from": 0, "to": 1, "duration": 0}]},
    "a loop and a twin": {"edges": [{"from": 0, "to": to, "duration": 1, "name": "A"} for to in (0, 1, 1)]},
    "all in one spot": {"nodes": {1: {"x": 180}}},
    "a node with no position": {"nodes": {1: {"x": None, "y": None}}},
    "pairs": {"depots": [], "pairs": [{"from": 0, "to": 1, "due": 1}]},
    "straight travel": {"straight_speed": 30, "unit": "hours"},
}


@pytest.mark.parametrize("odd", ODD.values(), ids=ODD)
def test_odd_networks_at_180_degrees(odd, tmp_path):
    nodes = [
        {"id": at, "x": x, "y": 5} | odd.get("nodes", {}).get(at, {}) for at, x in enumerate((180, -179.9))
    ]
    data = {"edges": [{"from": 0, "to": 1, "duration": 1}], "depots": [0], "crs": "EPSG:4326"} | odd
    data["nodes"] = [{key: value for key, value in node.items() if value is not None} for node in nodes]
    plan = reknit.solve(reknit.Problem.from_dict(data))
    for ending in "gpx", "kml", "sheets.html":
        plan.write(path := tmp_path / f"plan.{ending}")
        assert not re.search(r"\b(nan|inf)\b", path.read_text())
    starts = ElementTree.parse(tmp_path / "plan.gpx").findall("{*}wpt")
    assert [float(start.get("lon")) for start in starts] == [-180] * len(plan.schedule)
