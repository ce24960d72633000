"""The option by which `solve` takes what `tune` wrote."""

from pathlib import Path
from typing import Annotated

import typer

from reknit.cli.inputs import own_option
from reknit.support.options import Panel


def _use_as_defaults(context: typer.Context, path: Path | None) -> Path | None:
    if path is not None:
        from reknit.experiments.batch.settings import Settings, read_settings

        settings = read_settings(path, Settings())
        defaults = {"method": settings.method, **settings.parameters, "no_improve": not settings.improve}
        context.default_map = {**(context.default_map or {}), **defaults}
    return path


SettingsFile = Annotated[
    Path | None,
    own_option(
        "FILE",
        Panel.SEARCH,
        "Take the method and its parameters from a file that tune wrote. Other options go before it.",
        "--settings",
        is_eager=True,
        callback=_use_as_defaults,
    ),
]
