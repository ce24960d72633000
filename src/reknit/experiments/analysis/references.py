"""Published or best-known values, from a table with a row for each instance."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from reknit.experiments.batch.instances import Instance
from reknit.model.names import objective_name
from reknit.readers.cells.columns import listing, matching
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import CellError, Table, one_spelling
from reknit.readers.formats.delimited import read_delimited
from reknit.readers.formats.files import File
from reknit.readers.options import Options, Reading
from reknit.support.errors import InputError
from reknit.support.messages import Message

_INSTANCE = ("instance", "file", "name")
_VALUE = ("value", "best_known", "best", "optimum", "reference")


class References:
    """The least value given for each instance: for one objective, or under None for any."""

    def __init__(self, files: Sequence[Path] = (), instances: Sequence[Instance] = ()) -> None:
        self._values: dict[tuple[str, str | None], float] = {}
        for path in files:
            rows = _read(path)
            names = _match(rows, path, instances)
            if not names:
                example = f" Its first is {next(iter(rows))!r}." if rows else ""
                raise InputError(
                    f"{path} has a value for none of the instances.{example} "
                    f"Name them by their files, such as {instances[0].name!r}."
                )
            for instance, name in names.items():
                for objective, value in rows[name]:
                    key = instance, objective
                    self._values[key] = min(value, self._values.get(key, math.inf))

    def of(self, instance: Instance, objective: str) -> float | None:
        keys = (instance.name, objective), (instance.name, None)
        return min((self._values[key] for key in keys if key in self._values), default=None)


def _read(path: Path) -> dict[str, list[tuple[str | None, float]]]:
    table = read_delimited(File(path), [*_INSTANCE, *_VALUE, "objective"])
    names, column = _column(table, _INSTANCE), _column(table, _VALUE)
    try:
        values = number_column(table, column, Reading(Options()), signed=True).tolist()
    except CellError as error:
        if not Message(error).mentioned():
            raise
        # No option of reading applies to this table.
        raise table.error(
            error.row, column, "is ambiguous. Write plain numbers, with a decimal point."
        ) from None
    objectives = matching(table.columns, "objective")
    rows: dict[str, list[tuple[str | None, float]]] = {}
    for row, (name, value) in enumerate(zip(table.columns[names], values, strict=True)):
        if math.isnan(value):
            continue
        if not name:
            raise table.error(row, names, "is not an instance. Name its file.")
        word = table.columns[objectives[0]][row] if objectives else None
        try:
            objective = objective_name(word) if word else None
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
        rows.setdefault(name.removeprefix("'").replace("\\", "/"), []).append((objective, value))
    return rows


def _column(table: Table, names: Sequence[str]) -> str:
    for name in names:
        if found := matching(table.columns, name):
            return found[0]
    raise InputError(f"{table.name} has no column {names[0]!r}. {listing(table)} Add it, or rename one.")


def _match(
    rows: dict[str, list[tuple[str | None, float]]], table: Path, instances: Sequence[Instance]
) -> dict[str, str]:
    """Each instance's name in the table: its path from there, or else the longest end of its path."""
    exact = {os.path.realpath(table.parent / name): name for name in rows if "\0" not in name}
    names, guessed = {}, {}
    for instance in instances:
        if name := exact.get(os.path.realpath(instance.path)):
            names[instance.name] = name
    free = rows.keys() - set(names.values())
    for instance in instances:
        if instance.name not in names and (
            name := next((end for end in _ends(instance) if end in free), None)
        ):
            guessed[instance.name] = name
    for name, count in Counter(guessed.values()).most_common(1):
        if count > 1:
            first, second, *_ = (instance for instance, guess in guessed.items() if guess == name)
            raise InputError(f"{table}: {name!r} could be {first} or {second}. Write its folder too.")
    return names | guessed


def _ends(instance: Instance) -> Iterator[str]:
    parts = Path(one_spelling(instance.path)).parts
    for start in range(len(parts)):
        end = PurePosixPath(*parts[start:])
        yield str(end)
        yield str(end).removesuffix(end.suffix)
