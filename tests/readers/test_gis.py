"""Layers, topology from lines, coordinate systems, and places attached to nodes."""

import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, settings
from hypothesis import given as for_all
from hypothesis import strategies as st

import reknit
from tests.readers.layers import UTM, drawn, layer, pieces, shapely
from tests.readers.samples import depots_of, edges_of, given, refused, warns, write

TEE = ["LINESTRING (0 0, 100 0, 400 0)", "LINESTRING (100 0, 100 200)"]


@pytest.mark.parametrize(
    "crs", [UTM, "EPSG:4326", "EPSG:3857", "+proj=tmerc +lon_0=9 +units=us-ft +datum=WGS84"]
)
@pytest.mark.parametrize("name", ["r.gpkg", "r.shp", "r.parquet"])
def test_lengths_are_true_metres(name, crs):
    frame = layer(TEE, crs, road=["Main", "Café"])
    frame.to_parquet(name) if name.endswith("parquet") else frame.to_file(name)
    problem = reknit.read(name)
    assert problem.edges.ids == ("Main#1", "Main#2", "Café")
    assert problem.edges.duration == pytest.approx(np.array([100, 300, 200]) / 0.9996, rel=1e-6)


def test_a_split_line_shares_its_duration_and_keeps_its_attributes():
    layer(TEE, "EPSG:3857", days=[8, 5], damage=["50%", "no"], surface=["tar", "mud"]).to_file("r.geojson")
    problem = reknit.read("r.geojson")
    assert problem.edges.duration == pytest.approx([1, 3, 0])
    assert (problem.crs, problem.edges.attributes["surface"]) == ("EPSG:3857", ["tar", "tar", "mud"])
    assert problem.edges.geometry[1][0].tolist() == [problem.nodes.x[1], problem.nodes.y[1]]


def test_a_bridge_does_not_join_but_a_shared_vertex_does():
    with warns("2 pieces.*snap="):
        assert len(drawn(["LINESTRING (0 5, 10 5)", "LINESTRING (5 0, 5 10)"], snap=1).edges) == 2
    assert len(drawn(["LINESTRING (0 5, 5 5, 10 5)", "LINESTRING (5 0, 5 5, 5 10)"]).edges) == 4


def test_multi_part_and_3d_lines():
    problem = drawn(
        ["MULTILINESTRING Z ((0 0 1, 3 0 9), (3 0 9, 3 4 2))", "MULTILINESTRING ((0 0, 0 2), (3 4, 9 4))"]
    )
    assert (problem.edges.ids, problem.edges.duration.tolist(), pieces(problem)) == (
        (0, "1#1", "1#2"),
        [7, 2, 6],
        1,
    )


def test_a_road_drawn_in_both_directions_is_one_edge():
    assert edges_of(drawn(["LINESTRING (0 0, 3 0, 3 4)", "LINESTRING (3 4, 3 0, 0 0)"])) == [("0", "1", 7)]
    assert len(drawn(["LINESTRING (0 0, 3 0, 3 4)", "LINESTRING (3 4, 0 4, 0 0)"]).edges) == 2


@pytest.mark.parametrize(
    ("others", "edges"),
    [
        (["LINESTRING (100.5 0, 200 0)"], 2),
        (["LINESTRING (30 0.5, 30 50)"], 3),
        (["LINESTRING (30 -0.5, 30 50)"], 3),
        (["LINESTRING (60.3 0.5, 60 50)"], 3),
        (["LINESTRING (30 0.3, 30 50)", "LINESTRING (30 -0.3, 30 -50)"], 4),
        (["LINESTRING (40 0.5, 40 50)", "LINESTRING (20 0.5, 20 50)"], 5),
    ],
)
def test_snapping(others, edges):
    shapes = ["LINESTRING (0 0, 60 0, 100 0)", *others]
    with warns("snap="):
        drawn(shapes, snap=0.2)
    problem = drawn(shapes, snap=1)
    assert (pieces(problem), len(problem.edges)) == (1, edges)


def test_snapping_is_in_metres_in_degrees_too():
    frame = layer(["LINESTRING (0 0, 100 0)", "LINESTRING (104 0, 200 0)"], "EPSG:4326")
    assert pieces(reknit.Problem.from_frames(frame, snap=4.1)) == 1
    with warns("2 pieces"):
        reknit.Problem.from_frames(frame, snap=3.9)


def test_snapping_keeps_short_lines():
    bridge = ["LINESTRING (0 0, 50 0)", "LINESTRING (50.1 0, 52 0)", "LINESTRING (52.1 0, 99 0)"]
    assert [edge[:2] for edge in edges_of(drawn(bridge, snap=5))] == [("0", "1"), ("1", "2"), ("2", "3")]
    spur = drawn(["LINESTRING (0 0, 100 0)", "LINESTRING (50 0.1, 50 3)"], snap=5)
    assert (len(spur.nodes), len(spur.edges)) == (4, 3)


