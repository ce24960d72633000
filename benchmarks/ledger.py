"""What the benchmarks of nodes, travel and rosters share: cases, their options, and a file of finished runs.

A run that the file holds is not made again, so several processes can fill it, and a later call only prints
the tables. The file does not know which code made a run: start a new one when the search changes.
"""

import argparse
import json
import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from statistics import mean
from typing import Any

from runs import percent_above, rows

import reknit
from reknit.model.gap import gap_offset

LONG_SECONDS = 300
WARM_UP_SECONDS = 0.3

Result = dict[str, Any]


@dataclass
class Case:
    """A row of a table. Its problem is made only if a run needs it."""

    name: str
    crews: int
    make: Callable[[], reknit.Problem]
    options: dict[str, Any] = field(default_factory=dict)  # of `solve`
    measure: Callable[[reknit.Plan], Result] = lambda plan: {}  # what else to record of each plan
    listed: dict[str, str] = field(default_factory=dict)  # its row in a table of references
    is_warm: bool = False

    @cached_property
    def problem(self) -> reknit.Problem:
        return self.make()

    @property
    def row(self) -> str:
        return f"{self.name}:{self.crews}"

    def solve(self, seconds: float | None, seed: int = 0, method: str = "auto") -> reknit.Plan:
        options = {"crews": self.crews, "workers": 1, "seed": seed, **self.options}
        if not self.is_warm:
            reknit.solve(self.problem, method, time_limit=min(seconds or 0, WARM_UP_SECONDS), **options)
            self.is_warm = True
        return reknit.solve(self.problem, method, time_limit=seconds, **options)

    def result(self, seconds: float, seed: int = 0, method: str = "auto") -> Result:
        plan = self.solve(seconds, seed, method)
        figures = {name: getattr(plan, name) for name in ("value", "lower_bound", "gap", "status", "seconds")}
        return {**figures, "offset": gap_offset(plan), **self.measure(plan)}


def listed_cases(table: Path, **more: Any) -> list[Case]:
    """A case for each row of a table of references, whose problems lie beside it."""
    return [
        Case(
            Path(row["instance"]).stem,
            int(row["crews"]),
            partial(reknit.read, table.parent / row["instance"]),
            listed=row,
            **more,
        )
        for row in rows(table)
    ]


class Ledger:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self._unfiled: list[Result] = []

    def chosen(self, cases: Iterable[Case]) -> list[Case]:
        wanted = [text.replace(".json", "") for text in self.options.rows]
        return [case for case in cases if any(text in case.row for text in wanted)]

    def recorded(self, case: Case, **key: Any) -> list[Result]:
        """The file is read each time, as another process may have added to it."""
        path, results = self.options.record, self._unfiled
        if path and path.exists():
            whole_lines = path.read_text(encoding="utf-8").split("\n")[:-1]
            results = [json.loads(line) for line in whole_lines]
        return [result for result in results if {"row": case.row, **key}.items() <= result.items()]

    def once(self, case: Case, work: Callable[[], Result], **key: Any) -> Result:
        """The first result with this key, which `work` makes if there is none."""
        if not self.recorded(case, **key):
            print(case.row, *(f"{name}={value}" for name, value in key.items()), file=sys.stderr, flush=True)
            result = {"row": case.row, **key, **work()}
            if self.options.record:
                with self.options.record.open("ab", buffering=0) as file:  # One write: lines never mix.
                    file.write(json.dumps(result).encode() + b"\n")
            else:
                self._unfiled.append(result)
        return self.recorded(case, **key)[0]

    def run(self, case: Case, seconds: float, seed: int = 0, method: str = "auto") -> Result:
        work = partial(case.result, seconds, seed, method)
        return self.once(case, work, kind=method, limit=seconds, seed=seed)

    def seeds(self, case: Case, seconds: float | None) -> list[Result]:
        return [self.run(case, seconds, seed) for seed in range(self.options.seeds)]

    def long_limit(self, case: Case) -> float:
        """The limit of the longest long run that the case has had, or 0."""
        return max((result["limit"] for result in self.recorded(case, kind="long")), default=0)

    def run_long(self, case: Case, share: float = 1) -> None:
        """Unless `--long` asks for more, any long run that is recorded will do."""
        had, asked = self.long_limit(case), self.options.long
        seconds = (had or share * LONG_SECONDS) if asked is None else round(share * asked, 6)
        if seconds > had:
            seed = 1000  # Not that of a short run, whose luck it would share.
            self.once(case, partial(case.result, seconds, seed), kind="long", limit=seconds, seed=seed)

    def long_cell(self, case: Case) -> str:
        return f"{limit:g}" if (limit := self.long_limit(case)) else "none"

    def best(self, case: Case) -> float:
        """The least value of all our recorded runs."""
        kinds = ("auto", "exact", "long")
        return min(result["value"] for result in self.recorded(case) if result["kind"] in kinds)


def arguments(description: str, parts: Iterable[str], **limits: tuple[float, str]) -> argparse.ArgumentParser:
    """Each of the `limits` is an option in seconds, with its default and its help."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds nodes/, travel/ and the others")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--record", type=Path, help="add runs to this JSON-lines file, and reuse its runs")
    parser.add_argument("--rows", nargs="+", default=[""], help="only if 'instance:crews' has one of these")
    parser.add_argument("--seeds", type=int, default=3)
    long = (
        f"seconds for a long run, or 0 for none; by default {LONG_SECONDS}, for the rows that have had none"
    )
    parser.add_argument("--long", type=float, help=long)
    for name, (default, words) in limits.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, default=default, help=words)
    return parser


def run_parts(parser: argparse.ArgumentParser, parts: dict[str, Callable[[Ledger], None]]) -> None:
    options = parser.parse_intermixed_args()
    for name in set(options.parts) - set(parts):
        parser.error(f"there is no part {name!r}; choose from {', '.join(parts)}")
    warnings.simplefilter("ignore", reknit.InputWarning)
    ledger = Ledger(options)
    for name in options.parts or parts:
        parts[name](ledger)


def values(results: list[Result]) -> list[float]:
    return [result["value"] for result in results]


def ratios(results: list[Result], reference: float) -> str:
    """The worst and the mean."""
    return f"{max(values(results)) / reference:.4f}, {mean(values(results)) / reference:.4f}"


def excesses(results: list[Result], reference: float) -> str:
    """The worst and the mean."""
    return ", ".join(f"{percent_above(pick(values(results)), reference):.2f}%" for pick in (max, mean))


def mean_gap(results: list[Result]) -> str:
    gaps = [result["gap"] for result in results]
    return "no bound" if None in gaps else f"{mean(gaps):.1f}%"
