"""What people call each link, from whichever columns say so."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from reknit.model.problem import Attributes, Edges
from reknit.readers.cells.columns import plain
from reknit.readers.cells.numbers import MISSING

# Names as `plain` leaves them, best first. A road's number stands in where it has no name.
_COLUMNS = (
    *("name", "streetname", "roadname", "street", "stname", "fullname", "linkname", "linename", "pipename"),
    *("nam", "nombre", "nom", "nome", "strasse", "calle", "rue", "rua", "nameen", "ref"),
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


def every_name(edges: Edges) -> Iterator[tuple[int, str]]:
    """Each edge with each name or road number that it goes by, also in other languages."""
    more = (
        cells
        for column, cells in edges.attributes.items()
        if plain(column) in _COLUMNS or re.fullmatch(r"(?i)road|name[:_]\w\w|(alt|old)_name", column)
    )
    # An id such as "High Street#2" is a name, and one such as "L12" is not.
    stems = (str(one).partition("#")[0] for one in edges.ids)
    tidy, words = cache(_tidy), [None if re.search(r"\d", stem) else stem for stem in stems]
    for cells in (edges.names, words, *more):
        for edge, cell in enumerate(cells):
            if isinstance(cell, str) and (text := tidy(cell)):
                yield from ((edge, name) for name in (text, *re.split(r" / |\s*;\s*", text)))


def _tidy(cell: Any) -> str | None:
    if not isinstance(cell, str) or cell.casefold() in _NO_NAME:
        return None
    # OSMnx writes the names of the streets that it merged as a Python list.
    if cell.startswith(("['", '["')) and cell.endswith("]"):
        return " / ".join(one or other for one, other in _QUOTED.findall(cell)) or None
    return cell or None