POINTS = st.tuples(st.integers(0, 12), st.integers(0, 12))


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@for_all(
    st.lists(st.lists(POINTS, min_size=2, max_size=4, unique=True), min_size=1, max_size=6), st.floats(0, 4)
)
@example([[(0, 0), (2, 0)], [(0, 0), (4, 1)], [(2, 0), (3, 0)], [(0, 0), (2, 1), (0, 1)]], 2.0)
@example([[(0, 0), (1, 4), (2, 7)], [(0, 0), (1, 4), (3, 4)]], 3.0)
def test_snapping_keeps_all_work_and_never_separates(lines, snap):
    rows = [{"id": at, "duration": 1, "wkt": shapely.LineString(line).wkt} for at, line in enumerate(lines)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        exact, snapped = (reknit.Problem.from_frames(rows, crs="local", snap=gap) for gap in (0, snap))
    assert snapped.edges.duration.sum() == pytest.approx(len(lines))
    assert pieces(snapped) <= pieces(exact)


def test_named_ends_go_before_the_drawing():
    shapes = ["LINESTRING (0 0, 100 0)", "LINESTRING (300 0, 100 0)", "LINESTRING (300 0, 300 50)"]
    problem = reknit.Problem.from_frames(layer(shapes, u=[1, 2, 3], v=[2, 3, 4], days=[1, 2, 3]))
    assert given(problem, "x") == {"1": 500_000, "2": 500_100, "3": 500_300, "4": 500_300}
    assert problem.edges.geometry[1][:, 0].tolist() == [500_100, 500_300]


def test_a_missing_or_wrong_crs_is_named():
    layer(TEE, days=[1, 2]).to_file("r.shp")
    Path("r.prj").unlink()
    with warns("no coordinate system"):
        assert reknit.read("r.shp").crs is None
    for options in ({"duration": "geometry"}, {"snap": 1}):
        with refused("r.shp has no coordinate system", "crs="):
            reknit.read("r.shp", **options)
    with refused("do not fit", "crs="):
        reknit.read("r.shp", crs="EPSG:4326")
    with refused("not a known coordinate system"):
        reknit.read("r.shp", crs="EPSG:1")
    assert reknit.read("r.shp", crs=32632).crs == UTM


def test_geojson_in_metres_without_a_crs_is_not_taken_for_degrees():
    with refused("no coordinate system"):
        reknit.read(write("r.geojson", layer(TEE).to_json().split(', "crs"')[0] + "}"))


def test_zipped_and_incomplete_shapefiles():
    layer(TEE).to_file("r.shp")
    with zipfile.ZipFile("r.zip", "w") as archive:
        for part in Path().glob("r.[!z]*"):
            archive.write(part, f"Survey/{part.name.upper()}")
            archive.writestr(f"__MACOSX/Survey/._{part.name}", "")
    assert edges_of(reknit.read("r.zip")) == edges_of(reknit.read("r.shp"))
    write("r.shp", Path("r.shp").read_bytes()[:-10])
    with refused("cut short"):
        reknit.read("r.shp")
    Path("r.dbf").unlink()
    with refused("lacks its .dbf"):
        reknit.read("r.shp")


def test_features_without_lines():
    with warns("1 row without a line"):
        assert drawn(["POINT (1 1)", "LINESTRING (0 0, 1 0)"]).edges.ids == (1,)
    with refused("no lines", "nodes="):
        drawn(["POINT (1 1)"])


def test_layers_towns_and_depots_in_other_systems():
    layer(TEE).to_file("d.gpkg", layer="roads")
    square = "POLYGON ((390 -10, 410 -10, 410 10, 390 10, 390 -10))"
    towns = {"id": [0, 1, 2], "name": ["Mill", "Ford", "Hill"], "pop": [5, 6, 7], "due": [9, 4, None]}
    layer([square, "POINT (390 5)", "POINT (100 230)"], "EPSG:3857", **towns).to_file("d.gpkg", layer="towns")
    layer(["POINT (-5 0)"], "EPSG:4326").to_file("yard.geojson")
    problem = reknit.read("d.gpkg", nodes="d.gpkg:towns", depots=["yard.geojson", "Hill"])
    assert (given(problem, "weight"), given(problem, "due")) == ({"0": 11, "2": 7}, {"0": 4})
    assert (problem.nodes.names[2], depots_of(problem)) == ("Mill, Ford", ["junction 0", 2])
    layer(TEE).to_file("d.gpkg", layer="pipes")
    with refused("'roads', 'pipes'", "layer="):
        reknit.read("d.gpkg")
    assert len(reknit.read("d.gpkg", layer="Pipes").edges) == 3


def test_towns_whose_numbers_happen_to_be_node_ids_are_placed_by_location():
    roads = layer(["LINESTRING (0 0, 100 0)", "LINESTRING (100 0, 200 0)"], u=[1, 2], v=[2, 3])
    problem = reknit.Problem.from_frames(roads, layer(["POINT (199 0)"], id=[1], people=[5]))
    assert given(problem, "weight") == {"3": 5}


def test_far_places_are_reported():
    with warns("1 place far from any node, up to 20 km: 'Far'"):
        reknit.Problem.from_frames(layer(TEE), layer(["POINT (20400 0)"], name=["Far"], people=[1]))


def test_a_depot_as_coordinates():
    point = layer(["POINT (395 0)"], "EPSG:4326").geometry[0]
    for depots in (f"{point.x}, {point.y}", [(500_395, 5_200_000)], (point.x, point.y)):
        assert depots_of(reknit.Problem.from_frames(layer(TEE), depots=depots)) == [2]
    with refused("Longitude"):
        reknit.Problem.from_frames(layer(TEE), depots=f"{point.y},{point.x}")
    with warns("far"):
        reknit.Problem.from_frames(layer(TEE), depots="9.5,47")
