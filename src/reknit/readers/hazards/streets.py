"""Closures that name a street: all of it, the part between two cross streets, or its junction with one."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from reknit.model.pieces import piece_of
from reknit.readers.cells import columns
from reknit.readers.cells.street_names import every_name
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.geometry.measures import in_metres, is_measurable
from reknit.readers.hazards.found_damage import FoundDamage
from reknit.readers.hazards.joins import Join
from reknit.readers.messages import nearest_names
from reknit.support.arrays import Floats, Ints

# Each word's spellings, of which the first stands for all.
_SPELLINGS = (
    "st,street,str,saint rd,road ave,av,avenue,avenida,avda blvd,bd,boulevard dr,drive ln,lane hwy,highway "
    "pkwy,parkway pl,place ct,court ter,terrace sq,square mt,mount n,north s,south e,east w,west"
)
_ABBREVIATED = {word: each.split(",")[0] for each in _SPELLINGS.split() for word in each.split(",")}
_KIND = r"(cross)?(street|st|road|rd|calle|rue|rua|junction|intersection)?(name)?"
_CROSSING = re.compile(
    rf"(from|to|between|and|at|desde|hasta|entre|von|bis|de|[aà]|at[eé]){_KIND}[12]?|(start|end)(street|road)"
    rf"|(cross(ing)?|intersect(ion|ing)|junction|corner|x(?=st)){_KIND}([12abs]|from|to)?"
)
# These columns may name cross streets too, or say something else of where a closure is.
_EXTENT = re.compile(
    r"(road|closure|work|project)?(limits?|section|segment|extent|stretch|tramo|abschnitt)"
    r"|(from|to|start|begin|end)(km|mile\w*|mp|chainage|lat\w*|lon\w*|x|y|address)"
)
_BETWEEN_NAMES = re.compile(
    r"(?i)((?:[\s,]*(?:[()&@/]|(?<![^\s(])(?:between|from|to|and|at|entre|zwischen|et|y|und)(?=\s))[\s,]*)+"
    r"|\se\s|\s[-\u2013]\s)"
)
_WORDS = re.compile(r"(?!.*\b(19|20)\d\d\b).*[^\W\d_]{2}")
# The other carriageway between two cross streets is closed too, if it is at most this many times as long.
_ALONGSIDE = 1.5
# Across a roundabout or a square, streets meet although their lines are so many metres apart.
_GAP = 60.0
# Lines of one name that are this many metres apart may be different streets.
_APART = 1000.0


class _Closure(NamedTuple):
    links: list[int]
    nodes: list[int]
    doubt: str = ""


def _key(name: str) -> str:
    """A name without case, accents, spaces and punctuation, and with its usual words shortened."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=\w)str(asse)?\b|\bstrasse\b", " st", bare.replace("'", "")))
    return "".join(_ABBREVIATED.get(word, word) for word in words)


def street_joins(findings: FoundDamage, table: Table) -> list[Join]:
    """The ways to join a table by the names of streets, one for each column that may have them."""
    names = [name for tier in columns.candidates(table, "street") for name in tier]
    if not names:
        return []
    position, streets, joins = findings.problem.nodes.position, _Streets(findings), []
    # Dates, house numbers and the ids of nodes are not cross streets.
    crossing = [
        name
        for name, cells in table.columns.items()
        if streets.are_named
        and _CROSSING.fullmatch(columns.plain(name))
        and any(isinstance(c, str) and _WORDS.match(c) and c not in position for c in cells)
    ]
    vague = [
        name
        for name, cells in table.columns.items()
        if _EXTENT.fullmatch("".join(columns.words(name)))
        or (columns.plain(name) == "location" and any(streets.named_in(str(cell)) for cell in set(cells)))
    ]
    for name in names:
        keys = tuple(dict.fromkeys((name, *(crossing or vague))))
        found = [
            _Closure([], [])
            if is_blank(street)
            else streets.closure(str(street), [str(c) for c in others if not is_blank(c)], bool(crossing))
            for street, *others in zip(*(table.columns[key] for key in keys), strict=True)
        ]
        doubts = {row: one.doubt for row, one in enumerate(found) if one.doubt}
        # The column may hold ids instead, which a vague one beside it does not narrow.
        keys = keys if crossing or any(one.links or one.nodes for one in found) else (name,)
        joins.append(Join(keys, [c.links for c in found], [c.nodes for c in found], True, doubts))
    return joins


