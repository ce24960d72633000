"""Time to the first plan, and peak memory, of the whole command as networks grow. Needs a Unix."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from runs import print_table

REKNIT = [sys.executable, "-m", "reknit"]
NETWORKS = [
    # nodes, options, the time limit of the run whose memory is measured
    (10_000, ["--towns", "2000"], 5),
    (100_000, ["--towns", "20000"], 60),
    (1_000_000, ["--towns", "200000"], 20),
    (100_000, ["--objective", "pair-lateness"], 10),
    (2_000, ["--network", "euclidean"], 5),
]


def measure(*arguments: object) -> tuple[float, float]:
    """The command's seconds and peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [*REKNIT, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"reknit {' '.join(map(str, arguments))} failed")
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        problem, plan = Path(folder) / "problem.json", Path(folder) / "plan.csv"
        for size, options, limit in NETWORKS:
            generating, _ = measure("generate", size, *options, "--out", problem)
            solve = ["solve", problem, "--workers", 1, "--out", plan]
            _, megabytes = measure(*solve, "--time-limit", limit)
            first, _ = measure(*solve, "--time-limit", 0)
            lines.append(
                [
                    f"{size:,}",
                    f"`{' '.join(options)}`",
                    f"{generating:.1f}",
                    f"{first:.1f}",
                    f"{megabytes:,.0f} ({limit} s)",
                ]
            )
    print_table(["nodes", "options", "generate, s", "first plan written, s", "peak MB (run)"], lines)


if __name__ == "__main__":
    main()
