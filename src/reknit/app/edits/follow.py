"""Marking how the work has gone, and planning on from there."""

from typing import Literal

from reknit.app.edits.draft import Draft, Edit
from reknit.app.edits.plans import job_of
from reknit.app.project.records import Amount, MarkedProgress
from reknit.app.work.prepared import moment
from reknit.model.plan import details
from reknit.output.content.changes import now_of
from reknit.planning.marks import as_it_went, marks_as_planned, standing_marks
from reknit.support.errors import InputError


def _progress(draft: Draft) -> MarkedProgress:
    if (progress := draft.progress) is None:
        raise InputError("Say first what time it is now.")
    return progress


class SetNow(Edit):
    """Set the time up to which progress is marked. An empty time takes back all the marks."""

    do: Literal["set_now"]
    plan: str
    now: str

    def apply(self, draft: Draft) -> str:
        plan, progress = draft.plan(self.plan), draft.state.progress
        if not self.now.strip():
            draft.set(progress=None)
            return "Take back the marks"
        now = moment(plan.problem, self.now, "The time now")
        if now <= now_of(plan):
            since = "this plan goes on from" if now_of(plan) else "work starts"
            raise InputError(f"The time now must be later than the time {since}.")
        draft.set(progress=progress.but(now=now) if progress else MarkedProgress(now=now))
        return "Set the time now"


class Mark(Edit):
    do: Literal["mark"]
    plan: str
    job: int
    status: Literal["done", "under way", "late", "not started"]
    delay: Amount = 0.0

    def apply(self, draft: Draft) -> str:
        plan, progress = draft.plan(self.plan), _progress(draft)
        job, work = job_of(plan, self.job), details(plan).work
        steps = [step for step in job.steps if work.finish[step] > now_of(plan)]
        stood = standing_marks(plan, progress.now).keys() & job.steps
        if not steps or (stood and self.status == "not started"):
            raise InputError(
                f"{job.title} had been {'started' if steps else 'done'} when this plan was made."
            )
        marks = {step: mark for step, mark in progress.marks.items() if step not in steps}
        if self.status == "done":
            marks |= dict.fromkeys(steps)
        elif self.status != "not started":
            # Of a job in several parts, the crew is on the one that the plan has it on.
            at = next((step for step in steps if work.finish[step] > progress.now), steps[-1])
            if not self.delay and work.finish[at] <= progress.now:
                raise InputError(f"{job.title} was to be finished by now. Mark it as done, or as late.")
            marks |= dict.fromkeys(steps[: steps.index(at)]) | {at: self.delay}
            later = {step for step in marks if work.crew[step] == job.crew and step > at}
            marks = {step: mark for step, mark in marks.items() if step not in later}
        draft.set(progress=progress.but(marks=marks))
        return f"Mark {job.title} {self.status}"


class MarkAsPlanned(Edit):
    do: Literal["mark_as_planned"]
    plan: str

    def apply(self, draft: Draft) -> str:
        plan, progress = draft.plan(self.plan), _progress(draft)
        draft.set(progress=progress.but(marks=marks_as_planned(plan, progress.now)))
        return "Mark all as planned"


class MakePlan(Edit):
    """Ask for a search. If progress has been marked, the plan goes on from there."""

    do: Literal["plan"]

    def apply(self, draft: Draft) -> str:
        draft.wants_plan = True
        if not draft.prepared.can_plan:
            raise InputError("There is something to settle before a plan can be made.")
        if draft.state.progress is None:
            return "Plan"
        if draft.cache.shown(draft.state) is None:
            raise InputError(
                "The files are read in another way since the marks were made. Undo, or discard the plan."
            )
        progress = _progress(draft)
        went = as_it_went(draft.cache.plan(draft.state.plan), progress.now, progress.marks)
        if went is None or not draft.can_go_on_from(went, progress.now):
            draft.settle()
        else:
            draft.set_rules(now=progress.now)
            draft.set(start=f"plans/{draft.cache.folder.add_plan(went)}.json", plan=None, progress=None)
        return "Plan on from now"
