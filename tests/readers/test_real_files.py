"""Other people's files, where they are at hand."""

import pytest

import reknit
from benchmarks.reading import REAL
from reknit.readers import describe
from tests.readers.samples import warns


@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
@pytest.mark.parametrize(("name", "nodes", "options", "best"), REAL, ids=[row[0] for row in REAL])
def test_a_short_search_comes_near_the_best_known_value(data, name, nodes, options, best):
    """A misread column or a lost edge moves the value far more than a short search falls short."""
    problem = reknit.read(data / "real" / name, nodes=nodes and data / "real" / nodes, **options)
    assert 0.99 * best <= reknit.solve(problem, iterations=20, workers=1).value <= 1.15 * best


def test_lines_join_at_shared_interior_vertices(data):
    with warns("repeated"):
        assert "in 1 piece;" in describe(reknit.read(data / "real" / "terai-roads.shp"))[-1]


def test_multi_part_lines(data):
    with warns("2 pieces"):
        assert len(reknit.read(data / "real" / "multilines.geojson").edges) == 553


def test_the_papers_instances(data):
    flowtime = reknit.read(data / "flowtime" / "euclidean" / "euclidean10-1")
    assert (len(flowtime.nodes), len(flowtime.edges), flowtime.objective) == (10, 45, "weighted-time")
    pairwise = reknit.read(data / "pairwise" / "chilean" / "chile_rdd_0.2_inst_0")
    assert (len(pairwise.nodes), len(pairwise.edges), len(pairwise.pairs)) == (53, 76, 318)
