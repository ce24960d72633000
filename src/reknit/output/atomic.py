"""Replace a file all at once, and find out beforehand whether that will work."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from reknit.support.errors import InputError


def expanded(path: str | os.PathLike[str]) -> Path:
    """The path with a leading ~ spelt out, as the readers do."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own method raises at an unknown user)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield an empty file to fill, which takes the place of `path` only if the block succeeds."""
    with _explained(path), _draft(path) as (draft, target):
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def check_writable(path: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError unless `path` can be replaced and is none of `inputs`, under any name."""
    with _explained(path):
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
        if path.exists():
            if not path.is_file():
                raise InputError(f"Cannot write {path}: it is a folder or a device. Name a file.")
            if any(other.exists() and path.samefile(other) for other in inputs):
                raise InputError(f"Cannot write {path}: it is one of the inputs. Choose another name.")
            # Opening it finds a read-only file, and one that a spreadsheet has locked.
            path.open("ab").close()
        with _draft(path):
            pass


@contextmanager
def _draft(path: Path) -> Iterator[tuple[Path, Path]]:
    """A new file, and the file that `path` leads to. They share a folder, so a rename is atomic."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".reknit-{token_hex(6)}{path.suffix}")
    draft.touch(exist_ok=False)
    try:
        yield draft, target
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
