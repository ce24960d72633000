"""From an OpenStreetMap extract, a flood map and a population grid to a first plan: the time and the memory.

python -m benchmarks.hazards [--roads 20000 200000] [--cells 20000] [--folder DIR]

The flood map has the same number of cells whatever the number of roads, so that only the roads vary.
Making the files takes longer than reading them; with --folder they are kept for the next run.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
import rasterio.warp

from benchmarks.osm import write_grid

# A fresh process, so that the time includes the imports. The search stops as soon as it has a plan.
_RUN = """
import time
start = time.perf_counter()
import json, resource, sys
import reknit
problem = reknit.read(sys.argv[1], **json.loads(sys.argv[2]))
read = time.perf_counter() - start
plan = reknit.solve(problem, crews=int(sys.argv[3]), time_limit=0.1)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(
    f"{len(problem.edges):,} | {(problem.edges.duration > 0).sum():,} | {read:.1f} s | "
    f"{time.perf_counter() - start:.1f} s | {time.process_time():.1f} s | {peak:,.0f} MB |"
)
"""
_ROWS = 512


def write_raster(path: Path, bounds: list[float], side: int, values) -> None:
    """`values(x, y)` gives the cells from their places, each from 0 to 1."""
    placing = rasterio.transform.from_bounds(*bounds, side, side)
    layout = {"tiled": True, "blockxsize": _ROWS, "blockysize": _ROWS, "compress": "deflate", "zlevel": 1}
    along = (np.arange(side, dtype="float32") + 0.5) / side
    with rasterio.open(
        path, "w", "GTiff", side, side, 1, "EPSG:32736", placing, "float32", -9999, **layout
    ) as file:
        for top in range(0, side, _ROWS):
            cells = values(along, along[top : top + _ROWS, None]).astype("float32")
            file.write(cells, 1, window=((top, top + len(cells)), (0, side)))


def depths(x, y):
    """Metres of water along winding valleys. Dry land has no data."""
    depth = np.sin(40 * x + 2 * np.sin(23 * y)) + 0.6 * np.cos(57 * y) * np.sin(9 * x) - 0.5
    return np.where(depth > 0, np.round(depth, 2), -9999)


def people(x, y):
    return np.maximum(np.sin(31 * x) * np.sin(37 * y) - 0.2, 0) * 8


def files(folder: Path, roads: int, cells: int) -> tuple[Path, dict]:
    """The network's file and the options, as in the command that plans a flooded region."""
    network, flood, grid, saved = (
        folder / f"{roads}-{cells}-{name}"
        for name in ("roads.osm.pbf", "flood.tif", "people.tif", "options.json")
    )
    if not saved.exists():
        west, south, east, north = box = write_grid(network, roads)
        bounds = np.add(rasterio.warp.transform_bounds("EPSG:4326", "EPSG:32736", *box), [-50, -50, 50, 50])
        write_raster(flood, bounds, cells, depths)
        write_raster(grid, bounds, int((bounds[2] - bounds[0]) / 100), people)
        options = {"damage_from": str(flood), "above": 0.3, "rate": 200, "unit": "hours", "nodes": str(grid)}
        saved.write_text(
            json.dumps(options | {"depots": [f"{(west + east) / 2:.5f},{(south + north) / 2:.5f}"]})
        )
    return network, json.loads(saved.read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--roads", type=int, nargs="+", default=[20_000, 200_000])
    parser.add_argument("--cells", type=int, default=20_000, help="along each side of the flood map")
    parser.add_argument("--crews", type=int, nargs="+", default=[1, 4], help="more than one drive at 30 km/h")
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    print("| roads | crews | links | damaged | read | first plan | CPU | memory |\n" + "| --- " * 8 + "|")
    with TemporaryDirectory() as scratch:
        for roads in arguments.roads:
            network, options = files(arguments.folder or Path(scratch), roads, arguments.cells)
            for crews in arguments.crews:
                print(f"| {roads:,} | {crews}{', driving' * (crews > 1)} |", end=" ", flush=True)
                given = json.dumps(options | ({"speed": 30} if crews > 1 else {}))
                subprocess.run([sys.executable, "-c", _RUN, network, given, str(crews)], check=True)


if __name__ == "__main__":
    main()
