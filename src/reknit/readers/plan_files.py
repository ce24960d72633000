"""An order of work: one of our plan files, perhaps reordered by hand, or a list of edge ids."""

import csv
import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from os import PathLike
from typing import Any

from reknit.model.plan_records import PLAN_FORMAT, RECORD_CELL
from reknit.readers.cells import columns
from reknit.readers.cells.dates import dates_in
from reknit.readers.cells.ids import id_column, tidy_id
from reknit.readers.cells.numbers import YES_NO, number_column
from reknit.readers.cells.table import HEADER_SEARCH, Table, from_records, is_blank
from reknit.readers.formats.delimited import read_delimited
from reknit.readers.formats.files import File
from reknit.readers.formats.problem_json import as_id
from reknit.readers.formats.sources import side_table
from reknit.readers.messages import as_format
from reknit.readers.options import Options, Reading
from reknit.support.errors import InputError, refuse_newer_format
from reknit.support.text import show

_EDGE_NAMES = ("edge", "edgeid", "id")
_TIMES = ("depart", "start", "finish")
_DATES = ("start_date", "finish_date")
_OF_THE_PLAN = ("roster", "now", "repair_all")
_MARKS = ("state", "left", "pin", "job", "crew_name")
_HAS_UNIT = re.compile(r"\s*[\d.,]+(:|\s*(?!e[-+\d])[a-z])", re.IGNORECASE)
_POSITIONS = ("from_lon", "from_lat", "to_lon", "to_lat")
# The apostrophe that keeps a spreadsheet from taking text for a formula, wherever it may begin a cell.
_GUARD = re.compile(r"""^'(?=[-=+@\t\r'])|(?<=[;\t\r\n])'(?=[ "]*[=+@]|"*[-'])""")


class StepList(list[dict[str, Any]]):
    """A file's steps. `head` has what the plan says of itself that they cannot, for one if there are none."""

    def __init__(self, steps: Iterable[dict[str, Any]] = (), head: Mapping[str, Any] | None = None) -> None:
        super().__init__(steps)
        self.head = head or {}


def read_order(
    path: str | PathLike[str],
    start_date: datetime | None = None,
    date_order: str | None = None,
    ids: Iterable[object] = (),
) -> StepList:
    """The steps in a file, in its order. Each has "where", and "node", "edge", or "from" and "to".

    A step has those of "depart", "start", "finish", "start_date" and "finish_date" that the file gives. Most
    uses need none of them, so one that cannot be read is given as its `InputError`, for its user to raise.
    Where the file has more than one crew, each step has "crew", "crews" and "start". Each also has what the
    plan says of "roster", "now" and "repair_all", and "access" if crews can work anywhere. The marks of
    progress, and a table's cells of the "record", are passed on unchecked.

    Without a `date_order`, a date such as 03/04/2027 is read in the order that is nearer to `start_date`.
    The problem's own `ids` stay as they are spelt, even if they look like a spreadsheet's 12.0.
    """
    file = File(path)
    form = file.format()
    dating = Reading(Options(date_order=date_order), start_date=start_date, known_ids=set(map(str, ids)))
    if form == "json":
        return _from_json(file.name, file.json)
    if form == "geojson":
        return _from_features(file, dating)
    if form in ("html", "graphml"):
        return _from_page(file)
    if form in ("gpkg", "shapefile"):
        from reknit.readers.formats.layers.gdal import read_work_layers

        return _from_layers(read_work_layers(file), dating)
    if form not in ("csv", "numbers"):
        table = side_table(path, "schedule", Options())
        return _from_table(table, dating) if table.geometry is None else _from_layers([table], dating)
    lines = re.split(r"\r\n|\r|\n", file.text)
    if any(map(_is_header, [line for line in lines if line.strip(",;\t ")][:HEADER_SEARCH])):
        return _from_table(read_delimited(file, exact=True), dating, escaped=True)
    return StepList(
        {"edge": edge, "where": f"{file.name}, line {number}"}
        for number, line in enumerate(lines, 1)
        if (edge := _bare_id(line, dating.known_ids))
    )


def _is_header(line: str) -> bool:
    names = {columns.plain(cell) for cell in re.split("[,;\t|]", line[:10_000])}
    return bool(names & set(_EDGE_NAMES)) or any(set(ends) <= names for ends in columns.ENDS[0])


def _bare_id(line: str, known: set[str]) -> str:
    text = line.strip()
    if text.startswith('"'):
        with suppress(csv.Error):
            text = next(csv.reader([text]))[0]
    return text if text in known else tidy_id(text)


def _from_page(file: File) -> StepList:
    stored = re.search(r'<script type="application/json" id="reknit-plan">([^<]*)</script>', file.text)
    if stored is None:
        raise InputError(f"{file.name} holds no plan. Give a plan that Reknit wrote, or a list of edge ids.")
    with as_format(file.name, "a report"):
        return _from_json(file.name, json.loads(stored[1]))


