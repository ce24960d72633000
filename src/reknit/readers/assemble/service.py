"""What the options say counts as served: limits on the drive, supplies and capacities."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from reknit.model.problem import PLACES, UNITS, Nodes, Problem
from reknit.model.work.service import CONNECTED, FLOW, WITHIN
from reknit.readers.assemble.origin import EdgeRows
from reknit.readers.assemble.repairs import given_column
from reknit.readers.assemble.sound_service import are_places, node_names, stray_supplies, usual_times
from reknit.readers.cells import columns
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.cells.times import span_column
from reknit.readers.messages import ColumnsNote
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, warn
from reknit.support.figures import lasting
from reknit.support.messages import option
from reknit.support.text import counted

# By option: the words of a column that looks meant for it, and what the option would do.
_HINTS = {
    "within": ("within maxdrive maxtravel", "To count places as served only when near enough to a depot"),
    "supply": ("supply", "To limit what the depots give"),
    "capacity": ("capacity", "To limit what the links carry"),
}
# A bare limit that is so many times the longest drive was probably meant in a smaller unit.
_TOO_LONG = 10
_UNLIMITED, _VAST = ("inf", "infinity", "infinite", "\u221e", "unlimited", "no limit"), 1e80


def without_replaced_limits(problem: Problem, name: str, reading: Reading) -> Problem:
    """A problem that a file gives whole, less the limits that options replace; and with its columns' own."""
    options, nodes, edges = reading.options, problem.nodes, problem.edges
    if options.within is not None or options.detour is not None:
        nodes = replace(nodes, within=np.full(len(nodes), np.inf))
    if options.supply is not None:
        nodes = replace(nodes, supply=np.full(len(nodes), np.inf))
    if options.capacity is not None:
        edges = replace(edges, capacity=np.full(len(edges), np.inf))
    table = Table(name, nodes.attributes, nodes.ids, "node")
    nodes = with_node_limits(nodes, np.arange(len(nodes)), node_limits(table, reading, {}))
    return replace(problem, nodes=nodes, edges=edges)


def node_limits(table: Table, reading: Reading, taken: dict[str, str]) -> dict[str, Floats]:
    """By option: the column of limits or of supplies that it names in a table of nodes. NaN is a blank."""
    found = {key: limit_column(table, key, reading, taken) for key in ("within", "supply")}
    return {key: values for key, values in found.items() if values is not None}


def limit_column(table: Table, key: str, reading: Reading, taken: dict[str, str]) -> Floats | None:
    """The column that the option `within` or `supply` names, if it is in this table."""
    if isinstance(getattr(reading.options, key), str):
        reading.searched.setdefault(key, []).append(table)
        if name := given_column(table, key, reading):
            taken[key] = name
            parse = span_column if key == "within" else number_column
            return parse(_with_unlimited(table, name), name, reading)
    _hint(table, key, reading)
    return None


def _with_unlimited(table: Table, column: str) -> Table:
    """The table with a vast number for each cell that says there is no limit."""
    # Unlike a blank, that makes its node a depot, and outlasts a detour.
    cells = [_VAST * 1e6 if str(cell).casefold() in _UNLIMITED else cell for cell in table.columns[column]]
    return replace(table, columns=table.columns | {column: cells})


def _endless(limits: Floats) -> Floats:
    """Limits, with infinity for blanks and vast numbers."""
    return np.where(limits < _VAST, limits, np.inf)


def check_limit_columns(reading: Reading) -> None:
    """Refuse a column of limits or supplies that was in none of the tables that may have it."""
    for key in ("within", "supply"):
        wanted, tables = getattr(reading.options, key), reading.searched.get(key, [])
        if not isinstance(wanted, str) or wanted == "none":
            continue
        if not (tables := [table for table in tables if table.columns]):
            raise InputError(
                f"{option(key)} names the column {wanted!r}, but no table of nodes has any. Give "
                f"{option('nodes')}."
            )
        if not any(columns.matching(table.columns, wanted) for table in tables):
            columns.named(max(tables, key=lambda table: len(table.columns)), wanted, key)


def with_node_limits(nodes: Nodes, at: Ints, limits: dict[str, Floats]) -> Nodes:
    """The nodes with the limits of the rows `at` them: the strictest drive, and the sum of supplies."""
    changed = {}
    for key, values in limits.items():
        is_given, changed[key] = ~np.isnan(values), getattr(nodes, key).copy()
        merge, start = (np.minimum, np.inf) if key == "within" else (np.add, 0.0)
        changed[key][at[is_given]] = start
        merge.at(changed[key], at[is_given], values[is_given])
    return replace(nodes, **changed)


