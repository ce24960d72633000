"""Values of the real files, and how long large networks take to load.

python benchmarks/reading.py DATA [--seconds 10] [--edges 200000 2000000]
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import reknit

SHELBY = {"depots": 0, "duration": "Length (km)", "weight": "population"}
# The network, its nodes, the other options, and the best value known.
REAL = [
    ("shelby-power-arcs.csv", "shelby-power-nodes.csv", SHELBY, 143951297.917),
    ("shelby-water-arcs.csv", "shelby-water-nodes.csv", SHELBY, 124627410.69),
    (
        "florida-flood.gpkg",
        None,
        {"depots": 99010508, "duration": "length", "damage": "RP1_fr", "rate": 100},
        21520.456,
    ),
    ("piedmont.graphml", None, {"depots": 53017091}, 4273024.899),
    (
        "ky4-pipes.geojson",
        "ky4-junctions.geojson",
        {"depots": "J-1", "duration": "length", "weight": "base_demand"},
        4103.394,
    ),
]
# A fresh process, so that the time includes the imports that a user waits for.
LOAD = """
import json, sys, time
start = time.perf_counter()
import reknit
problem = reknit.read(sys.argv[1], **json.loads(sys.argv[2]))
print(time.perf_counter() - start, len(problem.nodes), len(problem.edges))
"""


def real_files(folder: Path, seconds: float) -> None:
    print("| file | nodes | edges | value | best known | difference |\n| --- | --- | --- | --- | --- | --- |")
    for name, nodes, options, best in REAL:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", reknit.InputWarning)
            problem = reknit.read(folder / name, nodes=nodes and folder / nodes, **options)
            value = reknit.solve(problem, time_limit=seconds, seed=0).value
        sizes = f"{len(problem.nodes):,} | {len(problem.edges):,}"
        print(f"| {name} | {sizes} | {value:.3f} | {best:.3f} | {value / best - 1:+.4%} |", flush=True)


def write_grid(folder: Path, edges: int) -> tuple[int, int]:
    """A street grid as CSV, JSON, and bent lines whose ends miss by up to 0.6 m. Returns its true size."""
    import geopandas
    import shapely

    random = np.random.default_rng(0)
    side = math.ceil(math.sqrt(edges / 2)) + 1
    node = np.arange(side * side).reshape(side, side)
    source = np.append(node[:, :-1], node[:-1])
    target = np.append(node[:, 1:], node[1:])
    days = random.uniform(0.5, 9, len(source)).round(2)
    header = ("id", "from", "to", "duration")
    rows = [
        (f"r{edge}", f"n{a}", f"n{b}", time)
        for edge, (a, b, time) in enumerate(zip(source.tolist(), target.tolist(), days.tolist(), strict=True))
    ]
    with (folder / "grid.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    (folder / "grid.json").write_text(
        json.dumps({"edges": [dict(zip(header, row, strict=True)) for row in rows]})
    )

    place = np.column_stack(np.divmod(node.ravel(), side)) * 100.0 + (450_000, 5_200_000)
    first, last = (place[ends] + random.uniform(-0.2, 0.2, (len(ends), 2)) for ends in (source, target))
    middle = (first + last) / 2 + random.uniform(-10, 10, first.shape)
    lines = shapely.linestrings(np.stack([first, middle, last], axis=1))
    geopandas.GeoDataFrame(geometry=lines, crs="EPSG:32632").to_file(folder / "grid.gpkg")
    return side * side, len(source)


def load_times(sizes: list[int]) -> None:
    print("| format | edges | seconds |\n| --- | --- | --- |")
    for edges in sizes:
        with TemporaryDirectory() as folder:
            size = write_grid(Path(folder), edges)
            for label, suffix, options in (
                ("CSV", "csv", {}),
                ("JSON", "json", {}),
                ("GeoPackage, --snap 1", "gpkg", {"snap": 1}),
            ):
                command = [sys.executable, "-c", LOAD, f"{folder}/grid.{suffix}", json.dumps(options)]
                seconds, *found = subprocess.check_output(command, text=True).split()
                if tuple(map(int, found)) != size:
                    sys.exit(f"{label}: read {found} nodes and edges, but wrote {size}.")
                print(f"| {label} | {size[1]:,} | {float(seconds):.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds real/")
    parser.add_argument("--seconds", type=float, default=10, help="time limit for each real file")
    parser.add_argument("--edges", type=int, nargs="*", default=[200_000, 2_000_000], help="sizes to load")
    arguments = parser.parse_args()
    real_files(arguments.data / "real", arguments.seconds)
    print()
    load_times(arguments.edges)


if __name__ == "__main__":
    main()
