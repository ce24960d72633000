"""Several depots, and crews that are cut off, with one worker. Two figures are the worst and the mean seed.

depots     real roads with a depot for each crew, against a plain plan that digs the crews out first
quelimane  a real flood with 19 depots, against the same crews all starting at the best one of them
chicago    short runs against a long one, with and without a roster
scale      the whole command on a very large network with 20 depots; needs a Unix
parts      the search over lists without each of its parts in turn
"""

from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import mean

from ledger import Case, Ledger, arguments, excesses, listed_cases, mean_gap, ratios, run_parts, values
from rosters import ROSTERED, roster, with_rules
from runs import percent_above, print_table
from travel import SCALE_DAMAGE, road_cases, site_cases, unseen_cases, whole_command

import reknit
from reknit.solvers import lists
from reknit.solvers.lists import parameters

QUELIMANE_CREWS = 4
PARTS_ROWS = (
    "anaheim-flood-1",
    "sketch-flood-2",
    "sketch-storm-1",
    "sketch-storm:1",
)
WITHOUT = {
    # the part; and what switches it off: a record of parameters and values, or a function and its stand-in
    "nothing": ("SHARES", {}),
    "exchanges": ("SHARES", {"exchanges": 0.0}),
    "advances": ("SHARES", {"advances": 0.0}),
    "shortcuts and additions": ("SHARES", {"shortcuts": 0.0, "additions": 0.0}),
    "drops": ("SHARES", {"drops": 0.0}),
    "turns": ("SHARES", {"turns": 0.0}),
    "families": ("MOVES", {"families": 0.0, "largest_family": 0}),
    "moves at long journeys": ("MOVES", {"at_long_legs": 0.0}),
    "the second start": ("_all_starts", lambda run, simulator, first: [first]),
    "the search on the plain problem": ("improve_start", lambda *_: None),
}


def depot_cases(ledger: Ledger) -> list[Case]:
    return ledger.chosen(listed_cases(ledger.options.data / "depots" / "references.csv"))


def depots(ledger: Ledger) -> None:
    limits, lines, means = (ledger.options.quick, ledger.options.seconds), [], []
    for case in depot_cases(ledger):
        (quick, full), plain = (
            (ledger.seeds(case, seconds) for seconds in limits),
            float(case.listed["dug_out"]),
        )
        unlimited = ledger.seeds(case, None)
        own_end = f"{ratios(unlimited, plain)} in {mean(run['seconds'] for run in unlimited):.0f} s"
        lines.append(
            [case.name, case.crews, ratios(quick, plain), ratios(full, plain), own_end, mean_gap(full)]
        )
        means.append(mean(values(full)) / plain)
    lines.append(["mean", "", "", f"{mean(means):.4f}", "", ""])
    print_table(
        [
            "instance",
            "crews",
            *(f"{seconds:g} s ÷ the plain plan" for seconds in limits),
            "with no limit",
            "gap",
        ],
        lines,
    )


def read_quelimane(data: Path) -> reknit.Problem:
    files = {
        part: next((data / "real").glob(f"quelimane-{part}.*"))
        for part in ("roads", "flood", "origins", "destinations")
    }
    return reknit.read(
        files["roads"],
        from_="u",
        to="v",
        duration="length",
        damage_from=files["flood"],
        nodes=files["origins"],
        depots=files["destinations"],
        above=0.3,
        rate=100,
        unit="hours",
        speed=25,
    )


def two_towns(data: Path) -> reknit.Problem:
    """Two copies of a flooded town, each with a depot. The road between them takes a month to clear."""
    town = reknit.read(data / "travel" / "anaheim-storm.json").to_dict()
    nodes = [node | {"id": f"{side}{node['id']}"} for side in "ab" for node in town["nodes"]]
    edges = [
        {
            key: f"{side}{edge[key]}" if key in ("from", "to") else edge[key]
            for key in ("from", "to", "duration", "travel")
        }
        for side in "ab"
        for edge in town["edges"]
    ]
    stops = [f"a{town['depots'][0]}", *range(29), f"b{town['depots'][0]}"]
    edges += [{"from": a, "to": b, "duration": 86_400, "travel": 600} for a, b in pairwise(stops)]
    return reknit.Problem.from_dict(
        {
            "depots": [stops[0], stops[-1]],
            "nodes": nodes + [{"id": stop} for stop in stops[1:-1]],
            "edges": edges,
        }
    )


