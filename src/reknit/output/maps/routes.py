"""The ways that the crews take to their steps, and home."""

from itertools import chain

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines, Problem
from reknit.model.work.repairs import repairs_of
from reknit.output.content.days import Legs
from reknit.output.maps.shapes import courses, straight
from reknit.support.arrays import Floats, Ints


def driven_legs(plan: Plan, legs: Legs) -> Ints:
    """The legs on which a crew has a way to go, in order of step. Those before `now` are not known."""
    now = details(plan).request.past.now
    driven = np.flatnonzero((legs.origin != legs.goal) & ((legs.depart >= now) | (legs.arrive > now)))
    return driven[np.lexsort((legs.depart[driven], legs.step[driven]))]


def route_lines(problem: Problem, legs: Legs, which: Ints, points: Floats) -> Lines:
    """A line for each of some legs, in the direction of travel: along the links, or else straight."""
    if problem.edges.travel is None or not len(which):
        return straight(points, legs.origin[which], legs.goal[which])
    return chained(problem, legs.origin[which], list(map(legs.edges, which.tolist())), points)


def chained(problem: Problem, origins: Ints, chains: list[list[int]], points: Floats) -> Lines:
    """A line for each chain of links, which leads away from its origin."""
    links = np.fromiter(chain.from_iterable(chains), np.int64)
    both_ends = iter((repairs_of(problem).source[links] + repairs_of(problem).target[links]).tolist())
    entries, counts = [], [0]
    for node, own in zip(origins.tolist(), chains, strict=True):
        for _ in own:
            entries.append(node)
            node = next(both_ends) - node
        counts.append(len(entries))
    parts = courses(problem, links, points)
    first, last = parts.offsets[:-1], parts.offsets[1:] - 1
    # A line need not be drawn from its link's first end, so its nearer end is taken as the way in.
    first_away, last_away = (np.hypot(*(parts.points[end] - points[entries]).T) for end in (first, last))
    size, order = np.diff(parts.offsets), np.arange(len(parts.points))
    order = np.where(np.repeat(last_away < first_away, size), np.repeat(first + last, size) - order, order)
    course, begins = parts.points[order], parts.offsets[counts]
    is_repeat = np.zeros(len(course), np.bool_)
    is_repeat[first[1:]] = (course[first[1:]] == course[first[1:] - 1]).all(axis=1)
    is_repeat[begins[begins < len(course)]] = False
    return Lines(course[~is_repeat], np.append(0, np.cumsum(~is_repeat))[begins])
