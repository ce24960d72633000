"""The rules that a timetable must keep, one to a function.

Each raises `ViolationError` at the first step that does not.
"""

import numpy as np

from reknit.model.work.repairs import has_skill, name_repair
from reknit.model.work.request import Request
from reknit.schedule.verify.connected import ConnectionChecker
from reknit.schedule.verify.facts import SHARE, Facts, ViolationError, is_before, refuse, shown
from reknit.support.arrays import Flags, Floats
from reknit.support.messages import option


def steps_are_repairs(facts: Facts) -> None:
    table, repairs = facts.table, facts.request.repairs
    times = np.bincount(table.repair, ~facts.is_earlier)[table.repair]
    refuse((times > 1) & ~facts.is_earlier, lambda step: f"{facts.name(step)} is repaired twice.")
    refuse(
        (table.source != repairs.source[table.repair]) & (table.source != repairs.target[table.repair]),
        lambda step: f"{facts.node(table.source[step])} is not an end of {facts.name(step)}.",
    )
    refuse(
        (table.crew < 1) | (table.crew > facts.request.roster.count),
        lambda step: f"there is no crew {table.crew[step]}, as the plan is for {facts.request.roster.count}.",
    )
    refuse(
        ~(table.finish >= table.start),
        lambda step: (
            f"{facts.name(step)} finishes at {shown(table.finish[step], table.start[step])}, "
            "before its start. Correct one of the two."
        ),
    )


def the_past_stands(facts: Facts) -> None:
    past, table = facts.request.past, facts.table
    stated, kept = (
        set(
            zip(
                each.repair.tolist(),
                each.crew.tolist(),
                each.start.tolist(),
                each.finish.tolist(),
                strict=True,
            )
        )
        for each in (past.steps, table.select(facts.is_past & ~facts.is_earlier))
    )
    if stated != kept:
        raise ViolationError(None, f"The steps before {shown(past.now)} are not those that have happened.")
    refuse(
        facts.is_past & (table.finish > past.now) & (facts.request.repairs.duration[table.repair] == 0),
        lambda step: (
            f"{facts.name(step)} is still under repair at {shown(past.now, table.finish[step])}, "
            "but the survey has it intact. Correct its finish, or the survey."
        ),
    )


def one_step_at_a_time(facts: Facts) -> None:
    table = facts.table
    refuse(
        is_before(table.start, facts.free),
        lambda step: (
            f"{facts.cannot_start(step, facts.free[step])}, "
            f"as it works on {facts.name(facts.before[step])} until "
            f"{shown(facts.free[step], table.start[step])}. Start it later, give it to another crew"
        ),
        of_times=True,
    )


def crews_have_the_skills(facts: Facts) -> None:
    repairs, members = facts.request.repairs, facts.request.roster.members
    skill = repairs.skill[facts.table.repair]
    lacks = np.array([[not has_skill(one.skills, word) for word in repairs.skills] for one in members])
    refuse(
        lacks[facts.member, skill] & ~facts.is_past,
        lambda step: (
            f"{facts.name(step)} needs the skill {repairs.skills[skill[step]]!r}, which crew "
            f"{facts.table.crew[step]} lacks. Give it to another crew."
        ),
    )


def nothing_starts_too_early(facts: Facts) -> None:
    table = facts.table
    earliest = facts.request.repairs.earliest[table.repair]
    refuse(
        is_before(table.start, earliest) & ~facts.is_past,
        lambda step: (
            f"{facts.cannot_start(step, earliest[step])}, as its earliest start is "
            f"{shown(earliest[step], table.start[step])}. Start it later"
        ),
        of_times=True,
    )
    available = np.array([one.available for one in facts.request.roster.members], np.float64)[facts.member]
    refuse(
        is_before(np.minimum(table.depart, table.start), available) & ~facts.is_past,
        lambda step: (
            f"crew {table.crew[step]} cannot set out for {facts.name(step)} before it is available, at "
            f"{shown(available[step], table.depart[step])}. Start it later"
        ),
        of_times=True,
    )


