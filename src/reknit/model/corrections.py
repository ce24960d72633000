"""A problem with what a planner knows better than its files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from reknit.model.objectives import DEADLINES_FIRST
from reknit.model.problem import Adjusted, Problem


def corrected(problem: Problem, changes: Iterable[tuple[int, Mapping[str, float | None]]]) -> Problem:
    """Each change is a repair's number and its new values.

    A link has a "duration". A node also has a "due" and a "weight", which None removes, and is a "depot"
    or a "base", or not.
    """
    nodes, links = problem.nodes, len(problem.edges)
    durations = problem.edges.duration.copy()
    columns = {name: getattr(nodes, name).copy() for name in ("duration", "due", "weight")}
    sites = {"depot": problem.depots.tolist(), "base": problem.bases.tolist()}
    for repair, values in changes:
        for name, value in values.items():
            if repair < links:
                durations[repair] = value
            elif name in sites and not value:
                sites[name] = [node for node in sites[name] if node != repair - links]
            elif name in sites:
                sites[name] += [repair - links] * (repair - links not in sites[name])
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
        depots=np.array(sites["depot"], np.int64),
        bases=np.array(sites["base"], np.int64),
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
