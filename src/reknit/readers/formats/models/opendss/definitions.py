"""The elements that a script has defined so far, and what an edit of one does to the others."""

import re
from pathlib import Path

from reknit.readers.formats.models.opendss import vocabulary
from reknit.readers.formats.models.opendss.elements import CircuitElement
from reknit.readers.formats.models.opendss.load_shapes import peak_of
from reknit.readers.formats.models.opendss.script_files import ScriptFiles
from reknit.readers.formats.models.opendss.vocabulary import PROPERTIES
from reknit.readers.formats.models.opendss.words import Word, in_full, is_yes, items
from reknit.support.errors import InputError, warn
from reknit.support.text import show

_BUILT_IN = ("loadshape", "default")
_PROTECTION = ("fuse", "recloser", "relay")
# Without an edit of one of these, the network itself would be another.
_OF_LAYOUT = {"enabled", "bus1", "bus2"}
# For each property that names a code: the code's class, and the properties that it passes on, with defaults.
_CODES = {
    "linecode": ("linecode", (("nphases", "phases", "3"), ("normamps", "normamps", ""))),
    "geometry": ("linegeometry", (("nphases", "phases", "3"), ("normamps", "normamps", ""))),
    "xfmrcode": ("xfmrcode", (("phases", "phases", "3"), ("windings", "windings", "2"))),
}


