"""What a script and its parts say of a circuit. Any command that is not named here is passed over."""

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from reknit.readers import limits
from reknit.readers.formats.files import File, is_file
from reknit.readers.formats.models.opendss.elements import PROPERTIES, Element
from reknit.readers.formats.models.opendss.words import Word, in_full, items, statements
from reknit.readers.formats.models.utility import Point, number
from reknit.support.errors import InputError, warn
from reknit.support.text import show

# In OpenDSS's own order, which decides what a shortened one means.
_COMMANDS = (
    *("new", "edit", "more", "m", "~", "select", "save", "show", "solve", "enable", "disable", "plot"),
    *("reset", "compile", "set", "dump", "open", "close", "redirect", "clear", "buscoords", "reduce"),
    *("latlongcoords", "batchedit", "setbusxy", "var", "remove", "clearall"),
)
_COORDINATES = re.compile(r".*(bus_?(coords?|xy)).*\.(dat|csv|txt|dss)", re.IGNORECASE)
_BATCHED = {"enabled", "length", "units", "switch", "kw", "kva", "bus1", "bus2", "state", "action"}


def parts_of(path: Path) -> list[Path]:
    """The other files that reading a script opens, as far as it can be read."""
    script = None
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        script = Script(file := File(path))
        script.read(file)
    # Under the name by which the caller knows their folder, which may be a link.
    return (
        [path.parent / part.relative_to(script.home) for part in dict.fromkeys(script.paths)]
        if script
        else []
    )


