"""All that the page shows. The large parts each have a key, and are sent only to a page that has another."""

from collections.abc import Callable
from hashlib import sha256
from time import monotonic
from typing import Annotated, Any

from pydantic import Field

from reknit.app.project import copies
from reknit.app.project.folder import digest
from reknit.app.project.records import SavedPlan, State, StoredRecord
from reknit.app.session import Search, Session
from reknit.app.views.board import USUAL_JOBS, board_part
from reknit.app.views.contents import contents, contents_key
from reknit.app.views.controls import as_label, reminders
from reknit.app.views.form import form
from reknit.app.views.network import network_part, survey_part
from reknit.app.views.plans import comparison_part, outcome_part, places_part, plan_part
from reknit.app.work.cache import RecentlyUsed
from reknit.app.work.notices import Notice, gathered
from reknit.app.work.prepared import PreparedInputs, moment_text
from reknit.app.work.warm_up import WarmUp
from reknit.output.content.scores import score
from reknit.planning.earlier_durations import OUTDATED
from reknit.support.messages import worded

_Parts = dict[str, tuple[str, Callable[[], dict[str, Any]]]]


class Seen(StoredRecord):
    """What a page has already, and how many of each crew's jobs it wants."""

    tick: int = -1
    keys: dict[str, str] = Field(default_factory=dict)
    jobs: Annotated[int, Field(ge=1, le=100_000)] = USUAL_JOBS


class Page:
    def __init__(self, session: Session, warm_up: WarmUp, tiles: str | None) -> None:
        self._session, self._cache, self._warm_up, self._tiles = session, session.cache, warm_up, tiles
        self._made = RecentlyUsed[dict[str, Any]](24)

    @property
    def is_busy(self) -> bool:
        return self._session.search is not None or self._warm_up.progress is not None

    def view(self, seen: Seen) -> dict[str, Any]:
        session = self._session
        with session.lock:
            tick, project, search, last = session.tick, session.project, session.search, session.last
            notices = session.search_notices
        state, prepared = project.state, self._cache.prepared(project.state.inputs)
        # While it is marked, a plan keeps its lists on the page even if the map is of another reading.
        shown = state.plan if state.progress and prepared.is_read else self._cache.shown(state)
        about_plan = shown and self._about(shown, state)
        parts, faults = self._make(lambda: self._network(state, prepared), "network")
        is_drawn = bool(parts)
        if is_drawn and shown and about_plan and not about_plan["isOpening"] and not about_plan["fault"]:
            more, faults = self._make(lambda: self._plan(shown, state, search, seen.jobs), "plan")
            parts |= more
        notes = [Notice("note", text, "network") for text in parts["network"][1]["notes"]] if is_drawn else []
        notes += (
            reminders(prepared.reading.problem, prepared.inputs.given) if prepared.reading.problem else []
        )
        if "board" in parts and (standing := self._cache.standing(state)) and standing.fault:
            notes.append(standing.fault)
        if shown and self._cache.opened(shown).is_outdated:
            notes.append(Notice("warning", f"{OUTDATED} Plan again to take them in.", "plan"))
        return {
            "tick": tick,
            "revision": project.revision,
            "last": last,
            "undo": (project.undo and project.undo[-1].label) or None,
            "redo": (project.redo and project.redo[-1].label) or None,
            "folder": str(self._cache.folder.path),
            "tiles": self._tiles,
            "uploadBytes": copies.UPLOAD_BYTES,
            "compiling": (self._warm_up.progress or 0.0)
            if search and search.is_compiling
            else self._warm_up.progress,
            **form(state, prepared, [*prepared.notices, *notes, *notices, *faults]),
            "isRead": is_drawn,
            "search": search and self._progress(search, state),
            "plan": about_plan,
            "progress": shown
            and state.progress
            and {"text": moment_text(prepared.problem, state.progress.now)},
            "canDiscard": bool(state.plan or state.start or prepared.now),
            "kept": [saved.name for saved in state.kept],
            "keys": {name: key for name, (key, _) in parts.items()},
            "parts": {name: part for name, (key, part) in parts.items() if seen.keys.get(name) != key},
        }

    def contents(self) -> dict[str, Any]:
        prepared = self._cache.prepared(self._session.project.state.inputs)
        return self._made.get(
            f"contents {contents_key(prepared.inputs)}", lambda: contents(self._cache.folder, prepared)
        )

    def _make(
        self, wanted: Callable[[], _Parts], about: str
    ) -> tuple[dict[str, tuple[str, Any]], list[Notice]]:
        """All of the parts with their keys, or none. The page must open whatever happens, if only to undo."""
        made = {}
        with gathered(about) as faults:
            made = {name: (key, self._made.get(name + key, make)) for name, (key, make) in wanted().items()}
        return made, faults

    def _about(self, saved: SavedPlan, state: State) -> dict[str, Any]:
        opened = self._cache.opened(saved)
        return {
            "key": saved.key,
            "isStale": saved.inputs != state.inputs,
            "isOpening": opened.plan is None and opened.fault is None,
            "fault": opened.fault and worded(opened.fault, as_label),
        }

    def _network(self, state: State, prepared: PreparedInputs) -> _Parts:
        if (read := prepared.reading.problem) is None:
            return {}
        durations = self._cache.durations(state)
        return {
            "network": (prepared.reading.key, lambda: network_part(read)),
            "survey": (
                state.inputs + sha256(durations.tobytes()).hexdigest()[:16],
                lambda: survey_part(prepared, durations),
            ),
        }

    def _plan(self, saved: SavedPlan, state: State, search: Search | None, jobs: int) -> _Parts:
        plan, key = self._cache.plan(saved), saved.key + saved.inputs
        # The rules of thumb would take a core from the search.
        rules = (
            self._cache.opened(saved).rules
            if search or saved.inputs != state.inputs
            else self._cache.rules(saved)
        )
        found = rules.result() if rules and rules.done() else []
        forecast = self._cache.forecast(saved, state.spread) if state.spread and not search else None
        sure, spread = (forecast.result(), state.spread) if forecast and forecast.done() else (plan, None)
        parts: _Parts = {
            "outcome": (
                f"{key} {len(found)} {spread}",
                lambda: outcome_part(sure, found) | {"spread": spread},
            ),
            "board": (
                f"{key} {jobs} {state.progress and digest(repr(state.progress) + state.inputs)}",
                lambda: board_part(plan, self._cache.standing(state) if state.progress else None, jobs),
            ),
        }
        if self._cache.shown(state):
            parts["plan"] = key, lambda: plan_part(plan)
        if self._cache.shown(state) and not search:
            parts["places"] = f"{key} {spread}", lambda: places_part(sure)
        others = [each for each in state.kept if each.key != saved.key and self._cache.opened(each).plan]
        if others:
            compared = [saved, *others]
            parts["comparison"] = (
                digest(repr(compared)),
                lambda: comparison_part(
                    [
                        (one.name, self._cache.plan(one), self._cache.folder.inputs(one.inputs))
                        for one in compared
                    ]
                ),
            )
        return parts

    def _progress(self, search: Search, state: State) -> dict[str, Any]:
        """The search's seconds, and its best value once there is a plan to word that by."""
        plan = state.plan and state.plan.inputs == state.inputs and self._cache.opened(state.plan).plan
        best = score(plan, search.best) if plan and search.best is not None else None
        return {"seconds": int(monotonic() - search.began), "best": best}
