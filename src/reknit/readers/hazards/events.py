"""The problem's damage as events, by which a later plan tells what is new from what has been repaired."""

from dataclasses import replace

import numpy as np

from reknit.model.damage import ANYWHERE, DamageEvents, KnownDamage, together
from reknit.model.problem import Problem
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints


def with_events(problem: Problem, reading: Reading) -> Problem:
    """Call it last, when the edges and their durations are final."""
    edges, profile, rate = problem.edges, reading.profile, reading.options.rate or 1.0
    duration = np.append(edges.duration, problem.nodes.duration)
    if profile is None:
        if rate == 1:
            return problem
        own = _anywhere(np.flatnonzero(edges.duration), duration, np.nan)
        return replace(
            problem, _damage=KnownDamage(own._replace(size=own.work * rate), duration, np.empty(0))
        )
    is_rated = np.ones(len(edges), np.bool_)
    if reading.own_duration is not None and reading.takes_full is not None:
        is_rated = reading.takes_full | (profile.evenly <= reading.own_duration * (1 + 1e-9))
    node = np.array([one for one in profile.node_dates if problem.nodes.duration[one] > 0], np.int64)
    at_nodes = _anywhere(len(edges) + node, duration, np.array([profile.node_dates[one] for one in node]))
    total = profile.durations()
    largest = np.divide(profile.largest(), total, out=np.ones(len(edges)), where=total > 0)
    events = together(profile.events(rate, is_rated), at_nodes)
    return replace(problem, _damage=KnownDamage(events, duration, np.where(largest > 1 - 1e-9, 1.0, largest)))


def _anywhere(repair: Ints, duration: Floats, date: Floats | float) -> DamageEvents:
    ones, work = np.ones(len(repair)), duration[repair]
    return DamageEvents(repair, np.full(len(repair), ANYWHERE), 0 * ones, ones, work, work, date * ones)
