"""The user's own ids for nodes that would otherwise have only a number of ours."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.edge_finder import JUNCTION_NUMBER
from reknit.model.problem import Id, Nodes
from reknit.readers.cells.ids import PLACE_IDS, fresh_ids
from reknit.support.arrays import Floats, Ints


def renamed(nodes: Nodes, names: Mapping[int, Id], reserved: set[str], numbered: int) -> Nodes:
    """The nodes with these `names`. The first `numbered` are known so far by their positions.

    One of those whose number is `reserved`, as an id of the user's, becomes "junction 7". Each that
    loses its number keeps it as an attribute, since stored plans may use it.
    """
    taken = reserved | set(map(str, names.values()))
    numbers = [int(text) for text in taken if text.isdecimal() and len(text) < 19 and str(int(text)) == text]
    hidden = sorted(node for node in numbers if node < numbered and node not in names)
    others = fresh_ids([f"junction {node}" for node in hidden], taken)
    ids = list(nodes.ids)
    old: list[Any] = list(nodes.attributes.get(JUNCTION_NUMBER, [None] * len(ids)))
    for node, name in [*names.items(), *zip(hidden, others, strict=True)]:
        if node < numbered and str(name) != str(node):
            old[node] = node
        ids[node] = name
    attributes = {JUNCTION_NUMBER: old} if old.count(None) < len(old) else {}
    return replace(nodes, ids=tuple(ids), attributes=nodes.attributes | attributes)


def named_after_places(
    nodes: Nodes,
    at: Ints,
    points: Floats,
    ids: Sequence[Id | None],
    names: Sequence[str | None],
    first_unnamed: int,
    last: Ints,
) -> Nodes:
    """Give each node from `first_unnamed` on the id, or else the name, of the nearest place `at` it.

    The places `last` count as the farthest.
    """
    given = list(zip(ids, names, strict=True))
    # A name that two places share cannot be an id, unless both are at one node.
    uses = {
        (str(label), node)
        for pair, node in zip(given, at.tolist(), strict=True)
        for label in pair
        if label is not None
    }
    own_uses = {(str(own), node) for own, node in zip(ids, at.tolist(), strict=True) if own is not None}
    times, own_times = Counter(label for label, _ in uses), Counter(label for label, _ in own_uses)
    kept = set(map(str, nodes.ids[:first_unnamed]))
    chosen: dict[int, Id] = {}
    away = np.hypot(points[:, 0] - nodes.x[at], points[:, 1] - nodes.y[at])
    away[last] = np.inf
    for row in np.argsort(away, kind="stable").tolist():
        for label, counts in zip(given[row], (own_times, times), strict=True):
            if (
                at[row] >= first_unnamed
                and label is not None
                and counts[str(label)] == 1
                and str(label) not in kept
            ):
                chosen.setdefault(int(at[row]), label)
    nodes = renamed(nodes, chosen, set(times), 0 if first_unnamed else len(nodes))
    return _with_place_ids(nodes, at, ids, names)


def named_after_depots(
    nodes: Nodes, at: Ints, names: Sequence[str | None], first_new: int, taken: set[str]
) -> Nodes:
    """Give nodes the names of the depots `at` them. Those from `first_new` on get them as ids too.

    Without a name, those are "depot", "depot (2)" and so on. With one, they keep that as their former id.
    """
    former: list[Any] = list(nodes.attributes.get(JUNCTION_NUMBER, [None] * len(nodes)))
    taken = taken | {*nodes.position, *map(str, filter(None, former))}
    ids = [*nodes.ids[:first_new], *fresh_ids(["depot"] * (len(nodes) - first_new), taken)]
    called, uses = list(nodes.names), Counter(names)
    for node, name in zip(at.tolist(), names, strict=True):
        if name is None or name in (str(ids[node]), *(called[node] or "").split(", ")):
            continue
        # A number may be that of a junction, which a stored plan would then take it for.
        if (
            not name.isdecimal()
            and node >= first_new
            and former[node] is None
            and uses[name] == 1
            and name not in taken
            and name not in ids[first_new:]
        ):
            former[node], ids[node] = ids[node], name
        called[node] = f"{called[node]}, {name}" if called[node] else name
    attributes = {JUNCTION_NUMBER: former} if former.count(None) < len(former) else {}
    return replace(nodes, ids=tuple(ids), names=tuple(called), attributes=nodes.attributes | attributes)


def _with_place_ids(nodes: Nodes, at: Ints, ids: Sequence[Id | None], names: Sequence[str | None]) -> Nodes:
    """Keep the ids of the places that are not their node's, so that a crew's base can still be one."""
    others: dict[int, list[str]] = {}
    for node, own, name in zip(at.tolist(), ids, names, strict=True):
        if own is not None and str(own) not in (str(nodes.ids[node]), name):
            others.setdefault(node, []).append(str(own))
    if not others:
        return nodes
    cells = [", ".join(others[node]) if node in others else None for node in range(len(nodes))]
    return replace(nodes, attributes=nodes.attributes | {PLACE_IDS: cells})