class _Streets:
    def __init__(self, findings: FoundDamage) -> None:
        self._findings, edges = findings, findings.problem.edges
        self._ends = np.column_stack([edges.source, edges.target])
        self._spelt: dict[str, dict[int, None]] = {}
        for edge, name in every_name(edges):
            self._spelt.setdefault(name, {})[edge] = None
        self._named: dict[str, set[int]] = {}
        for name, links in self._spelt.items():
            self._named.setdefault(_key(name), set()).update(links)
        self._named.pop("", None)
        self.are_named = bool(self._named)

    def _links(self, name: str) -> Ints:
        return np.array(sorted(self._named.get(_key(name), ())), np.int64)

    def _names(self, cell: str) -> list[str]:
        """The names in a cell such as "High St from Mill Lane to Quay Road". One may have such a word too."""
        if _key(cell) in self._named:
            return [cell]
        pieces, names = _BETWEEN_NAMES.split(cell[:300]), []
        while pieces:
            sizes = range(len(pieces), 0, -2)
            size = next((n for n in sizes if pieces[0] and _key("".join(pieces[:n])) in self._named), 1)
            names.append("".join(pieces[:size]))
            del pieces[: size + 1]
        return list(filter(None, names)) if self._named.keys() & map(_key, names) else [cell]

    def named_in(self, cell: str) -> bool:
        return all(_key(name) in self._named for name in self._names(cell))

    def closure(self, cell: str, others: list[str], are_streets: bool) -> _Closure:
        """What one row closes. Its `doubt` says why that is nothing, or may be too much."""
        usable = [other for other in others if are_streets or self.named_in(other)]
        street, *crossing = (name for text in (cell, *usable) for name in self._names(text))
        crossing = [name for name in crossing if are_streets or _key(name) != _key(street)]
        found = self._closure(street, crossing)
        if len(found.links) > 1 and others and not usable and not crossing:
            doubt = f"All of {street!r} is closed, since {others[0]!r} names no cross street. Name two."
            return found._replace(doubt=doubt)
        return found

    def _closure(self, street: str, crossing: list[str]) -> _Closure:
        for name in (street, *crossing):
            if not len(self._links(name)):
                return _Closure([], [], f"No link is called {name!r}.{nearest_names(name, self._spelt)}")
        links = self._links(street)
        if not crossing:
            return _Closure(links.tolist(), [], self._if_scattered(street, links))
        junctions, doubt = [], ""
        for name in crossing:
            others = np.setdiff1d(self._links(name), links)
            shared = np.intersect1d(self._ends[links], self._ends[others])
            junctions.append(shared if len(shared) or len(crossing) == 1 else self._nearest(links, others))
            if not len(shared):
                doubt = f"{street!r} does not meet {name!r}, so it is closed as far as their nearest point."
            if not len(junctions[-1]):
                return _Closure([], [], f"{street!r} does not meet {name!r}. Name a street that it meets.")
        if len(crossing) == 1:
            return _Closure([], junctions[0].tolist())
        if len(crossing) == 2 and (between := self._between(links, *junctions)):
            return _Closure(between, [], doubt)
        where = " and ".join(map(repr, crossing))
        return _Closure([], [], f"No stretch of {street!r} lies between {where}. Give its coordinates.")

    def _points(self, nodes: Ints) -> Floats | None:
        """Where nodes are, in metres; None if that is not known."""
        problem = self._findings.problem
        points = np.column_stack([problem.nodes.x[nodes], problem.nodes.y[nodes]])
        if np.isnan(points).any() or not is_measurable(problem, self._findings.reading):
            return None
        return in_metres(points, problem.crs)

    def _nearest(self, links: Ints, others: Ints) -> Ints:
        """The node of some links that is nearest to some others, if only a gap lies between."""
        from scipy.spatial import KDTree

        nodes = np.unique(self._ends[links])
        here, there = self._points(nodes), self._points(np.unique(self._ends[others]))
        if here is None or there is None or not len(others):
            return nodes[:0]
        distance = KDTree(there).query(here)[0]
        return np.asarray(nodes[distance <= min(distance.min(), _GAP)])

    def _gaps(self, nodes: Ints, ends: Ints) -> tuple[Ints, Floats]:
        """Pairs of nearby nodes of a street that its own lines do not connect, and their distances."""
        from scipy.spatial import KDTree

        piece = piece_of(len(nodes), *ends.T)
        if not piece.any() or (points := self._points(nodes)) is None:
            return ends[:0], np.empty(0)
        pairs = KDTree(points).query_pairs(_APART, output_type="ndarray")
        pairs = pairs[piece[pairs[:, 0]] != piece[pairs[:, 1]]]
        return pairs, np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)

    def _between(self, links: Ints, first: Ints, last: Ints) -> list[int]:
        """The links that lead away from the `first` junctions and towards the `last`, without a detour."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        nodes, ends = np.unique(self._ends[links], return_inverse=True)
        ends, findings = ends.reshape(-1, 2), self._findings
        length = findings.edge_lines.metres(links) if findings.placed[links].all() else np.ones(len(links))
        gaps, across = self._gaps(nodes, ends)
        # A gap, such as a park, counts double, so that a way along the street's own lines goes before it.
        pairs, cost = np.concatenate([ends, gaps]), np.maximum(np.append(length, 2 * across), 1e-9)
        order = np.argsort(cost)
        # The matrix would add up parallel links, so it gets only the shortest.
        kept = order[np.unique(pairs[order], axis=0, return_index=True)[1]]
        graph = csr_array((cost[kept], pairs[kept].T.astype(np.int32)), shape=(len(nodes), len(nodes)))
        gone, left = (
            dijkstra(graph, directed=False, indices=np.searchsorted(nodes, at), min_only=True)
            for at in (first, last)
        )
        limit, chosen = _ALONGSIDE * (gone + left).min(), np.zeros(len(links), bool)
        for a, b in (ends.T, ends.T[::-1]):
            chosen |= (gone[a] < gone[b]) & (left[a] > left[b]) & (gone[a] + length + left[b] <= limit)
        return list(links[chosen].tolist())

    def _if_scattered(self, street: str, links: Ints) -> str:
        """A warning if some part of a street is far from all the rest."""
        nodes, ends = np.unique(self._ends[links], return_inverse=True)
        if self._points(nodes) is None:
            return ""
        pairs = np.concatenate([ends.reshape(-1, 2), self._gaps(nodes, ends.reshape(-1, 2))[0]])
        if (count := len(np.unique(piece_of(len(nodes), *pairs.T)))) == 1:
            return ""
        return (
            f"{count} streets that lie far apart are called {street!r}, and all are closed. If only one is, "
            "give its cross streets or coordinates."
        )
