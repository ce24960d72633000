"""A plan on one screen: its outcome and its first steps. And the same for several numbers of crews."""

from collections.abc import Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table

from reknit.cli.terminal import inert
from reknit.model.plan import Plan, details
from reknit.output.content.first_steps import FirstSteps, first_steps
from reknit.output.content.summary import outcome
from reknit.output.crew_counts.table import Sizing, sizing_words, verdict

# A file or a pipe has no right margin, and a fact on one line is easier to search for.
_UNWRAPPED = 10_000


def show(plan: Plan, rules: Sequence[Plan]) -> None:
    """Print the summary on standard output."""
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold cyan", no_wrap=True)
    facts.add_column(overflow="fold")
    for label, sentence in outcome(plan, rules).items():
        facts.add_row(label, inert(sentence, "bold" if label == "Value" else ""))
    steps = first_steps(plan)
    table: list[RenderableType] = ["", _table(plan, steps)] if steps.rows else []
    _print(facts, *table, *([inert(steps.rest, "dim")] if steps.rest else []))


def show_sizing(sizing: Sizing) -> None:
    """Print the table of numbers of crews, and what it comes to."""
    rows = sizing_words(sizing)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in rows[0]:
        table.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row.values())
    _print(table, "", inert(" ".join(verdict(sizing)), "bold"))


def _print(*parts: RenderableType) -> None:
    console = Console()
    if not console.is_terminal:
        console.width = _UNWRAPPED
    with console.capture() as captured:
        for part in ("", *parts, ""):
            console.print(part)
    console.file.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))


def _table(plan: Plan, steps: FirstSteps) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in steps.headings[:-3]:
        table.add_column(heading, justify="right", no_wrap=True)
    for heading in steps.headings[-3:]:
        table.add_column(heading, overflow="fold")
    for cells, needed in zip(steps.rows, details(plan).work.needed, strict=False):
        table.add_row(*map(inert, cells), style="" if needed else "dim")
    return table
