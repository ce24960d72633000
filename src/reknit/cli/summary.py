"""A plan on one screen: its outcome and its first jobs. And the same for a comparison of crews."""

from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from reknit.cli.terminal import literal_text
from reknit.model.plan import Plan
from reknit.output.content.summary import outcome
from reknit.output.content.work_summary import lack_of_travel
from reknit.output.crew_counts.table import CrewComparison
from reknit.output.crew_counts.words import table_rows, verdict
from reknit.output.jobs.first_jobs import FirstJobs, first_jobs
from reknit.output.maps.globe import position_text
from reknit.support.text import printable

# A file or a pipe has no right margin, and a fact on one line is easier to search for.
_UNWRAPPED = 10_000
_ROOMY = 110  # In a narrower terminal, the table that a roster widens leaves out some columns.


def show(plan: Plan, rules: Sequence[Plan] | None) -> None:
    """Print the summary on standard output. `rules` are None if there was no time for them."""
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold cyan", no_wrap=True)
    facts.add_column(overflow="fold")
    sentences = outcome(plan, rules)
    if lack_of_travel(plan):
        del sentences["Travel"]  # It is among the notices, so that it is also seen beside --json.
    for label, sentence in sentences.items():
        facts.add_row(label, literal_text(sentence, "bold" if label == "Value" else ""))
    steps = first_jobs(plan)
    table: list[RenderableType] = ["", _table(steps)] if steps.rows else []
    _print(facts, *table, *([literal_text(steps.rest, "dim")] if steps.rest else []))


def show_comparison(comparison: CrewComparison) -> None:
    """Print the table of plans for different crews, and what it comes to."""
    rows = table_rows(comparison)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    if comparison.of_roster and _is_narrow():
        rows = [
            {key: cell for key, cell in row.items() if not key.startswith(("Half", "Driving"))}
            for row in rows
        ]
    for heading in rows[0]:
        table.add_column(heading, justify="right", overflow="fold")
    table.columns[0].min_width = 16 if comparison.of_roster else None
    for row in rows:
        table.add_row(*map(literal_text, row.values()))
    _print(table, "", literal_text(" ".join(verdict(comparison)), "bold"))


def _is_narrow() -> bool:
    console = Console()
    return console.is_terminal and console.width < _ROOMY


def _print(*parts: RenderableType) -> None:
    console = Console()
    if not console.is_terminal:
        console.width = _UNWRAPPED
    with console.capture() as captured:
        for part in ("", *parts, ""):
            console.print(part)
    console.file.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))


def _table(first: FirstJobs) -> Table:
    where, when = first.where, first.when
    console = Console()
    widths = [max(map(cell_len, [key, *cells])) + 1 for key, cells in first.columns.items()]
    if console.is_terminal and sum(widths) > console.width:
        # Where a job is then takes a few lines of one column, and the headings of the times take two.
        lines = [(job.title, job.where, position_text(*job.source_at)) for job in first.jobs]
        where = {"Repair": ["\n".join(printable(line) for line in own if line) for own in lines]}
        when = {heading.replace(" (", "\n("): cells for heading, cells in when.items()}
    columns = first.who | where | when
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading, cells in columns.items():
        if heading in where or (heading == "Crew" and not all(map(str.isdigit, cells))):
            table.add_column(heading, overflow="fold")
        else:
            table.add_column(heading, justify="right", no_wrap=True)
    for job, *row in zip(first.jobs, *columns.values(), strict=True):
        texts = map(literal_text, row) if where is first.where else map(_stacked, row)
        table.add_row(*texts, style="" if job.needed else "dim")
    return table


def _stacked(cell: str) -> Text:
    """A cell of several lines, with the first in bold."""
    head, *rest = cell.split("\n")
    return Text("\n").join([literal_text(head, "bold" if rest else ""), *map(literal_text, rest)])
