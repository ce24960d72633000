"""Opening a file runs none of its commands, imports nothing, writes nothing and uses no network."""

import json
import socket
import sqlite3
import sys
import tempfile
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import pytest

import reknit
from reknit.support.confinement import confined_to
from tests.readers.formats.test_epanet import MODEL
from tests.readers.formats.test_kml import FIRST, kml, line
from tests.readers.formats.test_layers import LINKS, esri, geopandas, shapely
from tests.readers.formats.test_pandapower import network
from tests.readers.samples import EDGES, ROADS, edges_of, refused, warns, write

FEEDER = "New Circuit.town bus1=A\nNew Line.L1 A B length=3 units=m\n"


@pytest.fixture
def address(monkeypatch):
    """A server of the test's own, which no reader may call."""
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.fixture
def read(tmp_path, monkeypatch):
    """`reknit.read`, which must leave every file as it was, temporary ones too."""
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))

    def files():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def checked(path, **options):
        before = files()
        try:
            return reknit.read(path, **options)
        finally:
            assert files() == before

    return checked


def test_opendss_commands(read, address):
    commands = (
        "DOScmd echo ran > ran.txt\nSet Editor=touch\nShow voltages\nExport voltages out.csv\nSave "
        "circuit dir=saved\n"
        f"New Generator.g bus1=B UserModel=model.dll\nNew Loadshape.s "
        f"mult=(file={address}/shape.csv)\nSolve\n"
    )
    assert edges_of(read(write("feeder.dss", FEEDER + commands))) == [("A", "B", 3)]


@pytest.mark.parametrize("command", ["Redirect", "Compile", "Buscoords"])
def test_opendss_goes_no_higher_than_the_folder_above(read, address, command):
    Path("cases/model").mkdir(parents=True)
    outside = Path(write("other.dss", "New Line.L2 B C length=2 units=m\n")).resolve()
    Path("cases/model/link.dss").symlink_to(outside)
    for target in ("../../other.dss", "..\\..\\other.dss", "link.dss"):
        with refused("line 3", "outside the folder above"):
            read(write("cases/model/feeder.dss", f"{FEEDER}{command} {target}\n"))
    for target in (outside, f'"{address}/other.dss"'):
        with warns("no file") if command == "Buscoords" else refused("line 3", "no file"):
            read(write("cases/model/feeder.dss", f"{FEEDER}{command} {target}\n"))


@pytest.mark.parametrize(
    "line",
    [
        "Redirect ../other.dss",
        "Compile link.dss",
        "Buscoords ../other.dss",
        "CD ..\nRedirect other.dss",
        "New Loadshape.s npts=1 useactual=y csvfile=../other.dss\nNew Load.x bus1=B daily=s",
    ],
)
def test_opendss_stays_in_the_project(read, line):
    Path("project").mkdir()
    Path("project/link.dss").symlink_to(
        Path(write("other.dss", "New Line.L2 B C length=2 units=m\n")).resolve()
    )
    with confined_to(Path("project")), refused("no file" if "CD" in line else "outside the project folder"):
        read(write("project/feeder.dss", FEEDER + line))


def test_epanet_names_files(read):
    read(write("town.inp", MODEL.replace(" Units", " Hydraulics SAVE flows.bin\n Map map.txt\n Units")))


def test_pandapower_names_modules(read, monkeypatch):
    monkeypatch.syspath_prepend(Path(write("planted.py", "open('ran.txt', 'w')\n")).resolve().parent)
    named = {"_module": "planted", "_class": "Control", "_object": "{}"}
    content = network(controller=named, name=named)
    content["_object"]["line"]["_module"] = "planted"
    assert len(read(write("grid.json", content)).edges) == 5
    assert "planted" not in sys.modules
    path = Path(write("table.json", content["_object"]["line"]["_object"])).resolve()
    with refused("'line'", "not data"):
        read(write("grid.json", network(line={"_class": "DataFrame", "_object": str(path)})))


