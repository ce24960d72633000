"""Optuna proposes parameters, and those that fall behind the best so far drop out after a few instances.

The study is kept in memory only. Its proposals follow from the seed and the runs' values, in an order that
does not depend on the workers, so after a kill it is replayed from the stored runs to where it stopped.
"""

import random
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, TypeAlias

from reknit.experiments.batch.runs import BatchRun, RunRecord
from reknit.experiments.batch.settings import Settings
from reknit.model.gap import gap
from reknit.support.errors import import_extra

STAGE = 5  # Runs of each candidate between two tests. With fewer, one bad run could end a good candidate.
_FAILED = 100.0  # The greatest gap there is.
_TENURES = 30

Runner: TypeAlias = Callable[[Sequence[BatchRun]], list[RunRecord]]


@dataclass
class Candidate:
    """Settings in a race. `gaps` are to the paper's, on the same instance and seed; below 0 is better."""

    settings: Settings
    gaps: list[float] = field(default_factory=list)
    dropped: bool = False

    @property
    def mean_gap(self) -> float:
        return fmean(self.gaps)


def import_optuna() -> Any:
    return import_extra("optuna", "tune", "Tuning")


def race(
    paper: Settings,
    baseline: Mapping[BatchRun, RunRecord],
    runner: Runner,
    trials: int,
    together: int,
    seed: int,
) -> Iterator[Candidate]:
    """Yield the paper's parameters, whose runs are the `baseline`, then each candidate as its race ends."""
    optuna = import_optuna()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        study = optuna.create_study(
            # The liar keeps candidates that are proposed together from being alike.
            # Only finished trials count towards its random start, which should be one batch at most.
            sampler=optuna.samplers.TPESampler(
                seed=seed % 2**32, constant_liar=True, n_startup_trials=min(10, together + 1)
            ),
            pruner=optuna.pruners.WilcoxonPruner(p_threshold=0.1, n_startup_steps=STAGE),
        )
    study.enqueue_trial(_point(paper))
    first = study.ask()
    _propose(first, paper)
    for step in range(len(baseline)):
        first.report(0.0, step)
    study.tell(first, 0.0)
    yield Candidate(paper, [0.0] * len(baseline))

    steps, shuffler = list(enumerate(baseline.items())), random.Random(seed)
    for start in range(0, trials, together):
        racing = []
        for _ in range(min(together, trials - start)):
            trial = study.ask()
            racing.append((trial, Candidate(_propose(trial, paper))))
        # A fixed order would favour whatever suits the first few instances.
        shuffler.shuffle(steps)
        for at in range(0, len(steps), STAGE):
            _run_stage(racing, steps[at : at + STAGE], runner)
            is_last = at + STAGE >= len(steps)
            for trial, candidate in racing:
                candidate.dropped = not is_last and trial.should_prune()
                if candidate.dropped or is_last:
                    # Optuna's advice for this pruner: the sampler learns more from a mean than from "pruned".
                    study.tell(trial, candidate.mean_gap)
                    yield candidate
            racing = [(trial, candidate) for trial, candidate in racing if not candidate.dropped]


def _run_stage(
    racing: Sequence[tuple[Any, Candidate]],
    steps: Sequence[tuple[int, tuple[BatchRun, RunRecord]]],
    runner: Runner,
) -> None:
    runs = [run._replace(settings=candidate.settings) for _, (run, _) in steps for _, candidate in racing]
    records = iter(runner(runs))
    for step, (_, base) in steps:
        for trial, candidate in racing:
            record = next(records)
            # Rounding keeps the order of a sum from passing for a gain.
            behind = _FAILED if record.error else round(gap(record.value, base.value, base.offset), 7) + 0.0
            candidate.gaps.append(behind)
            trial.report(behind, step)


def _propose(trial: Any, paper: Settings) -> Settings:
    if paper.tenure is None:
        # The paper's values run from 0.03 to 0.46, so it is the ratio that matters.
        return replace(paper, shake=float(f"{trial.suggest_float('shake', 0.005, 1, log=True):.2g}"))
    least = trial.suggest_int("least", 1, _TENURES)
    return replace(paper, tenure=(least, least + trial.suggest_int("spread", 0, _TENURES)))


def _point(settings: Settings) -> dict[str, Any]:
    if settings.tenure is None:
        return {"shake": settings.shake}
    least, greatest = settings.tenure
    return {"least": least, "spread": greatest - least}
