"""The peak of a load shape. It becomes the kW of a load that is given a shape of actual values."""

import re
from pathlib import Path

import numpy as np

from reknit.readers.formats.models.opendss.elements import CircuitElement
from reknit.readers.formats.models.opendss.script_files import ScriptFiles, text_of
from reknit.readers.formats.models.opendss.words import in_full, is_yes, items, statements
from reknit.readers.formats.models.utility import number

_BINARY = {"sngfile": "<f4", "dblfile": "<f8"}


def peak_of(shape: CircuitElement, folder: Path, files: ScriptFiles) -> float | None:
    """The value that is farthest from 0; None if the values are not known. Files are sought in `folder`."""
    values = _values(shape, folder, files)[: int(shape.number("npts", 0))]
    return max(values, key=abs, default=None)


def _values(shape: CircuitElement, folder: Path, files: ScriptFiles) -> list[float]:
    if not (key := shape.values.get("source")):
        return []
    text, where = shape.values[key], shape.places[key]
    column, has_header = (
        int(shape.number("interval", 1) == 0),
        False,
    )  # Without an interval, times come first.
    stride = column + 1
    if key in ("mult", "pmult"):
        if "=" not in text:
            return [number(item, where, key, signed=True) for item in items(text)]
        (key, text), *rest = next((words for _, words in statements(text)), [("", "")])
        given = {in_full(name, ("column", "header")): value for name, value in rest}
        column, stride = max(int(number(given.get("column", 1), where, "column")) - 1, 0), 1
        has_header = is_yes(given.get("header", "no"))
    if (path := files.find(folder, text, where)) is None:
        return []
    file = files.open(path, where)
    if key in _BINARY:
        kind = np.dtype(_BINARY[key])
        stored = np.frombuffer(file.data, kind, len(file.data) // kind.itemsize)[stride - 1 :: stride]
        return [number(value, file.name, "load", signed=True) for value in stored.tolist()]
    rows = list(enumerate(map(items, re.split(r"\r\n|\r|\n", text_of(file))), 1))[has_header:]
    return [
        number(row[column] if column < len(row) else "", f"{file.name}, line {at}", "load", signed=True)
        for at, row in rows[: int(shape.number("npts", 0))]
        if row
    ]
