"""The ways that the crews take from one step to the next."""

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines
from reknit.output.content.changes import now_of
from reknit.output.maps.shapes import courses, straight
from reknit.support.arrays import Floats, Ints


def driven_steps(plan: Plan) -> Ints:
    """The steps to which a crew has a way to go. The journeys to those that stood already are not known."""
    work, journeys = details(plan).work, details(plan).journeys
    if journeys is None:
        return np.empty(0, np.int64)
    return np.flatnonzero((journeys.origin != work.source) & (work.start >= now_of(plan)))


def route_lines(plan: Plan, points: Floats) -> Lines:
    """A line for each of `driven_steps`, in the direction of travel: along the links, or else straight."""
    problem, journeys, steps = plan.problem, details(plan).journeys, driven_steps(plan)
    assert journeys is not None
    if problem.edges.travel is None or not len(steps):
        return straight(points, journeys.origin[steps], details(plan).work.source[steps])
    source, target = problem.edges.source.tolist(), problem.edges.target.tolist()
    links, entries, counts = [], [], [0]
    for step in steps.tolist():
        node = int(journeys.origin[step])
        for link in journeys.edges[journeys.offsets[step] : journeys.offsets[step + 1]].tolist():
            links.append(link)
            entries.append(node)
            node = source[link] + target[link] - node
        counts.append(len(links))
    parts = courses(problem, np.array(links, np.int64), points)
    first, last = parts.offsets[:-1], parts.offsets[1:] - 1
    # A line need not be drawn from its link's first end, so its nearer end is taken as the way in.
    first_away, last_away = (np.hypot(*(parts.points[end] - points[entries]).T) for end in (first, last))
    size, order = np.diff(parts.offsets), np.arange(len(parts.points))
    order = np.where(np.repeat(last_away < first_away, size), np.repeat(first + last, size) - order, order)
    course, begins = parts.points[order], parts.offsets[counts]
    is_repeat = np.zeros(len(course), np.bool_)
    is_repeat[first[1:]] = (course[first[1:]] == course[first[1:] - 1]).all(axis=1)
    is_repeat[begins[:-1]] = False
    return Lines(course[~is_repeat], np.append(0, np.cumsum(~is_repeat))[begins])