def _from_features(file: File, dating: Reading) -> StepList:
    with as_format(file.name, "a plan"):
        records = [dict(feature["properties"]) for feature in file.json["features"]]
    if not records:
        return StepList()
    table = from_records(file.name, records, range(1, len(records) + 1), "feature")
    return _from_layers([table], dating)


def _from_layers(tables: list[Table], dating: Reading) -> StepList:
    """The steps in a GIS file, ordered by the column "step", since a GIS cannot move rows."""
    if len(tables) == 1 and "step" not in tables[0].columns:
        return _from_table(tables[0], dating)
    steps, places = [step for table in tables for step in _from_table(table, dating)], []
    for table in tables:
        if "step" not in table.columns:
            raise InputError(f"{table.name} needs a column 'step', with each step's place in the order.")
        for row, place in enumerate(table.columns["step"]):
            if not isinstance(place, int | float):
                raise table.error(row, "step", "is not a number. Give each step its place in the order.")
            places.append(place)
    return StepList(steps[at] for at in sorted(range(len(steps)), key=places.__getitem__))


def _from_json(name: str, steps: Any) -> StepList:
    plan = steps if isinstance(steps, dict) else {}
    settings = {key: plan[key] for key in _OF_THE_PLAN if plan.get(key) is not None}
    if isinstance(steps, dict):
        refuse_newer_format(name, steps.get("format"), PLAN_FORMAT)
        if steps.get("format", PLAN_FORMAT) != PLAN_FORMAT:
            raise InputError(
                f"{name} has the format {show(steps['format'])}, not that of a plan, {PLAN_FORMAT!r}."
            )
        steps = steps.get("schedule")
    if not isinstance(steps, list):
        raise InputError(f"{name} is neither a plan with a 'schedule' nor a list of edge ids.")
    order = []
    for number, step in enumerate(steps, 1):
        where = f"{name}, step {number}"
        given = step if isinstance(step, dict) else {"edge": step}
        ids = {key: as_id(given[key]) for key in ("edge", "node", "from", "to") if given.get(key) is not None}
        if None in ids.values():
            raise InputError(f"{where}: ids must be text or whole numbers, not as in {show(step)}.")
        times = {key: given[key] for key in (*_TIMES, *_MARKS) if given.get(key) is not None}
        order.append(_step(ids, where, plan.get("access")) | times | settings)
    crew = [step.get("crew") if isinstance(step, dict) else None for step in steps]
    keys = ("record", "bound_seal", *(() if order else (*_OF_THE_PLAN, "crews", "access")))
    head = {key: plan.get(key) for key in keys}
    return StepList(_with_crews(order, crew, [plan.get("crews")] * len(order)), head)


def _from_table(table: Table, dating: Reading, *, escaped: bool = False) -> StepList:
    if {"connected", "by_edge"} <= table.columns.keys() and "edge" not in table.columns:
        raise InputError(f"{table.name} says when places are connected. Give the plan's work list instead.")
    edge = next((name for word in _EDGE_NAMES for name in table.columns if columns.plain(name) == word), None)
    edge = "edge" if "edge" in table.columns else edge
    ends = ("from", "to") if {"from", "to"} <= table.columns.keys() else columns.find_ends(table, None, None)
    names = ({} if edge is None else {"edge": edge}) | dict(zip(("from", "to"), ends or (), strict=False))
    named = {"_".join(columns.words(name)): name for name in reversed(table.columns)}
    named = {columns.plain(name): name for name in reversed(table.columns)} | named
    # Beside an edge, a column "node" can only be one of the author's own.
    if "node" in named and (edge is None or any(map(is_blank, table.columns[edge]))):
        names["node"] = named["node"]
    if not names:
        raise InputError(f"{table.name} needs a column 'edge', or 'from' and 'to'. {columns.listing(table)}")
    cells = {
        key: id_column(table, name, required=False, known=dating.known_ids) for key, name in names.items()
    }
    access = table.columns.get("access", [None] * len(table))
    order, settings = [], _settings(table, dating, escaped)
    for row in range(len(table)):
        ids = {key: column[row] for key, column in cells.items() if column[row] is not None}
        if escaped:
            ids = {key: _GUARD.sub("", text) for key, text in ids.items()}
        if not ids and len(table) == 1 and "roster" in settings:
            return StepList((), settings)
        order.append(_step(ids, table.where(row), access[row]) | settings)
    _add_marks(order, table, named, dating, escaped)
    for key in (*_TIMES, *_DATES):
        if key in named and named[key] not in names.values():
            for step, value in zip(
                order, _times(table, named[key], dating, dated=key in _DATES), strict=True
            ):
                if value is not None:
                    step[key] = value
    if "crew" not in named:
        return StepList(order)
    crews = table.columns[named["crews"]] if "crews" in named else [None] * len(table)
    return StepList(_with_crews(order, table.columns[named["crew"]], crews))