def test_kml_links(read, address):
    write("near.kml", kml(line(FIRST)))
    links = "".join(
        f"<NetworkLink><Link><href>{href}</href></Link></NetworkLink>"
        for href in (f"{address}/a.kml", "near.kml")
    )
    with refused("only links"):
        read(write("links.kml", kml(links)))
    with warns("not followed"):
        styled = line("1,1 2,2", f"<styleUrl>{address}/style.kml#a</styleUrl>")
        assert len(read(write("some.kml", kml(links, styled))).edges) == 1
    with refused("entities"):
        read(write("entity.kml", f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{address}/a">]><kml>&a;</kml>'))


def virtual(address):
    source = f"<SrcDataSource>/vsicurl/{address}/roads.csv</SrcDataSource>"
    return f"<OGRVRTDataSource><OGRVRTLayer name='roads'>{source}</OGRVRTLayer></OGRVRTDataSource>"


@pytest.mark.parametrize(
    "form", [None, "gpkg", "shapefile", "flatgeobuf", "gdb", "esrijson", "sqlite", "kml"]
)
def test_virtual_layers_in_disguise(read, address, form):
    pipeline = {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {address}/a.json"}
    Path("roads.gdb").mkdir()
    write("roads.gdb/a00000001.gdbtable", virtual(address))
    with zipfile.ZipFile("roads.zip", "w") as archive:
        archive.writestr("roads.gpkg", virtual(address))
    for path in (
        "roads.gdb",
        "roads.zip",
        write("roads.gpkg", virtual(address)),
        write("roads.fgb", "fgb\x03fgb\x01" + virtual(address)),
        write("roads.gdalg.json", pipeline),
        write("roads.json", pipeline | {"features": [{}], "note": virtual(address)}),
    ):
        with suppress(reknit.InputError):
            read(path, format=form)
            pytest.fail(f"{path} was read")


def test_esri_json_that_looks_virtual(read, address):
    assert edges_of(read(write("roads.json", {"note": virtual(address)} | esri()))) == EDGES
    text = json.dumps(esri(spatialReference={"wkt": f"{address}/crs.wkt"}))
    with warns("no coordinate system"):
        read(write("roads.json", text))


def plant(path, name, module):
    with closing(sqlite3.connect(path)) as database:
        database.execute("pragma writable_schema = on")
        sql = f"CREATE VIRTUAL TABLE {name} USING {module}"
        database.execute("insert into sqlite_master values ('table', ?, ?, 0, ?)", (name, name, sql))
        database.commit()


def test_virtual_tables_and_views(read, address):
    with closing(sqlite3.connect("net.db")) as database:
        endless = "with recursive n(u) as (select 1 union all select u + 1 from n) select u, u as v from n"
        database.executescript(f"{LINKS.format(2)} create view endless as {endless};")
    plant("net.db", "remote", f"VirtualOGR('/vsicurl/{address}/roads.csv')")
    assert edges_of(read("net.db")) == EDGES
    for layer in ("remote", "endless"):
        with refused(repr(layer), "does not run"):
            read("net.db", layer=layer)


def test_virtual_tables_in_a_geopackage(read, address):
    roads = geopandas.GeoDataFrame({"days": [3]}, geometry=[shapely.LineString([(0, 0), (1, 1)])], crs=4326)
    roads.to_file("roads.gpkg")
    with closing(sqlite3.connect("roads.gpkg")) as database:
        for name in ("near", "far"):
            database.execute(
                "insert into gpkg_contents (table_name, data_type) values (?, 'attributes')", [name]
            )
        database.commit()
    plant(
        "roads.gpkg",
        "near",
        f"VirtualText('{Path(write('other.csv', ROADS)).resolve()}', 'UTF-8', 1, POINT, NONE, ',')",
    )
    plant("roads.gpkg", "far", f"VirtualOGR('/vsicurl/{address}/roads.csv')")
    assert read("roads.gpkg").edges.duration.tolist() == [3]
    for layer in ("near", "far"):
        with refused("no layer"):
            read("roads.gpkg", layer=layer)


def test_members_of_archives_name_no_place(read, tmp_path):
    geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (1, 1)])], crs=4326).to_file(
        "a.gdb", driver="OpenFileGDB"
    )
    for folder in ("../../../up.gdb", f"{tmp_path}/absolute.gdb", "..\\..\\..\\back.gdb"):
        with zipfile.ZipFile("data.zip", "w") as archive:
            for part in Path("a.gdb").iterdir():
                archive.writestr(f"{folder}/{part.name}", part.read_bytes())
        with zipfile.ZipFile("data.kmz", "w") as archive:
            archive.writestr(f"{folder}/doc.kml", kml(line(FIRST)))
        assert len(read("data.zip").edges) == len(read("data.kmz").edges) == 1


def test_a_confined_reader_opens_nothing_outside():
    Path("project").mkdir()
    Path("project/link.csv").symlink_to(Path(write("roads.csv", ROADS)).resolve())
    write("depots.csv", "id\nA\n")
    with confined_to(Path("project")):
        for path in ("roads.csv", "project/link.csv"):
            with refused("outside the project folder"):
                reknit.read(path)
        with refused("not a node"):
            reknit.read(write("project/roads.csv", ROADS), depots="depots.csv")
