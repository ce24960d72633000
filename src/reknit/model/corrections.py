"""A problem with what a planner knows better than its files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from reknit.model.objectives import DEADLINES_FIRST
from reknit.model.problem import Adjusted, Problem


def corrected(problem: Problem, changes: Iterable[tuple[int, Mapping[str, float | None]]]) -> Problem:
    """Each change is a repair's number and its new values.

    A link has a "duration". A node also has a "due" and a "weight", which None removes, and is a "depot"
    or not.
    """
    nodes, links = problem.nodes, len(problem.edges)
    durations = problem.edges.duration.copy()
    columns = {name: getattr(nodes, name).copy() for name in ("duration", "due", "weight")}
    depots = dict.fromkeys(problem.depots.tolist(), True)
    for repair, values in changes:
        for name, value in values.items():
            if repair < links:
                durations[repair] = value
            elif name == "depot":
                depots[repair - links] = bool(value)
            else:
                columns[name][repair - links] = np.nan if value is None else value
    if adjusted := problem._adjusted:
        same = durations == problem.edges.duration
        adjusted = Adjusted(np.where(same, adjusted.before, durations), adjusted.drives * same)
    result = replace(
        problem,
        _adjusted=adjusted,
        edges=replace(problem.edges, duration=durations),
        nodes=replace(nodes, **columns),
        depots=np.array([node for node, is_depot in depots.items() if is_depot], np.int64),
    )
    # Left to the data, one deadline would make the plan forget everyone who has none.
    if result.objective == "lateness" != problem.objective:
        return replace(result, stated_objective=DEADLINES_FIRST.name)
    return result


def undamaged(problem: Problem) -> Problem:
    """For marking damage by hand on a network whose files do not say what is damaged."""
    edges, nodes = problem.edges, problem.nodes
    return replace(
        problem,
        edges=replace(edges, duration=np.zeros(len(edges))),
        nodes=replace(nodes, duration=np.zeros(len(nodes))),
        _adjusted=None,
    )
