"""What networks must agree on before they are joined. Each matter is converted if it can be, or refused."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from reknit.model.objectives import DEADLINES_FIRST, TOTAL_TIME, WEIGHTED_TIME, built_in
from reknit.model.problem import PLACES, UNITS, Edges, Lines, Nodes, Pairs, Problem, what_counts
from reknit.model.work.service import CONNECTED, FLOW, WITHIN
from reknit.readers.cells.dates import date_text
from reknit.support.arrays import Floats
from reknit.support.coordinates import convert
from reknit.support.errors import InputError, warn
from reknit.support.messages import option

_Problems: TypeAlias = Mapping[str, Problem]
_Value = TypeVar("_Value")
_Record = TypeVar("_Record", Nodes, Edges, Pairs)


def in_agreement(problems: _Problems) -> _Problems:
    """The problems with the same settings, and their numbers in the same units."""
    for step in (_one_unit, _one_start, _one_service, _one_travel, _one_crs, _one_objective, _one_measure):
        problems = step(problems)
    return problems


def _shared(problems: _Problems, what: str, of: Callable[[Problem], _Value], remedy: str) -> _Value | None:
    """The value that all have, where None is no say in the matter."""
    values = {name: value for name, problem in problems.items() if (value := of(problem)) is not None}
    if len(set(values.values())) > 1:
        listed = ", ".join(f"{value} for {name!r}" for name, value in values.items())
        raise InputError(f"The networks differ in {what}: {listed}. {remedy}")
    return next(iter(values.values()), None)


def _all_with(problems: _Problems, **settings: Any) -> _Problems:
    return {name: replace(problem, **settings) for name, problem in problems.items()}


def _scaled(record: _Record, factor: float, *fields: str) -> _Record:
    values = {name: getattr(record, name) for name in fields}
    return replace(record, **{name: one * factor for name, one in values.items() if one is not None})


def _one_unit(problems: _Problems) -> _Problems:
    """The shortest of their units of time."""
    _shared(
        problems,
        "their days",
        lambda one: f"days of {one.hours_per_day:g} hours' work" if one.hours_per_day else "plain time",
        "Give all the durations in days of work, or none.",
    )
    units = [problem.unit for problem in problems.values() if problem.unit]
    if len(units) < len(problems):
        _shared(problems, "their unit", lambda one: one.unit or "none", f"Give each its {option('unit')}.")
        return problems
    unit, converted = min(units, key=UNITS.__getitem__), {}
    for (name, problem), own in zip(problems.items(), units, strict=True):
        factor, times = UNITS[own] / UNITS[unit], ("duration", "full_duration", "earliest")
        converted[name] = replace(
            problem,
            unit=unit,
            nodes=_scaled(problem.nodes, factor, *times, "due", "within"),
            edges=_scaled(problem.edges, factor, *times, "travel"),
            pairs=_scaled(problem.pairs, factor, "due"),
        )
    return converted


def _one_start(problems: _Problems) -> _Problems:
    remedy = f"Give all the same {option('start_date')}."
    _shared(problems, "when work starts", lambda one: one.start_date and date_text(one.start_date), remedy)
    start = next((problem.start_date for problem in problems.values() if problem.start_date), None)
    return _all_with(problems, start_date=start)


def _one_service(problems: _Problems) -> _Problems:
    """A network that needs only a connection fits either other service, as one without limits."""
    remedy = "A problem has one service, so plan them apart."
    service = _shared(
        problems, "their service", lambda one: None if one.service == CONNECTED.name else one.service, remedy
    )
    converted = {}
    for name, problem in problems.items():
        nodes, edges, none = problem.nodes, problem.edges, np.empty(0)
        if problem.service != WITHIN.name:
            nodes = replace(nodes, within=none)
        if problem.service != FLOW.name:
            nodes, edges = replace(nodes, supply=none), replace(edges, capacity=none)
        converted[name] = replace(problem, nodes=nodes, edges=edges, service=service or CONNECTED.name)
    return converted


def _one_travel(problems: _Problems) -> _Problems:
    def source(problem: Problem) -> str:
        if problem.straight_speed is not None:
            return f"straight lines at {problem.straight_speed} km/h"
        return "none" if problem.edges.travel is None else "along the links"

    remedy = f"Read them with {option('travel', 'none')}, and give the travel for the joined problem."
    tabled = [name for name, problem in problems.items() if problem.travel_table is not None]
    if len(problems) > 1 and tabled:
        raise InputError(f"The travel table of {tabled[0]!r} has no times to the other networks. {remedy}")
    if _shared(problems, "how crews travel", source, remedy) == "along the links" and len(problems) > 1:
        warn(
            "Crews drive along the links, so none can get from one network to another. Give each network's "
            f"crews a base in it, or plan with {option('travel', 'straight')}."
        )
    return problems


def _one_crs(problems: _Problems) -> _Problems:
    """The first coordinate system that any has. Coordinates that cannot be put into it are dropped."""
    crs = next((problem.crs for problem in problems.values() if problem.crs), None)
    return problems if crs is None else {name: _in_crs(one, crs, name) for name, one in problems.items()}


def _in_crs(problem: Problem, crs: str, name: str) -> Problem:
    nodes, edges, own = problem.nodes, problem.edges, problem.crs
    if own == crs:
        return problem
    if own is None:
        if not np.isnan(nodes.x).all():
            warn(f"{name!r} has no coordinate system, so it is left off the map. Give its {option('crs')}.")
        nowhere = np.full(len(nodes), np.nan)
        nodes, edges = replace(nodes, x=nowhere, y=nowhere), replace(edges, geometry=None)
        return replace(problem, nodes=nodes, edges=edges, hazards=(), crs=crs)

    def moved(points: Floats) -> Floats:
        points, known = points.copy(), ~np.isnan(points[:, 0])
        points[known] = np.column_stack(convert(points[known, 0], points[known, 1], own, crs, repr(name)))
        return points

    def redrawn(lines: Lines) -> Lines:
        return Lines(moved(lines.points), lines.offsets)

    x, y = moved(np.column_stack((nodes.x, nodes.y))).T
    return replace(
        problem,
        crs=crs,
        nodes=replace(nodes, x=x, y=y),
        edges=replace(edges, geometry=edges.geometry and redrawn(edges.geometry)),
        hazards=tuple(
            replace(h, outline=redrawn(h.outline), points=moved(h.points)) for h in problem.hazards
        ),
    )


def _one_objective(problems: _Problems) -> _Problems:
    """Their own, if they share it. Otherwise the weighted time, after any deadlines."""
    goals = {name: built_in(problem.objective) for name, problem in problems.items()}
    if any(goal.of_pairs for goal in goals.values()):
        remedy = "Pairs cannot be weighed against places, so plan them apart."
        return _all_with(problems, stated_objective=_shared(problems, "their objective", _objective, remedy))
    if lacking := [name for name, problem in problems.items() if not len(problem.depots)]:
        raise InputError(f"{lacking[0]!r} has no depot. Read it with {option('depots')}.")
    goal, *others = dict.fromkeys(goals.values())
    if others:
        goal = DEADLINES_FIRST if any(one.has_deadlines for one in goals.values()) else WEIGHTED_TIME
    converted = {}
    for name, problem in problems.items():
        if goal.is_weighted and (goals[name] == TOTAL_TIME or np.isnan(problem.nodes.weight).all()):
            weight = np.full(len(problem.nodes), np.nan)
            weight[TOTAL_TIME.demand(problem).row] = 1.0
            problem = replace(problem, nodes=replace(problem.nodes, weight=weight), weight_unit=PLACES)
        if goal.has_deadlines and not goals[name].has_deadlines:
            problem = replace(problem, nodes=replace(problem.nodes, due=problem.nodes.due * np.nan))
        converted[name] = replace(problem, stated_objective=goal.name)
    return converted


def _objective(problem: Problem) -> str:
    return problem.objective


def _one_measure(problems: _Problems) -> _Problems:
    """Weights that count different things cannot be added, so each becomes a share of its own network's."""
    units = {name: problem.weight_unit or what_counts(problem) for name, problem in problems.items()}
    if not any(problem.weight_unit for problem in problems.values()):
        return problems
    if len(set(units.values())) == 1:
        return _all_with(problems, weight_unit=next(iter(units.values())))
    if not all(built_in(problem.objective).is_weighted for problem in problems.values()):
        return _all_with(problems, weight_unit=None)
    listed = ", ".join(f"{unit} in {name!r}" for name, unit in units.items())
    warn(
        f"The weights count different things: {listed}. Each becomes a percentage of its own network's "
        "total, so that the networks count alike."
    )
    converted = {}
    for name, problem in problems.items():
        factor = 100 / (np.nansum(problem.nodes.weight) or 1)
        nodes, edges = (
            _scaled(problem.nodes, factor, "weight", "supply"),
            _scaled(problem.edges, factor, "capacity"),
        )
        converted[name] = replace(problem, nodes=nodes, edges=edges, weight_unit="percentage points")
    return converted
