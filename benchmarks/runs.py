"""What the search benchmarks share: making runs, keeping their traces, and printing tables."""

import argparse
import csv
import hashlib
import json
import math
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import reknit


class Job(NamedTuple):
    """One run. It stops early if it reaches `target`."""

    path: str
    method: str = "auto"
    seconds: float | None = None
    seed: int = 0
    objective: str | None = None
    target: float | None = None
    workers: int = 1


class Result(NamedTuple):
    value: float
    trace: list[tuple[float, float]]

    def seconds_to(self, target: float) -> float:
        return next((seconds for seconds, value in self.trace if reaches(value, target)), math.inf)


def reaches(value: float, target: float) -> bool:
    """Published values have six digits."""
    return value <= target + 1e-5 * abs(target)


def arguments(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds flowtime/, large/ and the others")
    parser.add_argument("--processes", type=int, default=1, help="runs at a time; at most one a core")
    parser.add_argument("--keep", type=Path, help="keep runs in this folder, and reuse those that are there")
    return parser


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def known_values(data: Path) -> list[Job]:
    """A job for each of the paper-size instances that has a published or best-known value."""
    return [
        Job(
            str(data / folder / row["instance"]),
            objective=row.get("objective", objective),
            target=float(row["value"]),
        )
        for folder, table, objective in (
            ("flowtime", "published.csv", None),
            ("lateness", "best-known.csv", "lateness"),
            ("pairwise", "best-known.csv", "pair-lateness"),
        )
        for row in rows(data / folder / table)
    ]


@lru_cache(maxsize=2)
def read(path: str) -> reknit.Problem:
    return reknit.read(path)


def run(job: Job, keep: Path | None = None) -> Result:
    key = hashlib.sha256(repr(job._replace(path=Path(job.path).name)).encode()).hexdigest()[:12]
    file = keep and keep / f"{Path(job.path).stem}-{job.method}-{key}.json"
    if file and file.exists():
        return Result(*json.loads(file.read_text(encoding="utf-8")))
    plan = reknit.solve(
        read(job.path),
        job.method,
        objective=job.objective,
        time_limit=job.seconds,
        seed=job.seed,
        workers=job.workers,
        callback=None if job.target is None else lambda progress: reaches(progress.value, job.target),
    )
    result = Result(plan.value, list(plan.trace))
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(result), encoding="utf-8")
    return result


def run_all(jobs: list[Job], options: argparse.Namespace) -> dict[Job, Result]:
    if options.processes == 1 or any(job.workers > 1 for job in jobs):
        return {job: run(job, options.keep) for job in jobs}
    with ProcessPoolExecutor(options.processes) as pool:
        return dict(zip(jobs, pool.map(partial(run, keep=options.keep), jobs), strict=True))


def percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / abs(reference)


def print_table(header: list[str], lines: list[list[object]]) -> None:
    for line in (header, ["---"] * len(header), *lines):
        print("| " + " | ".join(map(str, line)) + " |")
    print(flush=True)
