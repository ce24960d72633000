"""The paper-size instances: the known values that `auto` reaches in 1 s, and its lead on `ils-net`."""

import tempfile
from pathlib import Path
from statistics import geometric_mean

from runs import OBJECTIVES, RunSpec, arguments, known_values, print_table, read, run_all

import reknit

AUTO_SECONDS = 1
ILS_SECONDS = 2  # A run that misses counts as its limit, which flatters ils-net.
HARD_SECONDS = 0.02
LEAST_NODES = 50
FRESH = range(1000, 1030)  # seeds of problems that nothing was tuned on


def fresh_specs(folder: Path, objective: str) -> list[RunSpec]:
    """Generated problems of 100 nodes. The target is the value that `exact` has after at most 10 s."""
    specs = []
    for seed in FRESH:
        problem, path = (
            reknit.generate(100, objective=objective, seed=seed),
            folder / f"{objective}-{seed}.json",
        )
        problem.write(path)
        specs.append(
            RunSpec(str(path), target=reknit.solve(problem, "exact", time_limit=10, workers=1).value)
        )
    return specs


def lead(times: list[list[float]]) -> list[object]:
    """How many there are, the two methods' mean times, and their ratio."""
    ours = geometric_mean(min(seconds, AUTO_SECONDS) for seconds, _ in times)
    ils = geometric_mean(min(seconds, ILS_SECONDS) for _, seconds in times)
    return [len(times), f"{1000 * ils:.1f}", f"{1000 * ours:.1f}", f"{ils / ours:.1f}x"]


def main() -> None:
    options = arguments(__doc__).parse_args()
    known = known_values(options.data)
    with tempfile.TemporaryDirectory() as folder:
        sets = {
            objective: [spec for spec in known if spec.objective == objective] for objective in OBJECTIVES
        }
        sets |= {f"fresh {objective}": fresh_specs(Path(folder), objective) for objective in OBJECTIVES[2:]}
        rivals = {
            spec: (spec._replace(seconds=AUTO_SECONDS), spec._replace(method="ils-net", seconds=ILS_SECONDS))
            for specs in sets.values()
            for spec in specs
        }
        results = run_all([spec for pair in rivals.values() for spec in pair], options)
        is_large = {spec: len(read(spec.path).nodes) >= LEAST_NODES for spec in rivals}

    times = {spec: [results[run].seconds_to(spec.target) for run in pair] for spec, pair in rivals.items()}
    lines = [
        [
            name,
            f"{sum(times[spec][0] <= AUTO_SECONDS for spec in specs)} of {len(specs)}",
            *lead([times[spec] for spec in specs if is_large[spec]]),
            *lead([times[spec] for spec in specs if times[spec][1] > HARD_SECONDS])[::3],
        ]
        for name, specs in sets.items()
    ]
    header = [
        f"of {LEAST_NODES} nodes or more",
        "`ils-net`, ms",
        "`auto`, ms",
        "sooner",
        "hard",
        "sooner on those",
    ]
    print_table(["problems", "reached in 1 s", *header], lines)
    for spec, (ours, _) in rivals.items():
        if times[spec][0] > AUTO_SECONDS:
            print(
                f"Missed {Path(spec.path).name} ({spec.objective}): "
                f"{results[ours].value:g} against {spec.target:g}"
            )


if __name__ == "__main__":
    main()
