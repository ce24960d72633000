"""Finding the edges that a user's step names."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from reknit.model.problem import Id, Problem
from reknit.model.steps import GivenStep
from reknit.support.errors import InputError, did_you_mean

JUNCTION_NUMBER = "junction_number"
"""The attribute that keeps the id that Reknit gave to a node, once it has taken that of a place."""

_PART = re.compile(r"(.+)#\d+", re.DOTALL)


class _Link(NamedTuple):
    """An edge, or the parts of a link that was split, in order from `source` to `target`."""

    edges: list[int]
    source: int
    target: int

    def turned(self) -> "_Link":
        return _Link(self.edges[::-1], self.target, self.source)


class EdgeFinder:
    """Looks up edges by id, or by their ends. Of parallel edges, their ends name the quickest.

    A link that is now split is found as its parts. Ends may be junctions' former numbers: where those could
    also be ids, they are read in the way that fits more of the `steps`.
    """

    def __init__(self, problem: Problem, steps: Sequence[GivenStep] = ()) -> None:
        self._problem = problem
        self._source: list[int] = problem.edges.source.tolist()
        self._target: list[int] = problem.edges.target.tolist()
        self._namings = [problem.nodes.position]
        if numbers := problem.nodes.attributes.get(JUNCTION_NUMBER):
            former = {str(number): node for node, number in enumerate(numbers) if number is not None}
            self._namings.append(problem.nodes.position | former)
            self._namings.sort(key=lambda naming: -sum(self._fits(step, naming) for step in steps))

    @cached_property
    def _by_id(self) -> dict[str, int]:
        return {str(name): edge for edge, name in enumerate(self._problem.edges.ids)}

    @cached_property
    def _wholes(self) -> dict[str, _Link]:
        """The links that were split, by the id that their parts name, or that their ids begin with."""
        edges, parts = self._problem.edges, dict[str, list[int]]()
        for edge, (name, whole) in enumerate(zip(edges.ids, edges.part_of, strict=True)):
            if whole is not None:
                for one in {str(whole), *_stems(name)}:
                    parts.setdefault(one, []).append(edge)
        chains = {name: self._chain(found) for name, found in parts.items() if name not in self._by_id}
        return {name: chain for name, chain in chains.items() if chain}

    def _chain(self, edges: list[int]) -> _Link | None:
        """The edges in order along their link; as they come if there are gaps, and None if they fork."""
        touching: dict[int, list[int]] = {}
        for edge in edges:
            for end in (self._source[edge], self._target[edge]):
                touching.setdefault(end, []).append(edge)
        loose = [node for node, found in touching.items() if len(found) == 1]
        if len(loose) > 2:
            return _Link(edges, loose[0], loose[-1])
        start = node = loose[0] if loose else self._source[edges[0]]
        order: dict[int, None] = {}
        while onward := [edge for edge in touching[node] if edge not in order]:
            order[onward[0]] = None
            node = self._source[onward[0]] + self._target[onward[0]] - node
        return _Link(list(order), start, node) if len(order) == len(edges) else None

    @cached_property
    def _by_ends(self) -> dict[tuple[int, int], _Link]:
        duration = self._problem.edges.duration.tolist()
        links = [*map(self._single, range(len(duration))), *self._wholes.values()]
        links.sort(key=lambda link: sum(duration[edge] for edge in link.edges))
        return {_unordered(link.source, link.target): link for link in reversed(links)}

    @cached_property
    def _positional(self) -> set[str]:
        """The ids that are only their link's position in the input."""
        edges = self._problem.edges
        links = dict.fromkeys(
            name if whole is None else whole for name, whole in zip(edges.ids, edges.part_of, strict=True)
        )
        return {str(name) for position, name in enumerate(links) if name == position}

    def _single(self, edge: int) -> _Link:
        return _Link([edge], self._source[edge], self._target[edge])

    def _name(self, link: _Link) -> str:
        edges, first = self._problem.edges, link.edges[0]
        return str(edges.ids[first] if len(link.edges) == 1 else edges.part_of[first])

    def _named(self, step: GivenStep) -> _Link | None:
        if step.edge is None:
            return None
        edge = self._by_id.get(step.edge)
        return self._wholes.get(step.edge) if edge is None else self._single(edge)

    def _between(self, ends: tuple[str, str], naming: dict[str, int]) -> _Link | None:
        source, target = (naming.get(end, -1) for end in ends)
        link = self._by_ends.get(_unordered(source, target))
        return link and (link if link.source == source else link.turned())

    def _facing(self, link: _Link, ends: tuple[str, str], naming: dict[str, int]) -> _Link | None:
        """The link from the first of the ends, if they are its own or those of a link that it is part of."""
        wanted = tuple(naming.get(end) for end in ends)
        for way in (link, link.turned()):
            if (way.source, way.target) == wanted:
                return way
        whole = self._problem.edges.part_of[link.edges[0]]
        around = None if whole is None else self._wholes.get(str(whole))
        for way in (around, around.turned()) if around else ():
            if (way.source, way.target) == wanted:
                return self._stretch(way, set(link.edges))
        return None

    def _stretch(self, link: _Link, edges: set[int]) -> _Link:
        """Some of a link's parts, in its direction."""
        node, passed = link.source, []
        for edge in link.edges:
            passed.append((edge, node, node := self._source[edge] + self._target[edge] - node))
        passed = [each for each in passed if each[0] in edges]
        return _Link([edge for edge, _, _ in passed], passed[0][1], passed[-1][2])

    def _fits(self, step: GivenStep, naming: dict[str, int]) -> bool:
        if step.ends is None:
            return False
        named = self._named(step)
        return bool(self._facing(named, step.ends, naming) if named else self._between(step.ends, naming))

    def _find(self, step: GivenStep) -> tuple[_Link | None, bool]:
        """The step's link, and whether the ends fit it. If not, its id counts, unless it is a position."""
        named = self._named(step)
        if step.ends is None:
            return named or self._repaired(step), True
        if named is not None:
            for naming in self._namings:
                if facing := self._facing(named, step.ends, naming):
                    return facing, True
            if step.edge not in self._positional:
                return named, False
        elif repaired := self._repaired(step):
            return repaired, True
        found = (self._between(step.ends, naming) for naming in self._namings)
        return next(filter(None, found), None), True

    def _repaired(self, step: GivenStep) -> _Link | None:
        """The link that the step's edge was part of, if it is no longer split because it is now intact."""
        for stem in _stems(step.edge):
            edge = self._by_id.get(stem)
            if edge is not None and self._problem.edges.duration[edge] == 0:
                return self._single(edge)
        return None

    def find(self, step: GivenStep) -> list[int]:
        """The step's edge, or the parts into which it has been cut, from its `from` end on; or nothing."""
        link, _ = self._find(step)
        return [] if link is None else list(link.edges)

    def on_ground(self, step: GivenStep, ends_are_sure: bool = False) -> tuple[list[int], int]:
        """As `find` and `start`, or -1, for a step of an earlier day, since when ids may have moved on.

        Its ends count before its id, unless they may be only our numbers for a drawn network's junctions.
        """
        link, fits = self._find(step)
        if step.ends and not (link and fits and (link.edges[0] in (self._named(step) or link).edges)):
            ways = (self._between(step.ends, one) or self._within(step.ends, one) for one in self._namings)
            between, is_drawn = next(filter(None, ways), None), self._problem.edges.geometry is not None
            if ends_are_sure or link is None or _stems(step.edge) or (between and (fits or not is_drawn)):
                link, fits = between, True
        elif step.ends and ends_are_sure and self._named(step) is None:
            link = self._between(step.ends, self._problem.nodes.position) or link
        return ([], -1) if link is None else (list(link.edges), link.source if fits and step.ends else -1)

    def _within(self, ends: tuple[str, str], naming: dict[str, int]) -> _Link | None:
        """The parts of one split link that lie between two nodes."""
        source, target = (naming.get(end, -1) for end in ends)
        for whole in self._wholes.values():
            nodes = [whole.source]
            for edge in whole.edges:
                nodes.append(self._source[edge] + self._target[edge] - nodes[-1])
            if source != target and source in nodes and target in nodes:
                first, last = nodes.index(source), nodes.index(target)
                edges = whole.edges[min(first, last) : max(first, last)]
                return _Link(edges if first < last else edges[::-1], source, target)
        return None

    def start(self, step: GivenStep) -> int | None:
        """The node at which the step begins the first of its edges; None if it does not say."""
        link, fits = self._find(step)
        return link.source if link and fits and step.ends else None

    def require(self, step: GivenStep) -> list[int]:
        """As `find`. All that the step says must be true of it, but for a position, as rows shift."""
        link, fits = self._find(step)
        named = self._named(step) or self._repaired(step)
        if link is None or not (
            step.edge is None
            or (named and link.edges[0] in named.edges)
            or self._name(link) in self._positional
        ):
            hint = "" if step.edge is None else did_you_mean(step.edge, self._problem.edges.ids[:100_000])
            raise InputError(f"{step.where}: the network has no {step}.{hint} Correct or remove the step.")
        if step.ends and not fits:
            raise InputError(
                f"{step.where}: {step} does not join {step.ends[0]!r} and {step.ends[1]!r}. "
                "Correct the id or the ends, or give only one of the two."
            )
        return list(link.edges)


def _unordered(one: int, other: int) -> tuple[int, int]:
    return (one, other) if one < other else (other, one)


def _stems(name: Id | None) -> list[str]:
    """The ids that a part's id was made from: "7#2" and "7" for "7#2#1"."""
    stems = []
    while isinstance(name, str) and (match := _PART.fullmatch(name)):
        stems.append(name := match[1])
    return stems
