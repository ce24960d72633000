"""All that can be repaired, under one numbering: edge e is repair e, and the nodes follow the edges."""

import re
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from reknit.model.problem import Problem
from reknit.support.arrays import Floats, Ints
from reknit.support.messages import edge_named

NO_SKILL = 0


@dataclass(frozen=True, eq=False)
class Repairs:
    """One entry a repair in each array. A duration of 0 means intact. Both ends of a node are the node."""

    edges: int  # how many are edges
    source: Ints
    target: Ints
    duration: Floats
    earliest: Floats
    skill: Ints  # a position in `skills`
    skills: tuple[str, ...]  # in lower case, after "" for none

    def __len__(self) -> int:
        return len(self.duration)

    def other_end(self, repair: Ints, end: Ints) -> Ints:
        other: Ints = self.source[repair] + self.target[repair] - end
        return other


def skills_in(text: str) -> frozenset[str]:
    """The skills that a repair names, such as "crane, diver", in lower case."""
    return frozenset(" ".join(part.split()) for part in re.split(r"[,;|\r\n]", text.lower())) - {""}


def has_skill(skills: frozenset[str] | None, needed: str) -> bool:
    """Whether a crew with these skills has all that a repair names. None stands for every skill."""
    return skills is None or needed in skills or skills_in(needed) <= skills


_KNOWN: WeakKeyDictionary[Problem, Repairs] = WeakKeyDictionary()


def repairs_of(problem: Problem) -> Repairs:
    if problem not in _KNOWN:
        edges, nodes, every_node = problem.edges, problem.nodes, np.arange(len(problem.nodes))
        numbers, skill = {"": NO_SKILL}, np.zeros(len(edges) + len(nodes), np.int64)
        if any(edges.skill) or any(nodes.skill):
            words = ((word or "").strip().lower() for word in (*edges.skill, *nodes.skill))
            skill[:] = [numbers.setdefault(word, len(numbers)) for word in words]
        _KNOWN[problem] = Repairs(
            len(edges),
            np.concatenate((edges.source, every_node)),
            np.concatenate((edges.target, every_node)),
            np.concatenate((edges.duration, nodes.duration)),
            np.concatenate((edges.earliest, nodes.earliest)),
            skill,
            tuple(numbers),
        )
    return _KNOWN[problem]


def name_repair(problem: Problem, repair: int) -> str:
    """For errors and warnings only, as an edge is a placeholder: "edge 'r1'" or "node 'A'"."""
    edges = len(problem.edges)
    return (
        edge_named(problem.edges.ids[repair])
        if repair < edges
        else f"node {problem.nodes.ids[repair - edges]!r}"
    )