def quelimane(ledger: Ledger) -> None:
    """Each depot is tried briefly as the only base, and the best of them gets the full runs."""
    problem = read_quelimane(ledger.options.data)

    def from_one(base: object) -> Case:
        crews = {"crews": [reknit.Crew(base=base)] * QUELIMANE_CREWS}
        return Case(f"quelimane-{base}", QUELIMANE_CREWS, lambda: problem, crews, is_warm=True)

    full, quick = ledger.options.seconds, ledger.options.quick
    apart = ledger.seeds(Case("quelimane", QUELIMANE_CREWS, lambda: problem), full)
    tried = [from_one(problem.nodes.ids[depot]) for depot in problem.depots]
    together = ledger.seeds(min(tried, key=lambda case: ledger.run(case, quick / 2)["value"]), full)
    cells = [f"{mean(values(runs)):,.0f}" for runs in (apart, together)]
    headings = ["from the first four depots", "all from the best depot", "the first above the second"]
    print_table(headings, [[*cells, excesses(apart, mean(values(together)))]])


def chicago(ledger: Ledger) -> None:
    options, lines = ledger.options, []
    name, count, _, late = next(row for row in ROSTERED if row[0].startswith("chicago"))
    make = partial(with_rules, options.data / "travel" / f"{name}.json", late)
    rostered = Case(f"{name}-roster", count, make, {"crews": roster(count, late)})
    for case in [*(case for case in road_cases(ledger) if case.name == name), *ledger.chosen([rostered])]:
        long = ledger.run(case, options.minute, seed=1000)["value"]
        lines.append(
            [
                case.name,
                case.crews,
                *(excesses(ledger.seeds(case, limit), long) for limit in (1, options.seconds)),
            ]
        )
    print_table(
        ["instance", "crews", *(f"{limit:g} s above {options.minute:g} s" for limit in (1, options.seconds))],
        lines,
    )


def scale(ledger: Ledger) -> None:
    size, limit = ledger.options.scale_size, ledger.options.minute
    case = Case(
        f"depots-{size}", 100, partial(reknit.generate, size, damage=SCALE_DAMAGE, travel=0.05, depots=20)
    )
    run = ledger.once(case, partial(whole_command, case, limit), kind="command", limit=limit)
    first_at, first_value = run["first"]
    cells = [
        f"{first_at:.1f}",
        f"{run['seconds']:.1f}",
        f"{run['total']:.1f}",
        f"{run['megabytes']:,.0f}",
        f"{run['value'] / first_value:.3f}",
    ]
    headings = [
        "first plan, s",
        f"search with a limit of {limit:g} s, s",
        "whole command, s",
        "peak MB",
        "value ÷ first plan's",
    ]
    print_table(
        ["nodes", "repairs", "crews", "depots", *headings],
        [[f"{size:,}", f"{run['repairs']:,}", 100, 20, *cells]],
    )


@contextmanager
def switched_off(part: str):
    name, new = WITHOUT[part]
    owner = lists if callable(new) else parameters
    old = getattr(owner, name)
    setattr(owner, name, new if callable(new) else old._replace(**new))
    try:
        yield
    finally:
        setattr(owner, name, old)


def parts(ledger: Ledger) -> None:
    """The mean over the seeds, above that of the whole search."""
    options, found = ledger.options, {}
    cases = [
        *depot_cases(ledger),
        *road_cases(ledger),
        *site_cases(ledger),
        *ledger.chosen(unseen_cases(options.data)),
    ]
    cases = [case for case in cases if case.name in PARTS_ROWS or case.row in PARTS_ROWS]
    cases += ledger.chosen(
        Case(name, 4, partial(make, options.data))
        for name, make in (("quelimane", read_quelimane), ("two-towns", two_towns))
    )
    for part in WITHOUT:
        with switched_off(part):
            found[part] = [
                mean(
                    ledger.once(case, partial(case.result, options.brief, seed), kind=part, seed=seed)[
                        "value"
                    ]
                    for seed in range(options.seeds)
                )
                for case in cases
            ]
    lines = []
    for part in list(WITHOUT)[1:]:
        losses = list(map(percent_above, found[part], found["nothing"]))
        lines.append([part, *(f"{loss:+.1f}%" for loss in (*losses, mean(losses or [0])))])
    print_table(["without", *(case.row for case in cases), "mean"], lines)


PARTS = {"depots": depots, "quelimane": quelimane, "chicago": chicago, "scale": scale, "parts": parts}


def main() -> None:
    parser = arguments(
        __doc__,
        PARTS,
        brief=(1, "seconds for each run of parts"),
        quick=(2, "seconds for the shorter runs of depots"),
        seconds=(10, "seconds for the longer runs"),
        minute=(60, "seconds for Chicago's long run, and the limit for scale"),
    )
    parser.add_argument("--scale-size", type=int, default=100_000, help="nodes for scale")
    run_parts(parser, PARTS)


if __name__ == "__main__":
    main()
