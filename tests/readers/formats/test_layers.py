"""FlatGeobuf, File Geodatabases, Esri JSON, SQLite and SpatiaLite, as GDAL and ArcGIS save them."""

import shutil
import sqlite3
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

import reknit
from reknit.experiments.batch.instances import find_instances
from reknit.readers.formats.files import files_read
from reknit.readers.formats.sources import side_table
from reknit.readers.options import Options
from tests.readers.formats.test_opendss import feeder
from tests.readers.samples import EDGES, edges_of, given, refused, warns, write

geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")

COURSES = [[(500_000, 0), (500_050, 20), (500_070, 10), (500_100, 0)], [(500_100, 0), (500_300, 0)]]
COLUMNS = {"u": ["A", "B"], "v": ["B", "C"], "days": [3.0, 2.0], "street": ["Straße", "Rua"]}
SPATIALITE = {"driver": "SQLite", "SPATIALITE": "YES", "INIT_WITH_EPSG": "NO"}
SAVED = {
    "roads.fgb": {"SPATIAL_INDEX": "NO"},
    "roads.gdb": {"driver": "OpenFileGDB"},
    "plain.sqlite": {"driver": "SQLite"},
    "text.sqlite": {"driver": "SQLite", "FORMAT": "WKT"},
    "spatial.db": SPATIALITE,
    "packed.db": SPATIALITE | {"COMPRESS_GEOM": "YES"},
}


def saved(name):
    roads = geopandas.GeoDataFrame(COLUMNS, geometry=list(map(shapely.LineString, COURSES)), crs=32633)
    roads.to_file(name, **SAVED[name])
    return name


def check(problem):
    assert (edges_of(problem), problem.crs) == (EDGES, "EPSG:32633")
    assert problem.edges.attributes["street"] == COLUMNS["street"]
    assert list(map(tuple, problem.edges.geometry[0].round(3).tolist())) == COURSES[0]


@pytest.mark.parametrize("name", [*SAVED])
def test_as_gdal_saves_them(name):
    check(reknit.read(saved(name)))


@pytest.mark.parametrize("name", ["roads.fgb", "roads.gdb", "plain.sqlite"])
def test_zipped(name):
    check(reknit.read(shutil.make_archive("download", "zip", ".", saved(name))))


@pytest.mark.parametrize("name", ["roads.gdb", "plain.sqlite"])
def test_several_layers(name):
    towns = geopandas.GeoDataFrame({"population": [40.0]}, geometry=[shapely.Point(500_300, 0)], crs=32633)
    towns.to_file(saved(name), layer="towns", mode="a", **SAVED[name])
    for nodes in (name, f"{name}:towns"):
        problem = reknit.read(name, nodes=nodes)
        check(problem)
        assert given(problem, "weight") == {"C": 40}


def test_spatialite_shapes_of_every_kind():
    ring = "(0 0 1, 4 0 2, 4 4 3, 0 4 4, 0 0 1), (1 1 0, 2 1 0, 2 2 0, 1 1 0)"
    texts = [
        "POINT Z (1 2 3)",
        "MULTILINESTRING Z ((0 0 5, 1 1 6, 3 2 7), (5 5 0, 6 6 0))",
        f"MULTIPOLYGON Z (({ring}))",
    ]
    shapes = shapely.from_wkt([*texts, None])
    geopandas.GeoDataFrame(geometry=shapes, crs=4326).to_file("all.db", **SAVED["packed.db"])
    assert side_table("all.db", "nodes", Options()).geometry.tolist() == shapely.force_2d(shapes).tolist()


def test_a_geodatabase_is_a_folder():
    assert {path.parent for path in files_read([saved("roads.gdb")])} == {Path("roads.gdb")}
    with refused("Name its folder"):
        reknit.read("roads.gdb/a00000009.gdbtable")


@pytest.mark.parametrize("name", ["roads.fgb", "roads.gdb/a00000009.gdbtable", "plain.sqlite"])
def test_cut_short(name):
    whole = saved(name.partition("/")[0])
    write(name, Path(name).read_bytes()[: -5000 if "sqlite" in name else -30])
    with refused("cut short"):
        reknit.read(whole)


def esri(**more):
    kinds = {"u": "String", "v": "String", "days": "Double", "street": "String"}
    features = [
        {"attributes": {key: cells[row] for key, cells in COLUMNS.items()}, "geometry": {"paths": [course]}}
        for row, course in enumerate(COURSES)
    ]
    return {
        "displayFieldName": "",
        "geometryType": "esriGeometryPolyline",
        "spatialReference": {"wkid": 32633, "latestWkid": 32633},
        "fields": [{"name": name, "type": f"esriFieldType{kind}"} for name, kind in kinds.items()],
        "features": features,
    } | more