def work_takes_its_time(facts: Facts) -> None:
    """`days_can_be_worked` sees to the work that a crew leaves overnight."""
    table, work, margin = facts.table, facts.work, SHARE * facts.table.finish
    is_off, is_wrong = np.zeros((2, len(work)), np.bool_)
    for hours, steps in facts.weeks:
        start, finish = table.start[steps], table.finish[steps]
        is_off[steps] = ~hours.is_on(start, SHARE * start)
        is_wrong[steps] = np.abs(hours.worked(finish) - hours.worked(start) - work[steps]) > margin[steps]
        is_wrong[steps] &= ~facts.spans_shifts[steps]
        is_wrong[steps] |= ~hours.is_on(finish, margin[steps])
    refuse(
        is_off,
        lambda step: f"{facts.cannot_start(step)}, which is outside its hours. Start it later",
        of_times=True,
    )
    refuse(
        is_wrong,
        lambda step: (
            f"{facts.name(step)} takes crew {table.crew[step]} "
            f"{shown(work[step], table.finish[step] - table.start[step])} of work, "
            f"and cannot end at {shown(table.finish[step], table.start[step] + work[step])}."
        ),
    )


def repairs_are_in_reach(facts: Facts) -> None:
    """The past is not asked, since the damage that is now in its way may have come later.

    On roads, `journeys_can_be_made` sees to the way there.
    """
    request, table = facts.request, facts.table
    if request.access != "connected":
        return
    if not request.on_roads:
        at_its_start = request.has_ends
        refuse(
            ~facts.is_past & _starts_out_of_reach(facts, facts.to_depots, either_end=not at_its_start),
            lambda step: out_of_reach(
                request, table.repair[step], table.source[step] if at_its_start else -1
            ),
        )
        return
    at_base = (facts.before < 0) | facts.is_from_home | ~np.append(facts.is_link, False)[facts.before]
    at_base &= facts.origin == table.source
    refuse(
        facts.is_link & ~facts.is_past & ~at_base & is_before(table.start, facts.node_opens[table.source]),
        lambda step: (
            f"{facts.cannot_start(step)}, as the way to it is through the damaged node "
            f"{facts.node(table.source[step])}. Repair that first."
        ),
    )


def had_no_way(facts: Facts) -> Flags:
    """By step: whether no open way led to it when it started, if the damage was always what it is now."""
    request, problem, connected = facts.request, facts.problem, facts.to_depots
    if request.access != "connected":
        return np.zeros_like(facts.is_past)
    if request.on_roads:
        roots = np.union1d(problem.depots, request.bases(request.crew_numbers()))
        passable = facts.node_opens.copy()
        passable[roots] = 0.0
        connected = ConnectionChecker(problem, facts.link_opens, passable, roots).to_roots()
    return _starts_out_of_reach(facts, connected, either_end=True)


def _starts_out_of_reach(facts: Facts, connected: Floats, either_end: bool) -> Flags:
    """By step, given when each node is `connected`."""
    table, problem = facts.table, facts.problem
    opens = connected[table.source]
    if either_end:
        opens = np.minimum(opens, connected[facts.target])
    if not facts.is_link.all():
        edges, reached = problem.edges, np.full(len(problem.nodes), np.inf)
        reached[problem.depots] = 0.0
        for near, far in (edges.source, edges.target), (edges.target, edges.source):
            np.minimum.at(reached, far, np.maximum(connected[near], facts.link_opens))
        opens = np.where(facts.is_link, opens, np.minimum(reached[table.source], connected[table.source]))
    return is_before(table.start, opens)


def out_of_reach(request: Request, repair: int, source: int) -> str:
    """The complaint about a repair that is started too soon, at this end or, for -1, at either."""
    problem, repairs = request.problem, request.repairs
    a, b = (repr(problem.nodes.ids[end[repair]]) for end in (repairs.source, repairs.target))
    cause, remedy = f"neither {a} nor {b} is connected to a depot", "Move it later"
    if repair >= repairs.edges:
        cause = "no open link joins it to a node that is connected to a depot"
    elif source >= 0:
        cause = f"its start, {problem.nodes.ids[source]!r}, is not connected to a depot"
        remedy = "Move it later, swap its ends"
    return (
        f"no crew can reach {name_repair(problem, repair)} yet, as {cause}. {remedy}, "
        f"or use {option('access', 'anywhere')}."
    )
