"""The state that an edit is working on."""

from typing import Any

from reknit.app.project.records import Record, State, Values
from reknit.app.work.case import Case
from reknit.app.work.desk import Desk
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
    """`remark` is for the user. `wants_plan` asks for a search even if no plan has gone out of date."""

    def __init__(self, desk: Desk, state: State) -> None:
        self.desk, self.state = desk, state
        self.remark, self.wants_plan = "", False

    @property
    def case(self) -> Case:
        return self.desk.case(self.state.inputs)

    def set(self, **changes: Any) -> None:
        self.state = self.state.but(**changes)

    def set_inputs(self, **changes: Any) -> None:
        inputs = self.desk.folder.inputs(self.state.inputs)
        self.set(inputs=self.desk.folder.add_inputs(inputs.but(**changes)))

    def set_rules(self, **changes: Any) -> None:
        self.set_inputs(rules=self.desk.folder.inputs(self.state.inputs).rules.but(**changes))

    def correct(self, changes: dict[int, dict[str, Any]]) -> None:
        """By repair: the values to set, beside those that were corrected before."""
        case = self.case
        corrections = list(case.inputs.corrections)
        for repair, values in changes.items():
            if (at := case.corrections.get(repair)) is None:
                corrections.append(case.reading.correction(repair, Values(**values)))
            else:
                both = corrections[at].values.model_dump(exclude_unset=True) | values
                corrections[at] = case.reading.correction(repair, Values(**both))
        self.set_inputs(corrections=tuple(corrections))

    def plan(self, key: str) -> Plan:
        """The plan that the page was showing, if it still is the plan."""
        saved = self.desk.shown(self.state)
        if saved is None or saved.key != key:
            raise InputError("A new plan has just come in. Look at it, and try again.")
        return self.desk.plan(saved)

    @property
    def has_past(self) -> bool:
        return self.desk.shown(self.state) is not None and (self.case.now > 0 or bool(self.state.progress))

    def settle(self) -> None:
        """Put what has happened into the corrections and the crews' bases, and let go of the plan."""
        plan, progress, case = self.desk.plan(self.state.plan), self.state.progress, self.case
        now = progress.now if progress else case.now
        stands = standing(plan, now, progress.marks if progress else {})
        self.correct({repair: {"duration": left} for repair, left in stands.left.items()})
        if has_travel(case.problem):
            bases = {crew - 1: str(case.problem.nodes.ids[node]) for crew, node in stands.places.items()}
            rows = [row | {"base": bases[at]} if at in bases else row for at, row in enumerate(case.rows)]
            self.set_inputs(crews=tuple(rows))
        self.set_rules(now=now)
        self.set(plan=None, start=None, progress=None)
        self.remark, self.wants_plan = _SETTLED if stands.left else "", True

    def can_go_on_from(self, went: dict[str, Any], now: float) -> bool:
        case = self.case
        return past_can_stand(case.problem, case.roster, case.arguments["access"], now, went)


class Edit(Record):
    def apply(self, draft: Draft) -> str:
        """Change the draft, and say in a few words what was done. Raises `InputError` if it cannot be."""
        raise NotImplementedError
