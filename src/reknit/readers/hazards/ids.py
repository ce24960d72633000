"""The links and nodes that the rows of a table name by their ids."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from reknit.model.problem import Edges
from reknit.readers.cells import columns
from reknit.readers.cells.ids import id_column, tidy_id
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.hazards.found_damage import FoundDamage
from reknit.readers.hazards.joins import Join
from reknit.support.errors import InputError, warn

_T = TypeVar("_T")
_PART = re.compile(r"#\d+$")
_OF_LINKS = ("osmid", "wayid", "element", "pump", "valve", "transformer", "switch")
_OF_NODES = ("node", "nodeid", "junction", "junctionid", "bus", "busid", "vertex")


def _positions(keys: Iterable[tuple[int, Any]], *, as_spelt: bool = False) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for edge, key in keys:
        if not is_blank(key):
            found.setdefault(str(key) if as_spelt else tidy_id(str(key)), []).append(edge)
    return found


def _by_id(edges: Edges, *, as_spelt: bool) -> dict[str, list[int]]:
    """The edges that each id names. That of a line that was split stands for all of its parts."""
    ids = list(map(str, edges.ids))
    stems = ((edge, _PART.sub("", text)) for edge, text in enumerate(ids) if "#" in text)
    return (
        _positions(enumerate(edges.part_of))
        | _positions(stems)
        | _positions(enumerate(ids), as_spelt=as_spelt)
    )


def _copies(findings: FoundDamage) -> dict[str, list[int]]:
    """The edges of each road that was listed twice, by the id of either listing."""
    if (origin := findings.reading.origin) is None or not origin.row_names or not len(origin.copies):
        return {}
    of_row = _positions(enumerate(origin.row.tolist()))
    pairs = origin.copies.tolist()
    return {str(origin.row_names[row]): of_row.get(str(pair[0]), []) for pair in pairs for row in pair}


def _in_any_case(known: dict[str, _T], ids: list[str | None]) -> dict[str, _T]:
    folded = {key.casefold(): value for key, value in known.items()}
    return {one: folded[one.casefold()] for one in ids if one and one.casefold() in folded} | known


def id_joins(findings: FoundDamage, table: Table) -> Iterator[Join]:
    """Each way to join the table, the likeliest first."""
    options, edges = findings.reading.options, findings.problem.edges
    # The numbers that we gave to junctions are not the user's.
    position = {} if findings.reading.numbered_by_us else findings.problem.nodes.position
    by_id = cache(lambda: _copies(findings) | _by_id(edges, as_spelt=findings.is_model))
    spelt = {*position, *by_id()} if findings.is_model else ()
    given = [
        name
        for option in (options.edge_id, options.node_id)
        for name in columns.matching(table.columns, option or "")
    ]
    of_nodes = [name for name in table.columns if columns.plain(name) in _OF_NODES]
    of_nodes += columns.matching(table.columns, options.node_id or "")
    usual = [name for tier in columns.candidates(table, "edge_id") for name in tier]
    usual += (name for name in table.columns if columns.plain(name) in _OF_LINKS)
    for name in dict.fromkeys(given or [*usual, *of_nodes]):
        ids = [
            None if one is None else str(one) for one in id_column(table, name, required=False, known=spelt)
        ]
        own = columns.matching(edges.attributes, name)
        known = _positions(enumerate(edges.attributes[own[0]])) if own else by_id()
        if findings.is_model:
            # A model's own program may export an id in another case, or with its kind, as in LINE.L1.
            known = _positions(enumerate(edges.attributes.get("element", ()))) | by_id() | known
            known, position = _in_any_case(known, ids), _in_any_case(position, ids)
        links = [[] if name in of_nodes else known.get(one or "", []) for one in ids]
        # The numbers that we gave to links are the user's only in a column that is named as in our outputs.
        if not own and columns.plain(name) != "edge":
            links = [[edge for edge in found if not findings.numbered_by_us[edge]] for found in links]
        nodes = [
            position.get(one or "") if name in of_nodes or columns.plain(name) == "id" else None
            for one in ids
        ]
        if any(found and node is not None for found, node in zip(links, nodes, strict=True)):
            # Links and nodes are numbered alike, so the column is of one kind.
            if sum(node is not None for node in nodes) > sum(map(bool, links)):
                warn(
                    f"{table.name}: {name!r} is taken for ids of nodes, "
                    f"since fewer of them are ids of links. "
                    "To settle it, call the column 'node' or 'edge'."
                )
                links = [[] for _ in ids]
            else:
                nodes = [None] * len(ids)
        yield Join((name,), links, [[] if node is None else [node] for node in nodes])
    ends = None
    with suppress(InputError):
        named = (
            name if name and columns.matching(table.columns, name) else None
            for name in (options.from_, options.to)
        )
        ends = columns.find_ends(table, *named)
    if ends and position:
        between: dict[frozenset[int | None], list[int]] = {}
        for edge, pair in enumerate(zip(edges.source.tolist(), edges.target.tolist(), strict=True)):
            between.setdefault(frozenset(pair), []).append(edge)
        at = (
            [position.get(str(one)) for one in id_column(table, name, required=False, known=spelt)]
            for name in ends
        )
        links = [between.get(frozenset(pair), []) for pair in zip(*at, strict=True)]
        yield Join(ends, links, [[] for _ in links], in_series=False)
