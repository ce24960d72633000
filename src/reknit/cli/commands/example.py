"""`reknit example`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from reknit.cli.terminal import say
from reknit.support.errors import InputError

_FILES = ("roads.csv", "places.csv", "crews.csv", "README.md")
_OPTIONS = "--depot depot --weight population --unit hours --crs local --speed 15 --out plan.html"


def example(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where to put the files. It is made if need be.")
    ] = Path("examples"),
) -> None:
    """Copy out the survey of a flooded district, and show the command that plans its repair."""
    from reknit.output.atomic import expanded, replacing

    folder = expanded(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = [name for name in _FILES if (folder / name).exists()]
    except OSError as error:
        raise InputError(f"Cannot use {folder} as a folder: {error.strerror}. Name another.") from error
    for name in _FILES:
        if name in present:
            say(f"Kept {folder / name}, which was already there.")
        else:
            with replacing(folder / name) as draft:
                draft.write_bytes(files("reknit").joinpath("examples", name).read_bytes())
    say(f"The example is in {folder}.")
    print(f"reknit solve {_quoted(folder / 'roads.csv')} --nodes {_quoted(folder / 'places.csv')} {_OPTIONS}")


def _quoted(path: Path) -> str:
    """Forward slashes and double quotes are understood by the shells of Windows too."""
    text = path.as_posix()
    return text if all(letter.isalnum() or letter in "/._-:" for letter in text) else f'"{text}"'
