"""The services beyond connection, with one worker. Two figures are the worst and the mean seed.

within     near enough, against a rough prototype's anneal
shortage   limited supplies, against the values of integer programmes
utilities  supplies, capacities and needs, against the prototype
large      the whole command on Chicago's roads with a detour, and on a large flow; needs a Unix
"""

from functools import partial
from pathlib import Path
from statistics import mean

from ledger import Case, Ledger, arguments, excesses, listed_cases, mean_gap, run_parts, values
from runs import percent_above, print_table
from travel import whole_command

import reknit

REACHED = 1e-3  # percent: the references have six digits
DETOUR = 1.25


def against(ledger: Ledger, table: str, reference: str, **options: str) -> None:
    """A row for each instance, and then a summary."""
    cases = ledger.chosen(listed_cases(ledger.options.data / "service" / f"{table}.csv", options=options))
    lines, above = [], []
    for case in cases:
        value, quick = float(case.listed[reference]), ledger.seeds(case, ledger.options.quick)
        above.append([percent_above(one, value) for one in values(quick)])
        is_long = case.name.startswith("sketch")
        full = excesses([ledger.run(case, ledger.options.seconds)], value).split(", ")[0] if is_long else ""
        lines.append([case.name, case.crews, excesses(quick, value), full, mean_gap(quick)])
    limits = (
        f"{seconds:g} s above {reference}" for seconds in (ledger.options.quick, ledger.options.seconds)
    )
    print_table(["instance", "crews", *limits, "gap"], lines)
    runs = [excess for row in above for excess in row]
    print(
        f"{table}: every seed reaches the reference on {sum(max(row) <= REACHED for row in above)} of "
        f"{len(above)} rows, and {sum(excess <= REACHED for excess in runs)} of {len(runs)} runs do. "
        f"They are {mean(runs or [0]):+.2f}% from it on average, and at worst {max(runs, default=0):+.2f}%.\n"
    )


def chicago(data: Path) -> reknit.Problem:
    return reknit.read(data / "travel" / "chicago-storm.json", detour=DETOUR)


def large(ledger: Ledger) -> None:
    options, lines = ledger.options, []
    flow = partial(reknit.generate, options.flow_size, damage=1 / 17.5, depots=10, supply=1.2, capacity=1.3)
    for case in ledger.chosen(
        [Case("chicago-storm", 5, partial(chicago, options.data)), Case("flow", 5, flow)]
    ):
        run = ledger.once(
            case, partial(whole_command, case, options.seconds), kind="command", limit=options.seconds
        )
        first_at, first_value = run["first"]
        cells = (
            f"{first_at:.1f}",
            f"{run['seconds']:.1f}",
            f"{run['megabytes']:,.0f}",
            f"{run['value'] / first_value:.3f}",
        )
        lines.append(
            [case.name, f"{len(case.problem.nodes):,}", f"{run['repairs']:,}", *cells, f"{run['gap']:.0f}%"]
        )
    search = f"search with a limit of {options.seconds:g} s, s"
    print_table(
        ["instance", "nodes", "repairs", "first plan, s", search, "peak MB", "value ÷ first plan's", "gap"],
        lines,
    )


PARTS = {
    "within": partial(against, table="within", reference="prototype"),
    "shortage": partial(against, table="shortage", reference="published", access="anywhere"),
    "utilities": partial(against, table="utilities", reference="prototype", access="anywhere"),
    "large": large,
}


def main() -> None:
    parser = arguments(
        __doc__, PARTS, quick=(1, "seconds for most runs"), seconds=(10, "seconds for the longer runs")
    )
    parser.add_argument("--flow-size", type=int, default=10_000, help="nodes for the large flow")
    run_parts(parser, PARTS)


if __name__ == "__main__":
    main()
