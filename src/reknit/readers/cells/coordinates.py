"""Which columns of a table hold coordinates, as survey and GIS tools name them."""

import re
from dataclasses import replace
from typing import NamedTuple

from reknit.readers.cells import columns
from reknit.readers.cells.table import Table, is_blank

# Alone, x, y, e and n are common parts of other names, so they count only beside these words.
_OF_A_POINT = re.compile(
    r"point|pt|punto|ponto|punkt|coord.*|koord.*|gps|utm|pos|position|location|loc|centroid|center|centre"
    r"|geo|geom|geometry|shape|map|proj|wgs|m|\d+"
)
# One end of a stretch is not where it is.
_OF_AN_END = {"start", "end", "from", "to", "begin", "min", "max"}
_SHORT = ({"x", "e", "east"}, {"y", "n", "north"})
_ONE_CELL = re.compile(
    r"(gps|geo)?(point|location|position|coord.*|koord.*|(lat|lon|lng)\w*(lat|lon|lng)\w*)?"
)
# A form's "geopoint" has a height and an accuracy after its latitude and longitude.
_DEGREES = re.compile(
    r"(?=.*\.)[(\[]?\s*(-?\d{1,3}(?:\.\d+)?)[\s,;]+(-?\d{1,3}(?:\.\d+)?)(\s+-?[\d.]+){0,2}\s*[)\]]?"
)


class Coordinates(NamedTuple):
    """The columns `x` and `y` of a `table`, and those of the user's that they came from."""

    table: Table
    x: str
    y: str
    in_degrees: bool
    given: tuple[str, ...]


def find_coordinates(table: Table) -> Coordinates | None:
    """Columns with the usual names; else the one pair such as POINT_X and POINT_Y; else a cell of both."""
    x, y = columns.find(table, "x"), columns.find(table, "y")
    if x is not None and y is not None:
        return Coordinates(table, x, y, columns.plain(y) in columns.USUAL["y"][1], (x, y))
    for in_degrees in (True, False):
        xs, ys = (_by_stem(table, axis, in_degrees=in_degrees) for axis in (0, 1))
        pairs = [(xs[stem], ys[stem]) for stem in xs if stem in ys and not _OF_AN_END & set(stem)]
        if len(pairs) == 1:
            return Coordinates(table, *pairs[0], in_degrees, pairs[0])
    return _in_one_cell(table)


def _by_stem(table: Table, axis: int, *, in_degrees: bool) -> dict[tuple[str, ...], str]:
    """The columns whose names have a word for an axis, by their other words."""
    usual, found = columns.USUAL["xy"[axis]][in_degrees], {}
    for name in table.columns:
        parts = [part for word in columns.words(name) for part in re.findall(r"\d+|\D+", word)]
        for at, word in enumerate(parts):
            stem = (*parts[:at], *parts[at + 1 :])
            if word in _SHORT[axis]:
                if not in_degrees and stem and all(map(_OF_A_POINT.fullmatch, stem)):
                    found[stem] = name
            elif word in usual:
                found[stem] = name
    return found


def _in_one_cell(table: Table) -> Coordinates | None:
    for name, cells in table.columns.items():
        plain = columns.plain(name)
        if not _ONE_CELL.fullmatch(plain) or all(map(is_blank, cells)):
            continue
        if all(is_blank(cell) or _DEGREES.fullmatch(str(cell)) for cell in cells):
            found = [_DEGREES.fullmatch(str(cell)) for cell in cells]
            first, second = ([one and float(one[group]) for one in found] for group in (1, 2))
            lon, lat = (first, second) if re.match(r"(gps|geo)?(lon|lng)", plain) else (second, first)
            x, y = f"{name}: longitude", f"{name}: latitude"
            return Coordinates(replace(table, columns={x: lon, y: lat}), x, y, True, (name,))
    return None
