"""Searches for the least lateness count due dates from the earliest one that is still to be met.

Ties and tolerances are relative to the value. A lateness against timestamps is a huge number, in which real
differences between plans would pass for rounding.
"""

from dataclasses import replace

import numpy as np

from reknit.model.work.request import Request
from reknit.schedule.service import served_by


def shift_due_dates(request: Request) -> tuple[Request, float]:
    """The searches' own request, and the amount by which their values exceed the user's."""
    if request.objective.kind != "worst":
        return request, 0.0
    shift = float(served_by(request, request.past.steps).waiting.due.min(initial=np.inf))
    if shift == np.inf:
        return request, 0.0
    return replace(request, demand=request.demand._replace(due=request.demand.due - shift)), shift