def _add_marks(
    order: list[dict[str, Any]], table: Table, named: dict[str, str], dating: Reading, escaped: bool
) -> None:
    """Pass on the columns that a later plan reads."""
    is_ours = any(str(cell).startswith(RECORD_CELL) for cell in table.columns.get("record", ()))
    for key in (*_MARKS, *_POSITIONS, *["record"] * is_ours):
        name = named.get(f"plan_{key}") or named.get(key)
        if name is None:
            continue
        cells = table.columns[name]
        if key in _POSITIONS:
            with suppress(InputError):
                cells = number_column(table, name, dating, signed=True).tolist()
        elif key == "left":
            cells = _times_left(table, name, dating)
        for step, cell in zip(order, cells, strict=True):
            if not is_blank(cell) and cell == cell:
                step[key] = _GUARD.sub("", cell) if escaped and isinstance(cell, str) else cell


def _times_left(table: Table, column: str, dating: Reading) -> list[Any]:
    """As `_times`, but a cell that may have its own unit, such as "2 h" or 1:30, is passed on as text."""
    cells = table.columns[column]
    texts = [str(cell) if _HAS_UNIT.match(str(cell)) else None for cell in cells]
    bare = [None if text else cell for text, cell in zip(texts, cells, strict=True)]
    numbers = _times(table, column, dating, dated=False, cells=bare)
    return [text or number for text, number in zip(texts, numbers, strict=True)]


def _settings(table: Table, dating: Reading, escaped: bool) -> dict[str, Any]:
    """What a work list says of the whole plan. A column that we could not have written is the author's."""
    settings: dict[str, Any] = {}
    if "now" in table.columns:
        times = set(_times(table, "now", dating, dated=False)) - {None}
        if len(times) == 1 and isinstance(now := times.pop(), float):
            settings["now"] = now
    words = {str(cell).casefold() for cell in table.columns.get("repair_all", ()) if not is_blank(cell)}
    if words and all(word == "1" or YES_NO.get(word) for word in words):
        settings["repair_all"] = True
    rosters = (
        cell for cell in table.columns.get("roster", ()) if isinstance(cell, str) and cell.startswith("[{")
    )
    if roster := next(rosters, None):
        settings["roster"] = _GUARD.sub("", roster) if escaped else roster
    return settings


def _times(
    table: Table, column: str, dating: Reading, *, dated: bool, cells: list[Any] | None = None
) -> list[Any]:
    """A column's numbers or dates, with None for blanks; or else the error in it, for each filled cell."""
    cells = table.columns[column] if cells is None else cells
    try:
        if dated:
            return list(map(_dates(table, column, dating).get, cells))
        times = number_column(table, column, dating, cells).tolist()
        return [None if time != time else time for time in times]
    except InputError as error:
        return [None if is_blank(cell) else error for cell in cells]


def _dates(table: Table, column: str, dating: Reading) -> dict[Any, datetime]:
    """The date in each cell. If the order of day and month is unclear, the start date decides."""
    cells = [cell for cell in dict.fromkeys(table.columns[column]) if not is_blank(cell)]
    start = dating.start_date
    try:
        return dates_in(table, column, cells, dating.options.date_order, start)
    except InputError:
        if start is None or dating.options.date_order:
            raise
        readings = [dates_in(table, column, cells, order, start) for order in ("dmy", "mdy")]
        away = [sum(abs(day.toordinal() - start.toordinal()) for day in one.values()) for one in readings]
        if max(away) <= 2 * min(away):
            raise
        return readings[away.index(min(away))]


def _with_crews(order: list[dict[str, Any]], crew: list[Any], crews: list[Any]) -> list[dict[str, Any]]:
    if all(cell in (None, "", 1, "1") for cell in (*crew, *crews)):
        return order
    for step, one, count in zip(order, crew, crews, strict=True):
        step.update(crew=one, crews=count)
        # One crew's times can be worked out afresh from the order, but those of several cannot.
        if isinstance(step.setdefault("start", None), InputError):
            raise step["start"]
    return order


def _step(ids: dict[str, Any], where: str, access: object) -> dict[str, Any]:
    node = ids.pop("node", None)
    if node is not None and "edge" not in ids and len({str(end) for end in ids.values()}) < 2:
        ids = {"node": node, "from": node, "to": node}
    elif not {"from", "to"} <= ids.keys():
        if "edge" not in ids:
            raise InputError(f"{where} names no edge. Give its 'edge', or both 'from' and 'to'.")
        ids = {"edge": ids["edge"]}
    return ids | {"where": where} | ({"access": access} if access == "anywhere" else {})
