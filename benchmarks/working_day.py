"""Ten-hour shifts, going home and a quarter of an hour to set up.

Two figures are the worst and the mean seed.

limits    short runs against a long one
jobs      the jobs on the crews' sheets, and the times that a crew moves to another spot
ignoring  a plan that was made without going home or set-up, when its crews have to do both
"""

import math
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
from depots import read_quelimane
from ledger import Case, Ledger, Result, arguments, excesses, run_parts, values
from rosters import START, in_hours
from runs import percent_above, print_table

import reknit
from reknit.model.plan import details
from reknit.output.content.crew_time import shares
from reknit.output.content.measures import milestones
from reknit.output.jobs.grouping import grouping

HOURS = {"hours": "07:00-17:00"}
RULES = {"return_to_base": True, "setup": 0.25}


def quelimane(data: Path) -> reknit.Problem:
    return replace(read_quelimane(data), start_date=datetime.fromisoformat(START))


def sketch_flood(data: Path) -> reknit.Problem:
    return reknit.Problem.from_dict(in_hours(data / "travel" / "sketch-flood.json"))


def measure(plan: reknit.Plan) -> Result:
    work = details(plan).work
    by_crew = np.argsort(work.crew, kind="stable")
    goes_on = (work.target[by_crew][:-1] == work.source[by_crew][1:]) & (np.diff(work.crew[by_crew]) == 0)
    return {
        "jobs": len(grouping(plan).first),
        "moves": int(len(by_crew) - goes_on.sum()),
        "dates": milestones(plan).tolist(),
        **shares(plan)._asdict(),
    }


def cases(ledger: Ledger, rules: dict, suffix: str = "") -> list[Case]:
    made = (("quelimane", 4, quelimane), ("sketch-flood", 10, sketch_flood))
    every = [
        Case(name, crews, partial(make, ledger.options.data), HOURS | rules, measure)
        for name, crews, make in made
    ]
    return [replace(case, name=case.name + suffix) for case in ledger.chosen(every)]


def limits(ledger: Ledger) -> None:
    options, lines = ledger.options, []
    for case in cases(ledger, RULES):
        long, runs = ledger.run(case, options.longer, seed=1000), ledger.seeds(case, options.seconds)
        spent = (f"{long[share]:.0%}" for share in ("at_work", "driving", "setting_up"))
        lines.append([case.name, case.crews, f"{long['value']:,.0f}", excesses(runs, long["value"]), *spent])
    above = f"{options.seconds:g} s above it"
    print_table(
        ["instance", "crews", f"{options.longer:g} s", above, "at work", "driving", "setting up"], lines
    )


def jobs(ledger: Ledger) -> None:
    lines = []
    for before, case in zip(cases(ledger, {}, "-ignoring"), cases(ledger, RULES), strict=True):
        runs = [ledger.seeds(one, ledger.options.seconds) for one in (before, case)]
        counts = (mean(run[key] for run in own) for key in ("jobs", "moves") for own in runs)
        lines.append([case.name, case.crews, *(f"{count:,.0f}" for count in counts)])
    print_table(["instance", "crews", "jobs without the rules", "with", "moves without", "with"], lines)


def as_it_goes(case: Case, seconds: float, seed: int) -> Result:
    """Each crew keeps to its list, as early as the rules allow."""
    plan = case.solve(seconds, seed)
    steps = [{key: step[key] for key in ("edge", "from", "to", "crew")} for step in plan.schedule]
    lists, options = {"crews": case.crews, "schedule": steps}, HOURS | RULES
    try:
        real = reknit.evaluate(case.problem, lists, **options)
    except reknit.InputError:  # Its ways are so long that some site is too far for a shift.
        return {"value": math.inf, "promised": plan.value, "late": [math.inf] * 3}
    return {
        "value": real.value,
        "promised": plan.value,
        "late": (milestones(real) - milestones(plan)).tolist(),
    }


def ignoring(ledger: Ledger) -> None:
    options, lines = ledger.options, []
    for before, case in zip(cases(ledger, {}, "-ignoring"), cases(ledger, RULES), strict=True):
        runs = [
            ledger.once(
                before, partial(as_it_goes, before, options.seconds, seed), kind="replayed", seed=seed
            )
            for seed in range(options.seeds)
        ]
        real, promised = mean(values(runs)), mean(run["promised"] for run in runs)
        planned = mean(values(ledger.seeds(case, options.seconds)))
        days = (f"{hours / 24:.1f}" for hours in np.mean([run["late"] for run in runs], axis=0))
        above = (f"{percent_above(real, other):.1f}%" for other in (promised, planned))
        cells = [*above, *days] if real < math.inf else ["cannot be followed", *[""] * 4]
        lines.append([case.name, case.crews, *cells])
    headings = [
        "waiting above its promise",
        "above a plan with the rules",
        "days too early: half",
        "90%",
        "all",
    ]
    print_table(["instance", "crews", *headings], lines)


PARTS = {"limits": limits, "jobs": jobs, "ignoring": ignoring}


def main() -> None:
    lengths = {"seconds": (10, "seconds for the short runs"), "longer": (120, "seconds for the long run")}
    run_parts(arguments(__doc__, PARTS, **lengths), PARTS)


if __name__ == "__main__":
    main()
