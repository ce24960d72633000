"""The gap between `auto`'s plan and its bound, with one worker.

Fails if a bound is above a known plan's value.
"""

import argparse
import sys
import warnings
from pathlib import Path

from crews import CREWS, LARGE, networks
from runs import print_table, rows

import reknit
from reknit.model.names import ACCESS

SECONDS = 10
FAMILIES = {
    "towns": lambda size: {"towns": size // 5},
    "sites": lambda size: {"objective": "lateness", "sites": 0.05},
    "near pairs": lambda size: {"objective": "pair-lateness", "pairs": size // 20, "near": 700},
}


def solved(problem: reknit.Problem, seconds: float, **options: object) -> reknit.Plan:
    return reknit.solve(problem, time_limit=seconds, workers=1, **options)


def cell(plan: reknit.Plan, aim: float) -> str:
    """The gap, in bold if it is above the aim."""
    return f"{plan.gap:.1f}%" if plan.gap <= aim else f"**{plan.gap:.1f}%**"


def large(data: Path) -> None:
    lines = []
    for row in rows(data / "large" / "references.csv"):
        plan = solved(reknit.read(data / "large" / row["instance"]), SECONDS)
        if plan.lower_bound > min(plan.value, float(row["prototype_10s"])):
            sys.exit(f"WRONG BOUND for {row['instance']}: {plan.lower_bound}")
        lines.append([Path(row["instance"]).stem, cell(plan, 5)])
    print_table(["instance", f"gap after {SECONDS} s"], lines)


def unseen(_: Path) -> None:
    """Networks that the bounds were not tuned on."""
    sizes = 1000, 10_000
    lines = [
        [name, *(cell(solved(reknit.generate(size, seed=7, **family(size)), SECONDS), 5) for size in sizes)]
        for name, family in FAMILIES.items()
    ]
    print_table(["generated", *(f"{size:,} nodes" for size in sizes)], lines)


def huge(_: Path) -> None:
    problem = reknit.generate(100_000, seed=1, **FAMILIES["towns"](100_000))
    lines = [[seconds, cell(solved(problem, seconds), aim)] for seconds, aim in ((2, 50), (SECONDS, 10))]
    print_table(["seconds, at 100,000 nodes with towns", "gap"], lines)


def crews(data: Path) -> None:
    """The rows of `crews.py`, with the same limits."""
    lines = []
    for name, problem in networks(data):
        is_large, has_depot = len(problem.nodes) >= LARGE, len(problem.depots) > 0
        for access in ACCESS[not has_depot : 1 if is_large and has_depot else 2]:
            seconds = SECONDS if is_large else SECONDS / 5
            plans = (solved(problem, seconds, crews=count, access=access) for count in CREWS)
            lines.append([name, access, *(cell(plan, 20) for plan in plans)])
    print_table(["instance", "access", *(f"gap, {count} crews" for count in CREWS)], lines)


def main() -> None:
    parts = {part.__name__: part for part in (large, unseen, huge, crews)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds real/ and large/")
    parser.add_argument("parts", nargs="+", choices=parts)
    options = parser.parse_args()
    warnings.simplefilter("ignore", reknit.InputWarning)
    for name in options.parts:
        parts[name](options.data)


if __name__ == "__main__":
    main()
