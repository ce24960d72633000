"""Keeping the readers within one folder. A cell, such as a crew's base, can name a file to open."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_FOLDER: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Within the block, and in this thread, `may_read` is false of all that lies outside the folder."""
    token = _FOLDER.set(folder.resolve())
    try:
        yield
    finally:
        _FOLDER.reset(token)


def may_read(path: str | os.PathLike[str]) -> bool:
    """Symbolic links count as what they lead to."""
    folder = _FOLDER.get()
    try:
        return folder is None or Path(os.path.realpath(path)).is_relative_to(folder)
    except ValueError:
        return False
