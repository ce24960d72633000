"""The table of crews. Its cells are text, for the reader of rosters to understand."""

from typing import Annotated, Literal

from pydantic import Field

from reknit.app.edits.draft import Draft, Edit
from reknit.app.project.records import CrewField
from reknit.app.work.prepared import Row, check_crew_count
from reknit.app.work.reading import sources_of
from reknit.support.errors import InputError
from reknit.support.text import counted

Position = Annotated[int, Field(ge=0)]
_NEVER = "none"  # the days of a crew that has left


def _rows(draft: Draft, crew: int = 0) -> list[Row]:
    prepared = draft.prepared
    is_from_file = sources_of(prepared.inputs, "roster") and not prepared.inputs.crews
    if is_from_file and any(each.about == "crews" and each.level == "error" for each in prepared.notices):
        raise InputError("The roster could not be read, so its crews cannot be changed. Settle that first.")
    if crew >= len(prepared.rows):
        raise InputError(f"There is no crew {crew + 1}.")
    return prepared.rows


def set_crew_count(draft: Draft, count: int) -> None:
    """Add or remove crews. A new one has the last one's hours, so that counts compare fairly."""
    rows = _rows(draft)
    last = next((row for row in reversed(rows) if row.get("days") != _NEVER), {})
    usual: Row = {field: text for field, text in last.items() if field in ("hours", "days")}
    draft.set_inputs(crews=tuple((rows + [usual] * check_crew_count(count))[:count]))


class SetCrew(Edit):
    do: Literal["set_crew"]
    crew: Position
    field: CrewField
    value: Annotated[str, Field(max_length=1000)]

    def apply(self, draft: Draft) -> str:
        rows = _rows(draft, self.crew)
        cells = rows[self.crew] | {self.field: self.value.strip()}
        rows[self.crew] = {field: text for field, text in cells.items() if text}
        draft.set_inputs(crews=tuple(rows))
        return f"Change the {self.field.replace('available', 'arrival')} of crew {self.crew + 1}"


class SetCrewCount(Edit):
    do: Literal["set_crew_count"]
    count: int

    def apply(self, draft: Draft) -> str:
        set_crew_count(draft, self.count)
        return f"Work with {counted(self.count, 'crew')}"


class RemoveCrew(Edit):
    do: Literal["remove_crew"]
    crew: Position

    def apply(self, draft: Draft) -> str:
        rows = _rows(draft, self.crew)
        check_crew_count(len(rows) - 1)
        has_past = draft.prepared.now or draft.state.progress
        # Crews without a name are known by number, so those below would be given the work that others did.
        if has_past and not all(row.get("name") for row in rows[self.crew + 1 :]):
            rows[self.crew] = rows[self.crew] | {"days": _NEVER}
        else:
            del rows[self.crew]
        draft.set_inputs(crews=tuple(rows))
        return f"Remove crew {self.crew + 1}"
