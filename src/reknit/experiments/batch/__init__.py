"""Make the runs that a store lacks, and store each as it ends."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.pool import Pool, WorkersDied
from reknit.experiments.batch.runs import BatchRun, RunRecord
from reknit.experiments.batch.store import Store
from reknit.experiments.batch.worker import failure, perform

_DIED = "Each worker that tried this run died, perhaps for lack of memory or as its walltime ended."


def make_runs(runs: Iterable[BatchRun], store: Store, pool: Pool) -> Iterator[tuple[BatchRun, RunRecord]]:
    """Yield each new run once it is stored. Only the runs under way are held in memory."""
    under_way: dict[str, tuple[BatchRun, str | None]] = {}
    load = lru_cache(maxsize=1)(_load)

    def collect() -> Iterator[tuple[BatchRun, RunRecord]]:
        for key, result in pool.finished():
            run, warning = under_way.pop(key)
            record, plan = (RunRecord(error=_DIED), b"") if isinstance(result, WorkersDied) else result
            record = replace(record, warning=warning)
            store.put(run, record, plan)
            yield run, record

    for run in runs:
        if run.key in under_way or store.is_done(run):
            continue
        # The next problem is read while the workers are still busy.
        loaded = load(run.instance)
        if isinstance(loaded, RunRecord):
            store.put(run, loaded, b"")
            yield run, loaded
            continue
        while not pool.has_room():
            yield from collect()
        problem, warning = loaded
        pool.submit(run.key, perform, problem, run.settings, run.seed, run.target)
        under_way[run.key] = run, warning
    while under_way:
        yield from collect()


def records(runs: Sequence[BatchRun], store: Store, pool: Pool) -> list[RunRecord]:
    """The record of each run, in order: stored already, or made now."""
    for _ in make_runs(runs, store, pool):
        pass
    return stored_records(runs, store)


def stored_records(runs: Iterable[BatchRun], store: Store) -> list[RunRecord]:
    return [store.get(run) or RunRecord(error="The run's record has been removed.") for run in runs]


def _load(instance: Instance) -> tuple[bytes, str | None] | RunRecord:
    try:
        problem, roster, warnings = instance.read()
    except Exception as error:
        return failure(error)
    return pickle.dumps((problem, roster)), " ".join(warnings) or None
