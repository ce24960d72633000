"""The paper's study, on a sample or in full, with a table for each of its claims."""

import argparse
import random
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

from runs import OBJECTIVES, arguments, pool, print_table, scratch

import reknit
from reknit.cli.batches import RunCounter, showing
from reknit.experiments import bench as benching
from reknit.experiments.analysis.comparison import Comparison
from reknit.experiments.analysis.references import References
from reknit.experiments.analysis.significance import compare_pair, holm, p_value
from reknit.experiments.analysis.tables import gap_figures
from reknit.experiments.batch.instances import find_instances
from reknit.experiments.batch.runs import Grid
from reknit.experiments.batch.settings import Settings
from reknit.experiments.batch.store import Store
from reknit.experiments.tuning import papers_settings

SAMPLE, SAMPLE_SECONDS, FULL_SECONDS = 40, 0.3, 600
SEARCHES = ("ils-net", "ils-sch", "ts-net", "ts-sch")
PAPER_NAMES = dict(zip(OBJECTIVES, ("USRT", "SWRT", "L", "L-ETPC"), strict=True))
FACTORS = (0.67, 1.5)

# Each claim, and the pairs of methods that test it. The paper expects the first to win, but for robustness.
CLAIMS = {
    "Network beats scheduling": [(f"{kind}-net", f"{kind}-sch") for kind in ("loc", "ils", "ts")],
    "ILS beats TS": [("ils-net", "ts-net"), ("ils-sch", "ts-sch")],
    "The MST start helps": [(name, f"{name}, random start") for name in ("ils-net", "ts-net")],
    "IMPR helps": [(name, f"{name}, no IMPR") for name in ("ils-net", "ts-net")],
    "The parameters are robust": [
        (name, f"{name}, x{factor}") for name in ("ils-net", "ts-net") for factor in FACTORS
    ],
}


class Family(NamedTuple):
    """The instances of an objective that have from `least` to `most` nodes."""

    objective: str
    least: int
    most: int

    def __str__(self) -> str:
        return f"{self.objective}-{self.least}-{self.most}"


FULL = [
    Family("total-time", 20, 90),
    Family("weighted-time", 20, 45),
    Family("lateness", 25, 60),
    Family("pair-lateness", 20, 100),
]
# Short runs tell the methods apart on large instances only. On the largest complete networks they end in
# the first descent, so the shake and the tenure are tested on smaller ones too.
SAMPLED = [
    *(Family(objective, *sizes) for objective in OBJECTIVES[:2] for sizes in ((45, 55), (70, 90))),
    Family("lateness", 55, 60),
    Family("pair-lateness", 80, 100),
]


def flowtime(family: Family, data: Path) -> list[Path]:
    # The paper's weighted random networks stop at 40 nodes.
    most = {"euclidean": min(family.most, 80), "random": 40 if family == FULL[1] else family.most}
    return [
        data / "flowtime" / kind / f"{kind}{size}-{number}"
        for kind in most
        for size in (*range(20, 71, 5), 80, 90)
        for number in range(1, 11)
        if family.least <= size <= most[kind]
    ]


def lateness(family: Family, folder: Path) -> list[Path]:
    """80 road networks of each of the paper's sizes, with due dates from loose to tight."""
    folder.mkdir(parents=True, exist_ok=True)
    paths, levels = [], (0.2, 0.4, 0.6, 0.8)
    recipes = product(range(25, 61, 5), levels, levels, range(5))
    for seed, (size, tightness, due_range, number) in enumerate(recipes):
        if family.least <= size <= family.most:
            paths.append(folder / f"road{size}-{tightness}-{due_range}-{number}.json")
            dues = {"tightness": tightness, "due_range": due_range}
            reknit.generate(size, objective="lateness", seed=seed, **dues).write(paths[-1])
    return paths


def files(family: Family, data: Path, out: Path) -> list[Path]:
    if family.objective == "lateness":
        return lateness(family, out / "generated")
    if family.objective == "pair-lateness":
        paths = sorted((data / "pairwise" / "random").glob("n_*"))
        return [path for path in paths if family.least <= int(path.name.split("_")[1]) <= family.most]
    return flowtime(family, data)


