"""The commands under one name, and the ways in which the process ends."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from functools import partial
from typing import Annotated, NoReturn

import typer

from reknit import __version__
from reknit.cli import terminal
from reknit.cli.commands.app import app as serve
from reknit.cli.commands.bench import bench
from reknit.cli.commands.compile import compile_ahead
from reknit.cli.commands.crews import crews
from reknit.cli.commands.evaluate import evaluate
from reknit.cli.commands.example import example
from reknit.cli.commands.generate import generate
from reknit.cli.commands.join import join
from reknit.cli.commands.solve import solve
from reknit.cli.commands.tune import tune
from reknit.cli.interruption import Interruption
from reknit.cli.repeats import Command
from reknit.support.errors import InputError

BAD_INPUT = 2
_SIGNALLED = 128

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["--help", "-h"]},
)
_command = partial(app.command, cls=Command)
_command("app", epilog="Example: reknit app roads.gpkg --project flood")(serve)
_command(epilog="For files to try it on: reknit example")(solve)
_command(epilog="Example: reknit evaluate roads.csv plan.csv --nodes places.csv --depot Port")(evaluate)
_command(
    epilog="Example: reknit crews roads.csv --nodes places.csv --depot Port --crews 1-6 --out crews.html"
)(crews)
_command(epilog="Example: reknit join water=water.json power=power.json --needs needs.csv --out both.json")(
    join
)
_command()(example)
_command(epilog="Example: reknit generate 1000 --towns 5 --damage 0.4 --out problem.json")(generate)
_command(
    epilog="Example: reknit bench instances --method auto --method ils-net --time-limit 10 --out results"
)(bench)
_command(epilog="Example: reknit tune instances --method ils-net --time-limit 1 --out tuned")(tune)
_command("compile")(compile_ahead)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"reknit {__version__}")
        raise typer.Exit


@app.callback(epilog="Each command has its own help, such as: reknit solve --help")
def _reknit(
    version: Annotated[
        bool,
        typer.Option(
            "--version", metavar="", callback=_show_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Decide in what order to build or repair a network's links so that people are connected soonest."""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command, and exit with its status. Without `arguments`, it takes the process for its own."""
    if arguments is None:
        # Numba loads a great many lasting objects. Searching them for garbage, then and at exit, is a
        # large part of a short run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    with terminal.forgiving_streams(), terminal.warnings_as_lines(), Interruption() as interruption:
        status = _run(arguments, interruption)
        if interruption.signal:
            if not interruption.finishing:
                terminal.say("Interrupted. Nothing was written.")
            # A thread may still be compiling. An orderly exit would wait for it, or pull LLVM from under it.
            os._exit(status if status == BAD_INPUT else _SIGNALLED + interruption.signal)
    sys.exit(status)


def _run(arguments: Sequence[str] | None, interruption: Interruption) -> int:
    try:
        app(args=arguments, prog_name="reknit", obj=interruption)
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        terminal.say_error(error)
        return BAD_INPUT
    except MemoryError:
        terminal.say_error("There is not enough memory for a problem of this size.")
        return BAD_INPUT
    except BaseException:
        # An interrupt can come out as another error, as it does from the import of an extension module.
        if not interruption.signal:
            raise
    return 0