def test_esri_json():
    check(reknit.read(write("roads.json", esri())))
    check(reknit.read(write("query", dict(sorted(esri().items())), "utf-16")))
    check(reknit.read(write("bare.json", {key: esri()[key] for key in ("spatialReference", "features")})))
    mercator = esri(spatialReference={"wkid": 102100, "latestWkid": 3857})
    assert reknit.read(write("web.json", mercator)).crs == "EPSG:3857"
    with refused("first page"):
        reknit.read(write("page.json", esri(exceededTransferLimit=True)))
    with refused("curves"):
        reknit.read(write("arc.json", esri(features=[{"geometry": {"curvePaths": []}}])))


def database(script):
    with closing(sqlite3.connect("net.db")) as connection:
        connection.executescript(script)
    return "net.db"


LINKS = """create table "a link" (from_node, to_node, days integer, photo blob); create table notes (text);
insert into "a link" values ('A', 'B', 3, x'00ff'), ('B', 'C', {}, null);"""


def test_a_database_without_shapes():
    assert edges_of(reknit.read(database(LINKS.format(2)))) == EDGES


def test_a_word_among_numbers_is_not_0():
    with refused("table 'a link', row 2", "'unknown'"):
        reknit.read(database(LINKS.format("'unknown'")))


def test_a_database_that_is_open_elsewhere():
    with closing(sqlite3.connect("net.db")) as connection:
        connection.executescript("pragma journal_mode = wal;" + LINKS.format(2))
        assert edges_of(reknit.read("net.db")) == EDGES


def test_two_geodatabases_in_one_archive():
    with zipfile.ZipFile("both.zip", "w") as archive:
        for folder in "ab":
            archive.writestr(f"{folder}.gdb/a00000001.gdbtable", "")
    with refused("several File Geodatabases"):
        reknit.read("both.zip")


def test_columns_that_a_formula_gives():
    columns = "u, v, minutes, days as (minutes / 60) stored, big as (zeroblob(1e9))"
    path = database(
        f"create table roads ({columns}); insert into roads values ('A', 'B', 180), ('B', 'C', 120);"
    )
    with warns("'big' is left out"):
        assert edges_of(reknit.read(path, duration="days")) == EDGES


def test_the_cells_of_esri_json_are_as_written():
    content = esri()
    content["fields"] += [{"name": "seen", "type": "esriFieldTypeDate"}]
    for feature in content["features"]:
        feature["attributes"] |= {"damage": 0.5, "seen": 1_804_161_600_000}
    edges = reknit.read(write("roads.json", content)).edges
    assert edges.duration.tolist() == [1.5, 1]
    assert edges.attributes["seen"][0].startswith("2027-03-04T12:00")
    content["features"][1]["attributes"]["days"] = "n/a"
    with refused("feature 2", "'n/a'"):
        reknit.read(write("roads.json", content))


def test_a_batch_takes_a_geodatabase_or_a_model_for_one_network():
    feeder()
    shutil.move(saved("roads.gdb"), "model")
    for given_as, names in (("model", ["Master.dss", "roads.gdb"]), ("model/roads.gdb", ["roads.gdb"])):
        instances = find_instances([given_as], {}, [], Path("out"))
        assert [instance.name for instance in instances] == names
        check(instances[-1].read()[0])


@pytest.mark.parametrize("name", ["roads.gpkg", "roads.shp"])
def test_temporary_files_in_a_folder_with_an_exclamation_mark(name, monkeypatch):
    geopandas.GeoDataFrame(COLUMNS, geometry=list(map(shapely.LineString, COURSES)), crs=32633).to_file(name)
    (scratch := Path("Flood!/scratch").absolute()).mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    problem = reknit.read(name, depots="A")
    reknit.evaluate(problem, [0, 1]).write("Flood!/plan.gpkg")
    assert (edges_of(problem), reknit.evaluate(problem, "Flood!/plan.gpkg").value) == (EDGES, 3 + 5)
    assert not list(scratch.iterdir())


def test_a_shapefiles_parts_in_another_letter_case():
    roads = geopandas.GeoDataFrame(COLUMNS, geometry=list(map(shapely.LineString, COURSES)), crs=32633)
    roads.to_file("Roads.shp")
    Path("Roads.shp").rename("roads.shp")
    Path("Roads.dbf").rename("ROADS.DBF")
    problem = reknit.read("roads.shp")
    assert (edges_of(problem), problem.crs, len(files_read(["roads.shp"]))) == (EDGES, "EPSG:32633", 5)
    if not Path("Roads.shp").exists():  # Here case counts, so there can be two layers.
        shutil.copy("roads.shp", "Roads.shp")
        with refused("lacks its .shx and .dbf"):
            reknit.read("roads.shp")
