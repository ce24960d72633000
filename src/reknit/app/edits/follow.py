"""Marking how the work has gone, and planning on from there. See docs/next-morning.md for the marks."""

from typing import Literal

from reknit.app.edits.draft import Draft, Edit
from reknit.app.edits.plans import job_of
from reknit.app.project.copies import place_for
from reknit.app.project.records import Amount, MarkedProgress, StepMark
from reknit.app.work.marked import Standing
from reknit.app.work.marked_list import marks_in
from reknit.app.work.prepared import moment
from reknit.app.work.reading import READER_LOCK
from reknit.model.plan import details
from reknit.model.record import AGAIN, DONE, NOT_STARTED, UNDER_WAY
from reknit.output.content.changes import now_of
from reknit.support.confinement import confined_to
from reknit.support.errors import InputError


def _standing(draft: Draft) -> Standing:
    if draft.state.progress is None or (standing := draft.standing) is None:
        raise InputError("Say first what time it is now.")
    return standing


class SetNow(Edit):
    """Set the time up to which progress is marked. An empty time takes back all the marks."""

    do: Literal["set_now"]
    plan: str
    now: str

    def apply(self, draft: Draft) -> str:
        plan, progress = draft.plan(self.plan), draft.cache.progress(draft.state)
        if not self.now.strip():
            draft.set(progress=None)
            return "Take back the marks"
        now = moment(plan.problem, self.now, "The time now")
        if now < now_of(plan) or not now:
            since = "this plan goes on from" if now_of(plan) else "work starts"
            raise InputError(f"The time now must be later than the time {since}.")
        draft.set(progress=MarkedProgress(now=now, steps=progress.steps if progress else {}))
        return "Set the time now"


class Mark(Edit):
    """Say how a job has gone. `left` is the working time that remains, and `crew` the one that has it."""

    do: Literal["mark"]
    plan: str
    job: int
    state: Literal["done", "under way", "not started"]
    left: Amount | None = None
    crew: int | None = None

    def apply(self, draft: Draft) -> str:
        plan, standing = draft.plan(self.plan), _standing(draft)
        job, work = job_of(plan, self.job), details(plan).work
        steps = [step for step in job.steps if work.finish[step] > now_of(plan)]
        if not steps or (job.start < now_of(plan) and self.state == NOT_STARTED):
            raise InputError(f"{job.title} had been {'started' if steps else DONE} when this plan was made.")
        if self.crew is not None and not 1 <= self.crew <= plan.crews:
            raise InputError(f"There is no crew {self.crew}.")
        marks = dict.fromkeys(steps, StepMark(state=self.state))
        if self.state == UNDER_WAY:
            marks = self._under_way(standing, steps)
        for step in steps:
            old = standing.marks.get(standing.marking.keys[step])
            if old and old.state == AGAIN and marks[step].state == DONE:
                marks[step] = StepMark(state=AGAIN, left=old.left)
            if self.state != NOT_STARTED and self.crew not in (None, job.crew):
                marks[step] = marks[step].but(crew=str(self.crew))
        draft.mark(marks)
        return f"Mark job {job.number} {self.state}"

    def _under_way(self, standing: Standing, steps: list[int]) -> dict[int, StepMark]:
        """The crew is as far along the job's steps as leaves that much to do."""
        whole = list(map(standing.marking.working_time, steps))
        left, at = self.left, len(steps) - 1
        if left is None:
            is_going = standing.job_state(steps) not in (DONE, NOT_STARTED)
            left = sum(map(standing.left, steps)) if is_going else float(f"{sum(whole) / 2:.2g}")
        while at and left > whole[at] * (1 + 1e-9):
            left, at = left - whole[at], at - 1
        states = [StepMark(state=DONE)] * at + [StepMark(state=UNDER_WAY, left=left)]
        return dict(zip(steps, states + [StepMark(state=NOT_STARTED)] * len(steps), strict=False))


class BringBack(Edit):
    """Take the marks from a file that has been uploaded. They replace those on the same steps."""

    do: Literal["bring_back"]
    plan: str
    batch: str
    name: str

    def apply(self, draft: Draft) -> str:
        draft.plan(self.plan)
        marking, folder = _standing(draft).marking, draft.cache.folder
        path = folder.at(place_for(self.batch, self.name))
        with READER_LOCK, confined_to(folder.path):
            marks = marks_in(path, marking, draft.prepared.roster)
        if not marks:
            raise InputError(f"{path.name} has no marks. Write them in its columns 'state' and 'left'.")
        draft.mark({step: marks[key] for step, key in enumerate(marking.keys) if key in marks})
        return f"Take the marks in {path.name}"


class MakePlan(Edit):
    """Ask for a search. If progress has been marked, the plan goes on from there."""

    do: Literal["plan"]

    def apply(self, draft: Draft) -> str:
        draft.wants_plan = True
        if not draft.prepared.can_plan:
            raise InputError("There is something to settle before a plan can be made.")
        if draft.state.progress is None:
            return "Plan"
        standing = _standing(draft)
        if standing.fault:
            raise InputError(standing.fault.text)
        start = draft.cache.folder.add_plan(standing.marking.marked(standing.marks))
        draft.set_rules(now=standing.now)
        draft.set(start=f"plans/{start}.json", plan=None, progress=None)
        return "Plan on from now"
