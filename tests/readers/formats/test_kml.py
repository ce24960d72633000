"""KML and KMZ, as Google Earth, ArcGIS and GDAL save them."""

import zipfile
from html import escape

import pytest

import reknit
from reknit.readers.formats.sources import side_table
from reknit.readers.options import Options
from tests.readers.samples import given, refused, warns, write

shapely = pytest.importorskip("shapely")

FIRST, SECOND = "30,10,0 30.01,10,0", "\n\t30.01, 10\n\t30.02, 10 "
TOWN = (
    "<Placemark><name>Mill</name><description>population: 40</description>"
    "<Point><coordinates>30.02,10</coordinates></Point></Placemark>"
)


def line(points, about=""):
    return f"<Placemark>{about}<LineString><coordinates>{points}</coordinates></LineString></Placemark>"


def kml(*marks):
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    return f"{head}<Document><name>Map</name>\n{''.join(marks)}</Document></kml>"


def folder(name, *marks):
    return f"<Folder><name>{name}</name>{''.join(marks)}</Folder>"


DESCRIPTIONS = {
    "data": (
        '<ExtendedData><Data name="days"><displayName>D</displayName><value>{}</value></Data></ExtendedData>'
    ),
    "schema": '<ExtendedData><SchemaData><SimpleData name="days">{}</SimpleData></SchemaData></ExtendedData>',
    "arcgis": "<description>"
    + escape(
        "<html><body><table><tr><td>Title</td></tr><tr><td><table>\n<tr bgcolor='#fff'>\n<td>ref</td>\n"
        "<td>&lt;Null&gt;</td></tr><tr><td>days</td><td>{}</td></tr></table></td></tr></table></body></html>"
    )
    + "</description>",
    "cdata": (
        "<description><![CDATA[<TABLE><TR><TH "
        "colspan=2>All<TR><TH>days:<TD><b>{}</b>&nbsp;</TABLE>]]></description>"
    ),
    "lines": "<description><![CDATA[ref = N1<br>days = {}<br/>]]></description>",
}


@pytest.mark.parametrize("about", DESCRIPTIONS.values(), ids=DESCRIPTIONS)
def test_where_the_columns_are(about):
    problem = reknit.read(
        write("roads.kml", kml(line(FIRST, about.format(3)), line(SECOND, about.format(2))))
    )
    assert (problem.edges.duration.tolist(), len(problem.nodes), problem.crs) == ([3, 2], 3, "EPSG:4326")


def test_folders_are_one_layer_unless_one_is_named():
    prose = "<description>Closed since Monday.\nNote: ask the ferry</description>"
    path = write("map.kml", kml(folder("Cut", line(FIRST, prose)), folder("Open", line(SECOND), TOWN)))
    problem = reknit.read(path, nodes=path, damage="folder", grades="Cut=1,Open=0")
    assert problem.edges.duration.tolist() == pytest.approx([1096.4, 0], abs=0.1)
    assert problem.edges.attributes["description"][0].startswith("Closed since")
    assert given(problem, "weight") == {"Mill": 40}
    assert len(reknit.read("map.kml:Open").edges) == 1
    with refused("no layer or sheet 'Shut'", "'Cut'"):
        reknit.read(path, layer="Shut")


def test_shapes():
    def ring(side, low, high):
        points = " ".join(f"{x},{y}" for x, y in shapely.box(low, low, high, high).exterior.coords)
        inside = f"<LinearRing><coordinates>{points}</coordinates></LinearRing>"
        return f"<{side}BoundaryIs>{inside}</{side}BoundaryIs>"

    label = "<Point><coordinates>1,1</coordinates></Point>"
    areas = f"<Polygon>{ring('outer', 0, 3)}{ring('inner', 1, 2)}</Polygon>"
    areas += f"<Polygon>{ring('outer', 5, 6)}</Polygon>"
    path = write("flood.kml", kml(f"<Placemark><MultiGeometry>{label}{areas}</MultiGeometry></Placemark>"))
    assert side_table(path, "nodes", Options()).geometry[0].area == 9
    track = (
        "<Placemark><gx:Track><gx:coord>30 10 5</gx:coord><gx:coord>30.01 10 "
        "6</gx:coord></gx:Track></Placemark>"
    )
    assert reknit.read(write("drive.kml", kml(track))).edges.duration[0] == pytest.approx(1096.4, abs=0.1)


def test_a_kmz_with_a_file_for_each_layer():
    with zipfile.ZipFile("map.kmz", "w") as archive:
        archive.writestr(
            "doc.kml", kml("<NetworkLink><Link><href>layers/roads.kml</href></Link></NetworkLink>")
        )
        archive.writestr("layers/roads.kml", kml(line(FIRST), line(SECOND)))
        archive.writestr("files/icon.png", b"\x89PNG")
    assert len(reknit.read("map.kmz").edges) == 2


@pytest.mark.parametrize("points", ["30,5,10,5 31,5,10,5", "10,130 11,130", "a,b c,d", "30 10 31 10"])
def test_coordinates_that_cannot_be_right(points):
    with refused("roads.kml, line 3", "coordinates"):
        reknit.read(write("roads.kml", kml(line(points))))


@pytest.mark.parametrize("name", ["arquata-roads.kmz", "arquata-roads.shp"])
def test_arquata(data, name):
    grades = {"Highly Damaged": 1, "Not Affected": 0, "Unknown": 0}
    with warns("8 pieces"):
        edges = reknit.read(data / "real" / name, damage="grading", grades=grades).edges
    assert (len(edges), edges.duration.sum()) == (77, pytest.approx(193, abs=1))
