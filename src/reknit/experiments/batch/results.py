"""results.csv: a row for each run. It is a view of the store, and can always be made again."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain

from reknit.experiments.analysis.comparison import BestKnown
from reknit.experiments.analysis.typesetting import csv_line, write_lines
from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.runs import BatchRun, RunRecord
from reknit.experiments.batch.store import Store, plan_file

RESULTS = "results.csv"
COLUMNS = (
    *("instance", "method", "seed", "value", "seconds", "status", "lower_bound", "best_known", "gap"),
    *("objective", "nodes", "edges", "unreachable", "stopped", "plan", "error", "warning"),
    *("settings", "time_limit", "iterations", "crews", "access", "version", "instance_hash", "host"),
    "overdue",
)


def write_results(
    store: Store, runs: Iterable[tuple[BatchRun, RunRecord]], bests: Mapping[Instance, BestKnown]
) -> None:
    lines = (_line(run, record, bests.get(run.instance)) for run, record in runs)
    write_lines(chain([csv_line(COLUMNS)], lines), store.folder / RESULTS)


def append_result(store: Store, run: BatchRun, record: RunRecord) -> None:
    """Show a run at once. If a spreadsheet has locked the file, the row waits for the next rewriting."""
    with suppress(OSError), (store.folder / RESULTS).open("ab") as file:
        file.write(_line(run, record, None).encode(errors="backslashreplace"))


def _line(run: BatchRun, record: RunRecord, best: BestKnown | None) -> str:
    cells = vars(run.settings) | dict(run.instance.workforce) | vars(record)
    cells |= {
        "instance": run.instance.name,
        "method": run.label,
        "seed": run.seed,
        "settings": run.settings.spelling,
        "instance_hash": run.instance.digest,
    }
    if record.error:
        cells |= {"value": None, "seconds": None}
    else:
        cells |= {"plan": plan_file(run), "seconds": round(record.seconds, 6)}
        if best:
            cells |= {"best_known": best.value, "gap": best.gap(best.comparable_value(record))}
    return csv_line(map(cells.get, COLUMNS))
