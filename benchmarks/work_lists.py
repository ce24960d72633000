"""Time the outputs that list jobs, on grids of named streets in which every link is damaged.

python benchmarks/work_lists.py [STEPS...]
"""

import sys
from dataclasses import replace
from math import isqrt
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

import reknit
from reknit.output import write_plan
from reknit.output.content.summary import outcome
from reknit.output.jobs.first_jobs import first_jobs

CREWS = 100
FILES = ("plan.csv", "plan.html", "plan.sheets.html", "plan.gpx", "plan.kml")


def grid_plan(steps: int) -> reknit.Plan:
    side, random = isqrt(steps) + 1, np.random.default_rng(0)
    nodes = [{"id": at, "x": at % side / 1000, "y": 45 + at // side / 1000} for at in range(side**2)]
    edges = [
        {"from": at, "to": at + 1, "name": f"Street {at // side}"} for at in range(side**2) if (at + 1) % side
    ]
    edges += [{"from": at, "to": at + side, "name": f"Avenue {at % side}"} for at in range(side**2 - side)]
    for edge, duration in zip(edges, random.uniform(0.5, 4, len(edges)).tolist(), strict=True):
        edge["duration"] = duration
    data = {"nodes": nodes, "edges": edges, "depots": [0], "unit": "hours", "crs": "EPSG:4326"}
    problem = reknit.Problem.from_dict(data)
    order = [step["edge"] for step in reknit.solve(problem, "mst").schedule]
    return reknit.evaluate(problem, order, crews=CREWS)


def main() -> None:
    sizes = list(map(int, sys.argv[1:])) or [10_000, 100_000]
    print(f"Seconds of CPU, without the rules of thumb, for {CREWS} crews.\n")
    print(f"| steps | summary | {' | '.join(FILES)} |\n|{' --- |' * (len(FILES) + 2)}")
    for size in sizes:
        plan, cells = grid_plan(size), []
        for name in "", *FILES:
            # A copy of the problem, so that no output gains from what another has worked out.
            fresh, start = replace(plan, problem=replace(plan.problem)), process_time()
            with TemporaryDirectory() as folder:
                if name:
                    megabytes = write_plan(fresh, Path(folder, name), ())[0].stat().st_size / 1e6
                else:
                    outcome(fresh), first_jobs(fresh)
                cells.append(f"{process_time() - start:.2f}" + (f" ({megabytes:.0f} MB)" if name else ""))
        print(f"| {len(plan.schedule):,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
