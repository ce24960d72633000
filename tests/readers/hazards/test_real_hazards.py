"""Other people's flood map, damage survey and population grid, where they are at hand."""

import numpy as np
import pytest

import reknit

pytest.importorskip("rasterio")
pytestmark = pytest.mark.usefixtures("quietly")


@pytest.mark.parametrize(("above", "links", "metres"), [(0, 544, 41_850), (1, 33, 1_730)])
def test_floridas_depths(data, above, links, metres):
    real = data / "real"
    edges = reknit.read(
        real / "florida-flood.gpkg", duration="length", damage_from=real / "florida-depth.tif", above=above
    ).edges
    assert (np.count_nonzero(edges.duration), edges.duration.sum()) == (
        links,
        pytest.approx(metres, rel=0.005),
    )
    assert any("41st Street" in (name or "") for name in edges.names)


@pytest.mark.parametrize("name", ["arquata-roads.shp", "arquata-roads.kmz"])
def test_arquatas_grades_as_a_column_and_as_reports(data, name):
    roads, grades = data / "real" / "arquata-roads.shp", "Highly Damaged=1,Not Affected=0,Unknown=0"
    own = reknit.read(roads, damage="grading", grades=grades).edges.duration
    reported = reknit.read(roads, damage_from=data / "real" / name, grades=grades).edges.duration
    assert own.sum() == pytest.approx(193, rel=0.005)
    assert reported.tolist() == own.tolist()


def test_a_feeders_lines_as_opendss_exports_their_names(data):
    rows = [{"element": "LINE.L1", "hours": 2}, {"element": "l2", "hours": 3}]
    edges = reknit.read(data / "real" / "ieee123" / "IEEE123Master.dss", damage_from=rows).edges
    assert edges.duration[edges.duration > 0].tolist() == [2, 3]


@pytest.mark.parametrize("course", ["106.72 -6.08, 106.91 -6.27", "106.81 -6.17, 106.82 -6.17"])
def test_jakartas_people_are_all_kept(data, course):
    road = [{"wkt": f"LINESTRING ({course})"}]
    problem = reknit.Problem.from_frames(road, data / "real" / "jakarta-people.asc", crs="EPSG:4326")
    assert np.nansum(problem.nodes.weight) == 11_720
