"""Plans that a crew can follow, with one worker.

rosters    problems with travel and a roster, against a long run and against planning without the roster
deadlines  deadlines-first on the towns, against lateness and weighted-time in the same time
"""

import json
import math
import random
from functools import partial
from pathlib import Path
from statistics import mean

from ledger import Case, Ledger, Result, arguments, excesses, mean_gap, run_parts, values
from runs import print_table

import reknit
from reknit.model.gap import gap

ROSTERED = [
    # instance, crews, access, the latest earliest start and the late crew's arrival in hours
    ("anaheim-storm", 5, "connected", 6),
    ("sketch-flood", 10, "connected", 48),
    ("chicago-storm", 20, "connected", 24),
    ("ieee8500", 10, "anywhere", 6),
]
START = "2025-03-03T07:00"  # A Monday.
SKILLED, DELAYED = 0.15, 0.1  # shares of the repairs

TOWNS = ("towns-1000", "towns-10000")
DEADLINES = (10, 100)
JUST, EASIER, SPARE = 1.01, 1.5, 1.05  # factors on due dates that a plan is known to meet


def roster(count: int, arrival: float) -> list[reknit.Crew]:
    """Of each five: a slow crane and a fast crew by day, a night shift, a late crane, and a short week."""
    kinds = [
        reknit.Crew(pace=0.8, skills="crane", hours="07:00-19:00"),
        reknit.Crew(pace=1.5, skills="saw", hours="07:00-19:00"),
        reknit.Crew(skills="saw", hours="19:00-07:00"),
        reknit.Crew(pace=1.2, skills="crane", available=arrival),
        reknit.Crew(skills="saw", hours="08:00-17:00", days="Mon-Fri"),
    ]
    return [kinds[crew % len(kinds)] for crew in range(count)]


def in_hours(path: Path) -> dict:
    """A file that has no unit is in seconds, with its travel on the links."""
    data = json.loads(path.read_text(encoding="utf-8"))
    if "unit" not in data:
        for edge in data["edges"]:
            edge["duration"] /= 3600
            edge["travel"] /= 3600
    return {**data, "unit": "hours", "start_date": START}


def with_rules(path: Path, latest: float) -> reknit.Problem:
    data, rng = in_hours(path), random.Random(0)
    for repair in (*data["edges"], *data["nodes"]):
        if repair.get("duration"):
            if rng.random() < SKILLED:
                repair["skill"] = "crane"
            if rng.random() < DELAYED:
                repair["earliest"] = rng.uniform(0, latest)
    return reknit.Problem.from_dict(data)


def timed_afterwards(case: Case, path: Path, seconds: float) -> Result:
    """A plan for crews that are alike, timed with the roster in two ways, of which the better counts.

    Its order is dealt out afresh; or each crew keeps its list, and the cranes share what it cannot do.
    """
    plain = Case(case.name, case.crews, lambda: reknit.Problem.from_dict(in_hours(path)))
    plain.options["access"] = case.options["access"]
    cranes = [number for number, crew in enumerate(case.options["crews"], 1) if crew.skills == "crane"]
    edges, nodes = case.problem.edges, case.problem.nodes
    order, lists, handed_over = [], [], 0
    for step in plain.solve(seconds).schedule:
        if step["edge"] is None:
            repair, skill = {"node": step["node"]}, nodes.skill[nodes.ids.index(step["node"])]
        else:
            repair, skill = {key: step[key] for key in ("edge", "from", "to")}, edges.skill[step["edge"]]
        crew = step["crew"]
        if skill and crew not in cranes:
            crew, handed_over = cranes[handed_over % len(cranes)], handed_over + 1
        order.append(repair)
        lists.append({**repair, "crew": crew})
    dealt, kept = (reknit.evaluate(case.problem, steps, **case.options).value for steps in (order, lists))
    return {"value": min(dealt, kept), "dealt": dealt, "kept": kept}


def rostered_cases(ledger: Ledger) -> list[Case]:
    return ledger.chosen(
        Case(
            f"{name}-roster",
            crews,
            partial(with_rules, ledger.options.data / "travel" / f"{name}.json", latest),
            {"crews": roster(crews, latest), "access": access},
        )
        for name, crews, access, latest in ROSTERED
    )


