"""The state that an edit is working on."""

from typing import Any

from reknit.app.project.records import CorrectedValues, Inputs, MarkedProgress, State, StepMark, StoredRecord
from reknit.app.work.cache import ProjectCache
from reknit.app.work.marked import Standing
from reknit.app.work.prepared import PreparedInputs
from reknit.model.plan import Plan
from reknit.support.errors import InputError


class Draft:
    """A state being edited. `wants_plan` asks for a search in any case."""

    def __init__(self, cache: ProjectCache, state: State) -> None:
        self.cache, self.state = cache, state
        self.wants_plan = False

    @property
    def inputs(self) -> Inputs:
        return self.cache.folder.inputs(self.state.inputs)

    @property
    def prepared(self) -> PreparedInputs:
        return self.cache.prepared(self.state.inputs)

    @property
    def standing(self) -> Standing | None:
        return self.cache.standing(self.state)

    def set(self, **changes: Any) -> None:
        self.state = self.state.but(**changes)

    def clear(self) -> None:
        """Forget the network, and with it the columns, corrections and plans. The search's settings stay."""
        self.state = State(inputs=self.cache.folder.add_inputs(Inputs()), effort=self.state.effort)

    def set_inputs(self, **changes: Any) -> None:
        self.set(inputs=self.cache.folder.add_inputs(self.inputs.but(**changes)))

    def set_rules(self, **changes: Any) -> None:
        self.set_inputs(rules=self.inputs.rules.but(**changes))

    def choose(self, values: dict[str, Any]) -> None:
        """Set options and rules as the user gives them. The app proposes no other value for those."""
        self.set(inputs=self.cache.folder.add_inputs(self.inputs.with_values(values)))
        if self.state.assumed is not None:
            self.set(assumed=self.state.assumed | dict.fromkeys(values, False))

    def correct(self, changes: dict[int, dict[str, Any]]) -> None:
        """By repair: the values to set, beside those that were corrected before."""
        prepared = self.prepared
        corrections = list(prepared.inputs.corrections)
        for repair, values in changes.items():
            if (at := prepared.corrections.get(repair)) is None:
                corrections.append(prepared.reading.correction(repair, CorrectedValues(**values)))
            else:
                both = corrections[at].values.model_dump(exclude_unset=True) | values
                corrections[at] = prepared.reading.correction(repair, CorrectedValues(**both))
        self.set_inputs(corrections=tuple(corrections))

    def plan(self, key: str) -> Plan:
        """The plan that the page was showing, if it still is the plan."""
        saved = self.state.plan
        if saved is None or saved.key != key:
            raise InputError("A new plan has just come in. Look at it, and try again.")
        return self.cache.plan(saved)

    def mark(self, marks: dict[int, StepMark]) -> None:
        """Mark steps of the plan, unless the work cannot then have gone that way."""
        old = self.standing
        assert old is not None
        steps = old.marks | {old.marking.keys[step]: mark for step, mark in marks.items()}
        self.set(progress=MarkedProgress(now=old.now, steps=steps))
        if (new := self.standing) and new.fault and not old.fault:
            raise InputError(new.fault.text)


class Edit(StoredRecord):
    def apply(self, draft: Draft) -> str:
        """Change the draft, and say in a few words what was done. Raises `InputError` if it cannot be."""
        raise NotImplementedError
