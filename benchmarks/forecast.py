"""Time a forecast of 1,000 samples, for a plan of four crews in Quelimane's flood.

python benchmarks/forecast.py DATA [--samples N]
"""

import argparse
import warnings
from pathlib import Path
from time import perf_counter, process_time

import reknit
from reknit.support.cores import usable_cores


def quelimane(data: Path) -> reknit.Problem:
    stem = data / "real" / "quelimane"
    return reknit.read(
        f"{stem}-roads.gpkg",
        from_="u",
        to="v",
        duration="length",
        damage_from=f"{stem}-flood.tif",
        above=0.3,
        rate=100,
        unit="hours",
        speed=25,
        nodes=f"{stem}-origins.gpkg",
        depots=f"{stem}-destinations.gpkg",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--samples", type=int, default=1000)
    arguments = parser.parse_args()
    with warnings.catch_warnings(action="ignore"):
        plan = reknit.solve(quelimane(arguments.data), crews=4, time_limit=3)
    reknit.forecast(plan, samples=1)  # Compiles it.
    start, used = perf_counter(), process_time()
    reknit.forecast(plan, samples=arguments.samples)
    seconds, used = perf_counter() - start, process_time() - used
    steps = sum(step["needed"] for step in plan.schedule)
    print("| needed steps | samples | cores | s | CPU a sample, ms |\n| --- | --- | --- | --- | --- |")
    figures = f"{seconds:.1f} | {1000 * used / arguments.samples:.1f}"
    print(f"| {steps:,} | {arguments.samples:,} | {usable_cores()} | {figures} |")


if __name__ == "__main__":
    main()