class Definitions:
    """`elements` are by class and name, in lower case. Files are sought in `folder`.

    `unfollowed` has each thing that may change loads or links and is not followed, with its first place.
    """

    def __init__(self, files: ScriptFiles, folder: Path) -> None:
        self.elements: dict[tuple[str, str], CircuitElement] = {}
        self.generators: list[str] = []
        self.unfollowed: dict[str, str] = {}
        self.folder, self.active_kind = folder, ""
        self._files = files
        self._active: CircuitElement | None = None
        self._shape_folders: dict[str, Path] = {}
        self._peaks: dict[str, float | None] = {}

    def add(self, target: str, where: str) -> None:
        """Define an element such as "Line.L1", and make it the one that is edited."""
        kind, _, name = target.partition(".")
        if not name:
            raise InputError(f"{where}: {show(target)} needs a class and a name, as in 'New Line.L1'.")
        kind, values = kind.lower(), {}
        if kind == "circuit":
            kind, name, values = "vsource", "source", {"bus1": "sourcebus"}
        self.active_kind, self._active = kind, None
        if kind in PROPERTIES:
            if (kind, name.lower()) in self.elements and kind in vocabulary.POWER_PROPERTIES:
                warn(f"{where}: {show(target)} is defined again. As in OpenDSS, that changes the first.")
            new = CircuitElement(kind, name, where, values)
            self._active = self.elements.setdefault((kind, name.lower()), new)
            self.generators += [target] * (kind in vocabulary.GENERATOR_POWER)
        elif kind not in vocabulary.HARMLESS_CLASSES:
            self.unfollowed.setdefault(target, where)

    def select(self, target: str, where: str) -> None:
        """Choose the element that is edited. Without a class, it is of the same class as the last."""
        kind, dot, name = target.lower().partition(".")
        if not dot:
            kind, name = self.active_kind, kind
        self.active_kind, self._active = kind, self.elements.get((kind, name))
        if self._active is None and kind in PROPERTIES and (kind, name) != _BUILT_IN:
            raise InputError(f"{where}: there is no {show(target)}. Give the main script, which defines it.")

    def select_all(self, target: str, where: str) -> list[CircuitElement]:
        """The element that is named, which is then selected; or for "Line.*" all of that class."""
        kind, _, name = target.lower().partition(".")
        if name == "*":
            return self._of_kind(kind)
        self.select(target, where)
        return [self._active] if self._active else []

    def _of_kind(self, kind: str) -> list[CircuitElement]:
        return [element for element in self.elements.values() if element.kind == kind]

    def edit(self, words: list[Word], where: str) -> None:
        """Set properties of the selected element."""
        if self._active:
            self._edit(self._active, words, where)

    def edit_matching(self, target: str, words: list[Word], where: str) -> None:
        """Set properties of the elements whose names match a pattern, as in "Load..*"."""
        kind, _, pattern = target.lower().partition(".")
        keys = [key for key, _ in self._named(kind, words, where)] if kind in PROPERTIES else []
        if not any(key in vocabulary.READ_PROPERTIES for key in keys):
            return
        # A pattern with repeats or branches could take for ever to match.
        core = pattern.removeprefix(".*").removesuffix(".*")
        if not re.fullmatch(r"\^?[\w.-]*\$?", core):
            if _OF_LAYOUT.isdisjoint(keys):
                self.unfollowed.setdefault(f"BatchEdit {target}", where)
                return
            raise InputError(
                f"{where}: the pattern {show(pattern)} is more than Reknit follows. "
                "Use OpenDSS's 'Save Circuit', and give the Master.dss that it writes."
            )
        for element in self._of_kind(kind):
            if re.search(core, element.name.lower()):
                self._edit(element, words, where)

    def _named(self, kind: str, words: list[Word], where: str) -> list[Word]:
        """The values under their properties' full names, less those of properties that are not listed."""
        known, is_complete = PROPERTIES[kind], kind in vocabulary.POWER_PROPERTIES
        in_order = known if is_complete else tuple(key for key in known if key not in vocabulary.OUT_OF_ORDER)
        named, position = [], -1
        for name, value in words:
            key = in_full(name, known) if name else "".join(in_order[position + 1 : position + 2])
            position = known.index(key) if key in known else len(known)
            if key in known:
                named.append((key, value))
            elif is_complete:
                self.unfollowed.setdefault(name or value, where)
        return named

    def _edit(self, element: CircuitElement, words: list[Word], where: str) -> None:
        named = self._named(element.kind, words, where)
        for key, value in named:
            if key == "like":
                self._copy(element, value, where)
                continue
            element.set(key, value, where)
            if key in _CODES and (code := self.elements.get((_CODES[key][0], value.lower()))):
                for of_code, own, default in _CODES[key][1]:
                    element.set(own, code.values.get(of_code, default), code.places.get(of_code, where))
                element.values |= {key: text for key, text in code.values.items() if re.match(r"kva?\d", key)}
            elif element.kind == "load" and key in ("yearly", "daily", "duty"):
                self._apply_shape(element, value, where)
        if element.kind == "load":
            element.power.end_edit()
        elif element.kind == "loadshape":
            self._peaks.pop(element.name.lower(), None)
            if any(key == element.values.get("source") for key, _ in named):
                self._shape_folders[element.name.lower()] = self.folder
        elif element.kind in _PROTECTION and element.is_enabled:
            self._operate(element, element.values.get("state", "closed"), where)
        elif element.kind == "swtcontrol" and {"switchedobj", "action", "normal", "state"} & set(dict(named)):
            self._operate(element, element.values.get("state", element.values.get("normal", "")), where)

    def _copy(self, element: CircuitElement, name: str, where: str) -> None:
        if other := self.elements.get((element.kind, name.lower())):
            element.copy_from(other)
            if element.kind == "loadshape" and name.lower() in self._shape_folders:
                self._shape_folders[element.name.lower()] = self._shape_folders[name.lower()]
        elif (element.kind, name.lower()) != _BUILT_IN:
            raise InputError(f"{where}: there is no {element.kind} {show(name)} to be like. Define it first.")

    def _apply_shape(self, load: CircuitElement, name: str, where: str) -> None:
        """Give a load the peak of its shape, if that has actual values and not factors."""
        shape = self.elements.get(("loadshape", key := name.lower()))
        if shape is None or not is_yes(shape.values.get("useactual", "no")):
            return
        if key not in self._peaks:
            self._peaks[key] = peak_of(shape, self._shape_folders.get(key, self.folder), self._files)
        if (peak := self._peaks[key]) is None:
            self.unfollowed.setdefault(shape.full_name, where)
        else:
            load.power.set_peak(peak)

    def _operate(self, control: CircuitElement, state: str, where: str) -> None:
        """Open or close the terminal that a control switches. A fuse may list a state for each phase."""
        kind, _, name = control.values.get("switchedobj", "").lower().partition(".")
        opens = [word[:1].lower() in ("o", "t") for word in items(state)]
        if switched := self.elements.get((kind, name)):
            for conductor, is_open in enumerate(opens, len(opens) > 1):
                switched.switch(int(control.number("switchedterm", 1)), conductor, opens=is_open)
        elif any(opens) and kind in PROPERTIES:
            self.unfollowed.setdefault(control.full_name, where)
