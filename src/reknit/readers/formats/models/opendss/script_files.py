"""Finding and opening the files that a script names."""

import os
from pathlib import Path, PureWindowsPath

from reknit.readers import limits
from reknit.readers.formats.files import File, is_file
from reknit.support.confinement import may_read
from reknit.support.errors import InputError
from reknit.support.text import show


class ScriptFiles:
    """`home` is the main script's folder, and `paths` are the other files that have been opened."""

    def __init__(self, main: File) -> None:
        self.home = Path(os.path.realpath(main.path.absolute().parent))
        self.paths: list[Path] = []
        self._encoding, self._size = main.encoding, len(main.data)

    def find(self, folder: Path, name: str, where: str) -> Path | None:
        """The file that a name means in a folder, or None if there is none."""
        path = self.resolve(folder, name, where)
        return path if is_file(path) else None

    def resolve(self, folder: Path, name: str, where: str) -> Path:
        """The path that a name means on Windows, where case does not count. Refuses one that leads far."""
        given = PureWindowsPath(name)
        # A full path is that of its author's machine, from which the files were copied together.
        path, parts = folder, [given.name] if given.anchor else given.parts
        for part in parts:
            if part != ".." and os.path.isdir(path) and not os.path.lexists(path / part):  # noqa: PTH112
                part = next((near.name for near in path.iterdir() if near.name.lower() == part.lower()), part)
            path = Path(os.path.realpath(path / part))
            if not may_read(path):
                raise InputError(
                    f"{where}: {show(name)} is outside the project folder. Add it to the project."
                )
            if not self.may_open(path):
                raise InputError(
                    f"{where}: {show(name)} is outside the folder above the script that you gave, so it is "
                    "not opened. Copy it in, or give a script in a higher folder that redirects to this one."
                )
        return path

    def may_open(self, path: Path) -> bool:
        """Whether a path lies within the folder above `home`, where feeders keep their shared files."""
        return Path(os.path.realpath(path)).is_relative_to(self.home.parent)

    def open(self, path: Path, where: str) -> File:
        """Read a file, which counts towards the limits."""
        self.paths.append(path)
        file = File(path, self._encoding)
        self._size += len(file.data)
        if len(self.paths) > limits.SCRIPT_FILES or self._size > limits.SCRIPT_BYTES:
            raise InputError(
                f"{where}: the script reads more than {limits.SCRIPT_FILES:,} files or "
                f"{limits.SCRIPT_BYTES // 2**20} MB, the limit. Give one feeder at a time."
            )
        return file


def text_of(file: File) -> str:
    """A file's text, or "" if it has only white space and a byte-order mark."""
    return file.text if file.data.strip(b" \t\r\n\0\x1a\xef\xbb\xbf\xfe\xff") else ""