def rosters(ledger: Ledger) -> None:
    seconds, lines = ledger.options.seconds, []
    for case in rostered_cases(ledger):
        name, runs = case.name.removesuffix("-roster"), ledger.seeds(case, seconds)
        path = ledger.options.data / "travel" / f"{name}.json"
        blind = ledger.once(case, partial(timed_afterwards, case, path, seconds), kind="blind", limit=seconds)
        ledger.run_long(case)
        above, gain = excesses(runs, ledger.best(case)), gap(blind["value"], mean(values(runs)))
        lines.append([name, case.crews, above, ledger.long_cell(case), f"{gain:.1f}%", mean_gap(runs)])
    above, gain = (
        f"{seconds:g} s above our best: worst, mean",
        "less waiting than if planned without the roster",
    )
    print_table(["instance", "crews", above, "long run, s", gain, "gap"], lines)


def clinic_times(plan: reknit.Plan) -> Result:
    """Seeded places with people, and when the plan's one crew connects each."""
    nodes, depots, connected = plan.problem.nodes, set(plan.problem.depots), {}
    inhabited = [
        name for place, name in enumerate(nodes.ids) if nodes.weight[place] > 0 and place not in depots
    ]
    for step in plan.schedule:
        for end in ("from", "to"):
            connected.setdefault(step[end], step["finish"])
    clinics = random.Random(0).sample(inhabited, max(DEADLINES))
    return {
        "clinics": [(name, connected[name]) for name in clinics],
        "inhabited": len(inhabited),
        "last": max(connected[name] for name in inhabited),
    }


def with_deadlines(path: Path, due: dict[int, float]) -> reknit.Problem:
    data = json.loads(path.read_text(encoding="utf-8"))
    for node in data["nodes"]:
        if node["id"] in due:
            node["due"] = due[node["id"]]
    return reknit.Problem.from_dict(data)


def both_scores(plan: reknit.Plan) -> Result:
    scored = reknit.evaluate(plan.problem, plan, objective="deadlines-first")
    return {"waiting": scored.value, "overdue": scored.overdue}


def deadlines(ledger: Ledger) -> None:
    seconds, lines = ledger.options.seconds, []

    def run(name: str, path: Path, due: dict[int, float], objective: str) -> Result:
        # The due dates come from earlier runs with this limit, which is part of a run's key.
        make = partial(with_deadlines, path, due)
        return ledger.run(
            Case(f"{name}-{objective}", 1, make, {"objective": objective}, both_scores), seconds
        )

    for town in TOWNS:
        path = ledger.options.data / "large" / f"{town}.json"
        for plain in ledger.chosen([Case(town, 1, partial(reknit.read, path), measure=clinic_times)]):
            weighted = ledger.run(plain, seconds)
            for count in DEADLINES:
                times, rng = dict(weighted["clinics"][:count]), random.Random(count)
                # A tree through random points grows with the square root of their number.
                horizon = weighted["last"] * math.sqrt(count / weighted["inhabited"])
                drawn = {name: horizon * rng.uniform(0.3, 1) for name in times}
                late = run(f"{town}-{count}-drawn", path, drawn, "lateness")["value"]
                tightnesses = {
                    "just met": {name: JUST * (due + late) for name, due in drawn.items()},
                    "easier": {name: EASIER * (due + late) for name, due in drawn.items()},
                    "already met": {name: SPARE * time for name, time in times.items()},
                }
                for words, due in tightnesses.items():
                    name = f"{town}-{count}-{words.replace(' ', '-')}"
                    ours, lateness = (run(name, path, due, aim) for aim in ("deadlines-first", "lateness"))
                    unaware = max(0, *(times[clinic] - due[clinic] for clinic in due))
                    overdue = [f"{each:,.6g}" for each in (ours["overdue"], lateness["overdue"], unaware)]
                    ratios = [
                        f"{ours['value'] / each:.4f}" for each in (lateness["waiting"], weighted["value"])
                    ]
                    lines.append([town, count, words, *overdue, *ratios])
    overdue = [f"overdue, `{aim}`" for aim in ("deadlines-first", "lateness", "weighted-time")]
    waiting = [f"waiting ÷ that of `{aim}`" for aim in ("lateness", "weighted-time")]
    print_table([f"instance, {seconds:g} s", "deadlines", "tightness", *overdue, *waiting], lines)


PARTS = {"rosters": rosters, "deadlines": deadlines}


def main() -> None:
    run_parts(arguments(__doc__, PARTS, seconds=(10, "the limit of each run but the long ones")), PARTS)


if __name__ == "__main__":
    main()
