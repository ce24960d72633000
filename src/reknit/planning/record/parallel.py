"""Telling apart parallel links that have neither ids nor lines, once their rows may have been reordered."""

from collections import defaultdict
from collections.abc import Sequence
from math import isclose

from reknit.model.problem import Problem
from reknit.model.record import work_of
from reknit.planning.record.stored import Stored

_Ends = frozenset[str]


def parallel_links(problem: Problem, entries: Sequence[Stored]) -> dict[tuple[str | None, _Ends], int]:
    """Today's edge, by the position and the ends that it had in the record. Only its work can tell."""
    edges, names = problem.edges, problem.nodes.ids
    if not entries or edges.geometry is not None or any(name != at for at, name in enumerate(edges.ids)):
        return {}
    today: dict[_Ends, list[int]] = defaultdict(list)
    for edge, ends in enumerate(zip(edges.source.tolist(), edges.target.tolist(), strict=True)):
        today[frozenset(str(names[end]) for end in ends)].append(edge)
    before: dict[_Ends, dict[str, Stored]] = defaultdict(dict)
    for one in entries:
        if one.ground.edge is not None and len(today[key := frozenset(one.ground.ends or ())]) > 1:
            before[key].setdefault(one.ground.edge, one)
    found = {}
    for key, own in before.items():
        from scipy.optimize import linear_sum_assignment

        olds, news = list(own.values()), today[key]
        costs = [[_unlikeness(old, new, edges.duration[new]) for new in news] for old in olds]
        for old, new in zip(*linear_sum_assignment(costs), strict=True):
            found[olds[old].ground.edge, key] = news[new]
    return found


def _unlikeness(old: Stored, edge: int, duration: float) -> float:
    """Least for the same work. Next comes a link that is now intact, above all if it had a step."""
    is_same = isclose(work_of(old.entry.events), duration)
    by_work = 0 if is_same else 3 if duration else 1 if old.crew else 2
    return by_work + (old.ground.edge != str(edge)) / 2
