"""An order of work: one of our plan files, perhaps reordered by hand, or a list of edge ids."""

import csv
import json
import re
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from typing import Any

from reknit.model.plan import PLAN_FORMAT
from reknit.readers.cells import columns
from reknit.readers.cells.ids import id_column, tidy_id
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import HEADER_SEARCH, Table, from_records
from reknit.readers.formats.delimited import read_delimited
from reknit.readers.formats.files import File
from reknit.readers.formats.problem_json import as_id
from reknit.readers.formats.sources import side_table
from reknit.readers.messages import as_format
from reknit.readers.options import Options, Reading
from reknit.support.errors import InputError, refuse_newer_format
from reknit.support.text import show

_EDGE_NAMES = ("edge", "edgeid", "id")


def read_order(path: str | PathLike[str]) -> list[dict[str, Any]]:
    """The steps in a file, in its order. Each has "edge", or "from" and "to", or all three; and "where".

    Where the file says that crews can work anywhere, each has "access" too. Where it has more than one
    crew, each has what it says of "crew", "start" and "crews".
    """
    file = File(path)
    form = file.format()
    if form == "json":
        return _from_json(file.name, file.json)
    if form == "geojson":
        return _from_features(file)
    if form == "graphml":
        return _from_page(file)
    if form not in ("csv", "numbers"):
        table = side_table(path, "schedule", Options())
        return _from_table(table if table.geometry is None else _by_step(table), escaped=False)
    lines = re.split(r"\r\n|\r|\n", file.text)
    if any(map(_is_header, [line for line in lines if line.strip(",;\t ")][:HEADER_SEARCH])):
        return _from_table(read_delimited(file, exact=True), escaped=True)
    return [
        {"edge": edge, "where": f"{file.name}, line {number}"}
        for number, line in enumerate(lines, 1)
        if (edge := _bare_id(line))
    ]


def _is_header(line: str) -> bool:
    names = {columns.plain(cell) for cell in re.split("[,;\t|]", line[:10_000])}
    return bool(names & set(_EDGE_NAMES)) or any(set(ends) <= names for ends in columns.ENDS[0])


def _bare_id(line: str) -> str:
    text = line.strip()
    if text.startswith('"'):
        with suppress(csv.Error):
            text = next(csv.reader([text]))[0]
    return tidy_id(text)


def _from_page(file: File) -> list[dict[str, Any]]:
    stored = re.search(r'<script type="application/json" id="reknit-plan">([^<]*)</script>', file.text)
    if stored is None:
        raise InputError(f"{file.name} holds no plan. Give a plan that Reknit wrote, or a list of edge ids.")
    with as_format(file.name, "a report"):
        return _from_json(file.name, json.loads(stored[1]))


def _from_features(file: File) -> list[dict[str, Any]]:
    with as_format(file.name, "a plan"):
        records = [dict(feature["properties"]) for feature in file.json["features"]]
    if not records:
        return []
    table = from_records(file.name, records, range(1, len(records) + 1), "feature")
    return _from_table(_by_step(table), escaped=False)


def _by_step(table: Table) -> Table:
    """A GIS cannot move rows, so a layer's order is that of its column "step"."""
    steps = table.columns.get("step")
    if steps is None:
        return table
    for row, step in enumerate(steps):
        if not isinstance(step, int | float):
            raise table.error(row, "step", "is not a number. Give each step its place in the order.")
    return table.only(sorted(range(len(steps)), key=steps.__getitem__))


def _from_json(name: str, steps: Any) -> list[dict[str, Any]]:
    access, crews = (steps.get(key) if isinstance(steps, dict) else None for key in ("access", "crews"))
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
        ids = {key: as_id(given[key]) for key in ("edge", "from", "to") if given.get(key) is not None}
        if None in ids.values():
            raise InputError(f"{where}: ids must be text or whole numbers, not as in {show(step)}.")
        order.append(_step(ids, where, access))
    records = [step if isinstance(step, dict) else {} for step in steps]
    crew, start = ([step.get(key) for step in records] for key in ("crew", "start"))
    return _with_crews(order, crew, [crews] * len(order), lambda: start)


def _from_table(table: Table, *, escaped: bool) -> list[dict[str, Any]]:
    if {"connected", "by_edge"} <= table.columns.keys() and "edge" not in table.columns:
        raise InputError(f"{table.name} says when places are connected. Give the plan's work list instead.")
    edge = next((name for word in _EDGE_NAMES for name in table.columns if columns.plain(name) == word), None)
    edge = "edge" if "edge" in table.columns else edge
    ends = ("from", "to") if {"from", "to"} <= table.columns.keys() else columns.find_ends(table, None, None)
    names = ({} if edge is None else {"edge": edge}) | dict(zip(("from", "to"), ends or (), strict=False))
    if not names:
        raise InputError(f"{table.name} needs a column 'edge', or 'from' and 'to'. {columns.listing(table)}")
    cells = {key: id_column(table, name, required=False) for key, name in names.items()}
    access = table.columns.get("access", [None] * len(table))
    order = []
    for row in range(len(table)):
        ids = {key: column[row] for key, column in cells.items() if column[row] is not None}
        if escaped:
            # The apostrophe that keeps a spreadsheet from taking text for a formula.
            ids = {key: re.sub(r"^'(?=[-=+@\t\r'])", "", text) for key, text in ids.items()}
        order.append(_step(ids, table.where(row), access[row]))
    named = {columns.plain(name): name for name in reversed(table.columns)}
    if "crew" not in named:
        return order
    blank = [None] * len(table)
    crew, crews = (table.columns[named[key]] if key in named else blank for key in ("crew", "crews"))

    def starts() -> list[Any]:
        return (
            number_column(table, named["start"], Reading(Options())).tolist() if "start" in named else blank
        )

    return _with_crews(order, crew, crews, starts)


def _with_crews(
    order: list[dict[str, Any]], crew: list[Any], crews: list[Any], starts: Callable[[], list[Any]]
) -> list[dict[str, Any]]:
    """One crew's times are always worked out afresh, so its starts are not even read."""
    if all(cell in (None, "", 1, "1") for cell in (*crew, *crews)):
        return order
    return [
        step | dict(zip(("crew", "crews", "start"), cells, strict=True))
        for step, *cells in zip(order, crew, crews, starts(), strict=True)
    ]


def _step(ids: dict[str, Any], where: str, access: object) -> dict[str, Any]:
    if not {"from", "to"} <= ids.keys():
        if "edge" not in ids:
            raise InputError(f"{where} names no edge. Give its 'edge', or both 'from' and 'to'.")
        ids = {"edge": ids["edge"]}
    return ids | {"where": where} | ({"access": access} if access == "anywhere" else {})
