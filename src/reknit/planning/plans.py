"""The one way to a `Plan`: through the verifier."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reknit.model.plan import Details, Plan, Work
from reknit.model.work.repairs import name_repair
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.planning.record.history import with_history
from reknit.schedule.requests import name_demand
from reknit.schedule.verify import verify
from reknit.schedule.verify.facts import ViolationError
from reknit.support.errors import InputError, some_of
from reknit.support.messages import Message, option, quoted


def make_plan(
    request: Request, table: Timetable, where: Callable[[int], str] | None = None, sets_out_late: bool = True
) -> Plan:
    """As `verified_plan`, with the figures of the time before `now` as they really were."""
    return with_history(verified_plan(request, table, where, sets_out_late))


def verified_plan(
    request: Request, table: Timetable, where: Callable[[int], str] | None = None, sets_out_late: bool = True
) -> Plan:
    """Verify and score a timetable. `where` names a repair's step in a user's order.

    Without it the timetable is ours, and a fault is a bug. If `sets_out_late`, a crew that would
    wait by the road stays where it is instead, for as long as it safely can.
    """
    problem, objective = request.problem, request.objective
    fault = RuntimeError if where is None else InputError
    own, table = table, request.past.earlier.then(table)
    try:
        served, all_served, to_depots, depart, journeys, visits = verify(request, own, sets_out_late)
    except ViolationError as error:
        if error.step is None:
            raise fault(Message(error)) from None
        repair = int(table.repair[error.step])
        step = where(repair) if where else f"Our own step at {name_repair(problem, repair)}"
        raise fault(Message(f"{step}: {quoted(error)}")) from None
    if served.last == np.inf:
        left = name_demand(problem, served.waiting, objective.of_pairs)
        what = "repairs" if problem.nodes.duration.any() else "edges"
        message = (
            f"The order never connects {some_of(left)}. Add the {what} that lead there, "
            f"or give it to solve as {option('initial_solution')}, which goes on from it."
        )
        if problem.edges.geometry is not None:
            message += (
                " A place joins its nearest line. Earlier versions of Reknit joined it to the nearest "
                "junction, so a plan of theirs may leave out a link that it now needs."
            )
        raise fault(message)

    source, target = table.source, request.repairs.other_end(table.repair, table.source)
    if not request.has_ends:
        source, target = request.repairs.source[table.repair], request.repairs.target[table.repair]
        backwards = to_depots[target] < to_depots[source]
        if request.past.record is not None:  # Today's damage says nothing of the way that a crew went then.
            is_past = table.start < request.past.now
            backwards = np.where(is_past, table.source != source, backwards)
        source, target = np.where(backwards, target, source), np.where(backwards, source, target)
    work = Work(*table._replace(source=source, depart=depart), target, table.is_needed(served.last))
    return Plan(
        problem if request.past.record is None else request.past.record.problem,
        objective.name,
        objective.score(served.time, served.demand),
        request.access,
        request.unreachable,
        Details(replace(request, objective=objective.traits()), work, served, all_served, journeys, visits),
        request.roster.count,
        overdue=objective.overdue(served.time, served.demand) if objective.puts_deadlines_first else None,
    )
