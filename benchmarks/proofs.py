"""What `exact` proves, and how near `auto`'s bound comes. Fails if a bound is above a known plan's value."""

import argparse
import math
import random
import sys
from collections import defaultdict
from pathlib import Path
from statistics import mean, median

from runs import OBJECTIVES, RunSpec, arguments, known_values, print_table, rows, run_all

from reknit.experiments.batch.runs import RunRecord, reaches
from reknit.model.gap import gap

EXACT_SECONDS = 60
SIZES = (30, 40, 50, 60, 70, 100)


def checked(specs: list[RunSpec], options: argparse.Namespace) -> dict[RunSpec, RunRecord]:
    """Run the specs to their ends. Their targets are values that known plans have."""
    results = run_all([spec._replace(target=None) for spec in specs], options)
    found = {spec: results[spec._replace(target=None)] for spec in specs}
    for spec, record in found.items():
        rounded = "flowtime" in Path(spec.path).parts
        if not (reaches(record.lower_bound, spec.target) if rounded else record.lower_bound <= spec.target):
            sys.exit(f"WRONG BOUND for {spec}: {record.lower_bound}")
    return found


def sample(options: argparse.Namespace, count: int | None) -> list[RunSpec]:
    """So many instances of each objective, from those with known values."""
    specs, rng = known_values(options.data), random.Random(0)
    groups = [[spec for spec in specs if spec.objective == objective] for objective in OBJECTIVES]
    return [spec for group in groups for spec in rng.sample(group, min(len(group), count or len(group)))]


def bound_gap(record: RunRecord) -> float:
    return gap(record.value, record.lower_bound, record.offset)


def exact(options: argparse.Namespace) -> None:
    specs = [spec._replace(method="exact", seconds=EXACT_SECONDS) for spec in sample(options, options.sample)]
    results = checked(specs, options)
    groups = defaultdict(list)
    for record in results.values():
        groups[record.objective, min(size for size in SIZES if size >= record.nodes)].append(record)
    lines = []
    for size in SIZES:
        cells = []
        for objective in OBJECTIVES:
            records = groups[objective, size]
            times = [record.seconds for record in records if record.status == "optimal"]
            cells.append(
                f"{len(times)} of {len(records)}; {median(times):.2f}, {max(times):.1f}" if times else ""
            )
        lines.append([size, *cells])
    print_table(["nodes, up to", *OBJECTIVES], lines)
    against_published(results, options.data)
    for spec, record in results.items():
        if record.status != "optimal":
            print(f"Not proven: {spec.path} ({spec.objective}), gap {bound_gap(record):.2f}%")
        if record.value < spec.target - 1e-5 * abs(spec.target):
            print(f"New best: {spec.path} ({spec.objective}), {record.value:.0f} against {spec.target:.0f}")


def against_published(results: dict[RunSpec, RunRecord], data: Path) -> None:
    ours = {(spec.path, spec.objective): record for spec, record in results.items()}
    groups = defaultdict(list)
    for row in rows(data / "flowtime" / "published.csv"):
        if record := ours.get((str(data / "flowtime" / row["instance"]), row["objective"])):
            groups["open" if float(row["gap_percent"]) else "proven"].append((record, float(row["seconds"])))
    lines = []
    for name, runs in sorted(groups.items(), reverse=True):
        factors = [seconds / record.seconds for record, seconds in runs if record.status == "optimal"]
        sooner = sum(factor > 1 for factor in factors)
        lines.append([name, len(runs), len(factors), sooner, f"{median(factors or [math.nan]):,.0f}x"])
    print_table(["published as", "runs", "we prove", "sooner than listed", "median"], lines)


def small(options: argparse.Namespace) -> None:
    results = checked([spec._replace(seconds=1) for spec in sample(options, options.sample or 100)], options)
    lines = []
    for objective in OBJECTIVES:
        gaps = [bound_gap(record) for record in results.values() if record.objective == objective]
        lines.append([objective, len(gaps), gaps.count(0), f"{mean(gaps):.2f}%", f"{max(gaps):.2f}%"])
    print_table(["objective", "instances", "proven in 1 s", "mean gap", "greatest gap"], lines)


def main() -> None:
    parts = {part.__name__: part for part in (exact, small)}
    parser = arguments(__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--sample", type=int, help="instances of each objective")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
