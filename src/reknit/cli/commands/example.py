"""`reknit example`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from reknit.cli.terminal import say
from reknit.examples import DISTRICT, FILES, best_example
from reknit.support.errors import InputError
from reknit.support.messages import flag


def example(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where to put the files. It is made if need be.")
    ] = Path("examples"),
) -> None:
    """Copy out the files of an invented flood, and show the command that plans its repair."""
    from reknit.output.atomic import expanded, replacing

    folder = expanded(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = [name for name in FILES if (folder / name).exists()]
    except OSError as error:
        raise InputError(f"Cannot use {folder} as a folder: {error.strerror}. Name another.") from error
    for name in FILES:
        if name in present:
            say(f"Kept {folder / name}, which was already there.")
        else:
            with replacing(folder / name) as draft:
                draft.write_bytes(files("reknit").joinpath("examples", name).read_bytes())
    say(f"The example is in {folder}.")
    chosen = best_example()
    if chosen is not DISTRICT:
        say('This command plans from a survey. To start from the flood map, run: pip install "reknit[gis]"')
    network, options = chosen.in_folder(folder)
    words = ["reknit solve", _quoted(network)]
    for keyword, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            words += [flag(keyword), _quoted(str(value))]
    print(*words, "--crews 3 --time-limit 5 --out plan.html" if chosen is DISTRICT else "--out plan.html")


def _quoted(text: str) -> str:
    """A word in double quotes if it needs them. The shells of Windows understand those too."""
    return text if all(letter.isalnum() or letter in "/._-:" for letter in text) else f'"{text}"'
