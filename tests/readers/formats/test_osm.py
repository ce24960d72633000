"""OpenStreetMap, as Geofabrik, Overpass and JOSM save it."""

import bz2
import gzip
import lzma
import warnings
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import reknit
from reknit.readers import limits
from tests.readers.samples import ROADS, edges_of, refused, warns, write

osmium, pyproj = pytest.importorskip("osmium"), pytest.importorskip("pyproj")

# A street of 1, 2, 3; a side street from 2; a bridge over the street; and a footway.
NODES = {
    1: (30, 10),
    2: (30.001, 10),
    3: (30.002, 10),
    4: (30.001, 10.001),
    5: (30.0015, 9.999),
    6: (30.0015, 10.001),
    7: (30.003, 10),
}
WAYS = {
    10: ([1, 2, 3], {"highway": "primary", "name": "Rua São João", "ref": "N1", "maxspeed": "30 mph"}),
    11: ([2, 4], {"highway": "residential", "maxspeed": "MZ:urban", "status": "blocked"}),
    12: ([5, 6], {"highway": "primary", "bridge": "viaduct"}),
    13: ([3, 7], {"highway": "footway"}),
    14: ([1, 4, 6, 1], {"building": "yes"}),
}


def metres(*path, nodes=NODES):
    return pytest.approx(
        sum(pyproj.Geod(ellps="WGS84").inv(*nodes[a], *nodes[b])[2] for a, b in pairwise(path))
    )


LINKS = [
    ("1", "2", metres(1, 2)),
    ("2", "3", metres(2, 3)),
    ("2", "4", metres(2, 4)),
    ("5", "6", metres(5, 6)),
]


def xml(nodes=NODES, ways=WAYS, *, ways_first=False, more=""):
    points = [f'<node id="{node}" lat="{y}" lon="{x}"/>' for node, (x, y) in nodes.items()]
    lines = [
        f'<way id="{way}">'
        + "".join(f'<nd ref="{node}"/>' for node in path)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for way, (path, tags) in ways.items()
    ]
    body = "\n".join(lines + points if ways_first else points + lines)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n{more}</osm>\n'


def saved(name, *arguments, **keywords):
    """The extract as XML, or as osmium converts that to PBF."""
    text = xml(*arguments, **keywords)
    if not name.endswith(".pbf"):
        return write(name, text)
    with osmium.SimpleWriter(name, overwrite=True) as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")):
            writer.add(item)
    return name


both = pytest.mark.parametrize("name", ["town.osm", "town.osm.pbf"])


@both
@pytest.mark.parametrize("ways_first", [False, True])
def test_roads_join_at_their_nodes_and_not_where_they_cross(name, ways_first):
    problem = reknit.read(saved(name, ways_first=ways_first))
    assert edges_of(problem) == LINKS
    assert problem.edges.ids == ("10#1", "10#2", 11, 12)
    columns = problem.edges.attributes
    assert columns["name"] == ["Rua São João", "Rua São João", None, None]
    assert (columns["ref"][0], columns["bridge"][3], columns["osm_id"][1]) == ("N1", "viaduct", 10)
    assert problem.crs == "EPSG:4326"
    assert "3 roads for vehicles; 1 other way left out" in problem.notes[0]


@both
def test_two_nodes_at_one_point_are_not_a_junction(name):
    ways = {1: ([1, 2, 3], {"highway": "trunk"}), 2: ([4, 8, 5], {"highway": "trunk"})}
    path = saved(name, NODES | {8: NODES[2]}, ways)
    assert [link[:2] for link in edges_of(reknit.read(path))] == [("1", "3"), ("4", "5")]
    with warns("snap= has no effect"):
        assert len(reknit.read(path, snap=5).edges) == 2


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed(pack):
    assert edges_of(reknit.read(write("download", pack(xml().encode())))) == LINKS
    assert len(reknit.read(write("roads.csv.gz", pack(ROADS.encode()))).edges) == 2
    with refused("cut short"):
        reknit.read(write("cut.osm.gz", pack(xml().encode())[:-30]))


def test_other_encodings():
    for encoding in ("utf-8-sig", "utf-16"):
        problem = reknit.read(write("town.osm", xml().replace("\n", "\r\n"), encoding))
        assert problem.edges.attributes["name"][0] == "Rua São João"


@both
def test_footways_on_request(name):
    assert edges_of(reknit.read(saved(name), layer="all")) == [*LINKS, ("3", "7", metres(3, 7))]
    with refused("no layer 'lines'", "'all'"):
        reknit.read(name, layer="lines")
    with refused("no roads for vehicles", "layer='all'"):
        reknit.read(saved(name, NODES, {13: WAYS[13]}))


