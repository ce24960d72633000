"""How long an OpenStreetMap extract takes to read, and how much memory.

python -m benchmarks.osm [--roads 20000 200000]
"""

import argparse
import math
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

# Degrees between points. A road has so many steps, and meets others at its ends and in its middle.
_STEP, _STEPS = 0.0002, 8
_WEST, _SOUTH = 36.0, -18.0
_CLASSES = ("primary", "residential", "residential", "tertiary", "track", "residential", "service")

_READ = """
import resource, sys, time
import reknit
problem = reknit.read(sys.argv[1])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(f"{len(problem.edges):,} links | {time.process_time():.1f} s of CPU | {peak:,.0f} MB")
"""


def write_grid(path: str | Path, roads: int) -> tuple[float, float, float, float]:
    """Write about so many roads of nine points each, in a grid; and give its west, south, east and north."""
    import osmium
    from osmium.osm.mutable import Node, Way

    half = _STEPS // 2
    side = _STEPS * max(1, round(math.sqrt(roads / 4))) + 1
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for row in range(side):
            for column in range(0, side, half if row % half else 1):
                place = (_WEST + column * _STEP, _SOUTH + row * _STEP)
                writer.add_node(Node(id=1 + row * side + column, location=place))
        number = 0
        for along, across, word in ((1, side, "Street"), (side, 1, "Avenue")):
            for line in range(0, side, half):
                kind = _CLASSES[line // half % len(_CLASSES)]
                tags = {"highway": kind, "name": f"{word} {line // half + 1}"}
                tags |= {"maxspeed": "60"} if kind == "primary" else {}
                for start in range(0, side - 1, _STEPS):
                    number += 1
                    nodes = [1 + line * across + (start + step) * along for step in range(_STEPS + 1)]
                    bridge = {} if number % 97 else {"bridge": "yes"}
                    writer.add_way(Way(id=number, nodes=nodes, tags=tags | bridge))
    return _WEST, _SOUTH, _WEST + (side - 1) * _STEP, _SOUTH + (side - 1) * _STEP


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--roads", type=int, nargs="+", default=[20_000, 200_000])
    parser.add_argument("--suffix", nargs="+", default=[".osm.pbf", ".osm.gz"])
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        for suffix in arguments.suffix:
            for roads in arguments.roads:
                path = Path(folder, f"grid{suffix}")
                write_grid(path, roads)
                print(f"{roads:,} roads in {suffix}", end=" | ", flush=True)
                subprocess.run([sys.executable, "-c", _READ, path], check=True)


if __name__ == "__main__":
    main()
