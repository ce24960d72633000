"""Why each job is in the plan, above all one that serves nobody."""

from enum import IntEnum

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.plan import Plan, details
from reknit.model.work.service import FLOW
from reknit.output.content.measures import in_full, service
from reknit.output.content.places import place_rows
from reknit.output.content.tables import steps_of
from reknit.output.content.ways import steps_on_ways, ways_of
from reknit.output.jobs.grouping import grouping
from reknit.schedule.service import opening_times
from reknit.support.arrays import Flags, Ints


class Purpose(IntEnum):
    """A step has the first that applies, and a job the first of its steps'."""

    SERVES = 0
    ON_THE_WAY = 1
    LETS_THROUGH = 2
    SHORTENS = 3
    ADDS_CAPACITY = 4
    PINNED = 5
    EMPTY_JUNCTION = 6
    REPAIR_ALL = 7
    UNNEEDED = 8


PURPOSES = (
    "",
    "On the way to others",
    "lets a crew through",
    "shortens a drive",
    "adds capacity",
    "is pinned",
    "connects an empty junction",
    "is there to repair all the damage",
    "is not needed",
)
"""By `Purpose`. Those of a job that nobody waits for are the rest of a sentence about it."""


def job_purposes(plan: Plan) -> Ints:
    grouped = grouping(plan)
    purposes = np.full(len(grouped.first), int(Purpose.UNNEEDED))
    np.minimum.at(purposes, grouped.job, _step_purposes(plan))
    return purposes


def _step_purposes(plan: Plan) -> Ints:
    found, rows = details(plan), place_rows(plan)
    work, request = found.work, found.request
    served = np.append(steps_of(plan, found.served), steps_of(plan, in_full(plan))[rows])
    serves = np.isin(np.arange(1, len(work.repair) + 1), served)
    if serves.all():
        return np.zeros(len(serves), np.int64)
    # The ways between pairs are not traced, so all that comes before the last pair is taken to be on one.
    leads = work.needed if found.objective.of_pairs else steps_on_ways(plan, rows)
    is_passed = _passed(plan, serves | leads) if request.on_roads else np.zeros(len(serves), np.bool_)
    closes_a_loop = _closes_a_loop(plan)
    reached = np.maximum(*ways_of(plan).connected[[work.source, work.target]])
    connects = ((reached >= work.finish) & (reached < np.inf)) | (len(plan.problem.depots) == 0)
    applies = [
        serves,
        leads,
        is_passed & ~closes_a_loop,
        is_passed,
        work.needed & (service(plan).name == FLOW.name) & (closes_a_loop | ~connects),
        np.isin(work.repair, request.pins.repair),
        connects & ~closes_a_loop,
        np.full(len(serves), request.repair_all),
        np.ones(len(serves), np.bool_),
    ]
    # A step that was stopped, or has been undone, was for the same as the later one at its repair.
    by_repair = np.full(len(request.repairs), int(Purpose.UNNEEDED))
    np.minimum.at(by_repair, work.repair, np.argmax(applies, axis=0))
    return np.where(serves, Purpose.SERVES, np.maximum(by_repair[work.repair], Purpose.ON_THE_WAY))


def _passed(plan: Plan, is_useful: Flags) -> Flags:
    """By step: whether a crew passes it on its way to a useful step, and does not come back over it."""
    work, journeys, repairs = details(plan).work, details(plan).journeys, details(plan).request.repairs
    assert journeys is not None
    steps, by_crew = np.arange(len(work.repair)), np.argsort(work.crew, kind="stable")
    driven, is_passed = np.repeat(steps, np.diff(journeys.offsets)), np.zeros(len(steps), np.bool_)
    while True:
        # Each step belongs to the leg that ends at its crew's next useful one.
        is_goal, goal = is_useful | is_passed, np.empty(len(steps), np.int64)
        ahead = np.minimum.accumulate(np.where(is_goal[by_crew], steps, len(steps))[::-1])[::-1]
        goal[by_crew] = np.append(by_crew, -1)[ahead]
        goal[work.crew[goal] != work.crew] = -1
        # A crew comes out at the far end of a link that it repairs, and may go straight on from there.
        follower = np.full(len(steps), -1)
        follower[by_crew[:-1]] = np.where(np.diff(work.crew[by_crew]) == 0, goal[by_crew[1:]], -1)
        leg, link = np.append(goal[driven], follower), np.append(journeys.edges, work.repair)
        keys, times = np.unique(
            (leg * len(repairs) + link)[(leg >= 0) & (link < repairs.edges)], return_counts=True
        )
        links = keys[times % 2 == 1] % len(repairs)
        ends = repairs.edges + np.append(repairs.source[links], repairs.target[links])
        more = np.isin(work.repair, np.append(links, ends)) & ~is_goal
        if not more.any():
            return is_passed
        is_passed |= more


def _closes_a_loop(plan: Plan) -> Flags:
    """By step: whether open links join its two ends by the time that it can be passed."""
    problem, work = details(plan).request.problem, details(plan).work
    edges, opens = problem.edges, opening_times(problem, work.repair, work.finish)
    node_opens = opens[len(edges) :]
    passable = np.max([opens[: len(edges)], node_opens[edges.source], node_opens[edges.target]], axis=0)
    above = piece_of(len(problem.nodes), edges.source[passable == 0], edges.target[passable == 0]).tolist()

    def root(node: int) -> int:
        while above[node] != node:
            above[node] = above[above[node]]
            node = above[node]
        return node

    links = np.argsort(passable, kind="stable")[(passable == 0).sum() : (passable < np.inf).sum()]
    closes = np.zeros(len(opens), np.bool_)
    for link, one, other in zip(
        *(each.tolist() for each in (links, edges.source[links], edges.target[links])), strict=True
    ):
        closes[link] = root(one) == root(other)
        above[root(one)] = root(other)
    return closes[work.repair]
