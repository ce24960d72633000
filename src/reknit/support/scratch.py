"""Temporary folders that can be named to GDAL."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def folder_for_gdal() -> Iterator[Path]:
    """A temporary folder, by a path without "!", at which pyogrio cuts all but Windows's paths."""
    with TemporaryDirectory(prefix="reknit-") as folder:
        if "!" not in folder or os.name == "nt":
            yield Path(folder)
            return
        # Only the link is elsewhere, so the data stay where temporary files are meant to be.
        with TemporaryDirectory(prefix="reknit-", dir="/tmp") as plain:
            (link := Path(plain, "folder")).symlink_to(Path(folder).absolute())
            yield link
