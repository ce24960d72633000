"""Crews: as a user describes them, and as the simulator and the searches know them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any


@dataclass(frozen=True)
class Crew:
    """A row of the roster. Every field may be left out.

    Attributes:
        name: shown in every output.
        base: where the crew starts, in any form that a depot takes. By default, the problem's bases in
            turn, or else its depots.
        pace: a repair takes its duration divided by this.
        skills: words, in a list or separated by spaces, commas or semicolons. By default, all.
        hours: such as "07:00-19:00". Work and travel pause outside them, and resume on the spot.
        days: such as "Mon-Sat".
        available: a time or a date before which the crew does nothing.
    """

    name: str | None = None
    base: Any = None
    pace: float = 1
    skills: str | Iterable[str] | None = None
    hours: str | None = None
    days: str | None = None
    available: float | str | date = 0


@dataclass(frozen=True)
class Week:
    """When a crew works, by the local clock.

    Each of the `shifts` is its start and end in minutes from midnight; one that runs into the next day ends
    after 1440. `days` are those on which shifts begin, with Monday as 0.
    """

    shifts: tuple[tuple[int, int], ...]
    days: frozenset[int]


@dataclass(frozen=True)
class Member:
    """A crew in a problem's terms: `base` is a node's position, and `skills` are in lower case.

    None stands for the usual bases in turn, for every skill, and for work round the clock. A crew that
    `returns` has a week, and is at its base between shifts. `setup` is the working time that it needs on each
    arrival.
    """

    name: str | None = None
    base: int | None = None
    pace: float = 1.0
    skills: frozenset[str] | None = None
    week: Week | None = None
    available: float = 0.0
    returns: bool = False
    setup: float = 0.0


@dataclass(frozen=True)
class Roster:
    """`members` has an entry for each of the `count` crews, or else one entry that stands for all of them."""

    count: int
    members: tuple[Member, ...] = (Member(),)

    def __getitem__(self, crew: int) -> Member:
        """A crew, counted from 0."""
        return self.members[crew % len(self.members)]

    @property
    def sets_up(self) -> bool:
        return any(one.setup > 0 for one in self.members)
