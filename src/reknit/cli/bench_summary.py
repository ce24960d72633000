"""What `bench` says before and after its runs."""

from collections import Counter
from contextlib import suppress

from rich import box
from rich.console import Console
from rich.table import Table

from reknit import __version__
from reknit.cli.terminal import literal_text, say
from reknit.experiments.analysis import tables
from reknit.experiments.analysis.comparison import Comparison
from reknit.experiments.analysis.typesetting import ResultTable
from reknit.experiments.batch.results import RESULTS
from reknit.experiments.batch.runs import Grid
from reknit.experiments.batch.store import Store
from reknit.experiments.bench import stored
from reknit.readers import describe
from reknit.support.errors import InputError, some_of, warn
from reknit.support.text import counted

_PAIRS_SHOWN = 10


def introduce(grid: Grid, store: Store) -> int:
    """Say what will be run, and how the first file was understood. Returns how many runs are done."""
    parts = counted(len(grid.instances), "instance"), counted(len(grid.variants), "method")
    say(f"{' x '.join(parts)} x {counted(len(grid.seeds), 'seed')}: {counted(len(grid), 'run')}.")
    done, keys, versions = 0, set(), set()
    for run in grid:
        if record := store.get(run):
            done += not record.error
            keys.add(run.key)
            versions |= set() if record.error else {record.version}
    if done:
        say(f"Stored already: {counted(done, 'run')}.")
    if earlier := sorted(versions - {__version__}):
        warn(
            f"Runs made by Reknit {', '.join(earlier)} are kept, and this is {__version__}. "
            "To make them all with one version, name another folder."
        )
    if (others := len(store) - len(keys)) > 0:
        say(f"Kept but not used, as the files or settings differ: {counted(others, 'run')}.")
    if done < len(grid):
        with suppress(Exception):  # Its runs will record whatever is wrong with it.
            lines = describe(grid.instances[0].read()[0])
            say(f"The first instance is {grid.instances[0].name}.")
            for line in lines:
                say(line)
    return done


def summarise(grid: Grid, store: Store, comparison: Comparison, has_references: bool) -> None:
    """Print the main tables, and warn of whatever they leave out."""
    _warn_of_runs(grid, store, comparison)
    if not comparison.outcomes:
        return
    is_compared = has_references or len(grid) > len(grid.instances)
    if is_compared:
        _print(tables.summary(comparison), ("min_value", "max_value"))
    else:
        _print(tables.summary(comparison), ("reached", "mean_gap", "max_gap"))
    if 0 < len((tests := tables.significance(comparison)).rows) <= _PAIRS_SHOWN:
        _print(tests, ("p",))
    if has_references:
        outcomes = comparison.outcomes
        if beaten := [outcome.instance.name for outcome in outcomes if outcome.beats_reference]:
            say(f"Better than the reference value on {counted(len(beaten), 'instance')}: {some_of(beaten)}.")
        if lacking := sum(outcome.reference is None for outcome in outcomes):
            warn(f"No reference value for {counted(lacking, 'instance')}. The best run stands in for it.")


def _warn_of_runs(grid: Grid, store: Store, comparison: Comparison) -> None:
    counts: Counter[str] = Counter()
    first: dict[str, str] = {}
    first_errors: dict[str, str] = {}
    for run, record in stored(grid, store):
        if record.error:
            first_errors.setdefault(run.label, f"{run.instance.name}: {record.error}")
        for column in "error", "warning", "unreachable":
            if value := getattr(record, column):
                counts[column] += 1
                first.setdefault(column, f"{run.instance.name}: {value}")
    if not comparison.labels:
        raise InputError(f"Every run failed; see {store.folder / RESULTS}. The first is {first['error']}")
    if counts["warning"]:
        warn(
            f"The input of {counted(counts['warning'], 'run')} gave warnings. The first is {first['warning']}"
        )
    if counts["unreachable"]:
        warn(
            f"In {counted(counts['unreachable'], 'run')} some demand cannot be connected, and is not in the "
            f"value. See the column unreachable of {RESULTS}."
        )
    for label, error in first_errors.items():
        if label not in comparison.labels:
            warn(f"Every run of {label} failed, so the tables omit it. The first is {error}")
    if counts["error"] and len(comparison.outcomes) < len(grid.instances):
        left_out = len(grid.instances) - len(comparison.outcomes)
        warn(
            f"{counted(counts['error'], 'run')} failed, so the tables omit {counted(left_out, 'instance')}. "
            f"See the column error of {RESULTS}. The first is {first['error']}"
        )


def _print(table: ResultTable, without: tuple[str, ...]) -> None:
    """A block for each objective, which is the first column."""
    shown = [at for at, column in enumerate(table.columns) if at and column.name not in without]
    rows, console = table.shown(), Console()
    for objective in dict.fromkeys(row[0] for row in rows):
        screen = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for at in shown:
            column = table.columns[at]
            title = "\n".join(column.title.split(" ", 1))
            screen.add_column(title, justify="right" if column.style else "left", overflow="fold")
        for row in rows:
            if row[0] == objective:
                screen.add_row(*(literal_text(row[at]) for at in shown))
        console.print()
        console.print(literal_text(f"{objective}: {table.caption}", "bold"), soft_wrap=True)
        console.print(screen)