def with_supplying_depots(problem: Problem, reading: Reading) -> Problem:
    """If no depot is named, the nodes with a supply are the depots. Otherwise only the depots' counts."""
    options, is_stray = reading.options, stray_supplies(problem)
    if not is_stray.any() or (options.supply is None and options.depots is None):
        return problem
    if not len(problem.depots):
        reading.notes.append("The nodes with a supply are the depots.")
        return replace(problem, depots=np.flatnonzero(is_stray))
    warn(
        f"Only depots give, so the supply of {counted(int(is_stray.sum()), 'other node')} is not used: "
        f"{node_names(problem, is_stray)}. To use it, name every source with {option('depots')}."
    )
    supply = np.where(is_stray, np.inf, problem.nodes.supply)
    return replace(problem, nodes=replace(problem.nodes, supply=supply))


def with_service(problem: Problem, origin: EdgeRows, reading: Reading) -> Problem:
    """The finished network with the service that the options ask for, and the rest of its limits."""
    options, name = reading.options, origin.table.name
    if options.capacity is not None and (column := columns.named(origin.table, options.capacity, "capacity")):
        problem = replace(
            problem, edges=replace(problem.edges, capacity=_capacities(origin, column, reading))
        )
    elif problem.service == CONNECTED.name:
        _hint(origin.table, "capacity", reading)
    service, nodes = problem.service, replace(problem.nodes, supply=_endless(problem.nodes.supply))
    has_flow = np.isfinite(np.append(nodes.supply, problem.edges.capacity)).any()
    if (service == WITHIN.name and options.within == "none") or (
        service == FLOW.name and "none" in (options.supply, options.capacity) and not has_flow
    ):
        service = CONNECTED.name
    asked = options.service or service
    if service not in (CONNECTED.name, asked):
        keys = ["within"] if service == WITHIN.name else ["supply", "capacity"]
        raise InputError(
            f"{name} has the service {service!r}, which cannot be combined with {asked!r}. To replace it, "
            f"also give {' and '.join(option(key, 'none') for key in keys)}."
        )
    if (
        options.service == FLOW.name
        and origin.table.is_model
        and problem.weight_unit in (None, "people", PLACES)
    ):
        warn(f"{name}: its supplies and capacities are in the unit of its demands, but the weights are not.")
    if options.service == WITHIN.name:
        nodes = replace(nodes, within=_endless(_drive_limits(problem, name, reading)))
    return replace(problem, nodes=nodes, service=asked)


def _capacities(origin: EdgeRows, column: str, reading: Reading) -> Floats:
    table = origin.table
    reading.notes.append(ColumnsNote.of(table.name, {"capacity": column}))
    if len(origin.copies):
        warn(
            f"{table.where(int(origin.copies[0, 1]))}: {counted(len(origin.copies), 'link')} listed again, "
            "perhaps in the other direction, counted once, with the larger capacity. If they are separate "
            "links, give each its own id."
        )
    return _endless(origin.largest(number_column(_with_unlimited(table, column), column, reading)))


def _drive_limits(problem: Problem, name: str, reading: Reading) -> Floats:
    """By node: the longer of the limits that the two options give it; infinite if neither gives one."""
    within, detour, usual = reading.options.within, reading.options.detour, usual_times(problem, name)
    limits, longest = problem.nodes.within, usual[are_places(problem) & (usual < np.inf)].max(initial=0)
    if isinstance(within, timedelta):
        if problem.unit is None:
            raise InputError(
                f"{option('within')} has a unit, so the other times need one too. Give {option('unit')}: "
                "minutes, hours, days or weeks."
            )
        limits = np.full(len(usual), within / UNITS[problem.unit])
    elif isinstance(within, float):
        limits = np.full(len(usual), within)
        if problem.unit not in (None, "minutes") and within > _TOO_LONG * longest > 0:
            warn(
                f"{option('within')} is read as {lasting(within, problem.unit)}, though no usual drive takes "
                f"over {lasting(float(longest), problem.unit)}. For minutes, give "
                f"{option('within', f'{within:g} min')}."
            )
    return limits if detour is None else np.fmax(np.where(limits < np.inf, limits, np.nan), detour * usual)


def _hint(table: Table, key: str, reading: Reading) -> None:
    """Point out a column that looks meant for an option that is not given, unless that could not be added."""
    options, (words, purpose) = reading.options, _HINTS[key]
    if getattr(options, key) is None and options.service in (
        None,
        WITHIN.name if key == "within" else FLOW.name,
    ):
        for name, cells in columns.unclaimed(table, options).columns.items():
            if columns.plain(name).startswith(tuple(words.split())) and not all(map(is_blank, cells)):
                reading.notes.append(
                    f"{table.name}: {name!r} is not used. {purpose}, give {option(key, name)}."
                )
                return
