"""Columns that may name the ends of edges, though their names are not the usual ones."""

from collections.abc import Sequence

from reknit.readers.cells.columns import CUT, length_unit, plain, words
from reknit.readers.cells.table import Table

_OPPOSITES = [
    tuple(pair.split("/"))
    for pair in [
        "from/to",
        "start/end",
        "begin/end",
        "source/target",
        "src/dst",
        "src/tgt",
        "origin/destination",
        "orig/dest",
        "up/down",
        "us/ds",
        "upstream/downstream",
        "first/last",
        "f/t",
        "a/b",
        "i/j",
        "u/v",
        "1/2",
        "0/1",
        "von/nach",
        "von/bis",
        "van/naar",
        "ini/fin",
        "inicio/fin",
        "inicial/final",
        "debut/fin",
        "amont/aval",
        "origen/destino",
    ]
]
_NODE_WORDS = ("node", "junc", "jct", "bus", "vertex", "manhole", "knoten", "nodo", "noeud", "knoop")
_QUANTITIES = {
    *("x", "y", "z", "lon", "lng", "lat", "longitude", "latitude", "elev", "elevation", "height", "level"),
    *("invert", "date", "time", "year", "mp", "milepost", "chainage", "measure", "meas", "offset"),
}


def may_name_nodes(name: str) -> bool:
    """Whether a column's name leaves open that it holds nodes, and not where or when a line starts."""
    return length_unit(name) is None and not _QUANTITIES & set(words(name))


def are_measures(ends: tuple[str, str]) -> bool:
    """Whether columns such as from_km and to_km are distances along a route."""
    return all(length_unit(name) for name in ends)


def paired(names: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of names that differ only as a start and an end do, such as node_start and node_end."""
    spelt = {name: "".join(words(name)) for name in names}

    def fits(name: str, other: str, wanted: str) -> bool:
        """Whether a name matches the wanted one, though a Shapefile may have cut either short."""
        found = spelt[other]
        return (
            found == wanted
            or (len(name) == CUT and found.startswith(wanted))
            or (len(other) == CUT and wanted.startswith(found))
        )

    return list(
        dict.fromkeys(
            (name, other)
            for name, text in spelt.items()
            for start, end in _OPPOSITES
            for wanted, applies in (
                (end + text.removeprefix(start), text.startswith(start)),
                (text.removesuffix(start) + end, text.endswith(start)),
            )
            if applies
            for other in names
            if other != name and fits(name, other, wanted)
        )
    )


def likely_ends(table: Table) -> tuple[str, str] | None:
    """The one pair of columns that are not the usual ones, but say that they hold nodes."""
    names = [name for name in table.columns if any(word in plain(name) for word in _NODE_WORDS)]
    pairs = paired([name for name in names[:100] if may_name_nodes(name)])
    return pairs[0] if len(pairs) == 1 else None
