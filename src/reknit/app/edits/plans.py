"""Moving a job by hand, and keeping plans to compare."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from reknit.app.edits.crews import set_crew_count
from reknit.app.edits.draft import Draft, Edit
from reknit.app.project.records import SavedPlan
from reknit.app.views.controls import as_label
from reknit.app.views.names import by_street
from reknit.model.plan import Plan
from reknit.output.content.units import crew_name
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import Job, job_list
from reknit.planning.moves import moved
from reknit.support.errors import InputError
from reknit.support.messages import worded
from reknit.support.text import counted

MOST_KEPT = 4  # With the plan in hand, as many as a chart has colours.


def job_of(plan: Plan, number: int) -> Job:
    grouped = grouping(plan)
    if not 1 <= number <= len(grouped.first):
        raise InputError(f"The plan has no job {number}.")
    return job_list(plan, grouped, np.array([number - 1]))[0]


class Move(Edit):
    """Move a job to a crew's list: before another job, or else last. Both are numbered from 1."""

    do: Literal["move"]
    plan: str
    job: int
    crew: int
    before: int | None = None

    def result(self, draft: Draft) -> Plan:
        plan = draft.plan(self.plan)
        assert draft.state.plan is not None
        if draft.state.progress or draft.state.plan.inputs != draft.state.inputs:
            raise InputError("Things have changed since this plan was made. Plan again, then move the job.")
        if not 1 <= self.crew <= plan.crews:
            raise InputError(f"There is no crew {self.crew}.")
        before = None if self.before is None else job_of(plan, self.before).steps[0]
        try:
            return moved(plan, job_of(plan, self.job).steps, self.crew, before, _job_names(plan))
        except InputError as error:
            raise InputError(worded(error, as_label, by_street(draft.prepared))) from None

    def apply(self, draft: Draft) -> str:
        plan, result = draft.plan(self.plan), self.result(draft)
        draft.set(plan=draft.cache.save(result, draft.state.inputs, "adjusted"))
        return f"Move {job_of(plan, self.job).title} to {crew_name(plan, self.crew, 'crew {}')}"


def _job_names(plan: Plan) -> Callable[[int], str]:
    job = grouping(plan).job
    return lambda step: f"Job {job[step] + 1}"


def _keep(draft: Draft) -> None:
    saved, kept = draft.state.plan, draft.state.kept
    if saved is None:
        raise InputError("There is no plan yet. Make one first.")
    if any((each.key, each.inputs) == (saved.key, saved.inputs) for each in kept):
        return
    if len(kept) >= MOST_KEPT:
        raise InputError(f"{MOST_KEPT} plans are kept already, which is the most. Remove one first.")
    names = (saved.name + f" ({count})" * (count > 1) for count in range(1, MOST_KEPT + 2))
    name = next(name for name in names if all(each.name != name for each in kept))
    draft.set(kept=(*kept, saved.but(name=name)))


def _kept(draft: Draft, name: str) -> SavedPlan:
    for saved in draft.state.kept:
        if saved.name == name:
            return saved
    raise InputError("That plan is no longer kept.")


class Keep(Edit):
    do: Literal["keep"]

    def apply(self, draft: Draft) -> str:
        _keep(draft)
        return "Keep the plan to compare"


class Forget(Edit):
    do: Literal["forget"]
    name: str

    def apply(self, draft: Draft) -> str:
        gone = _kept(draft, self.name)
        draft.set(kept=tuple(saved for saved in draft.state.kept if saved is not gone))
        return f"Remove the plan for {self.name}"


class Restore(Edit):
    """Bring back a kept plan, with the crews and the corrections that it was made for."""

    do: Literal["restore"]
    name: str

    def apply(self, draft: Draft) -> str:
        saved = _kept(draft, self.name)
        draft.set(plan=saved, inputs=saved.inputs, start=None, progress=None)
        return f"Go back to the plan for {self.name}"


class TryCrews(Edit):
    do: Literal["try_crews"]
    count: int

    def apply(self, draft: Draft) -> str:
        _keep(draft)
        set_crew_count(draft, self.count)
        return f"Compare with {counted(self.count, 'crew')}"


class Discard(Edit):
    do: Literal["discard"]

    def apply(self, draft: Draft) -> str:
        draft.set_rules(now=0.0)
        draft.set(plan=None, start=None, progress=None)
        return "Discard the plan"
