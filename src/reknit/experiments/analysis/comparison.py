"""Each run against the best value known for its instance."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from reknit.experiments.analysis.references import References
from reknit.experiments.batch import stored_records
from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.runs import PUBLISHED_TOLERANCE, Grid, RunRecord
from reknit.experiments.batch.store import Store
from reknit.model.gap import gap
from reknit.support.arrays import Floats

TIMES = np.logspace(-5, 6, 11 * 30 + 1)
"""The seconds at which the gaps over time are taken."""

_TIE = 1e-9
_WIDEST_GAP = 100.0


class BestKnown(NamedTuple):
    """The best-known value. Whatever is at most `enough` counts as reaching it.

    Where deadlines come first, only runs that are at most `overdue` late are compared by their values.
    """

    value: float
    enough: float
    offset: float
    overdue: float = math.inf

    def comparable_value(self, record: RunRecord) -> float:
        """The run's value, or infinity if it is later than the best run."""
        return record.value if (record.overdue or 0) <= self.overdue else math.inf

    def trace(self, record: RunRecord) -> list[tuple[float, float]]:
        """The run's comparable value over time. It is infinite for a plan that a less late one replaced."""
        points, least = [], self.comparable_value(record)
        for seconds, value in reversed(record.trace):
            is_late = record.overdue is not None and value < least
            least = math.inf if is_late else value
            points.append((seconds, least))
        return points[::-1]

    def gap(self, value: float) -> float:
        if value == math.inf:
            return _WIDEST_GAP
        return 0.0 if value <= self.enough else gap(value, self.value, self.offset)


class RunScore(NamedTuple):
    """A run's figures. `seconds_to_best` is infinite if it did not reach the best-known value."""

    value: float
    gap: float
    seconds: float
    seconds_to_best: float
    is_proven: bool
    is_late: bool = False  # whether deadlines come first, and another run is less overdue


@dataclass(frozen=True, slots=True)
class InstanceScores:
    """One instance, with the runs of each method by its label."""

    instance: Instance
    objective: str
    nodes: int
    best: BestKnown
    reference: float | None
    scores: dict[str, list[RunScore]]

    @property
    def group(self) -> str:
        return self.instance.name.rpartition("/")[0]

    @property
    def beats_reference(self) -> bool:
        return self.reference is not None and self.best.enough < self.reference

    def lead(self, first: str, second: str) -> float:
        """The points of mean gap by which the first method is ahead; 0 if only by rounding."""
        if any(score.is_late for label in (first, second) for score in self.scores[label]):
            return fmean(run.gap for run in self.scores[second]) - fmean(
                run.gap for run in self.scores[first]
            )
        ours, theirs = (
            fmean(gap(score.value, self.best.value, self.best.offset) for score in self.scores[label])
            for label in (first, second)
        )
        values = [fmean(score.value for score in self.scores[label]) for label in (first, second)]
        return 0.0 if abs(values[0] - values[1]) <= _slack(values[0], self.best.offset) else theirs - ours


class GapCurve:
    """A method's mean gap at `TIMES`, from when all its runs had a plan."""

    def __init__(self) -> None:
        self._sum, self._runs = np.zeros(len(TIMES)), 0
        self.start = self.end = 0.0

    def add(self, record: RunRecord, best: BestKnown) -> None:
        seconds = [point[0] for point in record.trace]
        gaps = np.array([best.gap(value) for _, value in best.trace(record)])
        self._sum += gaps[np.maximum(np.searchsorted(seconds, TIMES, side="right") - 1, 0)]
        self._runs += 1
        self.start, self.end = max(self.start, seconds[0]), max(self.end, record.seconds)

    @property
    def mean(self) -> Floats:
        return self._sum / self._runs


class Comparison:
    """The scores of all methods, on the instances on which none of their runs failed.

    A method that failed everywhere is left out instead. `bests` has every instance with a plan.
    """

    def __init__(self, grid: Grid, store: Store, references: References) -> None:
        self.labels = [
            label for label in grid.variants if any(store.is_done(run) for run in grid if run.label == label)
        ]
        self.outcomes: list[InstanceScores] = []
        self.bests: dict[Instance, BestKnown] = {}
        self.curves: dict[str, GapCurve] = defaultdict(GapCurve)
        for instance in grid.instances:
            runs = [run for run in grid.runs_on(instance) if run.label in self.labels]
            self._add(instance, [run.label for run in runs], stored_records(runs, store), references)

    def _add(
        self, instance: Instance, labels: list[str], records: list[RunRecord], references: References
    ) -> None:
        solved = [record for record in records if not record.error]
        if not solved:
            return
        objective, nodes = solved[0].objective or "", solved[0].nodes or 0
        # A reference does not say how late its plan is.
        reference = references.of(instance, objective) if solved[0].overdue is None else None
        best = self.bests[instance] = best_known(solved, reference)
        if len(solved) == len(records):
            scores = defaultdict(list)
            for label, record in zip(labels, records, strict=True):
                scores[label].append(_score(record, best))
                self.curves[label].add(record, best)
            self.outcomes.append(InstanceScores(instance, objective, nodes, best, reference, dict(scores)))


def best_known(records: Sequence[RunRecord], reference: float | None) -> BestKnown:
    """The least value of these runs, or the reference if no run is below it by more than its tolerance."""
    overdue = min(record.overdue or 0 for record in records) * (1 + _TIE)
    least = min(record.value for record in records if (record.overdue or 0) <= overdue)
    offset = records[0].offset
    if reference is not None:
        slack = max(PUBLISHED_TOLERANCE * abs(reference), _slack(reference, offset))
        if least >= reference - slack:
            return BestKnown(min(least, reference), reference + slack, offset)
    return BestKnown(least, least + _slack(least, offset), offset, overdue)


def _slack(value: float, offset: float) -> float:
    return _TIE * abs(value + offset) + 4 * math.ulp(abs(value) + abs(offset))


def _score(record: RunRecord, best: BestKnown) -> RunScore:
    reached = next((seconds for seconds, value in best.trace(record) if value <= best.enough), math.inf)
    comparable_value, is_proven = best.comparable_value(record), record.status == "optimal"
    return RunScore(
        record.value,
        best.gap(comparable_value),
        record.seconds,
        reached,
        is_proven,
        comparable_value == math.inf,
    )
