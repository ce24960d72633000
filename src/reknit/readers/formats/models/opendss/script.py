"""Following the commands that define a script's circuit, and noting any others that may change it."""

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path

from reknit.readers import limits
from reknit.readers.formats.files import File, is_file
from reknit.readers.formats.models.opendss import vocabulary
from reknit.readers.formats.models.opendss.definitions import Definitions
from reknit.readers.formats.models.opendss.script_files import ScriptFiles, text_of
from reknit.readers.formats.models.opendss.words import Word, amount, in_full, items, statements
from reknit.readers.formats.models.utility import Point, number
from reknit.support.errors import InputError, warn
from reknit.support.text import show

_COORDINATES = re.compile(r".*(bus_?(coords?|xy)).*\.(dat|csv|txt|dss)", re.IGNORECASE)
# The options of Set that give every load a property.
_FOR_ALL_LOADS = {"allocationfactors": "allocationfactor", "cfactors": "cfactor"}


def parts_of(path: Path) -> list[Path]:
    """The other files that reading a script opens, as far as it can be read."""
    script = None
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        script = Script(file := File(path))
        script.read(file)
    if script is None:
        return []
    # Under the name by which the caller knows their folder, which may be a link.
    files = script.files
    return [path.parent / os.path.relpath(part, files.home) for part in dict.fromkeys(files.paths)]


