"""What is asked of a plan: the objective, the crews and their access, and what has happened already."""

from dataclasses import dataclass, field
from enum import Flag, auto
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reknit.model.demand import Demand
from reknit.model.objectives import Objective
from reknit.model.problem import Id, Problem, has_travel
from reknit.model.work.crews import Roster
from reknit.model.work.repairs import Repairs, has_skill, repairs_of
from reknit.model.work.service import CONNECTED, ServiceKind
from reknit.model.work.timetable import Timetable, new_timetable
from reknit.support.arrays import Flags, Floats, Ints

if TYPE_CHECKING:
    from reknit.model.record import Record


class Feature(Flag):
    """What a request can hold beyond the paper's problem. Each solver says which of these it supports."""

    SEVERAL_CREWS = auto()
    DAMAGED_NODES = auto()
    TRAVEL = auto()
    ROSTER = auto()  # paces, hours, arrivals, or a repair that not every crew can do
    RELEASES = auto()  # earliest starts, a past, pins, or lists to keep
    DEADLINES_FIRST = auto()
    OWN_OBJECTIVE = auto()
    SERVICE = auto()  # more than a connection is needed, or nodes need one another
    WORKING_DAY = auto()  # crews take time to set up, or to drive home between shifts


@dataclass(frozen=True, eq=False)
class Past:
    """The `steps` that start before `now` stand, and nothing else starts before it.

    `journeys` are later steps for which a crew has set out already. It need not set out again to get there.
    `told` are all the steps of the last plan that have not started, in its order and with its times. Their
    crews have today's numbers, or 0 if they have left.

    `earlier` steps have been made too, but open nothing: they stopped halfway, or their ground was damaged
    again. They are in no timetable but a plan's. Each has left its crew at the node in `stops`.
    """

    now: float = 0.0
    steps: Timetable = field(default_factory=new_timetable)
    journeys: Timetable = field(default_factory=new_timetable)
    told: Timetable = field(default_factory=new_timetable)
    earlier: Timetable = field(default_factory=new_timetable)
    stops: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    record: "Record | None" = None


class Pins(NamedTuple):
    """Repairs that a planner has insisted on, in the order in which they are listed. Each is in the plan."""

    repair: Ints
    crew: Ints  # the one that has to make it, or 0 for any
    is_first: Flags  # whether its crew does nothing before it but other such repairs, and opening the way


def no_pins() -> Pins:
    return Pins(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.bool_))