class Script:
    """`elements` are by kind and name, and `places` by bus, all in lower case. `paths` are the files read."""

    def __init__(self, file: File) -> None:
        self.elements: dict[tuple[str, str], Element] = {}
        self.places: dict[str, Point] = {}
        self.paths: list[Path] = []
        self.notes: list[str] = []
        self.in_degrees = False
        self._encoding, self.home = file.encoding, Path(os.path.realpath(file.path.absolute().parent))
        self._folder, self._size = self.home, len(file.data)
        self._active: Element | None = None
        self._variables: dict[str, str] = {}
        self._open: list[Path] = []

    def read(self, file: File) -> None:
        """Take in the main script, and the coordinates beside it if it names none."""
        self._read(file)
        beside = [path for path in self.home.iterdir() if _COORDINATES.fullmatch(path.name)]
        if not self.places and len(beside) == 1 and self._is_inside(beside[0]) and is_file(beside[0]):
            try:
                self._place(self._file(beside[0], file.name), swapped=False)
                self.notes.append(f"coordinates are from {beside[0].name}, which lies beside it.")
            except InputError:
                self.places.clear()  # Nobody asked for this file, so it need not be sound.

    def _read(self, file: File) -> None:
        self._open.append(Path(os.path.realpath(file.path)))
        for at, words in statements(file.text):
            if self._variables and words[0][1].lower() != "var":
                words = [(key, self._filled(value)) for key, value in words]
            self._take(words, f"{file.name}, line {at}")
        self._open.pop()

    def _filled(self, value: str) -> str:
        name, dot, rest = value.partition(".")
        return self._variables.get(name.lower(), name) + dot + rest

    def _take(self, words: list[Word], where: str) -> None:
        (key, first), rest = words[0], words[1:]
        if key:  # As in Line.L1.Length=2, or kW=5 for the last element.
            owner, _, key = key.rpartition(".")
            self._active = self._find(owner, where) if owner else self._active
            self._edit([(key, first), *rest], where)
            return
        command, target = in_full(first.lower(), _COMMANDS), rest[0][1] if rest else ""
        if command == "new":
            self._new(target, where)
            self._edit(rest[1:], where)
        elif command in ("edit", "select"):
            self._active = self._find(target, where)
            self._edit(rest[1:] if command == "edit" else [], where)
        elif command in ("more", "m", "~"):
            self._edit(rest, where)
        elif command in ("enable", "disable", "open", "close"):
            self._switch(command, target, where)
        elif command in ("redirect", "compile"):
            self._include(target, where, stays=command == "compile")
        elif command in ("buscoords", "latlongcoords"):
            self._coordinates(target, where, swapped=command == "latlongcoords")
        elif command == "setbusxy":
            given = {
                name or usual: value for usual, (name, value) in zip(("bus", "x", "y"), rest, strict=False)
            }
            x, y = (number(given.get(axis), where, axis, signed=True) for axis in "xy")
            self.places[given.get("bus", "").lower()] = x, y
        elif command == "batchedit":
            self._edit_batch(target, rest[1:], where)
        elif command == "var":
            self._variables |= {name: value for name, value in rest if name.startswith("@")}
        elif command in ("clear", "clearall"):
            self.elements, self.places, self._active = {}, {}, None
        elif command in ("remove", "reduce"):
            warn(f"{where}: {show(first)} is not carried out, so the circuit is read as it was before.")

    def _new(self, target: str, where: str) -> None:
        kind, _, name = target.partition(".")
        kind, self._active = kind.lower(), None
        if not name:
            raise InputError(f"{where}: {show(target)} needs a class and a name, as in 'New Line.L1'.")
        if kind == "circuit":
            self._active = Element("vsource", "source", where, {"bus1": "sourcebus"})
            self.elements["vsource", "source"] = self._active
        elif kind in PROPERTIES:
            if (kind, name.lower()) in self.elements and kind != "linecode":
                warn(f"{where}: {show(target)} is defined again. As in OpenDSS, that changes the first.")
            self._active = self.elements.setdefault((kind, name.lower()), Element(kind, name, where))

    def _find(self, target: str, where: str) -> Element | None:
        """None for an element of a kind that makes no difference here."""
        kind, dot, name = target.lower().partition(".")
        if not dot:
            kind, name = self._active.kind if self._active else "", kind
        if kind in PROPERTIES and (kind, name) not in self.elements:
            raise InputError(f"{where}: there is no {show(target)}. Give the main script, which defines it.")
        return self.elements.get((kind, name))

    def _edit(self, words: list[Word], where: str) -> None:
        if self._active:
            self._active.edit(words, where, self.elements)

    def _switch(self, command: str, target: str, where: str) -> None:
        kind, _, name = target.lower().partition(".")
        for element in self._of_kind(kind) if name == "*" else filter(None, [self._find(target, where)]):
            if command in ("open", "close"):
                element.is_open = command == "open"
            else:
                element.values["enabled"] = "yes" if command == "enable" else "no"

    def _of_kind(self, kind: str) -> list[Element]:
        return [element for element in self.elements.values() if element.kind == kind]

    def _edit_batch(self, target: str, words: list[Word], where: str) -> None:
        kind, _, pattern = target.lower().partition(".")
        if kind not in PROPERTIES or not any(in_full(key, PROPERTIES[kind]) in _BATCHED for key, _ in words):
            return
        # A pattern with repeats or branches could take for ever to match.
        core = pattern.removeprefix(".*").removesuffix(".*")
        if not re.fullmatch(r"\^?[\w.-]*\$?", core):
            raise InputError(
                f"{where}: the pattern {show(pattern)} is more than Reknit follows. "
                "Use OpenDSS's 'Save Circuit', and give the Master.dss that it writes."
            )
        for element in self._of_kind(kind):
            if re.search(core, element.name.lower()):
                element.edit(words, where, self.elements)

    def _include(self, target: str, where: str, *, stays: bool) -> None:
        path = self._path(target, where) or self._path(f"{target}.dss", where)
        if path is None:
            raise InputError(
                f"{where}: there is no file {show(target)}. Keep all of a model's files together."
            )
        if path in self._open or len(self._open) >= limits.SCRIPT_DEPTH:
            raise InputError(
                f"{where}: {show(target)} leads round in a circle, or too deep. Remove the line."
            )
        before, self._folder = self._folder, path.parent
        if (file := self._file(path, where)).data.strip():
            self._read(file)
        self._folder = path.parent if stays else before

    def _coordinates(self, target: str, where: str, *, swapped: bool) -> None:
        if path := self._path(target, where):
            self._place(self._file(path, where), swapped=swapped)
        else:
            warn(f"{where}: there is no file {show(target)}, so its buses have no coordinates.")

    def _place(self, file: File, *, swapped: bool) -> None:
        for count, (at, words) in enumerate(statements(file.text)):
            bus, *values = [part for _, value in words for part in items(value)] or [""]
            is_header = not count and not re.search(r"\d", "".join(values))
            if len(values) >= 2 and not is_header:
                x, y = (
                    number(value, f"{file.name}, line {at}", "place", signed=True) for value in values[:2]
                )
                self.places[bus.lower()] = (y, x) if swapped else (x, y)
        self.in_degrees = swapped

    def _path(self, target: str, where: str) -> Path | None:
        """The file that a name means on Windows, where case does not count."""
        given = PureWindowsPath(target)
        # A full path is that of its author's machine, from which the files were copied together.
        path, parts = self._folder, [given.name] if given.anchor else given.parts
        for part in parts:
            if part != ".." and os.path.isdir(path) and not os.path.lexists(path / part):  # noqa: PTH112
                part = next((near.name for near in path.iterdir() if near.name.lower() == part.lower()), part)
            path = Path(os.path.realpath(path / part))
            if not self._is_inside(path):
                raise InputError(
                    f"{where}: {show(target)} is outside the folder of the script that you gave, "
                    f"so it is not "
                    "opened. Copy it in, or give a script in the folder above that redirects to this one."
                )
        return path if is_file(path) else None

    def _is_inside(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.home)

    def _file(self, path: Path, where: str) -> File:
        self.paths.append(path)
        file = File(path, self._encoding)
        self._size += len(file.data)
        if len(self.paths) > limits.SCRIPT_FILES or self._size > limits.SCRIPT_BYTES:
            raise InputError(
                f"{where}: the script reads more than {limits.SCRIPT_FILES:,} files or "
                f"{limits.SCRIPT_BYTES // 2**20} MB, the limit. Give one feeder at a time."
            )
        return file
