"""The files that can be downloaded, and the command that gives the same plan."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reknit.app.project.copies import new_batch
from reknit.app.project.records import RepeatableSearch, SavedPlan
from reknit.app.views.controls import as_label
from reknit.app.work.prepared import PreparedInputs
from reknit.model.plan import Plan
from reknit.model.plan_records import plan_head
from reknit.output import shows_rules, write_plan, write_problem
from reknit.output.atomic import replacing
from reknit.output.files.json import write_document
from reknit.output.formats import FORMATS
from reknit.planning.options import SOLVE_OPTIONS
from reknit.planning.working_days import in_shifts
from reknit.support.errors import InputError
from reknit.support.messages import flag, worded

if TYPE_CHECKING:
    from reknit.app.session import Session

_OFFERS = {
    "For the office": {
        ".html": ("Report", "The map, the charts and every job"),
        ".xlsx": ("Workbook", "The work list, and when each place is reached"),
        ".csv": ("Work list", "A row for each step"),
    },
    "For the crews": {
        ".sheets.html": ("Crews' sheets", "To print: each crew's jobs, with its own map"),
        ".gpx": ("Jobs for a phone", "For navigation apps"),
        ".kml": ("Jobs for Google Earth", "And for other map apps"),
    },
    "For GIS and other programs": {
        ".gpkg": ("GIS layers", "The work, the places and the routes"),
        ".geojson": ("The work as GeoJSON", "For web maps"),
        ".json": ("The plan itself", "To score, or to go on from"),
    },
}


def downloads(plan: Plan) -> list[tuple[str, list[dict[str, str | None]]]]:
    """The files on offer, by heading. One that this problem cannot have says why."""

    def offer(ending: str, label: str, text: str) -> dict[str, str | None]:
        obstacle = None
        try:
            if check := FORMATS[ending].check:
                check(plan.problem)
        except InputError as error:
            cause = worded(error, as_label)
            obstacle = cause[:1].upper() + cause[1:]
        return {"ending": ending, "label": label, "help": text, "obstacle": obstacle}

    return [
        (heading, [offer(ending, *words) for ending, words in offers.items()])
        for heading, offers in _OFFERS.items()
    ]


def write_download(session: "Session", ending: str) -> str:
    """Write the plan in a format, and return its address. The file is deleted at the next launch."""
    if all(ending not in offers for offers in _OFFERS.values()):
        raise InputError(f"There is no download that ends in {ending!r}.")
    cache, saved = session.cache, session.project.state.plan
    plan, name = cache.plan(saved), f"downloads/{new_batch()}/plan{ending}"
    assert saved is not None
    if spread := session.project.state.spread:
        plan = cache.forecast(saved, spread).result()
    _make_room(cache.folder.at(name))
    write_plan(plan, cache.folder.at(name), cache.rules(saved).result() if shows_rules(name) else None)
    return name


def command_lines(session: "Session") -> dict[str, Any]:
    """Commands that repeat or continue the plan. The files that they need are written too."""
    cache, state = session.cache, session.project.state
    plan = cache.plan(saved := state.plan)
    assert saved is not None
    prepared, folder = cache.prepared(saved.inputs), cache.folder.at(f"commands/{saved.inputs}")
    problem, stored = folder / "problem.json", folder / f"plan-{saved.key[:8]}.json"
    _make_room(stored)
    if not problem.exists():
        write_problem(in_shifts(prepared.problem, prepared.roster), problem)
    if not stored.exists():
        write_plan(plan, stored)
    longer = {"initial_solution": stored, "time_limit": 60, "repair_all": prepared.inputs.rules.repair_all}
    further = ["solve", problem, *_flags(longer)]
    same = ["evaluate", problem, stored]
    if saved.recipe:
        same = ["solve", problem, *_recipe(session, saved, saved.recipe, prepared, folder)]
    lines = {"The same plan": same, "A longer search from it": further}
    return {
        "lines": [
            {"label": label, "line": _line([*words, flag("out"), "plan.html"])}
            for label, words in lines.items()
        ]
    }


def _recipe(
    session: "Session", saved: SavedPlan, recipe: RepeatableSearch, prepared: PreparedInputs, folder: Path
) -> list[object]:
    """The options with which `solve` makes the same search again."""
    head, crews = plan_head(session.cache.plan(saved)), folder / "crews.json"
    if rows := head.get("roster"):
        with replacing(crews) as draft:
            write_document({"roster": rows * (head["crews"] // len(rows))}, draft)
    arguments = prepared.inputs.rules.model_dump(include={"repair_all"}) | prepared.arguments
    arguments |= {
        "crews": crews if rows else head["crews"],
        "access": head["access"],
    }
    arguments |= {key: arguments[key] or None for key in ("now", "base", "setup", "return_to_base")}
    if recipe.start:
        start = folder / f"start-{saved.key[:8]}{''.join(Path(recipe.start).suffixes)}"
        with replacing(start) as draft:
            draft.write_bytes(session.cache.folder.at(recipe.start).read_bytes())
        arguments["initial_solution"] = start
    return _flags(arguments | recipe.effort.model_dump())


def _flags(arguments: dict[str, Any]) -> list[object]:
    """Keywords of `solve` as words of the command, less those that have their defaults."""
    words: list[object] = []
    for key, value in arguments.items():
        if key == "seed" or (value is not None and value != SOLVE_OPTIONS[key].default):
            values = value if isinstance(value, tuple) else () if isinstance(value, bool) else (value,)
            words += [flag(key), *values]
    return words


def _make_room(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write in the project folder: {error.strerror}.") from None


def _line(words: list[object]) -> str:
    """A command, quoted for this system's shell."""
    texts = ["reknit", *map(str, words)]
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)
