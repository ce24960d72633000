"""Whether a proof takes longer when all the times of a problem are multiplied by one factor.

python benchmarks/units.py
"""

from statistics import median

from runs import print_table

import reknit

FACTORS = (1, 3.6e12, 1 / 3600)
SEEDS = range(20)


def scaled(seed: int, factor: float) -> reknit.Problem:
    data = reknit.generate(30, objective="lateness", seed=seed).to_dict()
    for rows, key in (data["edges"], "duration"), (data["nodes"], "due"):
        for row in rows:
            if key in row:
                row[key] *= factor
    return reknit.Problem.from_dict(data)


def main() -> None:
    reknit.solve(scaled(0, 1), "exact")  # Loads the compiled code.
    lines = []
    for factor in FACTORS:
        plans = [reknit.solve(scaled(seed, factor), "exact", time_limit=20, workers=1) for seed in SEEDS]
        proven, seconds = sum(plan.status == "optimal" for plan in plans), [plan.seconds for plan in plans]
        lines.append(
            [f"{factor:.3g}", f"{proven} of {len(plans)}", f"{median(seconds):.2f}", f"{max(seconds):.2f}"]
        )
    print_table(["factor", "proven", "median, s", "slowest, s"], lines)


if __name__ == "__main__":
    main()
