"""What each part of `auto` is worth: the change in the mean value when it is taken out, at equal time."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, mean
from unittest.mock import patch

from runs import RunSpec, arguments, known_values, percent_above, print_table, read

from reknit.experiments.batch.runs import RunRecord, reaches
from reknit.experiments.batch.settings import Settings
from reknit.experiments.batch.worker import run_here
from reknit.solvers.annealing import budget, candidates
from reknit.solvers.auto import worker

LARGE = ("lateness-10000", "sites-10000", "towns-10000", "sites-1000", "complete-300")
SECONDS = 1.5
SEEDS = range(4)
SMALL_SECONDS = 0.2


def without_key_paths():
    """Idle nodes are not hung afresh in a union, so call every list of candidates one."""
    listed = candidates._listed
    return patch.object(candidates, "_listed", lambda *given, is_union: listed(*given, is_union=True))


def only_growing_rounds(_):
    return (budget.FIRST_SWEEPS * budget.GROWTH**power for power in range(100))


PARTS = {
    "nothing": nullcontext,
    "key-path moves": without_key_paths,
    "recombination": lambda: patch.object(worker.TreeWorker, "recombine", lambda *_: None),
    "exact polish": lambda: patch.object(worker, "TUNED", worker.TUNED._replace(polish_share=0)),
    "heat": lambda: patch.object(
        worker, "TUNED", worker.TUNED._replace(explore_from=(1e-6, 1e-6), explore_to=1e-6)
    ),
    "mixed round lengths": lambda: patch.object(budget, "round_lengths", only_growing_rounds),
    "nearest-edge lists": lambda: patch.object(candidates, "NEAREST", 10**9),
}


def run(spec: RunSpec) -> RunRecord:
    """In this process, since the patches would not reach a worker."""
    problem = replace(read(spec.path), stated_objective=spec.objective or read(spec.path).objective)
    return run_here(problem, Settings(spec.method, spec.seconds), spec.seed, spec.target)[0]


def main() -> None:
    data: Path = arguments(__doc__).parse_args().data
    small = [
        spec._replace(seconds=SMALL_SECONDS)
        for spec in known_values(data)
        if spec.objective != "pair-lateness"
    ]
    lines, whole = [], {}
    for part, removal in PARTS.items():
        line = [part]
        with removal():
            for name in LARGE:
                value = mean(
                    run(RunSpec(str(data / "large" / f"{name}.json"), "auto", SECONDS, seed)).value
                    for seed in SEEDS
                )
                line.append(f"{percent_above(value, whole.setdefault(name, value)):+.2f}%")
            results = [run(spec) for spec in small]
        missed = sum(
            not reaches(result.value, spec.target) for spec, result in zip(small, results, strict=True)
        )
        times = [
            min(result.seconds_to(spec.target), SMALL_SECONDS)
            for spec, result in zip(small, results, strict=True)
        ]
        lines.append([*line, missed, f"{1000 * geometric_mean(times):.1f}"])
    print_table(["taken out", *LARGE, f"missed of {len(small)} small", "ms to reach"], lines)


if __name__ == "__main__":
    main()