class Script:
    """What a script has `defined`, and the `places` of its buses by their names in lower case."""

    def __init__(self, file: File) -> None:
        self.files = ScriptFiles(file)
        self.defined = Definitions(self.files, self.files.home)
        self.places: dict[str, Point] = {}
        self.notes: list[str] = []
        self.in_degrees = False
        self._variables: dict[str, str] = {}
        self._open: list[Path] = []

    def read(self, file: File) -> None:
        """Follow the main script, and read the coordinates beside it if it names none."""
        self._read(file)
        beside = [path for path in self.files.home.iterdir() if _COORDINATES.fullmatch(path.name)]
        if not self.places and len(beside) == 1 and self.files.may_open(beside[0]) and is_file(beside[0]):
            try:
                self._read_places(self.files.open(beside[0], file.name), swapped=False)
            except InputError:
                self.places.clear()  # Nobody asked for this file, so it need not be sound.
            if self.places:
                self.notes.append(f"coordinates are from {beside[0].name}, which lies beside it.")

    def _read(self, file: File) -> None:
        self._open.append(Path(os.path.realpath(file.path)))
        for at, words in statements(text_of(file)):
            if self._variables and words[0][1].lower() != "var":
                words = [(key, self._substituted(value)) for key, value in words]
            where, (key, first) = f"{file.name}, line {at}", words[0]
            if key:  # As in Line.L1.Length=2, or kW=5 for the last element.
                owner, _, key = key.rpartition(".")
                if owner:
                    self.defined.select(owner, where)
                self.defined.edit([(key, first), *words[1:]], where)
            else:
                self._follow(first, words[1:], where)
        self._open.pop()

    def _substituted(self, value: str) -> str:
        name, dot, rest = value.partition(".")
        return self._variables.get(name.lower(), name) + dot + rest

    def _follow(self, word: str, rest: list[Word], where: str) -> None:
        command, target = in_full(word.lower(), vocabulary.COMMANDS), rest[0][1] if rest else ""
        defined = self.defined
        if command in ("new", "edit"):
            (defined.add if command == "new" else defined.select)(target, where)
            defined.edit(rest[1:], where)
        elif command in ("more", "m", "~"):
            defined.edit(rest, where)
        elif command == "select":
            defined.select(target, where)
        elif command == "batchedit":
            defined.edit_matching(target, rest[1:], where)
        elif command in ("enable", "disable"):
            for element in defined.select_all(target, where):
                element.set("enabled", "yes" if command == "enable" else "no", where)
        elif command in ("open", "close"):
            # OpenDSS goes by the positions of these two, whatever they are called.
            terminal, conductor, *_ = [int(amount(text, where, "terminal")) for _, text in rest[1:3]] + [0, 0]
            for element in defined.select_all(target, where):
                element.switch(terminal, conductor, opens=command == "open")
        elif command in ("set", "solve"):
            for name, value in rest:
                self._set_option(in_full(name, vocabulary.OPTIONS), value, where)
        elif command in ("redirect", "compile"):
            self._include(target, where, stays=command == "compile")
        elif command == "cd":
            self._change_folder(target, where)
        elif command in ("buscoords", "latlongcoords"):
            self._include_places(target, where, swapped=command == "latlongcoords")
        elif command == "setbusxy":
            given = {
                name or usual: value for usual, (name, value) in zip(("bus", "x", "y"), rest, strict=False)
            }
            x, y = (number(given.get(axis), where, axis, signed=True) for axis in "xy")
            self.places[given.get("bus", "").lower()] = x, y
        elif command == "var":
            self._variables |= {name: value for name, value in rest if name.startswith("@")}
        elif command in ("clear", "clearall"):
            self.defined, self.places = Definitions(self.files, defined.folder), {}
        elif command == "reset" and target[:1].lower() not in ("", "c"):
            pass  # Only resetting the controls can move a switch.
        elif command in vocabulary.UNFOLLOWED_COMMANDS or command not in vocabulary.COMMANDS:
            defined.unfollowed.setdefault(word, where)

    def _set_option(self, option: str, value: str, where: str) -> None:
        if option in ("object", "element"):
            self.defined.select(value, where)
        elif option in ("class", "type"):
            self.defined.active_kind = value.lower()
        elif option == "datapath":
            self._change_folder(value, where)
        elif option in _FOR_ALL_LOADS:
            self.defined.edit_matching("load..*", [(_FOR_ALL_LOADS[option], value)], where)
        elif option:
            harmless = vocabulary.UNFOLLOWED_OPTIONS.get(option, ".*")
            if option not in vocabulary.OPTIONS or not re.fullmatch(harmless, value.lower()):
                self.defined.unfollowed.setdefault(f"Set {option}={value}", where)

    def _change_folder(self, target: str, where: str) -> None:
        """Seek further files in a folder, unless it is only on the machine of the script's author."""
        with suppress(InputError):
            if os.path.isdir(folder := self.files.resolve(self.defined.folder, target, where)):  # noqa: PTH112
                self.defined.folder = folder

    def _include(self, target: str, where: str, *, stays: bool) -> None:
        before = self.defined.folder
        path = self.files.find(before, target, where) or self.files.find(before, f"{target}.dss", where)
        if path is None:
            raise InputError(
                f"{where}: there is no file {show(target)}. Keep all of a model's files together."
            )
        if path in self._open or len(self._open) >= limits.SCRIPT_DEPTH:
            raise InputError(
                f"{where}: {show(target)} leads round in a circle, or too deep. Remove the line."
            )
        self.defined.folder = path.parent
        self._read(self.files.open(path, where))
        self.defined.folder = path.parent if stays else before

    def _include_places(self, target: str, where: str, *, swapped: bool) -> None:
        if path := self.files.find(self.defined.folder, target, where):
            self._read_places(self.files.open(path, where), swapped=swapped)
        else:
            warn(f"{where}: there is no file {show(target)}, so its buses have no coordinates.")

    def _read_places(self, file: File, *, swapped: bool) -> None:
        for count, (at, words) in enumerate(statements(text_of(file))):
            bus, *values = [part for _, value in words for part in items(value)] or [""]
            is_header = not count and not re.search(r"\d", "".join(values))
            if len(values) >= 2 and not is_header:
                x, y = (
                    number(value, f"{file.name}, line {at}", "place", signed=True) for value in values[:2]
                )
                self.places[bus.lower()] = (y, x) if swapped else (x, y)
                self.in_degrees = swapped
