"""What people call each link, from whichever columns say so."""

import re
from functools import cache
from typing import Any

from reknit.model.problem import Attributes
from reknit.readers.cells.columns import plain
from reknit.readers.cells.numbers import MISSING

# Names as `plain` leaves them, best first. A road's number stands in where it has no name.
_COLUMNS = (
    *("name", "streetname", "roadname", "street", "stname", "fullname", "linkname", "linename", "pipename"),
    *("nam", "nombre", "nom", "nome", "strasse", "nameen", "ref"),
)
_NO_NAME = {*MISSING, "nan", "unknown", "unnamed", "not applicable"}
_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")


def street_names(attributes: Attributes) -> tuple[str | None, ...]:
    """Each row's name, or None for it; empty if no column has names."""
    found = [column for column in attributes if plain(column) in _COLUMNS]
    names: list[str | None] = []
    tidy = cache(_tidy)
    for column in sorted(found, key=lambda column: _COLUMNS.index(plain(column))):
        more = list(map(tidy, attributes[column]))
        names = [old or new for old, new in zip(names, more, strict=True)] if names else more
    return tuple(names)


def _tidy(cell: Any) -> str | None:
    if not isinstance(cell, str) or cell.casefold() in _NO_NAME:
        return None
    # OSMnx writes the names of the streets that it merged as a Python list.
    if cell.startswith(("['", '["')) and cell.endswith("]"):
        return " / ".join(one or other for one, other in _QUOTED.findall(cell)) or None
    return cell or None
