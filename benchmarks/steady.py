"""How much the crews' lists change on Quelimane's second morning, with one worker.

The first plan is searched for as long as the second. A missed job is the last that a crew should have
finished before the morning. A new blockage is two hours of work on an open road that a crew is to drive on.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from depots import QUELIMANE_CREWS, read_quelimane
from runs import percent_above, print_table

import reknit
from reknit.model.plan import details
from reknit.output.jobs.grouping import grouping

NOW, BLOCKAGE = 24.0, 2.0  # hours


def missed_job(plan: reknit.Plan, crew: int) -> tuple[reknit.Problem, dict]:
    told, work, job = plan.to_dict(), details(plan).work, grouping(plan).job
    own = np.flatnonzero((work.crew == crew) & (work.start < NOW))
    for step in own[job[own] >= job[own[work.finish[own] <= NOW]].max(initial=0)]:
        told["schedule"][step]["state"] = "not started"
    return plan.problem, told


def new_blockage(plan: reknit.Plan, crew: int) -> tuple[reknit.Problem, dict]:
    work, journeys, edges = details(plan).work, details(plan).journeys, plan.problem.edges
    steps = np.flatnonzero((work.crew == crew) & (work.depart > NOW))
    roads = np.concatenate(
        [journeys.edges[journeys.offsets[step] : journeys.offsets[step + 1]] for step in steps]
    )
    duration = edges.duration.copy()
    duration[roads[duration[roads] == 0][:1]] = BLOCKAGE
    return replace(plan.problem, edges=replace(edges, duration=duration)), plan.to_dict()


def crew_joins(plan: reknit.Plan, crew: int) -> tuple[reknit.Problem, dict]:
    return plan.problem, plan.to_dict()


def moved(before: reknit.Plan, after: reknit.Plan) -> float:
    """The percentage of the steps that were still to do which another crew now has."""
    told = {step["edge"]: step["crew"] for step in before.schedule if step["start"] >= NOW}
    return (
        100 * sum(told.get(step["edge"], step["crew"]) != step["crew"] for step in after.schedule) / len(told)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds real/")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    warnings.simplefilter("ignore", reknit.InputWarning)
    problem, lines = read_quelimane(options.data), []
    reknit.solve(problem, crews=QUELIMANE_CREWS, iterations=1, workers=1)
    for seed in range(options.seeds):
        search = {"time_limit": options.seconds, "seed": seed, "workers": 1}
        first = reknit.solve(problem, crews=QUELIMANE_CREWS, **search)
        for event in missed_job, new_blockage, crew_joins:
            today, told = event(first, 1 + seed % QUELIMANE_CREWS)
            search["crews"] = QUELIMANE_CREWS + (event is crew_joins)
            best, steady = (
                reknit.solve(today, initial_solution=told, now=NOW, steady=percent, **search)
                for percent in (0, 1)
            )
            cells = (
                f"{moved(first, best):.1f}%",
                f"{moved(first, steady):.1f}%",
                f"{percent_above(steady.value, best.value):+.2f}%",
            )
            lines.append([event.__name__.replace("_", " "), seed, *cells])
    print_table(
        [
            "event",
            "seed",
            "steps that change crew, with --steady 0",
            "by default",
            "waiting above --steady 0",
        ],
        lines,
    )


if __name__ == "__main__":
    main()
