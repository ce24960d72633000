"""Compare this checkout with another, such as the last release: the plans they give, and their speed.

python benchmarks/release.py OTHER/src [--only plans search reading start-up] [--repeats 4] [--small]

The two take turns, each in processes of its own and through the public interface only. A ratio is this
checkout's least time over the other's, so above 1 is slower. The status is 1 if any plan has become worse.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from reading import LOAD, write_grid

PARTS = ("plans", "search", "reading", "start-up")
OBJECTIVES = ("total-time", "weighted-time", "lateness", "pair-lateness")
METHODS = ("auto", "mst", "loc-net", "loc-sch", "ils-net", "ils-sch", "ts-net", "ts-sch")
OUTCOMES = ("same plan", "same value", "better", "worse", "both refuse")
# Nodes, and the iterations that take about half a second with one crew and with five.
SEARCHES = [(1_000, 500, 100), (10_000, 40, 12)]

# It answers each line of its input: the keywords of `generate`, and those of `solve`.
SOLVER = """
import json, sys, time, warnings
import reknit
warnings.simplefilter("ignore")
for line in sys.stdin:
    making, solving = json.loads(line)
    problem = reknit.generate(**making)
    start = time.perf_counter()
    try:
        plan = reknit.solve(problem, **solving)
    except reknit.InputError:
        print("null", flush=True)
        continue
    seconds = time.perf_counter() - start
    keys = "edge", "from", "to", "crew", "start", "finish", "needed"
    steps = [[step[key] for key in keys] for step in plan.to_dict()["schedule"]]
    print(json.dumps({"seconds": seconds, "value": plan.value, "steps": steps}), flush=True)
