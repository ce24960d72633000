"""A run, and the record of how it went."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reknit import __version__
from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.settings import Settings

PUBLISHED_TOLERANCE = 1e-5  # Published values have six digits.


class BatchRun(NamedTuple):
    """One call of `solve`. It stops early if it reaches `target`. `label` names its settings in tables."""

    instance: Instance
    label: str
    settings: Settings
    seed: int = 0
    target: float | None = None

    @property
    def key(self) -> str:
        """A hash of what was asked. Labels, folders and Reknit's version can change and leave it the same."""
        facts = [self.instance.digest, vars(self.settings), self.seed, self.target]
        return hashlib.sha256(json.dumps([*facts, self.instance.file_name]).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class RunRecord:
    """What a plan says of itself, without its schedule; or, with an `error`, why there is no plan.

    `offset` is that of the gap formula, and `unreachable` counts the demand left out of the value.
    """

    status: str = "failed"
    error: str | None = None
    warning: str | None = None
    objective: str | None = None
    value: float = math.nan
    lower_bound: float | None = None
    seconds: float = math.nan
    stopped: str | None = None
    nodes: int | None = None
    edges: int | None = None
    unreachable: int | None = None
    offset: float = 0.0
    host: str | None = None
    version: str = __version__
    trace: Sequence[Sequence[float]] = ()
    overdue: float | None = None  # only where deadlines come first

    def seconds_to(self, target: float) -> float:
        """When the run first reached a published value; infinite if it never did."""
        return next((seconds for seconds, value in self.trace if reaches(value, target)), math.inf)


@dataclass(frozen=True)
class Grid:
    """Instances x settings x seeds. The runs are made as they are needed, an instance at a time."""

    instances: Sequence[Instance]
    variants: Mapping[str, Settings]
    seeds: range

    def __len__(self) -> int:
        return len(self.instances) * len(self.variants) * len(self.seeds)

    def __iter__(self) -> Iterator[BatchRun]:
        for instance in self.instances:
            yield from self.runs_on(instance)

    def runs_on(self, instance: Instance) -> Iterator[BatchRun]:
        for seed in self.seeds:
            for label, settings in self.variants.items():
                yield BatchRun(instance, label, settings, seed)


def reaches(value: float, target: float) -> bool:
    return value <= target + PUBLISHED_TOLERANCE * abs(target)
