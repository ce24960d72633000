"""Crews that travel, with one worker. Two figures in a cell are the worst and the mean over the seeds.

long        one long run for each row of roads.csv
roads       real road networks, against the prototype and the best of our recorded runs
sites       travelling repairmen, storms and feeders, against published values and the prototype
unseen      other networks, damage and objectives
scale       the whole command on a very large network; needs a Unix
negligible  the same problems without travel and with next to none
cp-sat      the smaller site problems, against OR-Tools
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from statistics import mean

from ledger import (
    Case,
    Ledger,
    Result,
    arguments,
    excesses,
    listed_cases,
    mean_gap,
    ratios,
    run_parts,
    values,
)
from runs import percent_above, print_table
from scale import measure

import reknit
from reknit.experiments.batch.runs import reaches
from reknit.model.gap import gap
from reknit.output.content.crew_time import shares
from reknit.planning.rules import rules_of_thumb

LARGER_SITES = ("rat195", "lin318")
CP_SAT_SITES = ("st70", "rat99", "lin105", "ieee123")
UNSEEN = [
    # name, crews, nodes, options of `generate`
    ("storm", 3, 500, {"damage": 0.4, "travel": 0.1}),
    ("towns", 10, 3000, {"damage": 0.4, "travel": 0.05, "towns": 20, "depots": 3}),
    ("nodes", 4, 1000, {"damage": 0.2, "node_damage": 0.15, "travel": 0.05, "objective": "total-time"}),
    ("due", 2, 600, {"damage": 0.5, "travel": 0.05, "objective": "lateness", "sites": 0.2}),
    ("pairs", 3, 300, {"damage": 0.5, "travel": 0.05, "objective": "pair-lateness", "pairs": 100}),
]
UNSEEN_SEED = 7919
SCALE_DAMAGE = 0.149  # Of 100,000 nodes, this leaves about 10,000 pieces to be joined.


def road_cases(ledger: Ledger) -> list[Case]:
    table = ledger.options.data / "travel" / "roads.csv"
    return ledger.chosen(listed_cases(table, measure=lambda plan: {"driving": shares(plan).driving}))


def long(ledger: Ledger) -> None:
    lines = []
    for case in road_cases(ledger):
        ledger.run_long(case)
        if runs := ledger.recorded(case, kind="long", limit=ledger.long_limit(case)):
            ratio = runs[0]["value"] / float(case.listed["prototype_10s"])
            figures = [f"{runs[0]['value']:,.0f}", f"{ratio:.4f}", mean_gap(runs)]
            lines.append([case.name, case.crews, ledger.long_cell(case), *figures])
    print_table(["instance", "crews", "long run, s", "value", "÷ prototype", "gap"], lines)


def roads(ledger: Ledger) -> None:
    limits, quality, travel = (ledger.options.quick, ledger.options.seconds), [], []
    for case in road_cases(ledger):
        quick, full = (ledger.seeds(case, seconds) for seconds in limits)
        references = float(case.listed["prototype_10s"]), ledger.best(case)
        cells = [ratios(runs, reference) for reference in references for runs in (quick, full)]
        quality.append([case.name, case.crews, *cells, ledger.long_cell(case), mean_gap(full)])
        ours, driving = mean(values(full)), mean(run["driving"] for run in full)
        others = [float(case.listed[column]) for column in ("same_order_with_travel", "greedy")]
        costs = [f"{percent_above(value, ours):+.0f}%" for value in others]
        travel.append([case.name, case.crews, f"{ours:,.0f}", f"{driving:.0%}", *costs])
    headings = [f"{seconds:g} s ÷ {what}" for what in ("prototype", "our best") for seconds in limits]
    print_table(["instance", "crews", *headings, "long run, s", f"gap at {limits[1]:g} s"], quality)
    headings = ["time spent driving", "waiting if the order ignores travel", "waiting by the greedy rule"]
    print_table(["instance", "crews", f"mean value at {limits[1]:g} s", *headings], travel)


def site_cases(ledger: Ledger) -> list[Case]:
    table, options = ledger.options.data / "travel" / "sites.csv", {"access": "anywhere"}
    return ledger.chosen(listed_cases(table, options=options, measure=lambda plan: {"trace": plan.trace}))


def site_limit(ledger: Ledger, case: Case) -> float:
    if not case.listed["published_seconds"]:
        return ledger.options.quick
    return ledger.options.larger_sites if case.name in LARGER_SITES else ledger.options.smaller_sites


def seconds_to(runs: list[Result], target: float) -> str:
    """The slowest and the mean, if every run reached the target."""
    times = [next((at for at, value in run["trace"] if reaches(value, target)), None) for run in runs]
    if None in times:
        return f"{times.count(None)} of {len(times)} did not"
    return f"{max(times):.3f}, {mean(times):.3f}"


def sites(ledger: Ledger) -> None:
    lines = []
    for case in site_cases(ledger):
        limit, published = site_limit(ledger, case), case.listed["published"]
        runs = ledger.seeds(case, limit)
        cells = (
            [ratios(runs, float(published)), seconds_to(runs, float(published))] if published else ["", ""]
        )
        prototype = ratios(runs, float(case.listed["prototype_10s"]))
        theirs = case.listed["published_seconds"]
        lines.append([case.name, case.crews, f"{limit:g}", *cells, theirs, prototype, mean_gap(runs)])
    headings = ["÷ published", "s to reach it", "published method, s", "÷ prototype", "gap"]
    print_table(["instance", "crews", "limit, s", *headings], lines)


def piedmont(data: Path, objective: str, node_damage: float) -> reknit.Problem:
    """Its streets at 30 km/h, in minutes. Two links in five take 15 to 90 minutes to repair."""
    problem = reknit.read(data / "real" / "piedmont.graphml", depots=53017091).to_dict()
    rng = random.Random(UNSEEN_SEED)
    for edge in problem["edges"]:
        edge["travel"] = edge["duration"] / 500
        edge["duration"] = rng.randint(15, 90) * (rng.random() < 0.4)
    for node in problem["nodes"]:
        node["duration"] = rng.randint(30, 120) * (rng.random() < node_damage)
        node["weight"] = round(rng.lognormvariate(3, 1))
        if rng.random() < 0.2:
            node["due"] = rng.randint(600, 900)
    return reknit.Problem.from_dict({**problem, "objective": objective})


def unseen_cases(data: Path) -> list[Case]:
    generate = partial(reknit.generate, seed=UNSEEN_SEED)
    return [
        *(
            Case(f"{name}-{size}", crews, partial(generate, size, **more))
            for name, crews, size, more in UNSEEN
        ),
        Case("piedmont", 1, partial(piedmont, data, "weighted-time", 0)),
        Case("piedmont-nodes", 5, partial(piedmont, data, "weighted-time", 0.1)),
        Case("piedmont-due", 3, partial(piedmont, data, "lateness", 0.05)),
    ]


def best_rule(case: Case) -> Result:
    rule = min(rules_of_thumb(case.solve(0)), key=lambda plan: plan.value)
    return {"value": rule.value, "rule": rule.method, "objective": rule.objective}


def unseen(ledger: Ledger) -> None:
    """Percentages are by the paper's formulas, which also suit a lateness."""
    limits, lines = (ledger.options.quick, ledger.options.seconds), []
    for case in ledger.chosen(unseen_cases(ledger.options.data)):
        found = [ledger.seeds(case, seconds) for seconds in limits]
        ledger.run_long(case, share=1 / 5)
        rule, best = ledger.once(case, partial(best_rule, case), kind="rule"), ledger.best(case)
        saved = [[gap(rule["value"], run["value"], run["offset"]) for run in runs] for runs in found]
        above = [[gap(run["value"], best, run["offset"]) for run in runs] for runs in found]
        cells = [f"{min(each):.1f}%, {mean(each):.1f}%" for each in saved]
        cells += [f"{max(each):.2f}%, {mean(each):.2f}%" for each in above]
        ending = [ledger.long_cell(case), mean_gap(found[1])]
        lines.append([case.name, f"`{rule['objective']}`", case.crews, *cells, *ending])
    headings = [
        f"{limit:g} s {what}" for what in ("below the best rule", "above our best") for limit in limits
    ]
    print_table(["instance", "objective", "crews", *headings, "long run, s", "gap"], lines)


