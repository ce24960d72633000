"""`reknit app`."""

from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Annotated, Any

import typer

from reknit.cli.inputs import own_option, parameter_name, with_options
from reknit.cli.settings import SettingsFile
from reknit.cli.terminal import say
from reknit.planning.options import SOLVE_OPTIONS
from reknit.readers.options import READ_OPTIONS
from reknit.support.errors import import_extra

_PANEL = "App"


@with_options(*SOLVE_OPTIONS, *READ_OPTIONS)
def app(
    context: typer.Context,
    network: Annotated[
        str | None,
        typer.Argument(
            metavar="NETWORK",
            help="A network to begin with. Files can also be dropped on the page.",
            show_default=False,
        ),
    ] = None,
    project: Annotated[
        Path, own_option("FOLDER", _PANEL, "Where the work is kept, and taken up again.")
    ] = Path("reknit-project"),
    port: Annotated[int, own_option("N", _PANEL, "The port; 0 takes any that is free.")] = 0,
    no_browser: Annotated[
        bool, own_option("", _PANEL, "Only print the page's address.", "--no-browser")
    ] = False,
    tiles: Annotated[
        str | None,
        own_option(
            "URL",
            _PANEL,
            "Map tiles to draw under the network, with {z}, {x} and {y}. Without it, all is offline.",
        ),
    ] = None,
    settings: SettingsFile = None,
    **options: Any,
) -> None:
    """Plan on a map, in a page that runs on this computer. Ctrl-C ends it; the work is always saved."""
    for module in "starlette", "uvicorn", "pydantic", "filelock":
        import_extra(module, "app", "reknit app")
    import webbrowser

    from reknit.app.launch import App

    with App(project, _given(context, network, options), port, tiles) as running:
        say(f"Your work is kept in {running.session.cache.folder.path}. Ctrl-C ends the app. Its address is:")
        print(running.address, flush=True)
        if not no_browser:  # Opening a browser that runs in the terminal does not return.
            Thread(target=webbrowser.open, args=(running.address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            running.wait()
        context.obj.finishing = True


def _given(context: typer.Context, network: str | None, options: dict[str, Any]) -> dict[str, Any]:
    """Only what the user gave, under the library's keywords, so that a project keeps its own for the rest."""
    given = {} if network is None else {"network": network}
    for key, value in options.items():
        source = context.get_parameter_source(parameter_name(key))
        if value is not None and getattr(source, "name", "") != "DEFAULT":
            given["initial" if key == "initial_solution" else key] = (
                str(value) if isinstance(value, Path) else value
            )
    return given