"""


class Checkout:
    """Runs Python on one `src` folder."""

    def __init__(self, source: Path, folder: Path, stack: ExitStack) -> None:
        # Both get fresh bytecode, as an installed package has, wherever their folders are.
        bytecode = {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
        self._how = {"cwd": folder, "env": os.environ | bytecode | {"PYTHONPATH": str(source)}, "text": True}
        if not Path(self.python("-c", "import reknit; print(reknit.__file__)").strip()).is_relative_to(
            source
        ):
            sys.exit(f"There is no Reknit in {source}. Name the src folder of a checkout.")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._solver = stack.enter_context(
            subprocess.Popen([sys.executable, "-c", SOLVER], **pipes, **self._how)
        )

    def python(self, *arguments: str | Path) -> str:
        done = subprocess.run([sys.executable, *arguments], capture_output=True, **self._how)
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout

    def solve(self, making: dict[str, Any], solving: dict[str, Any]) -> Any:
        print(json.dumps([making, solving]), file=self._solver.stdin, flush=True)
        return json.loads(
            self._solver.stdout.readline() or sys.exit(f"It failed on {making} with {solving}.")
        )

    def search_seconds(self, making: dict[str, Any], solving: dict[str, Any]) -> float:
        return self.solve(making, solving)["seconds"]

    def reading_seconds(self, name: str, options: dict[str, Any]) -> float:
        return float(self.python("-c", LOAD, name, json.dumps(options)).split()[0])

    def command_seconds(self, arguments: list[str | Path]) -> float:
        start = perf_counter()
        self.python("-m", "reknit", *arguments)
        return perf_counter() - start


def plan_cases(method: str, crews: int, small: bool) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    kinds = [{"size": 40}, {"size": 150, "damage": 0.5, "depots": 2}, {"size": 20, "network": "euclidean"}]
    for objective, access, (seed, kind) in product(OBJECTIVES, ("connected", "anywhere"), enumerate(kinds)):
        if small and seed:
            continue
        for workers in (1, 2) if method == "auto" else (1,):
            limits = {"iterations": 30 if method == "auto" else 3, "seed": seed, "workers": workers}
            solving = {"method": method, "crews": crews, "access": access, **limits}
            depots = {"depots": 1} if access == "connected" else {}  # Pairs have none by default.
            yield {"objective": objective, "seed": seed, **depots, **kind}, solving


def outcome(theirs: Any, ours: Any) -> str:
    if theirs is None or ours is None:
        return "both refuse" if theirs is ours else "worse" if ours is None else "better"
    if not math.isclose(ours["value"], theirs["value"], rel_tol=1e-12):
        return "better" if ours["value"] < theirs["value"] else "worse"
    return "same plan" if ours["steps"] == theirs["steps"] else "same value"


def compare_plans(other: Checkout, this: Checkout, small: bool) -> bool:
    """Whether no plan has become worse. The cases whose values differ are listed under the table."""
    print(f"| method | crews | {' | '.join(OUTCOMES)} |\n|{' --- |' * (2 + len(OUTCOMES))}")
    changes = []
    for method, crews in product(METHODS, (1, 3)):
        counts: Counter[str] = Counter()
        for case in plan_cases(method, crews, small):
            theirs, ours = other.solve(*case), this.solve(*case)
            counts[found := outcome(theirs, ours)] += 1
            if found in ("better", "worse"):
                before, after = (plan["value"] if plan else "refused" for plan in (theirs, ours))
                changes.append(f"- {found}, from {before} to {after}: {case[0]}, {case[1]}")
        print(f"| {method} | {crews} | {' | '.join(str(counts[each]) for each in OUTCOMES)} |", flush=True)
    print("", *changes, sep="\n")
    return not any(change.startswith("- worse") for change in changes)


def timings(
    parts: list[str], folder: Path, examples: Path, small: bool
) -> Iterator[tuple[str, Callable[[Checkout], float]]]:
    """What is timed, and how."""
    if "search" in parts:
        for size, alone, together in [(200, 20, 10)] if small else SEARCHES:
            for objective, crews in [*product(OBJECTIVES, [1]), ("weighted-time", 5)]:
                making = {"size": size, "objective": objective}
                solving = {"crews": crews, "iterations": alone if crews == 1 else together, "workers": 1}
                label = f"search: {size:,} nodes, {objective}" + f", {crews} crews" * (crews > 1)
                yield label, partial(Checkout.search_seconds, making=making, solving=solving)
    if "reading" in parts:
        _, edges = write_grid(folder, 2_000 if small else 200_000)
        for name, options in ("grid.csv", {}), ("grid.json", {}), ("grid.gpkg", {"snap": 1}):
            yield (
                f"read: {name}, {edges:,} edges",
                partial(Checkout.reading_seconds, name=name, options=options),
            )
    if "start-up" in parts:
        demo = [
            *("solve", examples / "roads.csv", "--nodes", examples / "places.csv"),
            *("--depot", "depot", "--weight", "population", "--unit", "hours"),
            *("--out", "plan.html", "--out", "plan.csv", "--out", "plan.json"),
        ]
        for label, arguments in ("--help", ["--help"]), ("the demo, without travel", demo):
            yield f"start-up: {label}", partial(Checkout.command_seconds, arguments=arguments)


def least_times(measure: Callable[[Checkout], float], both: list[Checkout], repeats: int) -> list[float]:
    """Each goes first in turn. The least time leaves out compiling, and other programs' use of the cores."""
    least = dict.fromkeys(both, math.inf)
    for repeat in range(repeats):
        for checkout in both[:: -1 if repeat % 2 else 1]:
            least[checkout] = min(least[checkout], measure(checkout))
    return list(least.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path, help="the src folder of the other checkout")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")
    parser.add_argument("--repeats", type=int, default=4, help="runs of each timing, on each side")
    parser.add_argument("--small", action="store_true", help="tiny problems, to try the script")
    options = parser.parse_args()
    sources = options.other.resolve(), Path(__file__).resolve().parents[1] / "src"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        both = [Checkout(source, folder, stack) for source in sources]
        is_no_worse = "plans" not in options.only or compare_plans(*both, options.small)
        if set(options.only) != {"plans"}:
            print("| what | other, s | this, s | ratio |\n| --- | --- | --- | --- |")
        for label, measure in timings(options.only, folder, sources[0] / "reknit/examples", options.small):
            theirs, ours = least_times(measure, both, options.repeats)
            print(f"| {label} | {theirs:.3f} | {ours:.3f} | {ours / theirs:.2f} |", flush=True)
    sys.exit(not is_no_worse)


if __name__ == "__main__":
    main()
