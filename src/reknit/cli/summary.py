"""A plan on one screen: its outcome and its first steps."""

from rich import box
from rich.console import Console
from rich.table import Table

from reknit.cli.terminal import inert
from reknit.plan import Plan
from reknit.writers.outcome import counted, moment, outcome, place

FIRST_STEPS = 10

# A file or a pipe has no right margin, and a fact on one line is easier to search for.
_UNWRAPPED = 10_000


def show(plan: Plan) -> None:
    """Print the summary on standard output."""
    console = Console()
    if not console.is_terminal:
        console.width = _UNWRAPPED
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold cyan", no_wrap=True)
    facts.add_column(overflow="fold")
    for label, sentence in outcome(plan).items():
        facts.add_row(label, inert(sentence, "bold" if label == "Value" else ""))
    steps = len(plan._work.edge)
    with console.capture() as captured:
        console.print()
        console.print(facts)
        if steps:
            console.print()
            console.print(_first_steps(plan))
        if steps > FIRST_STEPS:
            console.print(inert(f"... and {counted(steps - FIRST_STEPS, 'more step')}", "dim"))
        console.print()
    console.file.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))


def _first_steps(plan: Plan) -> Table:
    problem, work = plan.problem, plan._work
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in "Step", "Start", "Finish":
        table.add_column(heading, justify="right", no_wrap=True)
    for heading in "Link", "From", "To":
        table.add_column(heading, overflow="fold")
    for step in range(min(FIRST_STEPS, len(work.edge))):
        cells = (
            str(step + 1),
            moment(work.start[step]),
            moment(work.finish[step]),
            str(problem.edges.ids[work.edge[step]]),
            place(problem, work.source[step]),
            place(problem, work.target[step]),
        )
        table.add_row(*map(inert, cells), style="" if work.needed[step] else "dim")
    return table
