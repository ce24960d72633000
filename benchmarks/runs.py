"""What the search benchmarks share: a list of specs in, their records out, through the batches of `bench`."""

import argparse
import atexit
import csv
import sys
import tempfile
from contextlib import ExitStack
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import reknit
from reknit.experiments.batch import records
from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.pool import Pool
from reknit.experiments.batch.runs import BatchRun, RunRecord
from reknit.experiments.batch.settings import Settings
from reknit.experiments.batch.store import Store

OBJECTIVES = ("total-time", "weighted-time", "lateness", "pair-lateness")
"""The paper's four, for which there are instances and published values."""

_until_exit = ExitStack()


class RunSpec(NamedTuple):
    """One run. It stops early if it reaches `target`."""

    path: str
    method: str = "auto"
    seconds: float | None = None
    seed: int = 0
    objective: str | None = None
    target: float | None = None
    workers: int = 1
    crews: int = 1
    access: str | None = None


def arguments(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds flowtime/, large/ and the others")
    parser.add_argument("--processes", type=int, default=1, help="runs at a time; at most one a core")
    parser.add_argument("--scheduler", help="the address of a Dask cluster to run on")
    parser.add_argument("--keep", type=Path, help="keep runs in this folder, and reuse those that are there")
    return parser


def run_all(specs: list[RunSpec], options: argparse.Namespace) -> dict[RunSpec, RunRecord]:
    """The record of each run. Those with several workers are made one at a time."""
    processes = 1 if any(spec.workers > 1 for spec in specs) else options.processes
    with Store(options.keep or scratch()) as store:
        found = records([_run(spec) for spec in specs], store, pool(processes, options.scheduler))
    for spec, record in zip(specs, found, strict=True):
        if record.error:
            sys.exit(f"{spec} failed: {record.error}")
    return dict(zip(specs, found, strict=True))


def _run(spec: RunSpec) -> BatchRun:
    settings = Settings(spec.method, spec.seconds, None, spec.crews, spec.access, spec.workers).checked()
    return BatchRun(instance(spec.path, spec.objective), spec.method, settings, spec.seed, spec.target)


@cache
def instance(path: str, objective: str | None) -> Instance:
    return Instance(Path(path).name, path, {"objective": objective} if objective else {})


@cache
def pool(processes: int, scheduler: str | None) -> Pool:
    """One set of workers for all of a script's batches."""
    workers = _until_exit.enter_context(Pool(scheduler=scheduler) if scheduler else Pool(processes))
    atexit.register(_until_exit.close)  # After Dask's own hooks, so that it runs before them.
    return workers


@cache
def scratch() -> Path:
    return Path(_until_exit.enter_context(tempfile.TemporaryDirectory()))


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def known_values(data: Path) -> list[RunSpec]:
    """A spec for each of the paper-size instances that has a published or best-known value."""
    return [
        RunSpec(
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


def percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / abs(reference)


def print_table(header: list[str], lines: list[list[object]]) -> None:
    for line in (header, ["---"] * len(header), *lines):
        print("| " + " | ".join(map(str, line)) + " |")
    print(flush=True)
