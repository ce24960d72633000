"""`tune`: race parameters on some instances, and check the winner on the others."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from reknit import __version__
from reknit.experiments import bench as benching
from reknit.experiments.analysis.references import References
from reknit.experiments.analysis.significance import PairedResult, compare_pair, p_value
from reknit.experiments.analysis.typesetting import Column, ResultTable, write_table
from reknit.experiments.batch import make_runs, stored_records
from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.pool import Pool
from reknit.experiments.batch.runs import BatchRun, Grid, RunRecord
from reknit.experiments.batch.settings import Settings, write_settings
from reknit.experiments.batch.store import Store
from reknit.experiments.tuning.racing import Candidate, race
from reknit.model.objectives import built_in
from reknit.solvers.paper.parameters import PaperParameters
from reknit.support.arguments import number, whole_number
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option, quoted

SETTINGS, TRIALS = "settings.json", "trials.csv"
OUTPUTS = (SETTINGS, TRIALS, *benching.OUTPUTS)
_TUNABLE = ("ils-net", "ils-sch", "ts-net", "ts-sch")


@dataclass(frozen=True)
class Tuning:
    """`trials` candidates are raced, `together` at a time, with `seeds` runs on each instance."""

    settings: Settings
    trials: int
    together: int
    held_out: float
    seeds: int
    seed: int

    def __post_init__(self) -> None:
        if self.settings.method not in _TUNABLE:
            raise InputError(
                f"The method {self.settings.method} has nothing to tune. Choose from: {', '.join(_TUNABLE)}."
            )
        if self.settings.time_limit is None and self.settings.iterations is None:
            raise InputError(
                f"Parameters are tuned for a length of run. Give {option('time_limit')} or "
                f"{option('iterations')}."
            )
        for name in "trials", "together", "seeds":
            whole_number(option(name), getattr(self, name), least=1)
        whole_number(option("seed"), self.seed, least=0)
        number(option("held_out"), self.held_out, 0.05, 0.95)


class Split(NamedTuple):
    """The instances to tune on and to check on, and the paper's parameters for their objective."""

    training: list[Instance]
    held_out: list[Instance]
    objective: str
    paper: Settings


class TuningResult(NamedTuple):
    """The winner, and how it did against the paper's parameters on the instances held out."""

    winner: Candidate
    candidates: list[Candidate]
    paired: PairedResult
    p: float


def split(instances: Sequence[Instance], tuning: Tuning) -> Split:
    """Hold out a random share of the instances that can be read. Copies of a file count once."""
    objectives, faults = {}, []
    for instance in {instance.digest: instance for instance in instances}.values():
        try:
            objectives[instance] = instance.read()[0].objective
        except InputError as error:
            faults.append(f"{instance.name}: {quoted(error)}")
    if len(objectives) < 2:
        cause = f" {faults[0]}" if faults else ""
        raise InputError(f"Tuning needs at least two different instances, one of them to hold out.{cause}")
    if faults:
        warn(f"Left out {len(faults):,} of the files. The first is {faults[0]}")
    objective, *others = sorted(set(objectives.values()))
    if others:
        raise InputError(
            f"The instances have different objectives: {some_of([objective, *others])}. "
            f"Tune for one at a time, or give {option('objective')}."
        )
    if built_in(objective).puts_deadlines_first:
        raise InputError(
            f"The paper's methods do not know {objective}. Give another with {option('objective')}."
        )
    usable = sorted(objectives, key=lambda instance: instance.digest)
    random.Random(tuning.seed).shuffle(usable)
    held = min(max(1, round(tuning.held_out * len(usable))), len(usable) - 1)
    return Split(usable[held:], usable[:held], objective, papers_settings(tuning.settings, objective))


def tune(
    tuning: Tuning,
    parts: Split,
    store: Store,
    pool: Pool,
    on_run: benching.OnRun,
    on_candidate: Callable[[Candidate], None],
) -> TuningResult:
    """Write the winner's settings, the trials, and a comparison on the instances held out."""

    def runner(runs: Sequence[BatchRun]) -> list[RunRecord]:
        for run, record in make_runs(runs, store, pool):
            on_run(run, record)
        return stored_records(runs, store)

    seeds = range(tuning.seeds)
    runs = list(Grid(parts.training, {"paper": parts.paper}, seeds))
    records = runner(runs)
    baseline = {run: record for run, record in zip(runs, records, strict=True) if not record.error}
    if not baseline:
        raise InputError(f"Every run failed. {runs[0].instance.name}: {records[0].error}")
    candidates = []
    for candidate in race(parts.paper, baseline, runner, tuning.trials, tuning.together, tuning.seed):
        candidates.append(candidate)
        on_candidate(candidate)
    # Of equals the first wins, and that is the paper's.
    winner = min((each for each in candidates if not each.dropped), key=lambda each: each.mean_gap)

    check = Grid(parts.held_out, {"tuned": winner.settings, "paper": parts.paper}, seeds)
    benching.bench(check, store, pool, on_run)
    comparison = benching.report(check, store, References())
    if not comparison.outcomes or len(comparison.labels) < 2:
        raise InputError(f"Runs failed on every instance held out. See {store.folder / benching.OUTPUTS[0]}.")
    rivals = comparison.outcomes, "tuned", "paper"
    result = TuningResult(winner, candidates, compare_pair(*rivals), p_value(*rivals))
    _write(result, tuning, parts, store)
    return result


def papers_settings(settings: Settings, objective: str) -> Settings:
    """The settings, with the shake or tenure that the paper tuned for this objective spelt out."""
    scheme, _, kind = settings.method.partition("-")
    if scheme == "ils":
        return replace(settings, shake=PaperParameters().shake_for(built_in(objective), kind))
    return replace(settings, tenure=PaperParameters().tenure_for(built_in(objective), kind))


def _write(result: TuningResult, tuning: Tuning, parts: Split, store: Store) -> None:
    columns = [Column(name, name) for name in ("settings", "runs", "mean_gap", "dropped")]
    rows = [
        [each.settings.spelling, len(each.gaps), each.mean_gap, each.dropped] for each in result.candidates
    ]
    write_table(ResultTable("The candidates.", columns, rows), store.folder / TRIALS)
    limits = {
        name: getattr(tuning.settings, name) for name in ("time_limit", "iterations", "crews", "access")
    }
    evidence = {
        "version": __version__,
        "tuned_for": {"objective": parts.objective, **limits},
        "training": {
            "trials": tuning.trials,
            "seed": tuning.seed,
            "mean_gap": result.winner.mean_gap,
            "instances": sorted(instance.name for instance in parts.training),
        },
        "held_out": {
            **result.paired._asdict(),
            "p": result.p,
            "instances": sorted(instance.name for instance in parts.held_out),
        },
    }
    write_settings(store.folder / SETTINGS, result.winner.settings, evidence)
