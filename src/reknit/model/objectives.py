"""The objectives: the demand that each cares for, its score, and the traits by which other code knows it."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from reknit.model.demand import Demand
from reknit.model.names import objective_name
from reknit.model.problem import Problem
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.messages import option

_TIE = 1e-12  # A time that is later than its due date by less than this share of itself meets it.


@dataclass(frozen=True)
class Objective:
    """Solvers and outputs go by these traits, and never by an objective's name or class."""

    name: str
    kind: Literal["sum", "worst", "custom"]  # a sum of weighted times, the worst lateness, or a user's own
    meaning: str  # in a planner's words, with {served} for the service's word
    of_pairs: bool = False  # whether its demand is pairs, and not nodes
    is_weighted: bool = False  # whether it uses the nodes' own weights
    has_deadlines: bool = False  # whether it uses due dates. With a sum, they come before the value
    is_compiled: bool = True

    @property
    def puts_deadlines_first(self) -> bool:
        """Whether plans are compared by `overdue`, and only then by their value."""
        return self.kind == "sum" and self.has_deadlines

    def demand(self, problem: Problem) -> Demand:
        """The problem's demand. Raises `InputError` if the problem lacks what the objective needs."""
        raise NotImplementedError

    def score(self, times: Floats, demand: Demand) -> float:
        """The value of meeting each demand at these times."""
        if self.kind == "worst":
            return float((times - demand.due).max())
        return float((times * demand.weight).sum())

    def overdue(self, times: Floats, demand: Demand) -> float:
        """The worst lateness, or 0 if every deadline is met or deadlines do not come first."""
        if not self.puts_deadlines_first:
            return 0.0
        delay = times - demand.due
        return float(delay[delay > _TIE * times].max(initial=0.0))

    def traits(self) -> "Objective":
        """What a plan keeps, which holds none of a user's code."""
        return Objective(**{name: getattr(self, name) for name in Objective.__dataclass_fields__})


class _TotalTime(Objective):
    def demand(self, problem: Problem) -> Demand:
        wanted = np.ones(len(problem.nodes), np.bool_)
        wanted[problem.depots] = problem.nodes.duration[problem.depots] > 0
        demand = node_demand(problem, wanted, self.name)
        return demand._replace(weight=np.ones(len(demand.row)))


class _WeightedTime(Objective):
    def demand(self, problem: Problem) -> Demand:
        if np.isnan(problem.nodes.weight).all():
            raise InputError(
                f"The objective {self.name} needs weights, and no node has one. Give a node table with "
                f"{option('nodes')} and its column with {option('weight')}, or choose total-time."
            )
        return node_demand(problem, problem.nodes.weight > 0, self.name)


class _Lateness(Objective):
    def demand(self, problem: Problem) -> Demand:
        has_due = ~np.isnan(problem.nodes.due)
        if not has_due.any():
            raise InputError(
                f"The objective {self.name} needs due dates, and no node has one. Give a node table with "
                f"{option('nodes')} and its column with {option('due')}, or choose another objective."
            )
        return node_demand(problem, has_due, self.name)


class _DeadlinesFirst(_Lateness):
    def demand(self, problem: Problem) -> Demand:
        """Where no node has a weight, each place counts once."""
        nodes, has_due = problem.nodes, super().demand(problem).row
        weight = np.nan_to_num(nodes.weight)
        if np.isnan(nodes.weight).all():
            weight[TOTAL_TIME.demand(problem).row] = 1.0
        wanted = weight > 0
        wanted[has_due] = True
        return node_demand(problem, wanted, self.name)._replace(weight=weight[wanted])


class _PairLateness(Objective):
    def demand(self, problem: Problem) -> Demand:
        return pair_demand(problem, self.name)


TOTAL_TIME = _TotalTime("total-time", "sum", "the time that places wait to be {served}, summed")
WEIGHTED_TIME = _WeightedTime(
    "weighted-time", "sum", "the time that people wait to be {served}, summed", is_weighted=True
)
LATENESS = _Lateness("lateness", "worst", "the worst delay past a place's deadline", has_deadlines=True)
PAIR_LATENESS = _PairLateness(
    "pair-lateness", "worst", "the worst delay past a pair's deadline", of_pairs=True, has_deadlines=True
)
DEADLINES_FIRST = _DeadlinesFirst(
    "deadlines-first",
    "sum",
    "deadlines are met as nearly as they can be; then the time that people wait is least",
    is_weighted=True,
    has_deadlines=True,
)
_BUILT_IN = {
    each.name: each for each in (TOTAL_TIME, WEIGHTED_TIME, LATENESS, PAIR_LATENESS, DEADLINES_FIRST)
}


def built_in(name: str) -> Objective:
    """The objective with this name, ours or the paper's."""
    return _BUILT_IN[objective_name(name)]


def node_demand(problem: Problem, wanted: Any, objective: str) -> Demand:
    """The demand of the `wanted` nodes, a mask, to be connected to a depot."""
    if len(problem.depots) == 0:
        raise InputError(
            f"The objective {objective} needs a depot, and the problem has none. "
            f"Name the node that service comes from with {option('depots')}."
        )
    rows = np.flatnonzero(wanted)
    weight, due = problem.nodes.weight[rows], problem.nodes.due[rows]
    depot = np.full(len(rows), problem.depots[0], np.int64)
    return Demand(
        rows, depot, np.where(np.isnan(weight), 0.0, weight), np.where(np.isnan(due), np.inf, due), rows
    )


def every_node(problem: Problem) -> Demand:
    """A demand of 1 at each node, to be connected to a depot by time 0."""
    nodes = np.arange(len(problem.nodes))
    return Demand(nodes, nodes, np.ones(len(nodes)), np.zeros(len(nodes)), nodes)


def pair_demand(problem: Problem, objective: str) -> Demand:
    """The demand of all the problem's pairs."""
    pairs = problem.pairs
    if len(pairs) == 0:
        raise InputError(
            f"The objective {objective} needs pairs, and the problem has none. "
            f"Give a table of them with {option('pairs')}, or choose another objective."
        )
    return Demand(pairs.source, pairs.target, np.ones(len(pairs)), pairs.due, np.arange(len(pairs)))