def whole_command(case: Case, seconds: float) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        problem, out = Path(folder, "problem.json"), Path(folder, "plan.json")
        solve = ["solve", problem, "--crews", case.crews, "--workers", 1, "--out", out, "--time-limit"]
        reknit.generate(3000, damage=SCALE_DAMAGE, travel=0.05).write(problem)
        measure(*solve, min(seconds, 3))  # Compiles the search.
        case.problem.write(problem)
        at_once, _ = measure(*solve, 0)
        total, megabytes = measure(*solve, seconds)
        plan = json.loads(out.read_text(encoding="utf-8"))
    return {
        "value": plan["value"],
        "gap": None if plan["lower_bound"] is None else gap(plan["value"], plan["lower_bound"]),
        "first": plan["trace"][0],
        "seconds": plan["seconds"],
        "repairs": sum(step["needed"] for step in plan["schedule"]),
        "at_once": at_once,
        "total": total,
        "megabytes": megabytes,
    }


def scale(ledger: Ledger) -> None:
    size, limit, lines = ledger.options.scale_size, ledger.options.scale_seconds, []
    make = partial(reknit.generate, size, damage=SCALE_DAMAGE, travel=0.05)
    for case in ledger.chosen([Case(f"scale-{size}", 100, make)]):
        run = ledger.once(case, partial(whole_command, case, limit), kind="command", limit=limit)
        (first_at, first_value), megabytes = run["first"], f"{run['megabytes']:,.0f}"
        times = [f"{seconds:.1f}" for seconds in (first_at, run["at_once"], run["total"])]
        quality = [f"{run['value'] / first_value:.3f}", mean_gap([run])]
        lines.append([f"{size:,}", f"{run['repairs']:,}", case.crews, *times, megabytes, *quality])
    headings = ["first plan, s", *(f"whole command with a limit of {each:g} s, s" for each in (0, limit))]
    print_table(["nodes", "repairs", "crews", *headings, "peak MB", "value ÷ first plan's", "gap"], lines)


