"""The format `reknit-project/1`. `project.json` holds a `Project`, and each file in `inputs/` an `Inputs`."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from reknit.readers.limits import MAGNITUDE

PROJECT_FORMAT = "reknit-project/1"
MOST_CREWS = 500

Role = Literal[
    "network", "damage_from", "nodes", "roster", "depots", "base", "pairs", "travel_table", "needs"
]
ROLES: tuple[Role, ...] = get_args(Role)
CrewField = Literal["name", "base", "pace", "skills", "hours", "days", "available"]
Amount = Annotated[float, Field(ge=0, le=MAGNITUDE)]
Key = Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]
"""Names a file of `inputs/` or `plans/` by its content."""


def _inside(path: str) -> str:
    if {"", ".", ".."} & set(path.split("/")) or set(path) & set("\\:\0"):
        raise ValueError("it must be a plain path within the project folder")
    return path


Inside = Annotated[str, Field(pattern=r"^(files|plans)/"), AfterValidator(_inside)]


class StoredRecord(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def differs(self, other: Self, *but_for: str) -> bool:
        """Whether they differ by value, but for some fields. A default counts as if it were given."""
        return self.model_dump(exclude=set(but_for)) != other.model_dump(exclude=set(but_for))


class InputFile(StoredRecord):
    """The project's own copy of one of the user's files. One of damage may have options of its own."""

    role: Role
    path: Inside
    layer: str | None = None
    above: float | None = None
    classes: str | None = None

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class CorrectedValues(StoredRecord):
    """What is known better of a link or a node. Only the fields that are set count, and None removes.

    A `duration` of None marks damage, whose time follows the files and the options.
    """

    duration: Amount | None = 0.0
    due: Annotated[float, Field(ge=-MAGNITUDE, le=MAGNITUDE)] | None = None
    weight: Amount | None = None
    depot: bool = False
    base: bool = False


class Correction(StoredRecord):
    """The corrected values of one link or node, whose id may be a mere position that can change.

    So it also has the coordinates, `at`, where there are any, and the ids of a link's `ends`.
    """

    of: Literal["link", "node"]
    id: str
    ends: tuple[str, ...] = ()
    at: str
    values: CorrectedValues


class Rules(StoredRecord):
    """What a plan must keep to. With `nothing_damaged`, only corrections are damage."""

    nothing_damaged: bool = False
    objective: str | None = None
    access: str | None = None
    hours: str | None = None
    days: str | None = None
    return_to_base: bool = False
    setup: Amount | str = 0.0
    repair_all: bool = False
    now: Amount | str = 0.0


class Inputs(StoredRecord):
    """All that decides what a plan is worth. Without `crews`, they are the roster's, or else one."""

    sources: tuple[InputFile, ...] = ()
    options: dict[str, str | float | list[str]] = {}
    corrections: tuple[Correction, ...] = ()
    crews: Annotated[tuple[dict[CrewField, str], ...], Field(max_length=MOST_CREWS)] = ()
    rules: Rules = Rules()

    @property
    def given(self) -> dict[str, Any]:
        """The options and the rules that have a value."""
        return self.options | self.rules.model_dump(exclude_unset=True)

    def with_values(self, values: dict[str, Any]) -> Self:
        """With these options and rules. None takes one away."""
        given = {key: value for key, value in (self.given | values).items() if value is not None}
        rules = {key: given.pop(key) for key in Rules.model_fields if key in given}
        return self.but(options=given, rules=Rules.model_validate(rules))


class SearchSettings(StoredRecord):
    """The arguments of `solve` that say how to search."""

    method: str = "auto"
    time_limit: Amount | None = None
    iterations: Annotated[int, Field(ge=0)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    workers: Annotated[int, Field(ge=1)] | None = None
    shake: float | None = None
    tenure: tuple[int, int] | None = None
    random_start: bool = False
    steady: Amount | None = None
    improve: bool = True


class RepeatableSearch(StoredRecord):
    """A search that gives the same plan whenever it is run."""

    effort: SearchSettings
    start: Inside | None = None


class SavedPlan(StoredRecord):
    key: Key
    inputs: Key
    name: str
    recipe: RepeatableSearch | None = None

    @property
    def path(self) -> str:
        return f"plans/{self.key}.json"


class StepMark(StoredRecord):
    """The cells that a planner has changed in a step's row of the work list."""

    state: str | None = None
    left: Amount | None = None
    crew: str | None = None
    crew_name: str | None = None
    pin: str | None = None
    start: Amount | None = None
    finish: Amount | None = None


class MarkedProgress(StoredRecord):
    """What has been marked in the plan, and not yet planned on from. A step without a mark went as planned.

    Earlier releases wrote `marks` in place of `steps`: by row of the plan's file, None for done or a delay.
    """

    now: Amount
    steps: dict[str, StepMark] | None = None
    marks: dict[int, Amount | None] = {}


class State(StoredRecord):
    """The inputs, settings and plans at one moment. The next search begins from `start`, or else `plan`.

    `assumed` has the options that the app gave a starting value, and whether the user has yet to confirm or
    change it. Where it is None, the app proposes nothing.
    """

    inputs: Key
    effort: SearchSettings = SearchSettings()
    plan: SavedPlan | None = None
    start: Inside | None = None
    progress: MarkedProgress | None = None
    kept: tuple[SavedPlan, ...] = ()
    assumed: dict[str, bool] | None = None
    spread: Amount | None = None


class HistoryEntry(StoredRecord):
    """A state to go back, or forward, to, and what lies between."""

    label: str
    state: State


class Project(StoredRecord):
    """The state and its history. `revision` counts changes; `launch` digests the last arguments."""

    format: Literal["reknit-project/1"]
    revision: int
    state: State
    undo: tuple[HistoryEntry, ...] = ()
    redo: tuple[HistoryEntry, ...] = ()
    launch: str | None = None
