"""Repairs at nodes, with one worker.

references  Shelby County's earthquakes: the best known values, and proofs for one crew
large       a generated network with a third of its nodes and links damaged, against a long run
"""

from functools import partial
from itertools import groupby

from ledger import Case, Ledger, arguments, excesses, listed_cases, mean_gap, run_parts
from runs import percent_above, print_table

import reknit
from reknit.experiments.batch.runs import reaches


def references(ledger: Ledger) -> None:
    options = ledger.options
    cases = listed_cases(options.data / "nodes" / "references.csv", options={"access": "anywhere"})

    def family(case: Case) -> tuple[str, int]:
        return case.name.rpartition("-")[0], case.crews

    lines, misses = [], []
    for (name, crews), group in groupby(sorted(ledger.chosen(cases), key=family), family):
        reached, above, proofs, runs = [], [], [], []
        for case in group:
            known, found = float(case.listed["best_known"]), ledger.seeds(case, options.quick)
            worst = max(run["value"] for run in found)
            runs += found
            reached.append(reaches(worst, known))
            above.append(percent_above(worst, known))
            if not reached[-1]:
                misses.append(f"Missed {case.row}: {worst:.3f} against {known:.3f}.")
            if crews == 1:
                proofs.append(ledger.run(case, options.exact, method="exact"))
        proven = f"{sum(run['status'] == 'optimal' for run in proofs)} of {len(proofs)}"
        proving = [proven, f"{max(run['seconds'] for run in proofs):.2f}"] if proofs else ["", ""]
        counted = f"{sum(reached)} of {len(reached)}"
        lines.append([name, crews, counted, f"{max(above):+.3f}%", mean_gap(runs), *proving])
    searching = [f"reached in {options.quick:g} s by every seed", "worst against the best known", "gap"]
    proving = [f"proven by `exact` in {options.exact:g} s", "slowest, s"]
    print_table(["network", "crews", *searching, *proving], lines)
    for miss in misses:
        print(miss)


def large(ledger: Ledger) -> None:
    options, lines = ledger.options, []
    make = partial(reknit.generate, options.size, damage=1 / 3, node_damage=1 / 3)
    for case in ledger.chosen(Case(f"damaged-{options.size}", crews, make) for crews in (1, 5)):
        runs = ledger.seeds(case, options.seconds)
        ledger.run_long(case)
        above = excesses(runs, ledger.best(case))
        lines.append([f"{options.size:,}", case.crews, above, ledger.long_cell(case), mean_gap(runs)])
    heading = f"{options.seconds:g} s above our best: worst, mean"
    print_table(["nodes", "crews", heading, "long run, s", "gap"], lines)


PARTS = {"references": references, "large": large}


def main() -> None:
    parser = arguments(
        __doc__,
        PARTS,
        quick=(1, "seconds for a reference"),
        exact=(10, "seconds for a proof"),
        seconds=(10, "seconds for the large network"),
    )
    parser.add_argument("--size", type=int, default=10_000, help="nodes of the large network")
    run_parts(parser, PARTS)


if __name__ == "__main__":
    main()
