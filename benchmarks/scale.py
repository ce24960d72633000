"""The whole command on large networks: time to the first plan, peak memory, and time to stop. Needs a Unix.

python benchmarks/scale.py [growth | stopping]
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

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
STOPPED = [["--towns", "20000"], ["--objective", "pair-lateness"]]
FORMATS = [".csv", ".json", ".html"]
SIGNALS = [(signal.SIGINT, 3), (signal.SIGTERM, 5), (signal.SIGINT, 7)]  # and the seconds after reading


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


def growth() -> None:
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


def seconds_to_stop(problem: Path, plan: Path, number: int, after: float) -> float:
    """From a signal in the midst of the search to the exit, with the plan written."""
    plan.unlink(missing_ok=True)
    command = [*REKNIT, "solve", problem, "--workers", "1", "--time-limit", "600", "--out", plan]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        process.stderr.readline()  # It says what it has read.
        time.sleep(after)
        began = time.perf_counter()
        process.send_signal(number)
        process.communicate()
        seconds = time.perf_counter() - began
    if process.returncode != 128 + number or not plan.exists():
        sys.exit(f"The command ended with status {process.returncode}, or did not write {plan.name}")
    return seconds


def stopping() -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "problem.json"
        for options in STOPPED:
            measure("generate", 100_000, *options, "--out", problem)
            measure("solve", problem, "--workers", 1, "--time-limit", 3)  # Compiles the search.
            lines.append([f"`{' '.join(options)}`"])
            for suffix in FORMATS:
                seconds = [seconds_to_stop(problem, Path(folder, f"plan{suffix}"), *each) for each in SIGNALS]
                lines[-1].append(f"{median(seconds):.2f}, {max(seconds):.2f}")
    print_table(["100,000 nodes: median and slowest s from signal to exit", *FORMATS], lines)


def main() -> None:
    for part in sys.argv[1:] or ["growth", "stopping"]:
        {"growth": growth, "stopping": stopping}[part]()


if __name__ == "__main__":
    main()
