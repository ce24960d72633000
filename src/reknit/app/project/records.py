"""The format `reknit-project/1`. `project.json` holds a `Project`, and each file in `inputs/` an `Inputs`."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from reknit.readers.limits import MAGNITUDE

PROJECT_FORMAT = "reknit-project/1"
MOST_CREWS = 500

Role = Literal["network", "damage_from", "nodes", "roster", "depots", "pairs", "travel_table"]
ROLES: tuple[Role, ...] = get_args(Role)
REPEATED_ROLES = ("damage_from", "depots")
CrewField = Literal["name", "base", "pace", "skills", "hours", "days", "available"]
Amount = Annotated[float, Field(ge=0, le=MAGNITUDE)]
Key = Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]
"""Names a file of `inputs/` or `plans/` by its content."""


def _inside(path: str) -> str:
    if {"", ".", ".."} & set(path.split("/")) or set(path) & set("\\:\0"):
        raise ValueError("it must be a plain path within the project folder")
    return path


Inside = Annotated[str, Field(pattern=r"^(files|plans)/"), AfterValidator(_inside)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def differs(self, other: Self, *but_for: str) -> bool:
        """By value, whether a field was given or left to its default."""
        return self.model_dump(exclude=set(but_for)) != other.model_dump(exclude=set(but_for))


class Source(Record):
    """The project's own copy of one of the user's files."""

    role: Role
    path: Inside
    layer: str | None = None

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class Values(Record):
    """What is known better of a link or a node. Only the fields that are set count, and None removes."""

    duration: Amount = 0.0
    due: Annotated[float, Field(ge=-MAGNITUDE, le=MAGNITUDE)] | None = None
    weight: Amount | None = None
    depot: bool = False


class Correction(Record):
    """An id can be a mere position, which another reading gives to something else.

    So a correction also has the coordinates, `at`, where there are any, and the ids of a link's `ends`.
    """

    of: Literal["link", "node"]
    id: str
    ends: tuple[str, ...] = ()
    at: str
    values: Values


class Rules(Record):
    """What a plan must keep to. With `nothing_damaged`, only corrections are damage."""

    nothing_damaged: bool = False
    objective: str | None = None
    access: str | None = None
    hours: str | None = None
    days: str | None = None
    repair_all: bool = False
    now: Amount | str = 0.0


class Inputs(Record):
    """All that decides what a plan is worth. Without `crews`, they are the roster's, or else one."""

    sources: tuple[Source, ...] = ()
    options: dict[str, str | float | list[str]] = {}
    corrections: tuple[Correction, ...] = ()
    crews: Annotated[tuple[dict[CrewField, str], ...], Field(max_length=MOST_CREWS)] = ()
    rules: Rules = Rules()


class Effort(Record):
    """The arguments of `solve` that say how to search."""

    method: str = "auto"
    time_limit: Amount | None = None
    iterations: Annotated[int, Field(ge=0)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    workers: Annotated[int, Field(ge=1)] | None = None
    shake: float | None = None
    tenure: tuple[int, int] | None = None
    random_start: bool = False
    improve: bool = True


class Recipe(Record):
    """A search that gives the same plan whenever it is run."""

    effort: Effort
    start: Inside | None = None


class SavedPlan(Record):
    key: Key
    inputs: Key
    name: str
    recipe: Recipe | None = None

    @property
    def path(self) -> str:
        return f"plans/{self.key}.json"


class Progress(Record):
    """What has been marked in the plan, and not yet planned on from. The marks are by step, from 0."""

    now: Amount
    marks: dict[int, Amount | None] = {}


class State(Record):
    """`start` is a plan for the next search to begin from, in place of `plan`."""

    inputs: Key
    effort: Effort = Effort()
    plan: SavedPlan | None = None
    start: Inside | None = None
    progress: Progress | None = None
    kept: tuple[SavedPlan, ...] = ()


class Turn(Record):
    """A state to go back, or forward, to, and what lies between."""

    label: str
    state: State


class Project(Record):
    """`revision` counts the user's changes. `launch` is a digest of the arguments that were last given."""

    format: Literal["reknit-project/1"]
    revision: int
    state: State
    undo: tuple[Turn, ...] = ()
    redo: tuple[Turn, ...] = ()
    launch: str | None = None
