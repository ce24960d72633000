"""Values that a format stores with their type, and the ids that it gives to rows."""

from datetime import time, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import reknit
from tests.readers.samples import given, read, refused, workbook, write

pandas = pytest.importorskip("pandas")
ENDS = {"from": ["A", "B"], "to": ["B", "C"]}


@pytest.mark.parametrize("decimal", [None, "point", "comma"])
@pytest.mark.parametrize("values", [[Decimal("1.100"), Decimal("12.000")], np.array([1.1, 12], np.float32)])
def test_typed_numbers_are_not_text(values, decimal):
    frame = pandas.DataFrame(ENDS | {"duration": values, "width": ["3,5", "6"]})
    frame.to_parquet("roads.parquet")
    for problem in (
        reknit.read("roads.parquet", decimal=decimal),
        reknit.Problem.from_frames(frame, decimal=decimal),
    ):
        assert problem.edges.duration.tolist() == [1.1, 12]


@pytest.mark.parametrize("about", [{}, {"created_with": "OSMnx 2.0"}])
def test_typed_numbers_in_graphml(about):
    networkx = pytest.importorskip("networkx")
    graph = networkx.Graph(**about)
    graph.add_edge("A", "B", length="1.125" if about else 1.125)
    networkx.write_graphml(graph, "g.graphml")
    assert reknit.read("g.graphml", decimal="comma").edges.duration.tolist() == [1.125]


@pytest.mark.parametrize(("unit", "durations"), [(None, [36, 1.5]), ("days", [1.5, 0.0625])])
def test_durations_that_are_lengths_of_time(unit, durations):
    frame = pandas.DataFrame(ENDS | {"duration": pandas.to_timedelta([36, 1.5], "h")})
    frame.to_parquet("roads.parquet")
    frame.to_csv("roads.csv", index=False)
    workbook("roads.xlsx", Edges=[list(frame), ["A", "B", timedelta(hours=36)], ["B", "C", time(1, 30)]])
    write("shown.csv", "from,to,duration\nA,B,36:00\nB,C,1:30\n")
    for name in ("roads.parquet", "roads.csv", "roads.xlsx", "shown.csv"):
        problem = reknit.read(name, unit=unit)
        assert (problem.edges.duration.tolist(), problem.unit) == (durations, unit or "hours")


def test_lengths_of_time_among_bare_numbers_need_a_unit():
    with refused("row 3", "unit="):
        read("from,to,duration\nA,B,2\nB,C,1:30\n")
    assert read("from,to,minutes\nA,B,2\nB,C,1:30:00\n").edges.duration.tolist() == [2, 90]


def test_values_of_numpy_and_pandas_in_dictionaries():
    dues = [np.datetime64("2027-03-02T00:00", "ns"), np.timedelta64(2 * 86_400 * 10**9, "ns"), pandas.NaT]
    nodes = [{"id": node, "due": due, "weight": pandas.NA} for node, due in zip("ABC", dues, strict=True)]
    edges = [{"from": "A", "to": end, "duration": Fraction(1, 2)} for end in "BC"]
    problem = reknit.Problem.from_frames(edges, nodes, start_date="2027-03-01")
    assert (given(problem, "due"), problem.edges.duration.tolist()) == ({"A": 1, "B": 2}, [0.5, 0.5])


@pytest.fixture(params=["id", "index", "fid"])
def numbered(request):
    """A file whose rows have the ids 1 and 2 outside its columns, and their name."""
    frame = pandas.DataFrame(ENDS | {"duration": [3, 2]}, pandas.RangeIndex(1, 3))
    if request.param == "fid":
        pytest.importorskip("pyogrio").write_dataframe(frame, "roads.gpkg")
        return "roads.gpkg", "fid"
    frame.rename_axis("id" if request.param == "id" else None).to_parquet("roads.parquet")
    return "roads.parquet", request.param


def test_the_rows_own_ids_are_taken_only_when_asked_for(numbered):
    path, name = numbered
    edges = reknit.read(path).edges
    assert (edges.ids, edges.attributes[name]) == ((0, 1), [1, 2])
    assert reknit.read(path, edge_id=name).edges.ids == (1, 2)


@pytest.mark.parametrize("index", [pandas.RangeIndex(1, 3, name="node"), pandas.Index(["1", "2"])])
def test_an_index_of_nodes(index):
    pandas.DataFrame({"people": [4, 5]}, index).to_parquet("towns.parquet")
    problem = reknit.read(write("r.csv", "from,to,duration\n0,1,1\n1,2,1\n"), nodes="towns.parquet")
    assert given(problem, "weight") == {"1": 4, "2": 5}


def test_a_geopackages_times_are_utc():
    due = pandas.to_datetime(["2027-03-01T20:00+10:00"]).tz_convert("UTC")
    pytest.importorskip("pyogrio").write_dataframe(pandas.DataFrame({"id": ["B"], "due": due}), "towns.gpkg")
    roads = write("r.csv", "from,to,hours\nA,B,1\n")
    problem = reknit.read(roads, nodes="towns.gpkg", start_date="2027-03-01T08:00+10:00")
    assert given(problem, "due") == {"B": 12}
    with refused("feature 1", "zone"):
        reknit.read(roads, nodes="towns.gpkg", start_date="2027-03-01T08:00")
