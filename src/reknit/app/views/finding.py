"""Finding a street or a place by its name, or by any id that the user's files give it."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from heapq import nsmallest
from typing import Any

import numpy as np

from reknit.model.problem import Id, Problem
from reknit.output.jobs.listing import repair_names
from reknit.output.jobs.streets import streets_of
from reknit.readers.cells import columns
from reknit.readers.cells.ids import PLACE_IDS
from reknit.readers.cells.table import is_blank
from reknit.support.text import printable

_MOST_FOUND = 8
_ID_WORDS = {"id", "code", "pcode", "ref", "osmid"}
_OF_ENDS = {word for tier in columns.ENDS for pair in tier for word in pair}


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(
        one for one in unicodedata.normalize("NFD", text) if not unicodedata.combining(one)
    ).casefold()


def _own_ids(ids: Sequence[Id], attributes: Mapping[str, Sequence[Any]]) -> Iterator[tuple[int, str]]:
    """Each position, with its id and then with whatever its columns of ids hold."""
    yield from enumerate(map(str, ids))
    for name, cells in attributes.items():
        parts = columns.words(name)
        if name == PLACE_IDS or (parts and parts[-1] in _ID_WORDS and parts[0] not in _OF_ENDS):
            texts = ((at, str(cell)) for at, cell in enumerate(cells) if not is_blank(cell) and cell != "nan")
            yield from ((at, one.removesuffix(".0")) for at, text in texts for one in text.split(", "))


class _Index:
    """`names` are by repair. An entry has a folded text, its repair, and the id, or "" for a name."""

    def __init__(self, problem: Problem) -> None:
        edges, nodes = problem.edges, problem.nodes
        self.names = [*repair_names(problem, np.arange(len(edges))), *streets_of(problem).junctions()]
        ids = [*_own_ids(edges.ids, edges.attributes)]
        ids += [(len(edges) + node, own) for node, own in _own_ids(nodes.ids, nodes.attributes)]
        self.entries = [(_folded(name), repair, "") for repair, name in enumerate(self.names)]
        # Places that share a node are listed in its name.
        shared = ((len(edges) + node, name) for node, name in enumerate(nodes.names) if name and ", " in name)
        self.entries += [(_folded(one), repair, one) for repair, name in shared for one in name.split(", ")]
        self.entries += [(_folded(own), repair, own) for repair, own in ids if own != self.names[repair]]


_index_of = lru_cache(maxsize=1)(_Index)


def find(problem: Problem, wanted: str) -> list[dict[str, Any]]:
    """What has that very name or id comes first, and then what begins with it. Places come before links."""
    index, words, edges, nodes = _index_of(problem), _folded(wanted.strip()), problem.edges, problem.nodes

    def kind(repair: int) -> str:
        if (node := repair - len(edges)) < 0:
            return "Link"
        return "Place" if nodes.names[node] or nodes.weight[node] > 0 else "Junction"

    best: dict[int, tuple[tuple[bool, bool, int], str]] = {}
    for text, repair, own in index.entries if words else ():
        if words in text:
            rank = (
                text != words,
                not text.startswith(words),
                ("Place", "Link", "Junction").index(kind(repair)),
            )
            best[repair] = min(best.get(repair, (rank, own)), (rank, own))

    def described(repair: int) -> dict[str, Any]:
        where = kind(repair)
        if repair < len(edges):
            where = " to ".join(index.names[len(edges) + end[repair]] for end in (edges.source, edges.target))
        where = f"Id {own}. {where}" if (own := best[repair][1]) else where
        return {"repair": repair, "name": printable(index.names[repair]), "where": printable(where)}

    return [described(repair) for repair in nsmallest(_MOST_FOUND, best, key=lambda one: (best[one][0], one))]
