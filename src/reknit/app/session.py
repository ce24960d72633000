"""The open project.

Every change goes through here, one at a time, and is on disk before anyone hears of it.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from threading import Event, RLock, Thread
from time import monotonic

from pydantic import ValidationError

from reknit.app.edits.draft import Draft, Edit
from reknit.app.project import history
from reknit.app.project.folder import Folder
from reknit.app.project.records import Project, RepeatableSearch, SavedPlan, State
from reknit.app.work.cache import ProjectCache
from reknit.app.work.going_on import with_news_of, with_proof_of
from reknit.app.work.notices import Notice, gathered, has_error
from reknit.app.work.opening import Arguments, arguments_digest, open_arguments
from reknit.app.work.prepared import PreparedInputs
from reknit.app.work.starting_values import with_starting_values
from reknit.model.plan import Plan, details
from reknit.planning.solve import solve
from reknit.support.cores import usable_cores
from reknit.support.errors import InputError
from reknit.support.jit.events import on_compile
from reknit.support.messages import option

_REOPENED = (
    "The files and options of the command have taken the place of the project's. Undo brings those back."
)
_REPEATABLE_ENDS = ("iterations", "optimal", "finished")


class ConflictError(Exception):
    """The change was made on a page that had not seen the last one."""


@dataclass(eq=False)
class Search:
    """A search under way, as far as the page shows it."""

    stop: Event = field(default_factory=Event)
    ended: Event = field(default_factory=Event)
    began: float = field(default_factory=monotonic)
    best: float | None = None
    is_compiling: bool = False


class Session:
    """The open project. `tick` rises when there is something new to show; `last` is the latest change."""

    def __init__(self, folder: Folder) -> None:
        self.lock = RLock()
        self.cache = ProjectCache(folder, self.announce)
        self.project = folder.load()
        self.tick = 0
        self.last = {"label": "", "tab": ""}
        self.search: Search | None = None
        self.search_notices: list[Notice] = []
        self._passing: SavedPlan | None = None  # a plan of this search that no other state refers to

    def announce(self) -> None:
        self.tick += 1

    def open(self, arguments: Arguments) -> None:
        """Take the command's arguments. If they are those of last time, the work goes on as it was left."""
        key = arguments_digest(arguments)
        if arguments and key != self.project.launch:
            try:
                state = open_arguments(self.cache, self.project.state, arguments)
            except ValidationError as error:
                fault = error.errors()[0]
                raise InputError(f"{option(str(fault['loc'][0]))}: {fault['msg'].lower()}.") from None
            project = self.project.but(state=state)
            if self.cache.folder.inputs(self.project.state.inputs).sources:
                project = history.changed(self.project, "Open what the command names", state)
                self.search_notices = [Notice("note", _REOPENED, "network")]
            self._keep(project.but(launch=key))

    def edit(self, edit: Edit, revision: int, tab: str) -> None:
        with self.lock:
            self._check(revision)
            self._edit(edit, tab)

    def _edit(self, edit: Edit, tab: str) -> None:
        with gathered("") as notices:
            draft = Draft(self.cache, self.project.state)
            label = edit.apply(draft)
            draft.state = with_starting_values(self.cache, self.project.state, draft.state)
            wants_plan = self._wants_plan(draft)
            old, new = self.project.state, draft.state
            if new.differs(old, "kept", "effort", "assumed", "spread") or wants_plan:
                self.abandon_search()
            # A search replaces the plan, which may have been adjusted by hand: that too can be undone.
            if new.differs(old) or wants_plan:
                self._passing = None
                self._keep(history.changed(self.project, label, new), label, tab)
            if wants_plan:
                self._begin_search()
        if has_error(notices):
            raise InputError(notices[-1].text)

    def turn(self, source: str, revision: int, tab: str) -> None:
        """Undo or redo."""
        with self.lock:
            self._check(revision)
            target = "redo" if source == "undo" else "undo"
            project = history.turned(self.project, source, target)
            self.abandon_search()
            self._keep(project, f"{source.capitalize()}: {getattr(project, target)[-1].label}", tab)

    def stop(self) -> None:
        """The search ends, and its best plan is kept."""
        if search := self.search:
            search.stop.set()

    def abandon_search(self) -> None:
        """Stop the search, and drop whatever it still finds. The plan on the screen stays."""
        self.stop()
        self.search, self.search_notices, self._passing = None, [], None

    def _check(self, revision: int) -> None:
        if revision != self.project.revision:
            raise ConflictError

    def _keep(self, project: Project, label: str = "", tab: str = "") -> None:
        self.cache.folder.save(project)
        self.project = project
        self.last = {"label": label, "tab": tab} if label else self.last
        self.announce()

    def _wants_plan(self, draft: Draft) -> bool:
        """Whether to search. A plan that an edit puts out of date is made again, until work has begun.

        After that the crews have its lists, and they change only when the planner asks.
        """
        old, new = self.project.state, draft.state
        is_outdated = new.plan.inputs != new.inputs if new.plan else self.search is not None
        is_told = new.progress or (draft.prepared.now and self.search is None)
        is_due = draft.wants_plan or (new.inputs != old.inputs and is_outdated and not is_told)
        return is_due and draft.prepared.can_plan

    def _begin_search(self) -> None:
        self.search, state = Search(), self.project.state
        work = self.search, state, self.cache.prepared(state.inputs), self._start(state)
        Thread(target=self._solve, args=work, name="reknit-app-search", daemon=True).start()
        self.announce()

    def _solve(self, search: Search, state: State, prepared: PreparedInputs, start: str | None) -> None:
        """Run a search to its end, and show each plan that it hands over."""
        effort = state.effort.but(workers=state.effort.workers or usable_cores())

        last = state.plan and state.plan.inputs == state.inputs and self.cache.opened(state.plan).plan

        def show(plan: Plan) -> None:
            search.is_compiling = False
            plan = with_news_of(last, with_proof_of(last, plan)) if last else plan
            is_repeatable = effort.iterations is not None and plan.stopped in _REPEATABLE_ENDS
            recipe = (
                RepeatableSearch(effort=effort, start=start)
                if is_repeatable and effort.time_limit is None
                else None
            )
            if search is self.search:
                self._take(search, self.cache.save(plan, state.inputs, recipe=recipe))

        with gathered("plan") as notices, on_compile(lambda: setattr(search, "is_compiling", True)):
            plan = solve(
                prepared.problem,
                initial_solution=self.cache.folder.at(start) if start else None,
                repair_all=prepared.inputs.rules.repair_all,
                stop=search.stop,
                callback=lambda progress: setattr(search, "best", progress.value),
                on_plan=show,
                **prepared.arguments,
                **effort.model_dump(),
            )
            show(plan)
        with self.lock:
            if search is self.search:
                self.search, self.search_notices = None, self.search_notices + notices
                self.announce()
        search.ended.set()

    def _start(self, state: State) -> str | None:
        """The last plan; but one for another reading of the files only if it tells what has happened.

        Once the crews have changed, it is the best plan, kept or in hand, that they can still carry out;
        but the one in hand if that has pins.
        """
        now = self.cache.prepared(state.inputs).now
        if state.start or state.plan is None or (state.effort.random_start and not now):
            return state.start
        last = self.cache.opened(state.plan).plan
        if (
            not now
            and not (last and len(details(last).request.pins.repair))
            and state.plan.inputs != state.inputs
        ):
            fitting = [
                saved for saved in (state.plan, *state.kept) if self._needs_no_other_crews(saved, state)
            ]
            if fitting:
                return min(fitting, key=self._score).path
        return state.plan.path if self.cache.shown(state) or now else None

    def _needs_no_other_crews(self, saved: SavedPlan, state: State) -> bool:
        """Whether a plan is for the state's inputs, but perhaps without the last of its crews."""
        if self.cache.folder.inputs(saved.inputs).differs(self.cache.folder.inputs(state.inputs), "crews"):
            return False
        theirs, ours = (self.cache.prepared(key).rows for key in (saved.inputs, state.inputs))
        return theirs == ours[: len(theirs)]

    def _score(self, saved: SavedPlan) -> tuple[float, ...]:
        """The less the better. A plan whose file is damaged comes last."""
        with suppress(InputError, KeyError):
            document = self.cache.document(saved)
            return len(document["unreachable"]), document.get("overdue") or 0.0, document["value"]
        return (inf,)

    def _take(self, search: Search, saved: SavedPlan) -> None:
        with self.lock:
            if search is self.search:
                self._keep(self.project.but(state=self.project.state.but(plan=saved, start=None)))
                if self._passing and self._passing.key != saved.key:
                    with suppress(OSError):
                        self.cache.folder.at(self._passing.path).unlink()
                self._passing = saved
