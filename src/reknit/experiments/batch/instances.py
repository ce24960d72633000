"""The problems of a batch: finding their files, and noticing when one has changed."""

import hashlib
import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Any

from reknit.model.problem import Problem
from reknit.model.work.crews import Roster
from reknit.output.atomic import expanded
from reknit.readers import read, read_roster
from reknit.readers.formats.files import (
    SHAPEFILE_PARTS,
    File,
    files_read,
    geodatabase_parts,
    is_file,
    split_layer,
)
from reknit.readers.options import FILE_OPTIONS, SPELLING, check_options, files_named
from reknit.support.errors import InputError, InputWarning
from reknit.support.messages import as_flag, option, worded

MARKER = "experiment.json"
"""The file that marks a folder of results."""

_NEVER_NETWORKS = (
    *SHAPEFILE_PARTS,
    *(".sbn", ".sbx", ".qix", ".qmd", ".qgz", ".gpkg-wal", ".gpkg-shm"),
    *(".md", ".html", ".tex", ".pdf", ".png", ".svg", ".py", ".sh", ".log"),
)
_NEVER_NAMED = (".", "~$", "readme", "license", "licence", "thumbs.db", "desktop.ini")


@dataclass(frozen=True, eq=False)
class Instance:
    """A network's file, and the keywords of `read`. The folders in `name` are its group in the tables.

    `workforce` has those of `crews`, `hours` and `days` that only mean something beside the network, as a
    roster's bases and dates do. It is empty for a plain number of crews.
    """

    name: str
    path: str
    options: Mapping[str, Any]
    workforce: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        """A hash of the options, and of the content of every file that is read."""
        return self._hash()

    @cached_property
    def file_name(self) -> str:
        return self.name.rpartition("/")[2]

    def read(self) -> tuple[Problem, Roster | None, list[str]]:
        """The problem and the workforce that `digest` stands for, and the warnings that reading them gave."""
        before = self.digest
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            problem = read(self.path, **self.options)
            spelling = {key: self.options.get(key) for key in SPELLING}
            roster = read_roster(problem, **self.workforce, **spelling) if self.workforce else None
        if self._hash() != before:
            raise InputError(f"{self.name} changed while the batch ran. Run the command again.")
        return (
            problem,
            roster,
            [worded(one.message, as_flag) for one in caught if one.category is InputWarning],
        )

    def _hash(self) -> str:
        def content(name: str | list[str]) -> object:
            if isinstance(name, list):
                return list(map(content, name))
            files = files_read([name])
            return [split_layer(name)[1], *map(_file_hash, files)] if files else name

        options = {"depots": [], **self.options}
        options |= {key: content(options[key]) for key in FILE_OPTIONS if key in options}
        if self.workforce:
            options["workforce"] = {**self.workforce, "crews": content(str(self.workforce["crews"]))}
        return hashlib.sha256(json.dumps([content(self.path), options], sort_keys=True).encode()).hexdigest()


def find_instances(
    given: Sequence[str],
    options: Mapping[str, Any],
    others: Iterable[Path],
    out: Path,
    workforce: Mapping[str, Any] | None = None,
) -> list[Instance]:
    """The files, and those in and below the folders, each once. `others` are files that are no networks."""
    checked = check_options(options)
    if checked.objective:
        options = {**options, "objective": checked.objective}
    for name in files_named({**options, "depots": [], "base": []}):
        _require_file(name)
    workforce = workforce or {}
    if isinstance(roster := workforce.get("crews"), str):
        _require_file(roster)
    skipped = {path.resolve() for path in (*others, *_side_files(options, workforce))}
    found: dict[tuple[Path, str | None], Path] = {}
    for name in given:
        is_folder = os.path.isdir(expanded(name))  # noqa: PTH112 (Path's raises at a name that is too long)
        if is_folder and not geodatabase_parts(expanded(name)):
            if expanded(name).resolve() == out.resolve():
                raise InputError(
                    f"The networks are in {name}, so {option('out')} must be another folder, or one in it."
                )
            paths = [path for path in _networks_in(expanded(name)) if path.resolve() not in skipped]
            # The scripts and coordinates that a model reads are no networks themselves.
            parts = {part for path in paths for part in files_read([str(path)]) if part != path}
            paths = [path for path in paths if path not in parts]
            if not paths:
                raise InputError(
                    f"There are no networks in the folder {name}. Name files, or another folder."
                )
        else:
            _require_file(name)
            file, layer = split_layer(str(expanded(name)))
            paths = [expanded(name)] if layer or Path(file).resolve() not in skipped else []
        for path in paths:
            file, layer = split_layer(path)
            found.setdefault((Path(file).resolve(), layer), Path(os.path.abspath(path)))  # noqa: PTH100
    if not found:
        raise InputError("The only files named are tables that options name too. Name the networks.")
    levels = zip(*(path.parent.parts for path in found.values()), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    return [Instance("/".join(path.parts[shared:]), str(path), options, workforce) for path in found.values()]


def input_files(instances: Sequence[Instance]) -> list[Path]:
    """Every file that is read, which no output may replace."""
    shared = _side_files(instances[0].options, instances[0].workforce)
    return [*files_read(instance.path for instance in instances), *shared]


def _side_files(options: Mapping[str, Any], workforce: Mapping[str, Any]) -> list[Path]:
    """The files that the options name, and that every instance shares."""
    return files_read([*files_named(options), str(workforce.get("crews", "")) or None])


def _require_file(name: str) -> None:
    path = expanded(name)
    file = split_layer(path)[0]
    if is_file(file) or geodatabase_parts(file):
        return
    if os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{name} is not a plain file, and a batch reads its files more than once. Name one.")
    File(name)


def _networks_in(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read the folder {error.filename}: {error.strerror}.")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        if geodatabase_parts(parent):
            yield Path(parent)
            continue
        folders[:] = [] if MARKER in names else sorted(name for name in folders if name[0] != ".")
        for name in [] if MARKER in names else sorted(names):
            is_other = name.lower().startswith(_NEVER_NAMED) or name.lower().endswith(_NEVER_NETWORKS)
            if not is_other and is_file(path := Path(parent, name)):
                yield path


def _file_hash(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None  # Reading it will say why.
