"""The state that an edit is working on."""

from typing import Any

from reknit.app.project.records import CorrectedValues, Inputs, MarkedProgress, State, StoredRecord
from reknit.app.work.cache import ProjectCache
from reknit.app.work.prepared import PreparedInputs
from reknit.model.plan import Plan
from reknit.model.problem import has_travel
from reknit.planning.marks import past_can_stand, standing
from reknit.support.errors import InputError

_SETTLED = (
    "The earlier timetable no longer fits these repairs or these crews. "
    "So finished work now counts as clear, work under way as what is left of it, and each crew starts from "
    "where it is. Figures no longer count the waiting that has ended."
)


class Draft:
    """A state being edited. `remark` is for the user; `wants_plan` asks for a search in any case."""

    def __init__(self, cache: ProjectCache, state: State) -> None:
        self.cache, self.state = cache, state
        self.remark, self.wants_plan = "", False

    @property
    def inputs(self) -> Inputs:
        return self.cache.folder.inputs(self.state.inputs)

    @property
    def prepared(self) -> PreparedInputs:
        return self.cache.prepared(self.state.inputs)

    @property
    def progress(self) -> MarkedProgress | None:
        return self.cache.progress(self.state)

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
        saved = self.cache.shown(self.state)
        if saved is None or saved.key != key:
            raise InputError("A new plan has just come in. Look at it, and try again.")
        return self.cache.plan(saved)

    @property
    def has_past(self) -> bool:
        return self.cache.shown(self.state) is not None and (
            self.prepared.now > 0 or bool(self.state.progress)
        )

    def settle(self) -> None:
        """Put what has happened into the corrections and the crews' bases, and let go of the plan."""
        plan, progress, prepared = self.cache.plan(self.state.plan), self.progress, self.prepared
        now = progress.now if progress else prepared.now
        stands = standing(plan, now, progress.marks if progress else {})
        self.correct({repair: {"duration": left} for repair, left in stands.left.items()})
        if has_travel(prepared.problem):
            bases = {crew - 1: str(prepared.problem.nodes.ids[node]) for crew, node in stands.places.items()}
            rows = [row | {"base": bases[at]} if at in bases else row for at, row in enumerate(prepared.rows)]
            self.set_inputs(crews=tuple(rows))
        self.set_rules(now=now)
        self.set(plan=None, start=None, progress=None)
        self.remark, self.wants_plan = _SETTLED if stands.left else "", True

    def can_go_on_from(self, went: dict[str, Any], now: float) -> bool:
        prepared = self.prepared
        return past_can_stand(prepared.problem, prepared.roster, prepared.arguments["access"], now, went)


class Edit(StoredRecord):
    def apply(self, draft: Draft) -> str:
        """Change the draft, and say in a few words what was done. Raises `InputError` if it cannot be."""
        raise NotImplementedError
