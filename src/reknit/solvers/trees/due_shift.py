"""Counting due dates from the earliest one, for the searches for the least lateness.

Ties and tolerances are relative to the value. A lateness against timestamps is a huge number, in which real
differences between plans would pass for rounding.
"""

from dataclasses import replace

from reknit.model.work.request import Request
from reknit.solvers.trees.contraction import Contraction


def shift_due_dates(request: Request, contraction: Contraction) -> tuple[Request, Contraction, float]:
    """The searches' own request and contraction, and the amount by which their values exceed the user's."""
    demand = contraction.demand
    waiting = demand.due[demand.source != demand.target]
    if request.objective.kind != "worst" or not len(waiting):
        return request, contraction, 0.0
    shift = float(waiting.min())
    return (
        replace(request, demand=request.demand._replace(due=demand.due - shift)),
        replace(contraction, demand=demand._replace(due=demand.due - shift)),
        shift,
    )
