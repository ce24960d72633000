"""Corrections to links and nodes. Each is known by its number as a repair."""

from typing import Annotated, Any, Literal

from pydantic import Field

from reknit.app.edits.draft import Draft, Edit
from reknit.app.project.records import Amount, StepMark
from reknit.app.views.names import name_on_page
from reknit.app.work.prepared import PreparedInputs, moment
from reknit.model.record import AGAIN, STOPPED, work_of
from reknit.model.work.repairs import repairs_of
from reknit.support.errors import InputError
from reknit.support.text import counted

Repair = Annotated[int, Field(ge=0)]


def _name(prepared: PreparedInputs, repair: int) -> str:
    if repair >= len(repairs_of(prepared.problem)):
        raise InputError("The network has no such link or node. Reload the page.")
    return name_on_page(prepared, repair)


def _set_durations(draft: Draft, durations: dict[int, float | None]) -> None:
    """Where a crew has been, damage is a mark on its step, which stays in the record; else a correction."""
    standing, marks, corrections = draft.standing, {}, {}
    for repair, duration in durations.items():
        if standing is None or repair not in standing.started:
            corrections[repair] = {"duration": duration}
            continue
        (step, part), is_closed = standing.started[repair], standing.durations[repair] > 0
        if part.finish > standing.now:
            raise InputError(f"{_name(draft.prepared, repair)} is under way. Mark its job under Follow.")
        if duration is None if is_closed else duration == 0:
            continue
        if is_closed and not part.entry.rest:  # The files have more damage here than was repaired.
            corrections[repair] = {"duration": duration and duration + work_of(part.entry.events)}
            continue
        old = standing.marks.get(standing.marking.keys[step], StepMark())
        state = STOPPED if part.entry.stopped else AGAIN
        marks[step] = old.but(state=state, left=duration and duration / part.crew.pace)
    if marks:
        draft.mark(marks)
    if corrections:
        draft.correct(corrections)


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
        is_anew = draft.standing and self.repair in draft.standing.started
        _set_durations(draft, {self.repair: None if is_anew else earlier or None})
        return f"Mark {name} damaged"


class MarkLinks(Edit):
    """Mark a street or an area. Links that are already as they should be keep their times."""

    do: Literal["mark_links"]
    links: Annotated[tuple[Repair, ...], Field(min_length=1)]
    damaged: bool

    def apply(self, draft: Draft) -> str:
        _name(draft.prepared, max(self.links))
        durations = draft.cache.durations(draft.state)
        changed = [one for one in self.links if (durations[one] > 0) != self.damaged]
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
