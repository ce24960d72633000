"""Time the command from the outside: its help, the demo's first and later runs, and the generator.

python benchmarks/startup.py
"""

import os
import subprocess
import sys
from pathlib import Path
from shutil import rmtree
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

EXAMPLES = Path(__file__).resolve().parents[1] / "src/reknit/examples"
PLAIN = [
    *("solve", EXAMPLES / "roads.csv", "--nodes", EXAMPLES / "places.csv"),
    *("--depot", "depot", "--weight", "population", "--unit", "hours"),
    *("--out", "plan.html", "--out", "plan.csv", "--out", "plan.json"),
]
DEMO = [
    *PLAIN,
    *("--crs", "local", "--speed", "15"),
    *("--crews", EXAMPLES / "crews.csv", "--start-date", "2027-03-04T07:00"),
]

# What is timed, its arguments, how many runs, and the target in seconds. A first run has an empty cache.
CASES = [
    ("reknit --help", ["--help"], 7, 0.5),
    ("example with one crew and no travel, first run", PLAIN, 1, 25),
    ("example with one crew and no travel, later runs", PLAIN, 5, 2),
    ("demo, first run", DEMO, 1, 25),
    ("demo, later runs", DEMO, 5, 2),
    ("generate 100,000 road nodes", ["generate", "100000", "--out", "problem.json"], 3, 10),
]


def seconds(arguments: list[str | Path], folder: str) -> float:
    environment = {**os.environ, "REKNIT_CACHE_DIR": str(Path(folder) / "cache")}
    start = perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "reknit", *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return perf_counter() - start


def main() -> None:
    print("| command | runs | median, s | slowest, s | target, s |\n| --- | --- | --- | --- | --- |")
    with TemporaryDirectory() as folder:
        for label, arguments, runs, target in CASES:
            if label.endswith("first run"):
                rmtree(Path(folder, "cache"), ignore_errors=True)
            times = [seconds(arguments, folder) for _ in range(runs)]
            print(f"| {label} | {runs} | {median(times):.2f} | {max(times):.2f} | {target} |", flush=True)


if __name__ == "__main__":
    main()
