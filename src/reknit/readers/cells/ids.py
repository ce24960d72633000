"""Ids: reading them from cells, numbering nodes, and finding the node that a user means."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from datetime import date
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from reknit.model.edge_finder import JUNCTION_NUMBER
from reknit.model.node_names import PLACE_IDS as PLACE_IDS
from reknit.model.problem import Id, Nodes
from reknit.readers.cells.failed_formulas import refuse_failed
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.messages import nearest_names
from reknit.readers.options import Reading
from reknit.support.arrays import Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import show

_WHOLE = re.compile(r"(-?[0-9]+)\.0+")
_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}", re.IGNORECASE)
_STAND_INS: set[Id] = {"nan", "NaN", "<NA>", "N/A", "n/a", "NULL", "None", "\\N", "-", "?"}
_AS_TEXT = "Format the column as text and enter the ids again."


def tidy_id(text: str) -> str:
    """An id without the decimals that a spreadsheet gives to a whole number."""
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def id_column(table: Table, column: str, *, required: bool = True, known: Container[str] = ()) -> list[Any]:
    """A column as ids. Blank cells are None, unless ids are `required`.

    A model's ids, and text that is a `known` id, are not taken to have been changed by a spreadsheet.
    """
    if required:
        refuse_failed(table, column)
    cells = table.columns[column]
    kinds = set(map(type, cells))
    if kinds == {int} or (kinds == {str} and all(cells) and not re.search(r"\.0|[eE]\+", " ".join(cells))):
        return cells
    ids: list[Id | None] = []
    for row, cell in enumerate(cells):
        if is_blank(cell):
            if required:
                raise table.error(row, column, "where an id is needed. Fill it in, or delete the row.")
            ids.append(None)
        elif isinstance(cell, str) and (table.is_model or cell in known):
            ids.append(cell)
        elif isinstance(cell, date):
            raise table.error(row, column, f"is a date, perhaps an id that a spreadsheet changed. {_AS_TEXT}")
        elif (
            _ROUNDED.fullmatch(cell)
            if isinstance(cell, str)
            else isinstance(cell, float) and abs(cell) >= 1e15
        ):
            raise table.error(row, column, f"is a long id that has lost its last digits. {_AS_TEXT}")
        elif isinstance(cell, float) and cell.is_integer():
            ids.append(int(cell))
        else:
            ids.append(cell if type(cell) is int else tidy_id(str(cell)))
    return ids


def first_repeat(ids: Sequence[Id]) -> tuple[int, int] | None:
    """The positions of the first id that comes twice."""
    if len(set(ids if len(set(map(type, ids))) == 1 else map(str, ids))) < len(ids):
        seen: dict[str, int] = {}
        for position, name in enumerate(map(str, ids)):
            if seen.setdefault(name, position) != position:
                return seen[name], position
    return None


def warn_of_look_alikes(name: str, ids: Sequence[Id]) -> None:
    """Warn of two nodes whose ids differ only in case, spaces, the spelling of accents or a full stop."""
    texts = [node for node in ids if isinstance(node, str)]
    keys = [" ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".") for text in texts]
    if repeat := first_repeat(keys):
        one, other = (show(texts[position]) for position in repeat)
        warn(f"{name}: {one} and {other} are read as two nodes. If they are one, spell them alike.")


def warn_of_missing_value_ids(name: str, ids: Sequence[Id]) -> None:
    """Warn of a node whose id is what a program writes for a missing value, as after a failed join."""
    if found := sorted(_STAND_INS.intersection(ids), key=str):
        warn(
            f"{name}: {show(found[0])} is read as a node, which joins all the links that name it. "
            "If it stands for a missing value, fill in those ends."
        )


def number_nodes(listed: Iterable[Id], sources: list[Id], targets: list[Id]) -> tuple[list[Id], Ints, Ints]:
    """The listed nodes, then the others in order of first mention; and the edges' ends as positions."""
    mentions = list(listed)
    start = len(mentions)
    mentions += sources + targets
    mentions[start::2], mentions[start + 1 :: 2] = sources, targets
    mixed = len(set(map(type, mentions))) > 1
    keys: Sequence[Id] = list(map(str, mentions)) if mixed else mentions
    position: defaultdict[Id, int] = defaultdict(count().__next__)
    at = np.fromiter(map(position.__getitem__, keys), np.int64, len(keys))
    ids = (
        [mentions[first] for first in np.unique(at, return_index=True)[1].tolist()]
        if mixed
        else list(position)
    )
    return ids, at[start::2].copy(), at[start + 1 :: 2].copy()


