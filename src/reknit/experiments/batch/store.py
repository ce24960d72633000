"""A folder of finished runs. Each is two files, named after its key: the plan, and then the record.

A file appears whole or not at all, and a run has one name, so no kill can leave it half stored or twice.
"""

import json
import math
import re
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from reknit.experiments.batch import documents
from reknit.experiments.batch.instances import MARKER
from reknit.experiments.batch.runs import BatchRun, RunRecord
from reknit.output.atomic import check_writable, replacing
from reknit.support.errors import InputError, import_extra

EXPERIMENT_FORMAT = "reknit-experiment/1"
RUN_FORMAT = "reknit-run/1"
_FIELDS = tuple(field.name for field in fields(RunRecord))
_ADDED = {"overdue": None}  # The keys that earlier records of this format lack.


class Store:
    """The folder of a batch. While it is entered, no other command can use it.

    `outputs` are the other files that will be written there. None may be a stranger's, or one of `inputs`.
    """

    def __init__(self, folder: Path, outputs: Iterable[str] = (), inputs: Iterable[Path] = ()) -> None:
        self.folder = folder
        self._outputs = [folder / name for name in outputs]
        self._inputs = list(inputs)
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        try:
            self._open()
        except BaseException as error:
            self._stack.close()
            if isinstance(error, OSError):
                cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
                raise InputError(
                    f"Cannot keep results in {self.folder}: {cause}. Name another folder."
                ) from None
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def __len__(self) -> int:
        return sum(1 for _ in (self.folder / "runs").glob("[!.]*.json"))

    def get(self, run: BatchRun) -> RunRecord | None:
        """The run's record, or None if it is missing or cannot be read."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = _ADDED | json.loads((self.folder / "runs" / _name(run)).read_bytes())
            if stored["format"] == RUN_FORMAT:
                return RunRecord(**{name: stored[name] for name in _FIELDS if stored[name] is not None})
        return None

    def is_done(self, run: BatchRun) -> bool:
        """Whether the run is stored without an error. A failed one is tried again."""
        record = self.get(run)
        return record is not None and not record.error

    def put(self, run: BatchRun, record: RunRecord, plan: bytes) -> None:
        if plan:
            with replacing(self.folder / plan_file(run)) as draft:
                draft.write_bytes(plan)
        facts = {
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
            "instance": run.instance.name,
            "instance_hash": run.instance.digest,
            "input": {**run.instance.options, **run.instance.workforce},
            "settings": vars(run.settings),
            "seed": run.seed,
            "target": run.target,
            "plan": plan_file(run) if plan else None,
        }
        outcome = {name: None if _is_nan(value) else value for name, value in vars(record).items()}
        documents.save(self.folder / "runs" / _name(run), RUN_FORMAT, facts | outcome)

    def _open(self) -> None:
        marker = self.folder / MARKER
        if marker.exists():
            documents.load(marker, EXPERIMENT_FORMAT, "Keep the results in another folder.")
        elif taken := [path for path in self._outputs if path.exists()]:
            raise InputError(f"{taken[0]} is not from a batch, and would be replaced. Name another folder.")
        self.folder.mkdir(parents=True, exist_ok=True)
        self._lock()
        for path in self._outputs:
            check_writable(path, self._inputs)
        documents.save(marker, EXPERIMENT_FORMAT, {})
        for name in "runs", "plans":
            (self.folder / name).mkdir(exist_ok=True)
            check_writable(self.folder / name / MARKER, ())
            for draft in (self.folder / name).glob(".reknit-*"):
                draft.unlink()

    def _lock(self) -> None:
        filelock = import_extra("filelock", "bench", "A batch of runs")
        try:
            # A soft lock would outlive a command that is killed.
            self._stack.enter_context(filelock.FileLock(self.folder / ".lock", 0, fallback_to_soft=False))
        except filelock.Timeout:
            raise InputError(
                f"Another command is using {self.folder}. Wait for it, or name another folder."
            ) from None
        except OSError:
            pass  # Some clusters' file systems have no locks.


def plan_file(run: BatchRun) -> str:
    """Where the run's plan is, from the store's folder."""
    return f"plans/{_name(run)}"


def _name(run: BatchRun) -> str:
    stem = re.sub(r"[^A-Za-z0-9]+", "-", run.instance.file_name)[:60].strip("-")
    return f"{stem}_{run.settings.method}_{run.seed}_{run.key}.json"


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)