def variants(objective: str, seconds: float) -> dict[str, Settings]:
    chosen = {name: Settings(name, seconds) for name in ("auto", *SEARCHES)}
    chosen |= {name: Settings(name) for name in ("loc-net", "loc-sch")}
    for name in "ils-net", "ts-net":
        chosen[f"{name}, random start"] = replace(chosen[name], random_start=True)
        chosen[f"{name}, no IMPR"] = replace(chosen[name], improve=False)
        paper = papers_settings(chosen[name], objective)
        for factor in FACTORS:
            chosen[f"{name}, x{factor}"] = replace(
                paper,
                shake=paper.shake and round(paper.shake * factor, 3),
                tenure=paper.tenure and tuple(round(limit * factor) for limit in paper.tenure),
            )
    return {label: settings.checked() for label, settings in chosen.items()}


def compare(family: Family, options: argparse.Namespace) -> Comparison:
    objective, out = family.objective, options.keep or scratch()
    paths = files(family, options.data, out)
    paths = paths if options.full else sorted(random.Random(0).sample(paths, SAMPLE))
    instances = find_instances(list(map(str, paths)), {"objective": objective}, [], out)
    seconds = options.seconds or (FULL_SECONDS if options.full else SAMPLE_SECONDS)
    grid = Grid(instances, variants(objective, seconds), range(1))
    table = {"lateness": None, "pair-lateness": "pairwise/best-known.csv"}.get(
        objective, "flowtime/published.csv"
    )
    known = References([options.data / table] if table else [], instances)
    workers = pool(options.processes, options.scheduler)
    with Store(out / str(family), benching.OUTPUTS) as store:
        meter = RunCounter(len(grid), sum(map(store.is_done, grid)), workers, seconds, "About")
        with showing(meter):
            benching.bench(grid, store, workers, meter)
        return benching.report(grid, store, known)


def print_gaps(titles: list[str], comparisons: list[Comparison]) -> None:
    def cell(comparison: Comparison, label: str) -> str:
        reached, mean, _ = gap_figures(comparison.outcomes, label)
        return f"{100 * reached / len(comparison.outcomes):.0f}%, {mean:.2f}"

    print("Share of instances at the best-known value, and mean gap in percent:\n")
    lines = [[f"`{label}`", *(cell(each, label) for each in comparisons)] for label in comparisons[0].labels]
    print_table(["method", *titles], lines)


def print_claims(titles: list[str], comparisons: list[Comparison]) -> None:
    print("Instances better : worse. The p-values are for all instances, with Holm's correction.\n")
    everything = [outcome for comparison in comparisons for outcome in comparison.outcomes]
    pairs = [pair for tests in CLAIMS.values() for pair in tests]
    p_values = dict(zip(pairs, holm([p_value(everything, *pair) for pair in pairs]), strict=True))
    for claim, tests in CLAIMS.items():
        lines = []
        for pair in tests:
            duels = [
                compare_pair(outcomes, *pair)
                for outcomes in (*(each.outcomes for each in comparisons), everything)
            ]
            counts = [f"{each.better} : {each.worse}" for each in duels]
            lines.append(
                [
                    f"`{pair[0]}` against `{pair[1]}`",
                    *counts,
                    f"{duels[-1].lead:+.2f}",
                    f"{p_values[pair]:.1g}",
                ]
            )
        print_table([claim, *titles, "all", "lead", "p"], lines)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--full", action="store_true", help=f"all 2,300 instances, at {FULL_SECONDS} s a run")
    parser.add_argument("--seconds", type=float, help="another time limit")
    options = parser.parse_args()
    families = FULL if options.full else SAMPLED
    comparisons = [compare(family, options) for family in families]
    titles = [f"{PAPER_NAMES[family.objective]} {family.least}-{family.most}" for family in families]
    print_gaps(titles, comparisons)
    print_claims(titles, comparisons)


if __name__ == "__main__":
    main()
