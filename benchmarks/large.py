"""`auto` on large networks: against the prototypes, the paper, its own long runs, and with two workers."""

import argparse
import math
import tempfile
from pathlib import Path
from statistics import mean, median

from runs import RunSpec, arguments, percent_above, print_table, rows, run_all

import reknit

SEEDS = range(3)
AGAINST_THE_PAPER = ("lateness-1000", "lateness-10000", "towns-10000", "pairs-10000")
FAMILIES = {
    "total": lambda size: {"objective": "total-time"},
    "towns": lambda size: {"towns": size // 5},
    "lateness": lambda size: {"objective": "lateness"},
    "sites": lambda size: {"objective": "lateness", "sites": 0.05, "tightness": 0.9, "due_range": 0.15},
    "pairs": lambda size: {"objective": "pair-lateness"},
    "near-pairs": lambda size: {
        "objective": "pair-lateness",
        "pairs": size // 20,
        "near": 800,
        "tightness": 0.95,
        "due_range": 0.07,
    },
}


def file(options: argparse.Namespace, name: str) -> str:
    return str(options.data / "large" / f"{name}.json")


def seeded(options: argparse.Namespace, path: str, seconds: int, workers: int = 1) -> list:
    return list(
        run_all([RunSpec(path, "auto", seconds, seed, workers=workers) for seed in SEEDS], options).values()
    )


def single(options: argparse.Namespace, spec: RunSpec):
    return run_all([spec], options)[spec]


def prototypes(options: argparse.Namespace) -> None:
    lines = []
    for row in rows(options.data / "large" / "references.csv"):
        name, floor = Path(row["instance"]).stem, float(row["prototype_10s"])
        values = [result.value for result in seeded(options, file(options, name), 10)]
        met = sum(value <= floor for value in values)
        gaps = [f"{percent_above(value, floor):+.3f}%" for value in (mean(values), max(values))]
        lines.append([name, f"{floor:,.0f}", f"{min(values):,.0f}", *gaps, f"{met} of {len(values)}"])
    print_table(["instance", "prototype", "our best", "mean", "worst", "at or below"], lines)


def paper(options: argparse.Namespace) -> None:
    lines = []
    for name in AGAINST_THE_PAPER:
        ils = single(options, RunSpec(file(options, name), "ils-net", 600))
        ours = seeded(options, file(options, name), 1)
        theirs, seconds = ils.trace[-1][0], median(result.seconds_to(ils.value) for result in ours)
        worst = percent_above(max(result.value for result in ours), ils.value)
        lines.append(
            [
                name,
                f"{ils.value:,.0f}",
                f"{worst:+.2f}%",
                f"{theirs:.0f}",
                f"{seconds:.3f}",
                f"{theirs / seconds:,.0f}x",
            ]
        )
    header = [
        "instance",
        "`ils-net`, 600 s",
        "`auto`, 1 s, worst",
        "`ils-net` got there, s",
        "`auto`, s",
        "sooner",
    ]
    print_table(header, lines)


def long(options: argparse.Namespace) -> None:
    lines = []
    for family in FAMILIES:
        line: list[object] = [family]
        for size in (1000, 10000):
            path = file(options, f"{family}-{size}")
            values = [result.value for result in seeded(options, path, 10)]
            best = min(single(options, RunSpec(path, "auto", 300, seed=3)).value, *values)
            line += [f"{best:,.0f}", f"{percent_above(max(values), best):.2f}%"]
        lines.append(line)
    print_table(["family", "best, 1,000 nodes", "10 s, worst", "best, 10,000 nodes", "10 s, worst"], lines)


def steiner(options: argparse.Namespace) -> None:
    lines = []
    for group, seconds in (("b", 1), ("c", 5)):
        chosen = [row for row in rows(options.data / "steiner" / "optima.csv") if row["instance"][0] == group]
        for seed in SEEDS:
            specs = [
                RunSpec(
                    str(options.data / "steiner" / row["instance"]),
                    "auto",
                    seconds,
                    seed,
                    target=float(row["optimum"]),
                )
                for row in chosen
            ]
            times = [result.seconds_to(spec.target) for spec, result in run_all(specs, options).items()]
            solved = [time for time in times if time <= seconds]
            lines.append(
                [
                    group.upper(),
                    seed,
                    f"{len(solved)} of {len(specs)}",
                    f"{max(solved, default=math.nan):.2f}",
                ]
            )
    print_table(["set", "seed", "optimal", "slowest of those, s"], lines)


def workers(options: argparse.Namespace) -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for family in "towns", "total", "lateness":
            path = str(Path(folder) / f"{family}-100000.json")
            reknit.generate(100_000, **FAMILIES[family](100_000)).write(path)
            one = mean(result.value for result in seeded(options, path, 10))
            two = mean(result.value for result in seeded(options, path, 6, workers=2))
            lines.append(
                [f"{family}, 100,000 nodes", f"{one:,.0f}", f"{two:,.0f}", f"{percent_above(two, one):+.3f}%"]
            )
    print_table(["instance", "one worker, 10 s", "two workers, 6 s", "difference"], lines)


def generated(options: argparse.Namespace) -> None:
    """Networks that the search was not tuned on."""
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for family, recipe in FAMILIES.items():
            path = str(Path(folder) / f"generated-{family}.json")
            reknit.generate(10_000, seed=2024, **recipe(10_000)).write(path)
            quick, values = (
                [result.value for result in seeded(options, path, seconds)] for seconds in (1, 10)
            )
            ils = single(options, RunSpec(path, "ils-net", 10)).value
            lines.append(
                [
                    family,
                    *(
                        f"{percent_above(value, min(values)):+.2f}%"
                        for value in (ils, max(quick), max(values))
                    ),
                ]
            )
    print_table(["family", "`ils-net`, 10 s", "`auto`, 1 s, worst", "`auto`, 10 s, worst"], lines)


def plot(options: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3), layout="constrained")
    for axes, name in zip(figure.subplots(1, 4, sharey=True), AGAINST_THE_PAPER, strict=True):
        path = file(options, name)
        ours, ils = seeded(options, path, 10), single(options, RunSpec(path, "ils-net", 600))
        best = min(result.value for result in ours)
        for label, results, end, style in (("auto", ours, 10, "C0-"), ("ils-net", [ils], 600, "C1--")):
            for result in results:
                seconds, values = zip(*result.trace, (end, result.value), strict=True)
                gaps = [percent_above(value, best) for value in values]
                axes.step(seconds, gaps, style, where="post", label=label if result is results[0] else None)
        axes.set(title=name, xlabel="seconds", xscale="log", xlim=(1e-3, 600))
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set(ylim=(-0.01, 100), yticks=[0, 0.1, 1, 10, 100], yticklabels=["0", "0.1", "1", "10", "100"])
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("% above the best plan shown")
    figure.axes[0].legend()
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "quality.png", dpi=100)


def main() -> None:
    parts = {part.__name__: part for part in (prototypes, paper, long, steiner, workers, generated, plot)}
    parser = arguments(__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
