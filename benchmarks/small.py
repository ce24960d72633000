"""The paper-size instances: the known values that `auto` reaches in 1 s, and its lead on `ils-net`."""

from statistics import geometric_mean

from runs import OBJECTIVES, arguments, known_values, print_table, run_all

AUTO_SECONDS = 1
ILS_SECONDS = 2  # A run that misses counts as its limit, which flatters ils-net.
HARD_SECONDS = 0.02


def main() -> None:
    options = arguments(__doc__).parse_args()
    instances = known_values(options.data)
    rivals = [
        (job._replace(seconds=AUTO_SECONDS), job._replace(method="ils-net", seconds=ILS_SECONDS))
        for job in instances
    ]
    results = run_all([job for pair in rivals for job in pair], options)

    lines = []
    for objective in OBJECTIVES:
        times = [
            [results[job].seconds_to(job.target) for job in pair]
            for pair in rivals
            if pair[0].objective == objective
        ]
        hard = [(min(ours, AUTO_SECONDS), min(ils, ILS_SECONDS)) for ours, ils in times if ils > HARD_SECONDS]
        ours, ils = (geometric_mean(column) for column in zip(*hard, strict=True))
        reached = sum(seconds <= AUTO_SECONDS for seconds, _ in times)
        lines.append(
            [
                objective,
                f"{reached} of {len(times)}",
                len(hard),
                f"{1000 * ils:.0f}",
                f"{1000 * ours:.1f}",
                f"{ils / ours:.0f}x",
            ]
        )
    print_table(["objective", "reached in 1 s", "hard", "`ils-net`, ms", "`auto`, ms", "sooner"], lines)
    for job, _ in rivals:
        if results[job].seconds_to(job.target) > AUTO_SECONDS:
            print(f"Missed {job.path} ({job.objective}): {results[job].value:g} against {job.target:g}")


if __name__ == "__main__":
    main()
