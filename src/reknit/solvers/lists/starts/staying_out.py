"""A simpler request for crews that go home: they stay out, and each repair takes longer the further it is.

Any move shifts the nights after it, which changes the value at random and takes long to time. Lists that are
good for the simpler request are found much sooner, and mostly stay good.
"""

from dataclasses import replace

import numpy as np

from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.solvers.lists import parameters
from reknit.solvers.ways_home import useful_shares

_LEAST_SHARE = 0.05


def staying_out(simulator: Simulator, table: Timetable) -> Simulator | None:
    """With the ways home that the table opens. None if those take too much of a shift for it to be alike."""
    request, problem, roster = simulator.request, simulator.request.problem, simulator.request.roster
    duration = request.repairs.duration
    if request.on_roads:
        share = np.maximum(useful_shares(simulator, table.repair), _LEAST_SHARE)
        if (
            duration[table.repair].sum()
            < parameters.STARTS.useful_share * (duration / share)[table.repair].sum()
        ):
            return None
        duration = duration / share
    links, nodes = np.split(duration, [len(problem.edges)])
    problem = replace(
        problem, edges=replace(problem.edges, duration=links), nodes=replace(problem.nodes, duration=nodes)
    )
    roster = replace(roster, members=tuple(replace(crew, returns=False) for crew in roster.members))
    return Simulator(replace(request, problem=problem, roster=roster), simulator.crews).stopping_with(
        simulator.stop
    )
