"""The gap after one run with one worker, where crews drive or keep hours. About five minutes in all.

repairmen  the travelling repairmen of up to 107 sites
roads      real roads, with one depot and with several
rosters    the problems of rosters.py
"""

from statistics import median

from depots import depot_cases
from ledger import Case, Ledger, arguments, run_parts
from rosters import rostered_cases
from runs import print_table
from travel import road_cases, site_cases

REPAIRMEN = ("st70", "rat99", "lin105")


def print_gaps(ledger: Ledger, cases: list[Case]) -> None:
    seconds = ledger.options.seconds
    gaps = [ledger.run(case, seconds)["gap"] for case in cases]
    lines = [[case.name, case.crews, f"{gap:.1f}%"] for case, gap in zip(cases, gaps, strict=True)]
    for name, pick in (("median", median), ("worst", max)) if gaps else ():
        lines.append([name, "", f"{pick(gaps):.1f}%"])
    print_table(["instance", "crews", f"gap at {seconds:g} s"], lines)


def repairmen(ledger: Ledger) -> None:
    print_gaps(ledger, [case for case in site_cases(ledger) if case.name in REPAIRMEN])


def roads(ledger: Ledger) -> None:
    print_gaps(ledger, [*road_cases(ledger), *depot_cases(ledger)])


def rosters(ledger: Ledger) -> None:
    print_gaps(ledger, rostered_cases(ledger))


PARTS = {"repairmen": repairmen, "roads": roads, "rosters": rosters}


def main() -> None:
    run_parts(arguments(__doc__, PARTS, seconds=(10, "the limit of each run")), PARTS)


if __name__ == "__main__":
    main()