def negligible(ledger: Ledger) -> None:
    options, lines = ledger.options, []
    for size, crews in product(options.sizes, (1, 5)):
        make = partial(reknit.generate, size, towns=size // 5)
        for plain in ledger.chosen([Case(f"villages-{size}", crews, make)]):
            driven = Case(f"{plain.name}-{options.share:g}", crews, partial(make, travel=options.share))
            without, with_travel = (ledger.seeds(case, options.seconds) for case in (plain, driven))
            usual = mean(values(without))
            means = [f"{usual:,.0f}", f"{mean(values(with_travel)):,.0f}"]
            lines.append([f"{size:,}", crews, *means, excesses(with_travel, usual), excesses(without, usual)])
    means = [f"mean at {options.seconds:g} s, no travel", f"with `travel={options.share:g}`"]
    print_table(["nodes", "crews", *means, "with travel, above the first", "no travel, above it"], lines)


def run_cp_sat(case: Case, path: Path, seconds: float, workers: int) -> Result:
    if not find_spec("ortools"):
        sys.exit(f"The part cp-sat needs OR-Tools. Install it with: {sys.executable} -m pip install ortools")
    command = [sys.executable, Path(__file__).with_name("cp_sat.py"), path, case.crews, seconds, workers]
    found = json.loads(subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True).stdout)
    routes = enumerate(found.pop("routes"), 1)
    steps = [{"node": node, "crew": crew} for crew, route in routes for node in route]
    plan = reknit.evaluate(case.problem, {"crews": case.crews, "schedule": steps}, **case.options)
    if not math.isclose(plan.value, found["value"], rel_tol=1e-6):
        sys.exit(f"The model of {case.name} gives {found['value']}, but its routes score {plan.value}.")
    return found


def cp_sat(ledger: Ledger) -> None:
    options, lines = ledger.options, []
    limit, workers = options.cp_sat_seconds, options.cp_sat_workers
    for case in site_cases(ledger):
        if case.name in CP_SAT_SITES:
            work = partial(
                run_cp_sat, case, options.data / "travel" / case.listed["instance"], limit, workers
            )
            rival = ledger.once(case, work, kind="cp-sat", limit=limit, workers=workers)
            runs = ledger.seeds(case, site_limit(ledger, case))
            theirs = [f"{rival['hint']:,.0f}", f"{rival['value']:,.0f}", f"{rival['processor_seconds']:.0f}"]
            ours = f"{max(values(runs)):,.0f} in {site_limit(ledger, case):g} s"
            lines.append(
                [case.name, case.crews, rival["version"], *theirs, seconds_to(runs, rival["value"]), ours]
            )
    theirs = [
        "OR-Tools",
        "greedy hint",
        f"CP-SAT at {limit:g} s, workers: {workers}",
        "its processor time, s",
    ]
    print_table(["instance", "crews", *theirs, "our s to match it", "our worst value"], lines)


PARTS = {
    "long": long,
    "roads": roads,
    "sites": sites,
    "unseen": unseen,
    "scale": scale,
    "negligible": negligible,
    "cp-sat": cp_sat,
}


def main() -> None:
    parser = arguments(
        __doc__,
        PARTS,
        quick=(1, "seconds for the shorter runs of roads and unseen, and for Champaign and the feeders"),
        seconds=(10, "seconds for the longer runs of roads and unseen, and for negligible"),
        smaller_sites=(5, "seconds for a repairman with up to 105 sites"),
        larger_sites=(30, "seconds for a repairman with more"),
        scale_seconds=(60, "the limit for scale"),
        cp_sat_seconds=(60, "the limit for CP-SAT"),
    )
    parser.add_argument("--cp-sat-workers", type=int, default=8, help="with few, it leaves out some searches")
    parser.add_argument("--scale-size", type=int, default=100_000, help="nodes for scale")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000], help="nodes for negligible")
    parser.add_argument("--share", type=float, default=1e-6, help="`travel` of `generate`, for negligible")
    run_parts(parser, PARTS)


if __name__ == "__main__":
    main()
