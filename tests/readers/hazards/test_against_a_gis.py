"""The same damage as an overlay gives, and the same plan."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import reknit
from reknit.readers.formats.raster import grid
from reknit.readers.hazards import rasters
from tests.readers.hazards.maps import EAST, NORTH, read, tiff
from tests.readers.layers import UTM, geopandas, layer, lines, points, shapely

pytestmark = pytest.mark.usefixtures("quietly")
quick = settings(max_examples=25, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
# Web Mercator stretches north a little more than east, and shares are measured on its plane.
CLOSE = {UTM: 2e-4, "EPSG:4326": 2e-4, "EPSG:3857": 2e-3}
SYSTEMS = st.sampled_from(list(CLOSE))


def random_roads(random):
    """Lines that wander over a square of 400 m and beyond it, each of which takes 1 to rebuild."""
    courses = [random.uniform(-60, 460, (random.integers(2, 5), 2)) for _ in range(5)] + [
        [(1, 2), (399, 391)]
    ]
    return lines(*(", ".join(f"{x} {y}" for x, y in course) for course in courses), duration=[1] * 6)


def wet_cells(depths, above, size):
    row, column = np.nonzero(depths > above)
    west, north = EAST + size * column, NORTH + size * (len(depths) - row)
    return shapely.union_all(shapely.box(west, north - size, west + size, north))


@quick
@given(seed=st.integers(0, 2**32), crs=SYSTEMS, tiled=st.booleans(), cells=st.sampled_from([64, 256, 2**22]))
def test_a_rasters_share_is_that_of_an_overlay_whatever_the_windows(monkeypatch, seed, crs, tiled, cells):
    monkeypatch.setattr(grid, "WINDOW_CELLS", cells)
    monkeypatch.setattr(rasters, "_BATCH", cells // 4)
    random = np.random.default_rng(seed)
    roads, depths = random_roads(random), random.integers(-1, 4, (20, 20))
    tiff(depths, size=20, nodata=3, **({"tiled": True, "blockxsize": 16} if tiled else {}), blockysize=16)
    expected = roads.intersection(wet_cells(np.where(depths == 3, 0, depths), 1, 20)).length / roads.length
    found = read("flood.tif", roads.to_crs(crs), above=1).edges.duration
    assert found == pytest.approx(expected.to_numpy(), abs=CLOSE[crs])


@quick
@given(seed=st.integers(0, 2**32), crs=SYSTEMS, other=SYSTEMS)
def test_a_share_in_polygons_is_that_of_an_overlay(seed, crs, other):
    random = np.random.default_rng(seed)
    roads, middles = random_roads(random), shapely.points([*random.uniform(0, 400, (4, 2)), (200, 170)])
    rings = shapely.difference(shapely.buffer(middles, 80, quad_segs=3), shapely.buffer(middles, 25))
    zones = layer(shapely.to_wkt(rings).tolist(), damage=random.choice([0.5, 1], 5))
    inside = [roads.intersection(zones[zones.damage >= level].union_all()).length for level in (0.5, 1)]
    expected = (sum(inside) / 2 / roads.length).to_numpy()
    assert read(zones.to_crs(other), roads.to_crs(crs)).edges.duration == pytest.approx(
        expected, abs=CLOSE[crs]
    )


@settings(quick, max_examples=8)
@given(seed=st.integers(0, 2**32), as_raster=st.booleans())
def test_a_network_cut_in_a_gis_gives_the_same_plan(seed, as_raster):
    random = np.random.default_rng(seed)
    corners = np.mgrid[:3, :3].transpose(1, 2, 0) * 1000 + random.uniform(100, 400, (3, 3, 2))
    pairs = [
        (grid[a, b], grid[a, b + 1])
        for grid in (corners, corners.swapaxes(0, 1))
        for a in range(3)
        for b in range(2)
    ]
    roads = lines(*(f"{a[0]} {a[1]}, {b[0]} {b[1]}" for a, b in pairs))
    # People live at the junctions, and half way along some roads.
    spots = [*corners.reshape(-1, 2), *((a + b) / 2 for a, b in pairs[::4])]
    places = points(
        *(f"{x} {y}" for x, y in spots), name=list("ABCDEFGHIJKL"), people=random.integers(1, 99, 12)
    )
    depths = random.random((5, 5))
    water = geopandas.GeoDataFrame(geometry=[wet_cells(depths, 0.55, 500)], crs=UTM)
    halves = [(a, (a + b) / 2, b) if at % 4 == 0 else (a, b) for at, (a, b) in enumerate(pairs)]
    split = lines(*(f"{a[0]} {a[1]}, {b[0]} {b[1]}" for road in halves for a, b in pairwise(road)))
    cut = geopandas.overlay(split, water.assign(flooded=1), "identity").fillna({"flooded": 0}).explode()
    options = {"nodes": places, "depots": "A", "rate": 100}
    theirs = reknit.solve(reknit.Problem.from_frames(cut.reset_index(drop=True), **options), method="exact")
    hazard = {"sources": tiff(depths, size=500), "above": 0.55} if as_raster else {"sources": water}
    ours = reknit.solve(read(network=roads, **hazard, **options), method="exact")
    assert (ours.status, ours.value) == (theirs.status, pytest.approx(theirs.value, rel=1e-5))
    assert arrivals(ours) == pytest.approx(arrivals(theirs), abs=1e-3)


def arrivals(plan):
    """When each place is connected, by following the schedule."""
    networkx, problem = pytest.importorskip("networkx"), plan.problem
    ids, edges = problem.nodes.ids, problem.edges
    graph = networkx.Graph()
    graph.add_nodes_from(ids)
    graph.add_edges_from(
        (ids[a], ids[b])
        for a, b, work in zip(edges.source, edges.target, edges.duration, strict=True)
        if not work
    )
    times = dict.fromkeys(networkx.node_connected_component(graph, "A"), 0)
    for step in plan.to_dict()["schedule"]:
        graph.add_edge(step["from"], step["to"])
        times = dict.fromkeys(networkx.node_connected_component(graph, "A"), step["finish"]) | times
    called = zip(ids, problem.nodes.names, strict=True)
    return {name: times[node] for node, names in called if names for name in names.split(", ")}
