"""Moving a job by hand, putting a place first, and keeping plans to compare."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from reknit.app.edits.crews import set_crew_count
from reknit.app.edits.draft import Draft, Edit
from reknit.app.project.records import Key, SavedPlan
from reknit.app.views.controls import as_label
from reknit.app.views.names import by_street, name_on_page
from reknit.app.work.going_on import with_news_of
from reknit.app.work.prepared import moment
from reknit.model.objectives import DEADLINES_FIRST
from reknit.model.plan import Plan, details
from reknit.model.work.request import Pins
from reknit.output.content.changes import now_of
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


def up_to_date(draft: Draft, key: str) -> Plan:
    plan = draft.plan(key)
    if draft.state.progress or (draft.state.plan and draft.state.plan.inputs != draft.state.inputs):
        raise InputError("Things have changed since this plan was made. Plan again first.")
    return plan


def _pinned(plan: Plan, repairs: list[int], crew: int, is_first: bool) -> Plan:
    """The plan with these repairs pinned, or with neither a crew nor `is_first` set free."""
    found, old = details(plan), details(plan).request.pins
    pins = [pin for pin in zip(*(each.tolist() for each in old), strict=True) if pin[0] not in repairs]
    if is_first:  # Those that were to be first in this list no longer are.
        own = set(found.work.repair[found.work.crew == max(crew, 1)].tolist())
        pins = [(repair, to, first and repair not in own) for repair, to, first in pins]
    pins = [pin for pin in pins + [(repair, crew, is_first) for repair in repairs] if any(pin[1:])]
    repair, to, first = np.array(pins, np.int64).reshape(-1, 3).T.copy()
    request = replace(found.request, pins=Pins(repair, to, first > 0))
    # A bound that was found with a pin need not hold without it.
    bound = None if np.isin(old.repair, repairs).any() else plan.lower_bound
    return replace(plan, lower_bound=bound, _details=replace(found, request=request, bound_seal=None))


class Move(Edit):
    """Move a job to a crew's list: before another job, or else last. Both are numbered from 1.

    The job is then pinned to that crew, and to be first if it was put at the top.
    """

    do: Literal["move"]
    plan: str
    job: int
    crew: int
    before: int | None = None

    def result(self, draft: Draft) -> Plan:
        plan = up_to_date(draft, self.plan)
        if not 1 <= self.crew <= plan.crews:
            raise InputError(f"There is no crew {self.crew}.")
        before = None if self.before is None else job_of(plan, self.before).steps[0]
        try:
            return moved(plan, job_of(plan, self.job).steps, self.crew, before, _job_names(plan))
        except InputError as error:
            raise InputError(worded(error, as_label, by_street(draft.prepared))) from None

    def apply(self, draft: Draft) -> str:
        plan, result = draft.plan(self.plan), self.result(draft)
        work, repairs = details(result).work, details(plan).work.repair[job_of(plan, self.job).steps].tolist()
        to_come = work.repair[(work.crew == self.crew) & (work.start >= now_of(plan))]
        is_first = self.before is not None and to_come[0] in repairs
        result = _pinned(with_news_of(plan, result), repairs, self.crew * (plan.crews > 1), is_first)
        draft.set(plan=draft.cache.save(result, draft.state.inputs, "adjusted"))
        return f"Move {job_of(plan, self.job).title} to {crew_name(plan, self.crew, 'crew {}')}"


def _job_names(plan: Plan) -> Callable[[int], str]:
    grouped = grouping(plan)
    return lambda step: f"Job {grouped.number[grouped.job[step]]}"


class Unpin(Edit):
    do: Literal["unpin"]
    plan: str
    job: int

    def apply(self, draft: Draft) -> str:
        plan, saved = draft.plan(self.plan), draft.state.plan
        assert saved is not None
        job = job_of(plan, self.job)
        freed = _pinned(plan, details(plan).work.repair[job.steps].tolist(), 0, False)
        draft.set(plan=draft.cache.save(freed, saved.inputs, "adjusted"))
        return f"Unpin job {job.number}"


class Reach(Edit):
    """Give a place a deadline, and take the plan that was `found` for that when its cost was asked."""

    do: Literal["reach"]
    plan: str
    repair: int
    due: str
    found: Key | None = None

    def place(self, plan: Plan) -> tuple[int, float]:
        """The node, and its deadline."""
        node = self.repair - len(plan.problem.edges)
        if not 0 <= node < len(plan.problem.nodes):
            raise InputError("The network has no such place. Reload the page.")
        due = moment(plan.problem, self.due, "The deadline")
        if due <= now_of(plan):
            raise InputError("That time has passed. Give a later one.")
        return node, due

    def set_deadline(self, draft: Draft) -> None:
        draft.correct({self.repair: {"due": self.place(up_to_date(draft, self.plan))[1]}})
        draft.set_rules(objective=DEADLINES_FIRST.name)

    def apply(self, draft: Draft) -> str:
        plan = draft.plan(self.plan)
        if self.found is None:
            raise InputError("Ask first what it would cost.")
        self.set_deadline(draft)
        saved = SavedPlan(key=self.found, inputs=draft.state.inputs, name=counted(plan.crews, "crew"))
        draft.cache.document(saved)  # It says so if the file has gone.
        draft.set(plan=saved)
        return f"Reach {name_on_page(draft.prepared, self.repair)} in time"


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
        draft.wants_plan = draft.state.progress is None
        return f"Compare with {counted(self.count, 'crew')}"


class Discard(Edit):
    do: Literal["discard"]

    def apply(self, draft: Draft) -> str:
        draft.set_rules(now=0.0)
        draft.set(plan=None, start=None, progress=None)
        return "Discard the plan"
