"""OpenStreetMap's roads in GIS layers, as GDAL and Geofabrik convert them."""

import pytest

import reknit
from tests.readers.formats.test_layers import geopandas, shapely
from tests.readers.formats.test_osm import saved
from tests.readers.samples import refused, warns

NODES = {node: (30 + node / 100, 0) for node in range(1, 6)}
WAYS = {
    1: ([1, 2], {"highway": "primary", "name": "Viaduct", "bridge": "yes", "note": "a, b"}),
    2: ([2, 3], {"highway": "primary", "name": "Underpass", "tunnel": "yes", "maxspeed": "30 mph"}),
    3: ([3, 4], {"highway": "track", "name": "Shore", "status": "cut"}),
}
DRIVING = {"speed": "maxspeed", "unit": "hours", "rate": 100}


def by_gdal(ways=WAYS):
    geopandas.read_file(saved("roads.osm", NODES, ways), layer="lines").to_file("roads.gpkg")
    return "roads.gpkg"


def by_geofabrik(maxspeed=(0, 48.28032, 0)):
    columns = {
        "osm_id": ["1", "2", "3"],
        "fclass": ["primary", "primary", "track_grade2"],
        "maxspeed": maxspeed,
    }
    columns |= {"name": ["Viaduct", "Underpass", "Shore"], "bridge": list("TFF"), "tunnel": list("FTF")}
    lines = [shapely.LineString([NODES[node] for node in path]) for path, _ in WAYS.values()]
    geopandas.GeoDataFrame(columns, geometry=lines, crs=4326).to_file("roads.gpkg")
    return "roads.gpkg"


@pytest.mark.parametrize("layer", [by_gdal, by_geofabrik])
def test_a_layer_is_read_as_its_extract_is(layer):
    flood = geopandas.GeoDataFrame(geometry=[shapely.box(29, -1, 31, 1)], crs=4326)
    paths = (saved("extract.osm", NODES, WAYS), layer())
    extract, converted = (reknit.read(path, damage_from=flood, **DRIVING) for path in paths)
    assert (extract.edges.duration > 0).tolist() == [False, True, True]
    assert converted.edges.duration == pytest.approx(extract.edges.duration)
    assert converted.edges.travel == pytest.approx(extract.edges.travel)
    for problem in (extract, converted):
        assert any("1 link in tunnels" in note and "Underpass" in note for note in problem.notes)
        assert any("2 roads without a speed limit" in note for note in problem.notes)


def test_an_option_can_name_a_packed_tag():
    assert reknit.read(by_gdal(), where="status=cut").edges.names == ("Shore",)


def test_rivers_among_the_roads():
    path = by_gdal(WAYS | {4: ([4, 5], {"waterway": "river"})})
    with warns("1 line taken for roads.*'blank'.*highway=primary,track"):
        reknit.read(path)
    assert len(reknit.read(path, where="highway=primary,track").edges) == 3


def test_a_wrong_speed_is_not_taken_for_an_unknown_one():
    with refused("feature 2", "maxspeed", "-50"):
        reknit.read(by_geofabrik((0, -50, 0)), **DRIVING)
