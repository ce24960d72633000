"""The paper-size instances: the known values that `auto` reaches in 1 s, and its lead on `ils-net`."""

import tempfile
from pathlib import Path
from statistics import geometric_mean

from runs import OBJECTIVES, Job, arguments, known_values, print_table, read, run_all

import reknit

AUTO_SECONDS = 1
ILS_SECONDS = 2  # A run that misses counts as its limit, which flatters ils-net.
HARD_SECONDS = 0.02
LEAST_NODES = 50
FRESH = range(1000, 1030)  # seeds of problems that nothing was tuned on


def fresh_jobs(folder: Path, objective: str) -> list[Job]:
    """Generated problems of 100 nodes. The target is the value that `exact` has after at most 10 s."""
    jobs = []
    for seed in FRESH:
        problem, path = (
            reknit.generate(100, objective=objective, seed=seed),
            folder / f"{objective}-{seed}.json",
        )
        problem.write(path)
        jobs.append(Job(str(path), target=reknit.solve(problem, "exact", time_limit=10, workers=1).value))
    return jobs


def lead(times: list[list[float]]) -> list[object]:
    """How many there are, the two methods' mean times, and their ratio."""
    ours = geometric_mean(min(seconds, AUTO_SECONDS) for seconds, _ in times)
    ils = geometric_mean(min(seconds, ILS_SECONDS) for _, seconds in times)
    return [len(times), f"{1000 * ils:.1f}", f"{1000 * ours:.1f}", f"{ils / ours:.1f}x"]


def main() -> None:
    options = arguments(__doc__).parse_args()
    known = known_values(options.data)
    with tempfile.TemporaryDirectory() as folder:
        sets = {objective: [job for job in known if job.objective == objective] for objective in OBJECTIVES}
        sets |= {f"fresh {objective}": fresh_jobs(Path(folder), objective) for objective in OBJECTIVES[2:]}
        rivals = {
            job: (job._replace(seconds=AUTO_SECONDS), job._replace(method="ils-net", seconds=ILS_SECONDS))
            for jobs in sets.values()
            for job in jobs
        }
        results = run_all([job for pair in rivals.values() for job in pair], options)
        is_large = {job: len(read(job.path).nodes) >= LEAST_NODES for job in rivals}

    times = {job: [results[run].seconds_to(job.target) for run in pair] for job, pair in rivals.items()}
    lines = [
        [
            name,
            f"{sum(times[job][0] <= AUTO_SECONDS for job in jobs)} of {len(jobs)}",
            *lead([times[job] for job in jobs if is_large[job]]),
            *lead([times[job] for job in jobs if times[job][1] > HARD_SECONDS])[::3],
        ]
        for name, jobs in sets.items()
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
    for job, (ours, _) in rivals.items():
        if times[job][0] > AUTO_SECONDS:
            print(
                f"Missed {Path(job.path).name} ({job.objective}): "
                f"{results[ours].value:g} against {job.target:g}"
            )


if __name__ == "__main__":
    main()