@dataclass(frozen=True, eq=False)
class Request:
    """`demand` is what can be met, and `unreachable` the rest.

    `possible` marks the repairs that can be done. `steady` is the share of the value that may be given up to
    keep the lists that the crews were told.
    """

    problem: Problem
    objective: Objective
    roster: Roster
    access: str
    demand: Demand
    unreachable: list[Id | tuple[Id, Id]]
    possible: Flags
    past: Past = field(default_factory=Past)
    repair_all: bool = False
    service: ServiceKind = CONNECTED
    steady: float = 0.0
    pins: Pins = field(default_factory=no_pins)

    @property
    def repairs(self) -> Repairs:
        return repairs_of(self.problem)

    @property
    def on_roads(self) -> bool:
        """Whether crews drive on this very network, so that its damage is in their way."""
        return self.access == "connected" and self.problem.edges.travel is not None

    @property
    def has_ends(self) -> bool:
        """Whether it matters where a crew is, and so at which end it starts a link."""
        return has_travel(self.problem) or self.roster.sets_up

    @property
    def goes_home(self) -> bool:
        """Whether some crew loses time by spending its time off at its base."""
        return self.has_ends and any(one.returns for one in self.roster.members)

    @property
    def keeps_lists(self) -> bool:
        """Whether some value may be given up for the lists that the crews were told."""
        return self.steady > 0 and len(self.past.told.repair) > 0

    @property
    def usual_bases(self) -> Ints:
        """Where the crews that have no base of their own start, in turn."""
        return self.problem.bases if len(self.problem.bases) else self.problem.depots

    @property
    def rooted(self) -> bool:
        """Whether some best plan spreads from the depots, if travel takes no time."""
        return self.access == "connected" or not self.objective.of_pairs

    @property
    def is_plain(self) -> bool:
        """Whether any crew can start a repair the moment that it is in reach, and a connection serves."""
        in_the_field = Feature.TRAVEL | Feature.ROSTER | Feature.RELEASES | Feature.WORKING_DAY
        return not self.features & (in_the_field | Feature.SERVICE)

    @cached_property
    def features(self) -> Feature:
        repairs, damaged = self.repairs, self.repairs.duration > 0
        needed = {
            repairs.skills[skill] for skill in set(repairs.skill[damaged & (repairs.skill > 0)].tolist())
        }
        present = {
            Feature.SEVERAL_CREWS: self.roster.count > 1,
            Feature.DAMAGED_NODES: damaged[repairs.edges :].any(),
            Feature.TRAVEL: has_travel(self.problem),
            Feature.ROSTER: any(
                one.pace != 1
                or one.week
                or one.available > 0
                or not all(has_skill(one.skills, skill) for skill in needed)
                for one in self.roster.members
            ),
            Feature.RELEASES: self.past.now > 0
            or repairs.earliest[damaged].any()
            or self.keeps_lists
            or len(self.pins.repair) > 0,
            Feature.DEADLINES_FIRST: self.objective.puts_deadlines_first,
            Feature.OWN_OBJECTIVE: self.objective.kind == "custom",
            Feature.SERVICE: self.service.name != CONNECTED.name or len(self.problem.needs) > 0,
            Feature.WORKING_DAY: self.roster.sets_up or self.goes_home,
        }
        return Feature(sum(feature.value for feature, is_present in present.items() if is_present))

    def crew_numbers(self) -> Ints:
        """The crews, from 1, but for those that are like others and could never be needed."""
        count = self.roster.count
        if len(self.roster.members) < count:
            count = min(
                count,
                int(self.possible.sum() + 1) * max(1, len(self.usual_bases) * has_travel(self.problem)),
            )
        seen = np.concatenate((self.past.steps.crew, self.past.journeys.crew, self.past.earlier.crew))
        return np.union1d(np.arange(1, count + 1), seen)

    def bases(self, crews: Ints) -> Ints:
        """The node at which each of these crews begins; -1 if it has none."""
        members, usual = self.roster.members, self.usual_bases
        own = np.array([-1 if one.base is None else one.base for one in members])[(crews - 1) % len(members)]
        return np.where(own < 0, usual[(crews - 1) % len(usual)], own) if len(usual) else own

    def places(self, crews: Ints, done: Timetable) -> tuple[Ints, Ints]:
        """Where these steps leave each of the sorted crews, and the link that it has just repaired, or -1."""
        stops = self.repairs.other_end(done.repair, done.source)
        if len(earlier := np.flatnonzero(np.isin(self.past.earlier.crew, crews))):
            order = np.argsort(np.append(self.past.earlier.start[earlier], done.start), kind="stable")
            stops = np.append(self.past.stops[earlier], stops)[order]
            done = self.past.earlier.select(earlier).then(done)
        node, link, crew = self.bases(crews), np.full(len(crews), -1), np.searchsorted(crews, done.crew)
        node[crew] = stops  # Of several steps, the last is kept.
        link[crew] = np.where(done.repair < self.repairs.edges, done.repair, -1)
        return node, link

    def work_left(self) -> Floats:
        """By repair: its duration; but 0 once it has been started, and infinite if it cannot be done."""
        duration = self.repairs.duration
        left: Floats = np.where(self.possible | (duration == 0), duration, np.inf)
        left[self.past.steps.repair] = 0.0
        return left
