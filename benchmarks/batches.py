"""What `reknit bench` costs: its gain from a second worker, its overhead, and the coordinator's memory."""

import argparse
import csv
import sys
import tempfile
import time
from pathlib import Path
from subprocess import DEVNULL
from typing import NamedTuple

import psutil
from runs import print_table

import reknit

INSTANCES = 20
TIMED_SEEDS = 6


class Cost(NamedTuple):
    """Of the whole command. `searching` is the sum of its runs' own seconds."""

    seconds: float
    searching: float
    megabytes: float


def measure(instances: Path, seeds: int, *options: object) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        arguments = ["bench", instances, "--seeds", seeds, *options, "--out", out]
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "reknit", *map(str, arguments)], stdout=DEVNULL, stderr=DEVNULL
        )
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
        seconds = time.perf_counter() - began
        if process.returncode:
            sys.exit(f"reknit {' '.join(map(str, arguments))} failed")
        with (Path(out) / "results.csv").open(newline="", encoding="utf-8") as file:
            return Cost(seconds, sum(float(row["seconds"]) for row in csv.DictReader(file)), peak / 1e6)


def workers(instances: Path) -> None:
    one, two = (
        measure(instances, TIMED_SEEDS, "--method", "ils-net", "--time-limit", 1, "--workers", count).seconds
        for count in (1, 2)
    )
    line = [INSTANCES * TIMED_SEEDS, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}x"]
    print_table(["runs of 1 s", "one worker, s", "two workers, s", "sooner"], [line])


def overhead(instances: Path) -> None:
    """All the command's time that is not in a run, its start and its tables too."""
    lines = []
    for runs in INSTANCES, 1000, 10_000:
        cost = measure(instances, runs // INSTANCES, "--method", "mst", "--workers", 1)
        spare = cost.seconds - cost.searching
        lines.append([f"{runs:,}", f"{spare:.1f}", f"{1000 * spare / runs:.1f}", f"{cost.megabytes:.0f}"])
    print_table(["runs", "overhead, s", "ms a run", "coordinator's peak MB"], lines)


def main() -> None:
    parts = {part.__name__: part for part in (workers, overhead)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    chosen = parser.parse_args().parts
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed in range(INSTANCES):
            reknit.generate(100, seed=seed).write(folder / f"road-{seed}.json")
        measure(folder, 1, "--method", "ils-net", "--iterations", 1, "--workers", 1)  # Fills the cache.
        for part in chosen:
            parts[part](folder)


if __name__ == "__main__":
    main()
