"""Several crews written out plainly on a problem's dictionary: a replay, and brute force."""

import math
from functools import cache
from itertools import combinations, pairwise

from tests.oracle import can_start, demands, joined, score


def times_of(data, finishes, groups=None):
    """When each demand that is met is met, given when edges are finished."""
    times = {}
    for time in sorted({0, *finishes.values()}):
        built = frozenset(edge for edge, finish in finishes.items() if finish <= time)
        group = groups(built) if groups else joined(data, built)
        for number, (a, b, _, _) in enumerate(demands(data)):
            if group[a] == group[b]:
                times.setdefault(number, time)
    return times


def replay(data, plan, may_wait=False):
    """The value of a plan whose edges have no ids. Fails unless crews could follow it, and never idle."""
    steps = plan.schedule
    finishes = {step["edge"]: step["finish"] for step in steps}
    assert len(finishes) == len(steps)
    assert all(one["start"] <= other["start"] for one, other in pairwise(steps))
    times = times_of(data, finishes)

    def in_reach(step, time):
        group = joined(data, [edge for edge, finish in finishes.items() if finish <= time])
        return can_start(data, group, step["edge"], plan.access)

    for number, step in enumerate(steps):
        assert 1 <= step["crew"] <= plan.crews
        assert step["finish"] == step["start"] + data["edges"][step["edge"]]["duration"]
        assert all(
            other["finish"] <= step["start"] for other in steps[:number] if other["crew"] == step["crew"]
        )
        assert in_reach(step, step["start"])
        assert step["needed"] == (step["start"] < max(times.values(), default=0))
    for time in () if may_wait else {0, *finishes.values()}:
        if sum(step["start"] <= time < step["finish"] for step in steps) < plan.crews:
            assert not any(step["needed"] and step["start"] > time and in_reach(step, time) for step in steps)
    return score(data, times)


def optimum(data, crews, access=None, may_wait=False):
    """The least value of any plan; None if there is demand and none can be met.

    Unless `may_wait`, a crew never idles while an edge that the plan needs is within its reach.
    """
    groups = cache(lambda built: joined(data, built))
    damaged = [number for number, edge in enumerate(data["edges"]) if edge["duration"]]

    @cache
    def met(edges):
        """The demands that these edges meet, when as many of them are built as can be reached."""
        built = frozenset()
        while more := {edge for edge in edges - built if can_start(data, groups(built), edge, access)}:
            built |= more
        return {
            number
            for number, (a, b, _, _) in enumerate(demands(data))
            if groups(built)[a] == groups(built)[b]
        }

    def best(left, finishes, now):
        if not left:
            return score(data, times_of(data, finishes, groups))
        built = frozenset(edge for edge, finish in finishes.items() if finish <= now)
        ready = [edge for edge in left if can_start(data, groups(built), edge, access)]
        most, least = min(len(ready), crews - len(finishes) + len(built)), math.inf
        for count in range(most + 1) if may_wait else [most]:
            for chosen in combinations(ready, count):
                after = finishes | {edge: now + data["edges"][edge]["duration"] for edge in chosen}
                if later := [finish for finish in after.values() if finish > now]:
                    least = min(least, best(left - set(chosen), after, min(later)))
        return least

    wanted = met(frozenset(damaged))
    if demands(data) and not wanted:
        return None
    subsets = (
        frozenset(edges) for size in range(len(data["nodes"])) for edges in combinations(damaged, size)
    )
    return min(
        best(edges, {}, 0)
        for edges in subsets
        if met(edges) == wanted and all(met(edges - {edge}) != wanted for edge in edges)
    )
