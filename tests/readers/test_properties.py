"""Any format and spelling reads back the same; any damage to a file gives a problem or an InputError."""

import csv
import io
import json
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

import reknit
from reknit.model.pieces import piece_of
from reknit.readers import describe, read_order
from tests.readers.samples import edges_of, given, workbook, write
from tests.readers.test_whole_problems import FULL

networkx, pandas = pytest.importorskip("networkx"), pytest.importorskip("pandas")


def seeded(examples):
    return settings(derandomize=True, max_examples=examples, deadline=None, database=None)


IDS = st.sampled_from(
    ["007", "7", "NA", "null", "1234567890123456789", "Zürich", "St. Ives, N", 'a "b"', "x;y", "to", "東"]
)
NUMBERS = st.integers(0, 10**9).map(lambda hundredths: hundredths / 100)
NETWORKS = st.lists(st.tuples(IDS, IDS, NUMBERS), min_size=1, max_size=6).map(
    lambda edges: [(f"r{at}", *edge) for at, edge in enumerate(edges)]
)
HEADERS = st.sampled_from(
    [
        ("id", "from", "to", "duration"),
        ("Edge ID", "SOURCE", "TARGET", "Length (km)"),
        ("link_id", "u", "v", "repair_days"),
    ]
)


@seeded(200)
@for_all(
    NETWORKS,
    HEADERS,
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
    st.sampled_from([[], [["Survey of roads; March, 2027"], []]]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_spelling_of_csv(edges, header, separator, line_end, encoding, marks, title, quoting):
    spelling = str.maketrans(dict(zip(",.", marks, strict=True)))
    text = io.StringIO(newline="")
    rows = [[*edge[:3], f"{edge[3]:,.2f}".translate(spelling)] for edge in edges]
    csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
        [*title, header, *rows]
    )
    problem = reknit.read(write("roads.csv", text.getvalue(), encoding))
    assert (edges_of(problem), problem.edges.ids) == (
        [edge[1:] for edge in edges],
        tuple(edge[0] for edge in edges),
    )


@seeded(20)
@for_all(NETWORKS, HEADERS, NUMBERS)
def test_any_format(edges, header, weight):
    geopandas = pytest.importorskip("geopandas")
    frame = pandas.DataFrame(edges, columns=header)
    towns = write("towns.json", [{"id": edges[0][2], "weight": weight}])
    reknit.Problem.from_frames(frame).write("n.json")
    frame.to_parquet("n.parquet")
    workbook("n.xlsx", Sheet=[header, *edges])
    lines = geopandas.GeoSeries.from_wkt(["LINESTRING (8 47, 9 47)"] * len(edges), crs=4326)
    for name in ("n.gpkg", "n.geojson"):
        geopandas.GeoDataFrame(frame, geometry=lines).to_file(name)
    graph = networkx.MultiGraph([(a, b, {"id": name, header[3]: time}) for name, a, b, time in edges])
    networkx.write_graphml(graph, "n.graphml")
    for suffix in ("json", "parquet", "xlsx", "gpkg", "geojson", "graphml"):
        problem = reknit.read(f"n.{suffix}", nodes=towns)
        found = {
            name: ({a, b}, time)
            for name, (a, b, time) in zip(problem.edges.ids, edges_of(problem), strict=True)
        }
        assert found == {name: ({a, b}, time) for name, a, b, time in edges}, suffix
        assert given(problem, "weight") == {edges[0][2]: weight}


@seeded(100)
@for_all(st.lists(st.tuples(st.integers(0, 19), st.integers(0, 19)), max_size=25))
def test_pieces_agree_with_networkx(edges):
    graph = networkx.empty_graph(20)
    graph.add_edges_from(edges)
    lowest = [min(networkx.node_connected_component(graph, node)) for node in range(20)]
    assert piece_of(20, *np.array(edges, np.int64).reshape(-1, 2).T).tolist() == lowest


LINE = {"type": "LineString", "coordinates": [[8, 47], [8.1, 47]]}
GEOJSON = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "EPSG:4326"}},
    "features": [{"type": "Feature", "id": "a", "properties": {"damage": 0.5}, "geometry": LINE}],
}
PLAN = {"format": "reknit-plan/1", "schedule": [{"edge": 1, "from": "A", "to": "B"}]}
SAMPLES = {
    "roads.csv": 'id;from;to;days;damage;wkt\nr;A;B;1,5;50%;LINESTRING (0 0, 1 1)\ns;B;"C";1.200;yes;\n',
    "towns.csv": "id,weight,due,lon,lat\nA,5,2027-03-04 08:00,8,47\nB,1.5,13/04/2027,9,47\nC,,4 May 2027,,\n",
    "pairs.csv": "from,to,due\nA,C,3\n",
    "plan.csv": "edge,from,to\n'=r,A,B\n",
    "flowtime": "2\n0 4\n4 0\n7\n",
    "pairwise": "3 2 1\n0 1 4\n1 2 5\n0 2 9\n",
    "p.json": json.dumps(FULL),
    "r.geojson": json.dumps(GEOJSON),
    "g.graphml": '<?xml version="1.0" encoding="utf-8"?><graphml><key id="d" for="edge" attr.name="length">'
    '<default>1</default></key><graph><node id="a"/><edge source="a" target="b"><data key="d">4</data></edge>'
    "</graph></graphml>",
}
SCRAPS = st.binary(max_size=3) | st.sampled_from(
    [
        b'"',
        b"\n",
        b"\r",
        b",",
        b";",
        b"-",
        b".",
        b"%",
        b"nan",
        b"1e999",
        b"9" * 400,
        b"[",
        b"<",
        b" ",
        b"\xff\xfe",
        b"0",
    ]
)


def read_or_refuse(name):
    """Whatever is read must be a problem that our strictest reader accepts."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        with suppress(reknit.InputError):
            assert all(step["where"] for step in read_order(name))
        role = {"towns.csv": "nodes", "pairs.csv": "pairs"}.get(name)
        network = write("net.csv", "from,to,duration\nA,B,1\nB,C,1\n") if role else name
        try:
            problem = reknit.read(network, start_date="2027-03-01", **({role: name} if role else {}))
        except reknit.InputError as error:
            message = str(error)
        else:
            message = describe(problem)[-1]
            assert edges_of(reknit.Problem.from_dict(problem.to_dict())) == edges_of(problem)
        assert message.encode()


@pytest.mark.parametrize("name", SAMPLES)
@seeded(200)
@for_all(st.lists(st.tuples(st.integers(0, 600), st.integers(0, 8) | st.just(999), SCRAPS), max_size=3))
def test_damaged_files(name, changes):
    content = bytearray(SAMPLES[name].encode())
    for at, length, scrap in changes:
        at %= len(content) + 1
        content[at : at + length] = scrap
    read_or_refuse(write(name, bytes(content)))


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["id", "type", "name"]), inner)
    ),
    max_leaves=4,
)


@pytest.mark.parametrize("sample", [FULL, GEOJSON, PLAN], ids=["problem", "geojson", "plan"])
@seeded(300)
@for_all(st.lists(st.integers(0, 20), min_size=1, max_size=6), VALUES)
def test_any_value_anywhere_in_json(sample, path, value):
    def changed(data, path):
        if not path or not isinstance(data, dict | list):
            return value
        key = list(data if isinstance(data, dict) else range(len(data)))[path[0] % len(data)]
        copy = data.copy()
        copy[key] = changed(data[key], path[1:])
        return copy

    read_or_refuse(write("any.json", changed(sample, path)))
