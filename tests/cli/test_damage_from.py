"""Each command takes its damage and its people from rasters."""

import csv
import json
import shlex

import numpy as np
import pytest

from reknit.experiments.batch.instances import Instance

osmium, rasterio = pytest.importorskip("osmium"), pytest.importorskip("rasterio")

INPUT = shlex.split(
    "region.osm.pbf --damage-from flood.tif --above 0.3 --rate 200 --unit hours --nodes people.tif "
    "--depot=36.89,-17.88"
)
STEP_HOURS = 1059.7 / 200  # A hundredth of a degree, along this parallel.
VALUE = pytest.approx(STEP_HOURS * (10 * 0.5 + 100 * 1.25), rel=1e-3)


def write_raster(name, cells):
    """A cell around each node of the road, and one between each two."""
    placing = rasterio.Affine(0.005, 0, 36.8875, 0, -0.005, -17.8775)
    with rasterio.open(name, "w", "GTiff", len(cells), 1, 1, "EPSG:4326", placing, "float32") as file:
        file.write(np.array([cells], "float32"), 1)


@pytest.fixture(autouse=True)
def region(folder):
    """One road in three ways, of which the second is a bridge."""
    with osmium.SimpleWriter("region.osm.pbf") as writer:
        for node in range(4):
            writer.add_node(osmium.osm.mutable.Node(id=node + 1, location=(36.89 + node / 100, -17.88)))
        for way in (1, 2, 3):
            tags = {"highway": "primary", "name": "Coast Road", "bridge": "yes" if way == 2 else "no"}
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=[way, way + 1], tags=tags))
    write_raster("flood.tif", [0, 1, 0.3, 9, 0, 1, 1])
    write_raster("people.tif", [5, 0, 10, 0, 0, 0, 100])


def test_from_an_extract_and_two_rasters_to_a_report(run, folder):
    result = run("solve", *INPUT, "--crews", "4", "--speed", "30", "--out", "plan.html")
    assert result.status == 0, result.err
    assert "1 link on bridges" in result.err
    assert "115 people at 3 nodes" in result.err
    assert "Coast Road" in result.out
    assert (folder / "plan.html").exists()


def test_solve_evaluate_and_crews_agree(run):
    assert json.loads(run("solve", *INPUT, "--json", "--out", "plan.csv").out)["value"] == VALUE
    assert json.loads(run("evaluate", INPUT[0], "plan.csv", *INPUT[1:], "--json").out)["value"] == VALUE
    assert json.loads(run("crews", *INPUT, "--crews", "1-2", "--json").out)["rows"][0]["value"] == VALUE


def test_bench(run, folder):
    result = run("bench", *INPUT, "--method", "mst", "--workers", "1", "--out", "results")
    assert result.status == 0, result.err
    (row,) = csv.DictReader((folder / "results/results.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(row["value"]) == VALUE


def test_a_batch_notices_a_change_in_a_raster_or_beside_it(folder):
    def digest():
        return Instance(
            "region", "region.osm.pbf", {"damage_from": ["flood.tif"], "nodes": "people.tif"}
        ).digest

    digests = [digest(), digest()]
    for name in ("flood.tif", "people.tif"):
        write_raster(name, [1] * 7)
        digests.append(digest())
    (folder / "flood.tif.aux.xml").write_text("<PAMDataset/>")
    assert len({*digests, digest()}) == 4


def test_no_output_replaces_a_file_of_damage(run, folder):
    (folder / "calls.csv").write_text("id\n2\n")
    assert run("solve", *INPUT, "--damage-from", "calls.csv", "--out", "calls.csv").status == 2
    assert (folder / "calls.csv").read_text() == "id\n2\n"