def bare_nodes(ids: Iterable[Id]) -> Nodes:
    """Nodes of which only the ids are known."""
    ids = tuple(ids)
    weight, due, x, y = (np.full(len(ids), np.nan) for _ in range(4))
    return Nodes(ids, weight, due, x, y, (None,) * len(ids))


def with_more_nodes(nodes: Nodes, ids: Sequence[Id]) -> Nodes:
    """A copy of the nodes, followed by some of which only the ids are known."""
    blank, zero, nothing = np.full(len(ids), np.nan), np.zeros(len(ids)), (None,) * len(ids)
    weight, due, x, y = (np.append(old, blank) for old in (nodes.weight, nodes.due, nodes.x, nodes.y))
    return Nodes(
        (*nodes.ids, *ids),
        weight,
        due,
        x,
        y,
        nodes.names + nothing,
        {name: [*cells, *nothing] for name, cells in nodes.attributes.items()},
        np.append(nodes.duration, zero),
        nodes.skill + nothing,
        np.append(nodes.earliest, zero),
        np.append(nodes.full_duration, zero),
        np.append(nodes.within, zero + np.inf),
        np.append(nodes.supply, zero + np.inf),
    )


def fresh_ids(wishes: Iterable[Id], taken: set[str]) -> list[Id]:
    """The ids wished for, with (2), (3) and so on after those that are taken."""
    ids, taken, last = [], set(taken), dict[Id, int]()
    for wish in wishes:
        name = wish
        while str(name) in taken:
            last[wish] = last.get(wish, 1) + 1
            name = f"{wish} ({last[wish]})"
        taken.add(str(name))
        ids.append(name)
    return ids


class NodeFinder:
    """Finds a node by its id; else by the id or name of a place at it; else by its former number."""

    def __init__(self, nodes: Nodes, reading: Reading | None = None) -> None:
        self._nodes, self.ids = nodes, nodes.position
        self._places = reading.places if reading else {}
        self._numbered = reading is not None and reading.numbered_by_us

    @cached_property
    def _named(self) -> dict[str, set[int]]:
        """The nodes for each name that is not an id. A later kind of name goes before an earlier one."""
        nodes, named = self._nodes, dict[str, set[int]]()
        numbers, ids = (nodes.attributes.get(key, ()) for key in (JUNCTION_NUMBER, PLACE_IDS))
        for cells, are_lists in ((numbers, False), (nodes.names, True), (nodes.names, False), (ids, True)):
            found: dict[str, set[int]] = {}
            for node, cell in enumerate(cells):
                for name in () if cell is None else str(cell).split(", ") if are_lists else (str(cell),):
                    found.setdefault(name, set()).add(node)
            named |= found
        return named | self._places

    def get(self, node: object) -> int | None:
        """The node's position, or None."""
        text = str(node)
        if (position := self._nodes.position.get(text)) is not None:
            return position
        for spelling in (text, tidy_id(unicodedata.normalize("NFC", text.strip()))):
            if spelling in self._nodes.position:
                return self._nodes.position[spelling]
            named = self._named.get(spelling, ())
            if len(named) > 1:
                ids = [self._nodes.ids[position] for position in sorted(named)]
                raise InputError(
                    f"Several nodes are called {show(text)}: {some_of(ids)}. Use one of these ids."
                )
            if named:
                return next(iter(named))
        return None

    def unknown(self, node: object, what: str) -> InputError:
        """The error for a node that is not there. `what` begins the message."""
        hint = nearest_names(str(node), [*self._nodes.position, *self._named])
        own = list(self._places) if self._numbered else []
        hint = hint or f" Its {'places' if own else 'nodes'} are {some_of(own or self._nodes.ids)}."
        if self._numbered:
            hint += (
                f" Junctions of lines have only numbers: give coordinates, or a name in {option('nodes')}."
            )
        return InputError(f"{what} {show(node)} is not a node of the network.{hint}")
