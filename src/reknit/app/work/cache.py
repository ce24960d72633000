"""What the project's records stand for, worked out when first needed and kept for a while."""

import json
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import RLock, Thread
from typing import Any, Generic, TypeVar

from reknit.app.project.folder import Folder, digest
from reknit.app.project.records import MarkedProgress, RepeatableSearch, SavedPlan, State
from reknit.app.work.earlier_marks import brought_up_to_date
from reknit.app.work.marked import MarkablePlan, Standing
from reknit.app.work.notices import gathered, has_error
from reknit.app.work.prepared import PreparedInputs
from reknit.app.work.reading import FilesRead, reading_key
from reknit.model.plan import Plan, details
from reknit.model.work.repairs import repairs_of
from reknit.output.content.changes import now_of
from reknit.output.files.json import plan_document
from reknit.planning.arguments import roster_for
from reknit.planning.earlier_durations import problem_as_planned
from reknit.planning.evaluate import evaluate
from reknit.planning.forecast import Forecaster
from reknit.planning.given import GivenPlan
from reknit.planning.rules import rules_of_thumb
from reknit.planning.working_days import in_shifts
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.text import counted

_Value = TypeVar("_Value")
_RECORD = ("lower_bound", "method", "seed", "seconds", "stopped")


class RecentlyUsed(Generic[_Value]):
    """The values that were last used. Threads that want the same one wait for the first to make it."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, RLock()
        self._values: OrderedDict[str, Future[_Value]] = OrderedDict()

    def get(self, key: str, make: Callable[[], _Value]) -> _Value:
        with self._lock:
            is_new = key not in self._values
            future = self._values.setdefault(key, Future())
            self._values.move_to_end(key)
            while len(self._values) > self._size:
                self._values.popitem(last=False)
        if is_new:
            try:
                future.set_result(make())
            except Exception as error:
                with self._lock:
                    self._values.pop(key, None)
                future.set_exception(error)
        return future.result()


@dataclass
class OpenedPlan:
    """A saved plan, and what has been worked out of it so far."""

    plan: Plan | None = None
    fault: str | None = None
    is_outdated: bool = False
    marking: MarkablePlan | None = None
    rules: Future[list[Plan]] | None = None


def _as_it_was_made(prepared: PreparedInputs, document: dict[str, Any]) -> tuple[Plan, bool]:
    """A saved plan; and whether an earlier release made it, which read other durations from the files.

    Such a plan keeps its times and its crews, since the marks of progress go by its steps.
    """
    problem, arguments = prepared.problem, prepared.arguments | {"crews": None}
    given = GivenPlan(document, problem)
    if given.steps:
        roster = roster_for(problem, None, None, None, given)
        if earlier := problem_as_planned(in_shifts(problem, roster), roster, given):
            with suppress(InputError):
                return evaluate(replace(earlier, nodes=problem.nodes), document, **arguments), True
            return evaluate(problem, document, **arguments), True
    return evaluate(problem, document, **arguments), False


class ProjectCache:
    """Makes problems and plans from the project's records, and keeps those that were used last.

    `on_change` is called, from any thread, when something slow has been worked out.
    """

    def __init__(self, folder: Folder, on_change: Callable[[], None]) -> None:
        self.folder, self._on_change = folder, on_change
        self._readings, self._prepared, self._plans = (
            RecentlyUsed[FilesRead](3),
            RecentlyUsed[PreparedInputs](12),
            RecentlyUsed[OpenedPlan](16),
        )
        self._rules = RecentlyUsed[Future[list[Plan]]](4)
        self._forecasts, self._standings = RecentlyUsed[Future[Plan]](4), RecentlyUsed[Standing](4)

    def prepared(self, key: str) -> PreparedInputs:
        inputs = self.folder.inputs(key)

        def make() -> PreparedInputs:
            reading = self._readings.get(reading_key(inputs), lambda: FilesRead(self.folder, inputs))
            return PreparedInputs(self.folder, inputs, reading)

        return self._prepared.get(key, make)

    def save(
        self, plan: Plan, inputs: str, remark: str = "", recipe: RepeatableSearch | None = None
    ) -> SavedPlan:
        name = counted(plan.crews, "crew") + (remark and f", {remark}")
        saved = SavedPlan(
            key=self.folder.add_plan(plan_document(plan)), inputs=inputs, name=name, recipe=recipe
        )
        self._plans.get(saved.key + inputs, lambda: OpenedPlan(plan))
        return saved

    def opened(self, saved: SavedPlan) -> OpenedPlan:
        """Start scoring a saved plan again, without waiting: that may have to wait for the compiler."""

        def begin() -> OpenedPlan:
            opened = OpenedPlan()
            Thread(target=self._open, args=(saved, opened), daemon=True).start()
            return opened

        return self._plans.get(saved.key + saved.inputs, begin)

    def plan(self, saved: SavedPlan | None) -> Plan:
        if saved is None:
            raise InputError("There is no plan yet. Make one first.")
        opened = self.opened(saved)
        if opened.plan is None:
            raise InputError(opened.fault or "The plan is still being opened. Try again in a moment.")
        return opened.plan

    def _marking(self, saved: SavedPlan) -> MarkablePlan:
        plan, opened = self.plan(saved), self.opened(saved)
        if opened.marking is None:
            document = plan.to_dict()
            if opened.is_outdated:  # Its record would tell of less damage than the crews have repaired.
                document.pop("record", None)
            opened.marking = MarkablePlan(plan, document)
        return opened.marking

    def progress(self, state: State) -> MarkedProgress | None:
        marked = state.progress
        if marked is None or state.plan is None or marked.steps is not None:
            return marked
        return brought_up_to_date(self._marking(state.plan), self.document(state.plan), marked)

    def standing(self, state: State) -> Standing | None:
        """How the work stands, once there is a plan and some of its time has passed."""
        saved, prepared = state.plan, self.prepared(state.inputs)
        if saved is None or not prepared.is_read or not (state.progress or prepared.now):
            return None
        progress = self.progress(state) or MarkedProgress(now=now_of(self.plan(saved)), steps={})
        key = digest(repr((saved.key, saved.inputs, state.inputs, progress)))
        return self._standings.get(key, lambda: Standing(self._marking(saved), progress, prepared))

    def durations(self, state: State) -> Floats:
        """By repair: the damage that is not yet repaired, as far as is known while a plan is being opened."""
        standing = state.plan and self.opened(state.plan).plan and self.standing(state)
        return standing.durations if standing else repairs_of(self.prepared(state.inputs).problem).duration

    def shown(self, state: State) -> SavedPlan | None:
        """The plan, if it is for the network that is on the map."""
        if state.plan is None or not self.prepared(state.inputs).is_read:
            return None
        keys = {reading_key(self.folder.inputs(key)) for key in (state.inputs, state.plan.inputs)}
        return state.plan if len(keys) == 1 else None

    def rules(self, saved: SavedPlan) -> Future[list[Plan]]:
        """The plans of the rules of thumb, which are worked out in the background.

        They depend on the inputs and on the past, so a move by hand does not change them.
        """
        opened, plan = self.opened(saved), self.plan(saved)

        past = digest(repr([column.tolist() for column in details(plan).request.past.steps]))
        opened.rules = opened.rules or self._rules.get(
            f"{saved.inputs}{past}{opened.is_outdated}",
            lambda: self._in_background(lambda: rules_of_thumb(plan), []),
        )
        return opened.rules

    def forecast(self, saved: SavedPlan, spread: float) -> Future[Plan]:
        """The plan with a forecast, which is worked out in the background."""
        plan = self.plan(saved)

        def work() -> Plan:
            # The command makes none after Ctrl-C, but here a search that was stopped is like any other.
            found = Forecaster(details(plan).request, spread).added_to(replace(plan, stopped=None))
            return replace(found, stopped=plan.stopped)

        return self._forecasts.get(
            f"{saved.key}{saved.inputs}{spread}", lambda: self._in_background(work, plan)
        )

    def _in_background(self, work: Callable[[], _Value], otherwise: _Value) -> Future[_Value]:
        future: Future[_Value] = Future()

        def run() -> None:
            found = otherwise
            with gathered("plan"):
                found = work()
            future.set_result(found)
            self._on_change()

        Thread(target=run, daemon=True).start()
        return future

    def document(self, saved: SavedPlan) -> dict[str, Any]:
        try:
            return dict(json.loads(self.folder.at(saved.path).read_bytes()))
        except (OSError, ValueError, TypeError):
            raise InputError(
                f"{saved.path} in the project folder is lost or damaged. Discard the plan."
            ) from None

    def _open(self, saved: SavedPlan, opened: OpenedPlan) -> None:
        with gathered("plan") as notices:
            document, prepared = self.document(saved), self.prepared(saved.inputs)
            plan, opened.is_outdated = _as_it_was_made(prepared, document)
            # What the search proved holds only of the very plan that it found.
            if not opened.is_outdated and abs(plan.value - document["value"]) <= 1e-9 * abs(plan.value):
                is_optimal = document["status"] == "optimal"
                plan = replace(
                    plan,
                    _details=replace(
                        details(plan),
                        overdue_is_least=is_optimal or not plan.overdue,
                        bound_seal=document.get("bound_seal"),
                    ),
                    trace=tuple(map(tuple, document["trace"])),
                    **{key: document[key] for key in _RECORD},
                )
                plan = replace(plan, lower_bound=plan.value) if is_optimal else plan
            opened.plan = plan
        if has_error(notices):
            opened.fault = notices[-1].text
        self._on_change()
