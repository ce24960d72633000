"""Several crews: brute force on tiny networks, and the gain over the baseline on real and large ones.

The baseline gives `auto` the same time for one crew, and deals its order out. Gains and gaps are by the
paper's formulas, so those of a lateness are relative to the value plus the earliest due date.
"""

import argparse
import random
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from reading import REAL
from runs import OBJECTIVES, print_table

import reknit
from reknit.model.gap import gap, gap_offset
from reknit.model.names import ACCESS

sys.path.append(str(Path(__file__).parents[1]))
from tests.crews_oracle import optimum
from tests.oracle import random_problem

CREWS = (2, 5, 20)
LARGE = 5000  # nodes; smaller networks get a fifth of the time, and are tried with both kinds of access


class Row(NamedTuple):
    name: str
    access: str
    limit: float
    gains: list[float]
    plans: list[reknit.Plan]


def tiny(count: int) -> None:
    """Seeded networks of 4 to 7 nodes with 1 to 4 cycles, solved with no limit given."""
    results: dict[str, list[tuple[bool, bool, float, bool]]] = {objective: [] for objective in OBJECTIVES}
    for seed in range(count):
        rng, objective = random.Random(seed), OBJECTIVES[seed % len(OBJECTIVES)]
        data = random_problem(objective, rng.randint(4, 7), rng.randint(1, 4), seed, rng.choice([0.5, 1, 1]))
        crews, access = rng.choice([2, 3]), rng.choice(ACCESS)
        if access == "connected":
            data["depots"] = [0]
        plan = reknit.solve(reknit.Problem.from_dict(data), crews=crews, access=access, workers=1)
        best = optimum(data, crews, access)
        # Where any edge can be started at once, waiting never pays.
        waiting = optimum(data, crews, access, may_wait=True) if access == "connected" else best
        noise = 1e-9 * (1 + abs(best))
        loss = gap(best, waiting, gap_offset(plan)) if best > waiting + noise else 0.0
        reached, is_valid = abs(plan.value - best) <= noise, plan.lower_bound <= waiting + noise
        results[objective].append((reached, is_valid, loss, plan.status == "optimal"))
    results["all"] = [result for each in results.values() for result in each]
    lines = []
    for objective, found in results.items():
        reached, valid, losses, proven = zip(*found, strict=True)
        pays = f"{sum(map(bool, losses))} (by at most {max(losses):.1f}%)"
        lines.append([objective, len(found), sum(reached), sum(proven), sum(valid), pays])
    print_table(["objective", "instances", "optimum", "proven", "valid bound", "idling would pay"], lines)


def networks(data: Path) -> Iterator[tuple[str, reknit.Problem]]:
    for name, nodes, options, _ in REAL:
        yield name, reknit.read(data / "real" / name, nodes=nodes and data / "real" / nodes, **options)
    for path in sorted((data / "large").glob("*.json")):
        yield path.name, reknit.read(path)


def compare(name: str, problem: reknit.Problem, seconds: float, seed: int) -> Iterator[Row]:
    is_large, has_depot = len(problem.nodes) >= LARGE, len(problem.depots) > 0
    options = {"time_limit": seconds if is_large else seconds / 5, "seed": seed, "workers": 1}
    # With a depot, one crew's best order is the same for both kinds of access.
    order = [step["edge"] for step in reknit.solve(problem, **options).schedule]
    for access in ACCESS[not has_depot : 1 if is_large and has_depot else 2]:
        plans = [reknit.solve(problem, crews=crews, access=access, **options) for crews in CREWS]
        dealt = [reknit.evaluate(problem, order, crews=crews, access=access).value for crews in CREWS]
        gains = [gap(value, plan.value, gap_offset(plan)) for value, plan in zip(dealt, plans, strict=True)]
        yield Row(name, access, options["time_limit"], gains, plans)


def gains(data: Path, seconds: float, seed: int) -> None:
    rows = [row for name, problem in networks(data) for row in compare(name, problem, seconds, seed)]
    headings = [f"{what}, {crews} crews" for what in ("gain", "gap") for crews in CREWS]
    for access in ACCESS:
        own = [row for row in rows if row.access == access]
        figures = [[*row.gains, *(plan.gap for plan in row.plans)] for row in own]
        lines = [
            [row.name, f"{row.limit:g}", *map(percent, line)] for row, line in zip(own, figures, strict=True)
        ]
        lines.append(["mean", "", *(percent(mean(column)) for column in zip(*figures, strict=True))])
        print_table([f"access {access}", "seconds", *headings], lines)

    every = [gain for row in rows for gain in row.gains]
    worse = [gain for gain in every if gain < -1e-9]
    print(
        f"Worse than the baseline in {len(worse)} of {len(every)} runs, by at most {-min([0, *worse]):.3f}%."
    )
    longest = max(row.plans[-1].seconds for row in rows if row.limit == seconds)
    print(f"The longest run with {CREWS[-1]} crews and a limit of {seconds:g} s took {longest:.2f} s.")


def percent(number: float) -> str:
    return f"{number:.2f}%"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds real/ and large/")
    parser.add_argument("--tiny", type=int, default=400, help="instances for brute force; 0 for none")
    parser.add_argument("--seconds", type=float, default=10, help="for a large network; 0 for no networks")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", reknit.InputWarning)
    if options.tiny:
        tiny(options.tiny)
    if options.seconds:
        gains(options.data, options.seconds, options.seed)


if __name__ == "__main__":
    main()