@both
def test_a_way_that_leaves_the_extract_and_returns_is_not_bridged(name):
    road = {"highway": "primary"}
    problem = reknit.read(saved(name, NODES, {1: ([98, 1, 2, 99, 3, 7], road), 2: ([4, 97], road)}))
    assert edges_of(problem) == [("1", "2", metres(1, 2)), ("3", "7", metres(3, 7))]
    assert "2 ways cut short" in problem.notes[1]
    with refused("not the nodes"):
        reknit.read(saved(name, {}, WAYS))


@both
def test_nodes_that_an_editor_added(name):
    ways = WAYS | {-2: ([4, -5], {"highway": "track"})}
    assert edges_of(reknit.read(saved(name, NODES | {-5: NODES[6]}, ways)))[-1] == ("4", "-5", metres(4, 6))


def test_a_road_that_an_editor_deleted():
    text = xml().replace('<way id="12">', "<way id='12' action='delete'>")
    assert edges_of(reknit.read(write("edited.osm", text))) == LINKS[:3]


def test_locations_on_the_ways():
    with osmium.SimpleWriter(osmium.io.File("town.pbf", "pbf,locations_on_ways=true")) as writer:
        for item in osmium.FileProcessor(saved("town.osm")).with_locations():
            if item.is_way():
                writer.add(item)
    assert edges_of(reknit.read("town.pbf")) == LINKS
    text = xml({})
    for node, (x, y) in NODES.items():
        text = text.replace(f'<nd ref="{node}"', f'<nd ref="{node}" lat="{y}" lon="{x}"')
    assert edges_of(reknit.read(write("geom.osm", text))) == LINKS


def test_json_from_overpass():
    ways = [{"type": "way", "id": way, "nodes": path, "tags": tags} for way, (path, tags) in WAYS.items()]
    points = {node: {"lon": x, "lat": y} for node, (x, y) in NODES.items()}
    nodes = [{"type": "node", "id": node} | point for node, point in points.items()]
    drawn = [way | {"geometry": [points[node] for node in way["nodes"]]} for way in ways]
    for elements in (ways + nodes, drawn):
        assert edges_of(reknit.read(write("export.json", {"osm3s": {}, "elements": elements}))) == LINKS


def test_a_download_that_the_server_broke_off():
    remark = "runtime error: Query timed out"
    with refused("incomplete", "timed out"):
        reknit.read(saved("town.osm", more=f"<remark> {remark} </remark>"))
    with refused("incomplete", "timed out"):
        reknit.read(write("export.json", {"osm3s": {}, "elements": [], "remark": remark}))


@both
def test_a_missing_speed_limit_is_that_of_the_class(name):
    problem = reknit.read(saved(name), speed="maxspeed", unit="hours", rate=1)
    speeds = problem.edges.duration / 1000 / problem.edges.travel
    assert speeds.tolist() == pytest.approx([48.28032, 48.28032, 30, 48.28032])
    assert any("2 roads without a speed limit" in note for note in problem.notes)


@both
def test_any_tag_can_be_a_column(name):
    problem = reknit.read(saved(name), damage="status", missing_damage=0)
    assert (problem.edges.duration > 0).tolist() == [False, False, True, False]
    with refused("no column 'state'"):
        reknit.read(name, damage="state")


def test_damaged_files():
    whole = Path(saved("town.pbf")).read_bytes()
    for content in (whole[:-5], whole[:-40] + bytes(40), xml().encode()[:-20]):
        with refused("cut", "short"):
            reknit.read(write("cut", content))
    for old, new, words in (
        ('lat="10"', 'lat="ten"', ("line 3", "number")),
        ('lat="10"', 'lat="100"', ("node 1", "degrees")),
        ('<nd ref="1"/>', "<nd/>", ("line 10", "no 'ref'")),
        ('way id="10"', f'way id="{10**30}"', ("line 10", "number")),
        ("<osm ", '<!DOCTYPE osm [<!ENTITY a SYSTEM "roads.csv">]><osm ', ("entities",)),
    ):
        with refused(*words):
            reknit.read(write("town.osm", xml().replace(old, new, 1)))


@both
def test_limits(name, monkeypatch):
    monkeypatch.setattr(limits, "OSM_WAYS", 2)
    with refused("more than 2 roads"):
        reknit.read(saved(name))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    with refused("would unpack"):
        reknit.read(name if name.endswith("pbf") else write("town.gz", gzip.compress(xml().encode())))


@settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.lists(st.integers(1, 9), max_size=7), max_size=5), st.sampled_from(["a.osm", "a.pbf"]))
def test_every_step_of_every_way_is_in_one_link(paths, name):
    paths = [[1, 2], *paths]
    ways = {way: (path, {"highway": "road"}) for way, path in enumerate(paths, 1)}
    problem = reknit.read(saved(name, NODES, ways))
    node_at = {point: node for node, point in NODES.items()}
    courses = [
        [node_at[tuple(point)] for point in problem.edges.geometry[at].round(7).tolist()]
        for at in range(len(problem.edges))
    ]
    steps = [step for path in paths for step in pairwise(path) if len(NODES.keys() & step) == 2]
    assert Counter(step for course in courses for step in pairwise(course)) == Counter(steps)
    assert edges_of(problem) == [(str(course[0]), str(course[-1]), metres(*course)) for course in courses]
    uses = Counter(node for course in courses for node in course)
    assert all(uses[node] == 1 for course in courses for node in course[1:-1])


def test_helsinki(data):
    edges = reknit.read(data / "real" / "helsinki.osm.pbf").edges
    service = [kind == "service" for kind in edges.attributes["highway"]]
    assert (edges.duration.sum(), edges.duration[service].sum()) == pytest.approx((32_750, 11_485), rel=0.001)


@both
def test_classes_by_choice(name):
    """Without the side street there is no junction at 2."""
    problem = reknit.read(
        saved(name), where="highway=primary,footway", speed="maxspeed", unit="hours", rate=1
    )
    assert edges_of(problem) == [("1", "3", metres(1, 2, 3)), LINKS[3], ("3", "7", metres(3, 7))]
    assert any(note.endswith("by class: footway 5, primary 48.") for note in problem.notes)
    assert reknit.read(name, where="status=blocked").edges.ids == (11,)


def test_a_class_as_somebody_typed_it():
    assert edges_of(reknit.read(write("town.osm", xml().replace('"residential"', '"Residential "')))) == LINKS


@both
def test_damage_by_the_id_of_a_way(name):
    problem = reknit.read(saved(name), damage_from=write("closed.csv", "osm_id\n10\n"))
    assert (problem.edges.duration > 0).tolist() == [True, True, False, False]


def test_an_error_of_the_maps_own_server():
    with refused("incomplete", "Mismatch"):
        reknit.read(write("map.osm", xml(more="<error>Mismatch in tags</error>")))
    with refused("incomplete", "Mismatch"):
        reknit.read(write("map.json", {"generator": "cgimap", "elements": [{"error": "Mismatch in tags"}]}))


@pytest.mark.parametrize("newest_first", [False, True])
def test_only_the_latest_version_counts(newest_first):
    later = (
        '<way id="11" version="2" visible="false"/>'
        '<way id="12" version="2"><nd ref="5"/><nd ref="6"/><tag k="railway" v="rail"/></way>'
        '<node id="1" version="2" visible="false"/><node id="3" version="2" lat="10" lon="30.003"/>'
    )
    text = xml().replace(' id="', ' version="1" id="')
    text = (
        text.replace("<node", later + "<node", 1)
        if newest_first
        else text.replace("</osm>", later + "</osm>")
    )
    assert edges_of(reknit.read(write("history.osm", text))) == [("2", "3", metres(2, 7))]


@pytest.mark.parametrize("name", ["coast.osm", "coast.osm.pbf"])
@pytest.mark.parametrize("paths", [[[1, 2], [3, 4]], [[2, 1], [4, 3]], [[1, 2, 3, 4]], [[1, 4]], [[4, 1]]])
def test_a_flood_across_the_antimeridian(name, paths):
    nodes = {1: (179.99, -17), 2: (180, -17), 3: (-180, -17), 4: (-179.99, -17)}
    ways = {way: (path, {"highway": "primary"}) for way, path in enumerate(paths, 1)}
    boxes = (
        f'"POLYGON (({a} -18, {b} -18, {b} -16, {a} -16, {a} -18))"'
        for a, b in ((179.995, 180), (-180, -179.997))
    )
    flood = write("flood.csv", "\n".join(["wkt", *boxes]))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "flood.csv has no coordinate system")
        problem = reknit.read(saved(name, nodes, ways), damage_from=flood)
    assert len(problem.nodes) == len(problem.edges) + 1
    assert problem.edges.duration.sum() == metres(1, 2, nodes={1: (179.995, -17), 2: (-179.997, -17)})
