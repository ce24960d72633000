"""A project on disk.

All but `project.json` is written once, so replacing that one file is the whole change.
"""

import json
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import ValidationError

from reknit.app.project.records import PROJECT_FORMAT, Inputs, Project, State, StoredRecord
from reknit.output.atomic import expanded, replacing
from reknit.output.files.json import json_text
from reknit.support.errors import InputError, refuse_newer_format
from reknit.support.messages import option

_MAIN, _LOCK = "project.json", ".lock"
_OURS = re.compile(r"[0-9a-f]{16}(\.json)?|\.reknit-.*")
_Kind = TypeVar("_Kind", bound=StoredRecord)


def digest(text: str) -> str:
    return sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


class Folder:
    """The project's folder, locked against other apps from its making until `close`."""

    def __init__(self, path: Path) -> None:
        self.path = expanded(path).resolve()
        self._inputs: dict[str, Inputs] = {}
        self._lock = FileLock(self.path / _LOCK, thread_local=False)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._refuse_other_files()
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"Another Reknit app has the project {self.path} open. "
                f"Use its page, stop it, or name another folder with {option('project')}."
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot use {self.path} for the project: {error.strerror}. Name another with "
                f"{option('project')}."
            ) from None

    def close(self) -> None:
        self._lock.release()

    def _refuse_other_files(self) -> None:
        """Refuse a folder that holds anyone else's files, since the app deletes what it no longer needs."""
        names = {entry.name for entry in self.path.iterdir() if not entry.name.startswith(".")}
        if names and _MAIN not in names:
            raise InputError(
                f"{self.path} holds other files, and no project. Name a new or empty folder with "
                f"{option('project')}."
            )

    def at(self, name: str) -> Path:
        """The place of one of the project's files. A symbolic link must not lead out of the folder."""
        path = self.path / name
        if not path.resolve().is_relative_to(self.path):
            raise InputError(f"{path} leads out of the project folder. Put a copy in its place.")
        return path

    def load(self) -> Project:
        """The project as it was last saved, or a new one."""
        if not self.at(_MAIN).exists():
            empty = State(inputs=digest(_text(Inputs())))
            self.save(Project(format="reknit-project/1", revision=0, state=empty))
        project = self._read(_MAIN, Project)
        self.add_inputs(Inputs())
        self._tidy(project)
        return project

    def save(self, project: Project) -> None:
        self._write(_MAIN, _text(project))

    def inputs(self, key: str) -> Inputs:
        if key not in self._inputs:
            self._inputs[key] = self._read(f"inputs/{key}.json", Inputs)
        return self._inputs[key]

    def add_inputs(self, inputs: Inputs) -> str:
        key = self._add("inputs", _text(inputs))
        self._inputs[key] = inputs
        return key

    def add_plan(self, document: Mapping[str, Any]) -> str:
        return self._add("plans", "".join(json_text(document, ascii_only=True)))

    def _add(self, kind: str, text: str) -> str:
        key = digest(text)
        if not self.at(f"{kind}/{key}.json").exists():
            self._write(f"{kind}/{key}.json", text)
        return key

    def _write(self, name: str, text: str) -> None:
        with suppress(OSError):  # Writing then says what is wrong.
            self.at(name).parent.mkdir(exist_ok=True)
        with replacing(self.at(name)) as draft:
            draft.write_bytes(text.encode())

    def _read(self, name: str, kind: type[_Kind]) -> _Kind:
        path = self.at(name)
        try:
            document = json.loads(path.read_bytes())
            if isinstance(document, dict):
                refuse_newer_format(path, document.get("format"), PROJECT_FORMAT)
            return kind.model_validate(document)
        except InputError:
            raise
        except ValidationError as error:
            cause = first_fault(error)
        except (OSError, ValueError, RecursionError) as error:
            cause = getattr(error, "strerror", None) or "it is not JSON"
        raise InputError(
            f"{path} cannot be read as part of a project: {cause}. "
            f"Restore it from a copy, or name another folder with {option('project')}."
        )

    def _tidy(self, project: Project) -> None:
        """Delete what no state refers to: a search's early plans, and whatever a kill left half written."""
        states = [project.state, *(turn.state for turn in (*project.undo, *project.redo))]
        plans = [plan for state in states for plan in (state.plan, *state.kept) if plan]
        keys = {each.inputs for each in states} | {plan.inputs for plan in plans}
        paths = [f"inputs/{key}.json" for key in keys] + [plan.path for plan in plans]
        paths += [source.path for key in keys for source in self.inputs(key).sources]
        paths += [state.start for state in states if state.start]
        paths += [plan.recipe.start for plan in plans if plan.recipe and plan.recipe.start]
        needed = {tuple(path.split("/")[:2]) for path in paths} | {
            ("inputs", f"{self.add_inputs(Inputs())}.json")
        }
        for kind in "inputs", "plans", "files", "downloads", "scratch":
            for entry in self.at(kind).glob("*"):
                if (kind == "scratch" or _OURS.fullmatch(entry.name)) and (kind, entry.name) not in needed:
                    with suppress(OSError):
                        shutil.rmtree(entry) if entry.is_dir() else entry.unlink()


def first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    return f"{'.'.join(map(str, fault['loc'])) or 'its content'}: {fault['msg'].lower()}"


def _text(record: StoredRecord) -> str:
    return json.dumps(record.model_dump(mode="json", exclude_unset=True), indent=1, sort_keys=True) + "\n"
