"""A plan with the marks that a planner would write in its work list, and what the record makes of them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from reknit.app.project.records import MarkedProgress, StepMark
from reknit.app.work.notices import gathered, has_error
from reknit.app.work.prepared import PreparedInputs
from reknit.model.plan import Plan, details
from reknit.model.record import DONE, NOT_STARTED, STOPPED, UNDER_WAY
from reknit.model.work.repairs import repairs_of
from reknit.planning.given import GivenPlan
from reknit.planning.past import Morning
from reknit.planning.record.ledger import Part
from reknit.planning.working_days import in_shifts


def step_keys(names: Iterable[tuple[object, object]]) -> list[str]:
    """For each step's edge and node: a key, which also tells apart the steps on one link."""
    seen, keys = Counter[str](), []
    for edge, node in names:
        name = f"node {node}" if edge is None else f"link {edge}"
        seen[name] += 1
        keys.append(f"{name} {seen[name]}")
    return keys


class MarkablePlan:
    """`document` is the plan's own. Steps are known by their positions, and in marks by their `keys`."""

    def __init__(self, plan: Plan, document: dict[str, Any]) -> None:
        self.plan, self._document = plan, document
        self.keys = step_keys((step["edge"], step.get("node")) for step in document["schedule"])

    def marked(self, marks: Mapping[str, StepMark], steps: list[int] | None = None) -> dict[str, Any]:
        """An initial plan with these marks in its steps; with `steps`, only that much of it."""
        document, schedule = dict(self._document), []
        for step in range(len(self.keys)) if steps is None else steps:
            row = document["schedule"][step]
            if mark := marks.get(self.keys[step]):
                row = row | {"crew_name": None, "pin": None} if mark.crew else row
                row = row | mark.model_dump(exclude_none=True)
            schedule.append(row | {"where": f"Step {step + 1}"})
        if steps is not None and (record := document.get("record")):
            entries = [record["entries"][step] for step in steps]
            document["record"] = record | {"entries": entries, "unmatched": []}
        return document | {"schedule": schedule}

    def working_time(self, step: int) -> float:
        found = details(self.plan)
        pace = found.request.roster[found.work.crew[step] - 1].pace
        return float(found.request.repairs.duration[found.work.repair[step]] / pace)


class Standing:
    """How the work stands by the marks, on the network as it is now read. `fault` says why it cannot.

    By step that was due or is marked, `rows` has how it went. By repair, `started` has the last step that
    began there with its part, and `durations` has the damage that remains.
    """

    def __init__(self, marking: MarkablePlan, progress: MarkedProgress, prepared: PreparedInputs) -> None:
        self.marking, self.now, self.marks = marking, progress.now, progress.steps or {}
        self.started: dict[int, tuple[int, Part]] = {}
        self.durations, self.rows = repairs_of(prepared.problem).duration.copy(), {}
        is_marked = np.array([key in self.marks for key in marking.keys], np.bool_)
        steps = np.flatnonzero((details(marking.plan).work.start < self.now) | is_marked).tolist()
        with gathered("marks") as notices:  # The search will give the same warnings.
            problem = in_shifts(prepared.problem, prepared.roster)
            given = GivenPlan(marking.marked(self.marks, steps), problem)
            morning = Morning(problem, prepared.roster, given, self.now, strict=False)
            self.rows = dict(zip(steps, morning.rows, strict=True))
            step_of, left = dict(zip(morning.rows, steps, strict=True)), repairs_of(morning.problem).duration
            self.started = {part.cover.repair: (step_of[part.row], part) for part in morning.started}
            waiting = morning.past.record.waiting if morning.past.record else {}
            for repair, (_, part) in self.started.items():
                is_open = part.finish <= self.now and repair not in waiting
                self.durations[repair] = 0.0 if is_open else left[repair]
        self.fault = notices[-1] if has_error(notices) else None

    def state(self, step: int) -> str:
        row = self.rows.get(step)
        if row is None or not row.start < self.now:
            return NOT_STARTED
        return STOPPED if row.mark == STOPPED else UNDER_WAY if row.finish > self.now else DONE

    def left(self, step: int) -> float:
        """The working time that remains of a step."""
        state, whole = self.state(step), self.marking.working_time(step)
        if state in (DONE, NOT_STARTED):
            return whole * (state == NOT_STARTED)
        row = self.rows[step]
        return min(row.clock.worked(self.now, row.finish), whole) if row.left is None else row.left

    def job_state(self, steps: list[int]) -> str:
        states = set(map(self.state, steps))
        return states.pop() if len(states) == 1 else STOPPED if STOPPED in states else UNDER_WAY
