"""The marks in a work list, a workbook or a GeoPackage that has come back from the field."""

from math import isnan
from pathlib import Path

from reknit.app.project.records import StepMark
from reknit.app.work.marked import MarkablePlan, step_keys
from reknit.model.plan import details
from reknit.model.record import NOT_STARTED, events_of
from reknit.model.work.crews import Roster
from reknit.output.content.changes import now_of
from reknit.planning.given import GivenPlan
from reknit.planning.record.crews import CrewMatch
from reknit.planning.record.ground import Ground
from reknit.planning.record.reading import RowReader
from reknit.planning.record.rows import Row, rounding
from reknit.planning.record.stored import LastRecord
from reknit.support.errors import InputError


def marks_in(path: Path, marking: MarkablePlan, roster: Roster) -> dict[str, StepMark]:
    """By step's key. A step whose row has been deleted has not been started."""
    plan, work, near = marking.plan, details(marking.plan).work, rounding(marking.plan.problem)
    problem, given = plan.problem, GivenPlan(path, plan.problem)
    reader = RowReader(problem, Ground(problem), CrewMatch(given, roster), events_of(problem), now_of(plan))
    entries = LastRecord(given, problem).of_steps(given.steps)[0]
    rows = sorted(reader.read(given.steps, entries, False), key=lambda row: row.planned.start)
    step_of = {key: step for step, key in enumerate(marking.keys)}
    marks = {key: StepMark(state=NOT_STARTED) for key in step_of if work.start[step_of[key]] >= now_of(plan)}
    for row, key in zip(rows, step_keys((row.step.edge, row.step.node) for row in rows), strict=True):
        step = step_of.get(key)
        if step is None or (row.stored and abs(row.planned.start - work.start[step]) > near + 1e-6):
            raise InputError(
                f"{row.step.where}: the plan in hand has no such step, so this list is of another plan. "
                "Undo back to that plan, or mark the jobs here."
            )
        marks[key] = _mark(row, plan.schedule[step].get("pin"))
    return {key: mark for key, mark in marks.items() if mark.differs(StepMark())}


def _mark(row: Row, pin: str | None) -> StepMark:
    cells = {"state": row.mark or (NOT_STARTED if isnan(row.start) else None), "left": row.left}
    cells |= {"start": row.start} if abs(row.start - row.planned.start) > 0 else {}
    cells |= {"finish": row.finish} if abs(row.finish - row.planned.finish) > 0 else {}
    own = {key: str(row.step.cell(key) or "") for key in ("crew", "crew_name", "pin")}
    if row.is_reassigned:
        cells |= own
    elif own["pin"] != (pin or ""):
        cells["pin"] = own["pin"]
    return StepMark.model_validate(cells)
