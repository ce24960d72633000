"""People from a raster."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import reknit
from reknit import InputError, InputWarning
from reknit.model.problem import what_counts
from reknit.readers.formats.raster import grid
from reknit.readers.places import people
from tests.readers.hazards.maps import areas, read, tiff
from tests.readers.layers import UTM, lines


def roads(crs=UTM):
    return lines("0 50, 400 50", "400 50, 1000 50", u=["A", "B"], v=["B", "C"], crs=crs)


def weights(raster, network=None, sources=None, **options):
    nodes = read(sources, roads() if network is None else network, nodes=raster, **options).nodes
    return {node: weight for node, weight in zip(nodes.ids, nodes.weight, strict=True) if weight > 0}


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
def test_each_cell_goes_to_the_nearer_end_of_its_link(crs):
    raster = tiff([[1, 2, 4, 8, 16, 32, 64, 128, -1, 0.5]], size=100, nodata=-1)
    assert weights(raster, roads(crs)) == {"A": 3, "B": 124, "C": 128.5}
    assert what_counts(reknit.Problem.from_dict(read(None, roads(crs), nodes=raster).to_dict())) == "people"


def test_people_stay_on_their_own_side_of_the_damage():
    raster = tiff([[1] * 10], size=100)
    assert weights(raster, sources=areas((60, 120, 0, 100))) == {"A": 1, "B": 6, "C": 3}


def test_people_far_from_any_link_stay_in_the_total_but_not_in_the_plan():
    cells = np.zeros((20, 1))
    cells[[0, 13, 17, 19], 0] = 1000, 200, 30, 4
    with pytest.warns(InputWarning) as caught:
        problem = read(None, roads(), nodes=tiff(cells, size=1000), depots="A")
    assert [str(warning.message)[:48] for warning in caught] == [
        "flood.tif: 30 people live more than 1,000 m from",
        "flood.tif: 1,200 people live more than 5,000 m f",
    ]
    assert np.nan_to_num(problem.nodes.weight).tolist() == [0, 34, 0, 1200]
    with pytest.warns(InputWarning):
        plan = reknit.solve(problem, method="mst")
    assert (plan.value, len(plan.unreachable)) == (pytest.approx(34 * 400, rel=1e-3), 1)


@pytest.mark.usefixtures("quietly")
@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 2**32), size=st.sampled_from([30, 900]), squares=st.sampled_from([40, 300, 10**6]))
def test_the_total_is_kept(monkeypatch, seed, size, squares):
    monkeypatch.setattr(grid, "WINDOW_CELLS", 256)
    monkeypatch.setattr(people, "_SQUARES", squares)
    cells = np.random.default_rng(seed).random((37, 41))
    raster = tiff(
        cells,
        size=size,
        west=-9 * size,
        south=-20 * size,
        dtype="float64",
        tiled=True,
        blockxsize=16,
        blockysize=16,
    )
    assert sum(weights(raster).values()) == pytest.approx(cells.sum(), rel=1e-12)


def test_doubts():
    with pytest.warns(InputWarning, match="below 0, such as -200"):
        assert weights(tiff([[-200, 5]], size=500)) == {"C": 5}
    with pytest.warns(InputWarning, match="does not cover"):
        assert weights(tiff([[5]], size=100)) == {"A": 5}


@pytest.mark.parametrize(
    ("cells", "south", "options", "message"),
    [
        ([[5]], 90_000, {}, "misses the network altogether"),
        ([[0]], 0, {}, "no people near any link"),
        ([[5]], 0, {"weight": "people"}, "nodes= is a raster"),
    ],
)
def test_refusals(cells, south, options, message):
    with pytest.raises(InputError, match=message):
        weights(tiff(cells, size=1000, south=south), **options)
