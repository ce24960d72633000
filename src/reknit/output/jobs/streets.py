"""Where a node is, in the words of someone who stands on a street: at which crossing, or how far from one."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from reknit.model.problem import Problem
from reknit.output.content.units import places
from reknit.output.maps.globe import degrees_if_known, east_and_north
from reknit.output.maps.shapes import node_points
from reknit.support.arrays import Floats, Ints, picked
from reknit.support.figures import distance

NO_STREET = 0
_AND = " / "  # as the readers join the names of a link that runs along several streets
_MOST_CROSS_STREETS = 2
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class Streets:
    """The network's streets, of which unnamed links count as one.

    A stop is a node together with one of the streets that meet there.
    """

    def __init__(self, problem: Problem) -> None:
        self._source, self._target = problem.edges.source, problem.edges.target
        self._own_names, self._places = problem.nodes.names, places(problem)
        self.degrees: Floats = degrees_if_known(problem, node_points(problem))  # by node
        numbers: dict[str | None, int] = {None: NO_STREET}
        # By repair, so that a node has none.
        self.street: Ints = np.zeros(len(problem.edges) + len(problem.nodes), np.int64)
        if any(problem.edges.names):
            self.street[: len(problem.edges)] = [
                numbers.setdefault(name or None, len(numbers)) for name in problem.edges.names
            ]
        self.names = list(numbers)

    @property
    def are_named(self) -> bool:
        return len(self.names) > 1

    def crossings(self, nodes: Ints, streets: Ints) -> list[str | None]:
        """The other streets that meet each street at its node."""
        if not self.are_named:
            return [None] * len(nodes)
        first, names = self._streets_at
        found: list[str | None] = []
        for node, own in zip(nodes.tolist(), picked(self.names, streets), strict=True):
            others = [name for name in names[first[node] : first[node + 1]] if name != own]
            if any(_AND in name for name in others):
                others = _single_streets(others, own)
            found.append(_AND.join(others[:_MOST_CROSS_STREETS]) or None)
        return found

    def junctions(self) -> list[str]:
        """Each node's name; or else the streets that meet there; or else its id."""
        nodes = np.arange(len(self._places))
        return self._landmarks(nodes, np.full(len(nodes), NO_STREET))

    def ends(self, nodes: Ints, streets: Ints) -> list[str]:
        """Each node as seen from a street there: its name, its cross streets, or the way from the nearest."""
        if not self.are_named or not len(nodes):
            return picked(self._places, nodes)
        stop = np.searchsorted(self._stops, nodes * len(self.names) + streets)
        nearest = self._nearest_landmark[stop]
        landmarks = np.where(nearest < 0, nodes, self._stops[np.maximum(nearest, 0)] // len(self.names))
        east, north = east_and_north(self.degrees[landmarks], self.degrees[nodes])
        landmarks = np.where(np.isnan(east + north), nodes, landmarks)
        words, away = self._landmarks(landmarks, streets), np.flatnonzero(landmarks != nodes)
        points = np.rint(np.arctan2(east[away], north[away]) * 4 / np.pi).astype(np.int64)
        for at, metres, point in zip(
            away.tolist(), np.hypot(east, north)[away].tolist(), points.tolist(), strict=True
        ):
            words[at] = f"{distance(metres)} {_COMPASS[point]} of {words[at]}"
        return words

    def _landmarks(self, nodes: Ints, streets: Ints) -> list[str]:
        return [
            self._own_names[node] or crossing or self._places[node]
            for node, crossing in zip(nodes.tolist(), self.crossings(nodes, streets), strict=True)
        ]

    @cached_property
    def _edge_stops(self) -> Ints:
        """(2, edges): the keys of the stops at each edge's ends, which sort by node."""
        return np.stack((self._source, self._target)) * len(self.names) + self.street[: len(self._source)]

    @cached_property
    def _stops(self) -> Ints:
        keys = np.sort(self._edge_stops, axis=None)
        return keys[np.diff(keys, prepend=-1) > 0]

    @cached_property
    def _streets_at(self) -> tuple[list[int], list[str]]:
        """The names of the streets at each node in turn, and where each node's begin."""
        node, street = np.divmod(self._stops, len(self.names))
        named = street != NO_STREET
        first = np.searchsorted(node[named], np.arange(len(self._places) + 1))
        return first.tolist(), picked(self.names, street[named])

    @cached_property
    def _nearest_landmark(self) -> Ints:
        """By stop: the nearest along its street that has a name or a cross street; negative for none."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        size, (node, street) = len(self._stops), np.divmod(self._stops, len(self.names))
        has_name = np.fromiter(map(bool, self._own_names), np.bool_, len(self._own_names))
        is_landmark = has_name[node] | (np.diff(self._streets_at[0])[node] > (street != NO_STREET))
        tail, head = np.searchsorted(self._stops, self._edge_stops)
        useful = ~(is_landmark[tail] & is_landmark[head])
        if not is_landmark.any():
            return np.full(size, -1)
        tail, head = tail[useful], head[useful]
        length = np.hypot(*east_and_north(self.degrees[node[tail]], self.degrees[node[head]]))
        graph = csr_array((1 + np.nan_to_num(length), (tail, head)), shape=(size, size))
        found = dijkstra(graph, False, np.flatnonzero(is_landmark), return_predecessors=True, min_only=True)
        return np.where(is_landmark, np.arange(size), found[2])


def _single_streets(names: list[str], own: str | None) -> list[str]:
    """The single names of the cross streets, taken from links that have only one name if there are any."""
    single = [name for name in names if _AND not in name]
    parts = dict.fromkeys(part for name in single or names for part in name.split(_AND))
    return [part for part in parts if part not in (own or "").split(_AND)] or list(parts)


_KNOWN: WeakKeyDictionary[Problem, Streets] = WeakKeyDictionary()


def streets_of(problem: Problem) -> Streets:
    if problem not in _KNOWN:
        _KNOWN[problem] = Streets(problem)
    return _KNOWN[problem]
