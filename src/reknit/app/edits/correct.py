"""Corrections to links and nodes. Each is known by its number as a repair."""

from typing import Annotated, Any, Literal

from pydantic import Field

from reknit.app.edits.draft import Draft, Edit
from reknit.app.project.records import Amount
from reknit.app.views.names import name_on_page
from reknit.app.work.prepared import PreparedInputs, moment
from reknit.model.plan import details
from reknit.model.work.repairs import repairs_of
from reknit.planning.marks import standing_marks
from reknit.support.errors import InputError
from reknit.support.text import counted

Repair = Annotated[int, Field(ge=0)]


def _name(prepared: PreparedInputs, repair: int) -> str:
    if repair >= len(repairs_of(prepared.problem)):
        raise InputError("The network has no such link or node. Reload the page.")
    return name_on_page(prepared, repair)


def _started(draft: Draft) -> dict[int, bool]:
    """By repair that has been started: whether it is done."""
    if not draft.has_past:
        return {}
    plan, progress = draft.cache.plan(draft.state.plan), draft.progress
    marks = standing_marks(plan, progress.now if progress else draft.prepared.now)
    marks |= progress.marks if progress else {}
    repairs = details(plan).work.repair.tolist()
    return {repair: marks[step] is None for step, repair in enumerate(repairs) if step in marks}


def _set_durations(draft: Draft, durations: dict[int, float | None]) -> None:
    started = {repair: is_done for repair, is_done in _started(draft).items() if repair in durations}
    for repair, is_done in started.items():
        if not is_done:
            raise InputError(
                f"{_name(draft.prepared, repair)} is under way. Mark it as done or late under Follow."
            )
    if any(durations[repair] != 0 for repair in started):  # A plan has each repair once.
        draft.settle()
    draft.correct({repair: {"duration": duration} for repair, duration in durations.items()})


class Correct(Edit):
    """Correct a link or a node. An empty deadline, or a weight of null, removes it."""

    do: Literal["correct"]
    repair: Repair
    duration: Amount = 0.0
    due: str = ""
    weight: Amount | None = None
    depot: bool = False
    base: bool = False

    def apply(self, draft: Draft) -> str:
        prepared, name = draft.prepared, _name(draft.prepared, self.repair)
        values: dict[str, Any] = self.model_dump(exclude_unset=True, exclude={"do", "repair", "duration"})
        if values and self.repair < len(prepared.problem.edges):
            raise InputError(f"{name} is a link, which has only a duration. Choose one of its ends.")
        if "due" in values:
            values["due"] = moment(prepared.problem, self.due, "The deadline") if self.due.strip() else None
        if values:
            draft.correct({self.repair: values})
        if "duration" in self.model_fields_set:
            _set_durations(draft, {self.repair: self.duration})
            return f"Change the repair time of {name}" if self.duration else f"Mark {name} clear"
        for site in values.keys() & {"depot", "base"}:
            return f"{'Place a' if values[site] else 'Remove the'} {site} at {name}"
        return f"Change the {'deadline' if 'due' in values else 'people'} at {name}"


class Damage(Edit):
    do: Literal["damage"]
    repair: Repair

    def apply(self, draft: Draft) -> str:
        name = _name(draft.prepared, self.repair)
        at = draft.prepared.corrections.get(self.repair)
        earlier = None if at is None else draft.prepared.inputs.corrections[at].values.duration
        _set_durations(draft, {self.repair: earlier or None})
        return f"Mark {name} damaged"


class MarkLinks(Edit):
    """Mark a street or an area. Links that are already as they should be keep their times."""

    do: Literal["mark_links"]
    links: Annotated[tuple[Repair, ...], Field(min_length=1)]
    damaged: bool

    def apply(self, draft: Draft) -> str:
        _name(draft.prepared, max(self.links))
        durations, done = repairs_of(draft.prepared.problem).duration, _started(draft)
        changed = [one for one in self.links if (durations[one] > 0 and not done.get(one)) != self.damaged]
        if changed:
            _set_durations(draft, dict.fromkeys(changed, None if self.damaged else 0.0))
        return f"Mark {counted(len(changed), 'link')} {'damaged' if self.damaged else 'clear'}"


class Revert(Edit):
    do: Literal["revert"]
    repair: Repair

    def apply(self, draft: Draft) -> str:
        prepared, name = draft.prepared, _name(draft.prepared, self.repair)
        gone = prepared.corrections.get(self.repair)
        draft.set_inputs(
            corrections=tuple(one for at, one in enumerate(prepared.inputs.corrections) if at != gone)
        )
        return f"Take {name} as the files have it"
