"""A sound file in a format that we do not read is named, and never blamed."""

import pickle
import zipfile

import pytest

import reknit
from tests.readers.samples import EDGES, ROADS, edges_of, read, refused, write

TNTP = "<NUMBER OF NODES> 2\n{}<END OF METADATA>\n\n~\tinit_node\tterm_node\tlength\t;\n\t1\t2\t4\t;\n"


def named(path, what):
    for opening in reknit.read, lambda path: reknit.read(write("roads.csv", ROADS), nodes=path):
        with refused(f"{path} is ", what, "which Reknit does not read. "):
            opening(path)


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("case.m", "function mpc = case2\nmpc.version = '2';\n", "MATPOWER"),
        ("roads.dxf", "  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "DXF"),
        ("roads.tab", "!table\n!version 300\n", "MapInfo"),
        ("g.gml", "graph [\n node [ id 0 ]\n]", "GML"),
        ("g.net", "*Vertices 2\n", "Pajek"),
        ("roads.vrt", "<OGRVRTDataSource></OGRVRTDataSource>", "VRT"),
        ("roads.csv.xls", "<!doctype html><title>Sign in</title>", "web page"),
        ("grid.json", {"_module": "pandapipes.pandapipes_net", "_object": {}}, "pandapipes"),
        ("roads.json", {"type": "Topology", "arcs": []}, "TopoJSON"),
        ("g.json", {"nodes": [], "links": [{"source": 1, "target": 2}]}, "node-link"),
        ("roads.geojsonl", '{"type": "Feature"}\n{"type": "Feature"}\n', "each line"),
        ("assets.accdb", b"\0\x01\0\0Standard ACE DB\0", "Access"),
        ("survey.pdf", b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", "PDF"),
        ("old.xls", b"\xd0\xcf\x11\xe0" + bytes(100), "Office"),
        ("b.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("g.pkl", pickle.dumps(EDGES, 4), "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 16 else "",
)
def test_by_their_first_bytes(name, content, what):
    named(write(name, content), what)


@pytest.mark.parametrize(
    ("members", "what"),
    [
        (["mimetype", "content.xml"], "OpenDocument"),
        (["[Content_Types].xml", "word/document.xml"], "Office"),
    ],
)
def test_by_what_an_archive_holds(members, what):
    with zipfile.ZipFile("data", "w") as archive:
        for member in members:
            archive.writestr(member, "")
    named("data", what)


@pytest.mark.parametrize("content", ["ncols 2\nnrows 1\n0 1\n", b"II*\0\x08\0\0\0"], ids=["grid", "tiff"])
def test_a_raster_is_no_network(content):
    with refused("raster", "does not read as a network", "damage_from="):
        reknit.read(write("flood", content))


def test_what_a_gis_saves():
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")
    geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (1, 1)])], crs=4326).to_file("r.gml")
    named("r.gml", "GML")


def test_tables_that_only_look_foreign():
    for first in ("LASF", "AC1015", "GRIB", "[id]", "<id>", "graph"):
        text = f"{first},from,to,duration\nNew Line.2,A,B,3\nx,B,C,2\n"
        assert edges_of(read(text)) == EDGES
        assert edges_of(reknit.read(write("roads.txt", text.replace("New ", "")))) == EDGES
    assert edges_of(reknit.read(write("net.tntp", TNTP.format("")))) == [("1", "2", 4)]
