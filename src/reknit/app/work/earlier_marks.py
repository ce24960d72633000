"""Marks as earlier releases stored them, when a step without one had not been started."""

from typing import Any

import numpy as np

from reknit.app.project.records import MarkedProgress, StepMark
from reknit.app.work.marked import MarkablePlan
from reknit.model.plan import details
from reknit.model.record import DONE, NOT_STARTED, UNDER_WAY
from reknit.output.content.changes import now_of
from reknit.planning.given import GivenPlan
from reknit.planning.record.crews import WorkClock


def brought_up_to_date(marking: MarkablePlan, stored: dict[str, Any], old: MarkedProgress) -> MarkedProgress:
    """`stored` is the plan's file, by whose rows the marks go. A row's link may have been split since."""
    plan, now, found = marking.plan, old.now, details(marking.plan)
    work, listed = found.work, GivenPlan(stored, plan.problem).match(strict=False, quietly=True)
    rows = np.full(len(found.request.repairs), -1)
    rows[listed.repair] = listed.row
    due = np.flatnonzero((work.start >= now_of(plan)) & (work.start < now)).tolist()
    marks = dict.fromkeys(due, StepMark(state=NOT_STARTED))
    for row, delay in old.marks.items():
        for step in np.flatnonzero(rows[work.repair] == row).tolist():
            marks[step] = StepMark(state=DONE)
            finish, is_last = float(work.finish[step]), row not in rows[work.repair[step + 1 :]]
            if delay is not None and (finish > now or is_last):
                clock = WorkClock(plan.problem, found.request.roster[work.crew[step] - 1])
                left = clock.worked(max(now, work.start[step]), max(finish, now) + delay) or delay
                marks[step] = StepMark(state=UNDER_WAY, left=left)
                break
    return MarkedProgress(now=now, steps={marking.keys[step]: mark for step, mark in marks.items()})
