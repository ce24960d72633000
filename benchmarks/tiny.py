"""How often `auto` finds the brute-force optimum of seeded tiny problems, with no time limit and one worker.

Each plan is also replayed by the tests' oracle, and its bound and status are held against the optimum.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from runs import print_table

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.field_problems import Case, checked, mixed_case, paying_case
from tests.service_oracle import SERVICES
from tests.service_problems import service_case


def with_travel(seed: int) -> Case:
    return mixed_case(seed, ["nodes", "bases"], ["travel"])


KINDS: dict[str, Callable[[int], Case]] = {
    "travel": with_travel,
    "roads where a shortcut pays": lambda seed: paying_case(seed, "shortcut"),
    "roads where waiting pays": lambda seed: paying_case(seed, "waiting"),
    "rosters, earliest starts, now and deadlines-first": mixed_case,
    "near enough, with any of those": lambda seed: service_case(seed, "within"),
    "supplied, with any of those": lambda seed: service_case(seed, "flow"),
    "circles of needs, under each service": lambda seed: service_case(seed, SERVICES[seed % 3], needs=True),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500, help="problems of each kind")
    parser.add_argument("--first-seed", type=int, default=1000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.count)
    missed = {
        kind: [seed for seed in seeds if not checked(make(seed), steady=0)] for kind, make in KINDS.items()
    }
    lines = [[kind, len(seeds), f"{1 - len(misses) / len(seeds):.1%}"] for kind, misses in missed.items()]
    print_table(["problems", "count", "optimum found"], lines)
    for kind, misses in missed.items():
        if misses:
            print(f"Missed, of {kind}: seeds {', '.join(map(str, misses))}")


if __name__ == "__main__":
    main()
