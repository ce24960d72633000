"""`reknit.read`, and the steps from tables to a problem."""

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from textwrap import fill
from typing import Any, TypeVar

import numpy as np

from reknit.model.problem import Needs, Problem
from reknit.readers import limits
from reknit.readers.assemble.demand import with_nodes, with_pairs, with_places_alike
from reknit.readers.assemble.depots import depot_pieces, listed_depots, with_bases, with_depots
from reknit.readers.assemble.durations import check_durations
from reknit.readers.assemble.edges import build_network
from reknit.readers.assemble.needs import with_needs_from
from reknit.readers.assemble.origin import EdgeRows
from reknit.readers.assemble.repairs import with_link_needs, with_own_repairs
from reknit.readers.assemble.service import (
    check_limit_columns,
    with_service,
    with_supplying_depots,
    without_replaced_limits,
)
from reknit.readers.assemble.sound_service import with_sound_service
from reknit.readers.assemble.travel import with_travel
from reknit.readers.assemble.units import with_sound_durations
from reknit.readers.assemble.where import problem_where, tables_where
from reknit.readers.cells.columns import matching, named
from reknit.readers.cells.table import Table, Tables
from reknit.readers.formats.files import File, split_layer
from reknit.readers.formats.paper_instances import read_paper
from reknit.readers.formats.problem_json import stated_problem
from reknit.readers.formats.raster import is_raster
from reknit.readers.formats.sources import network_tables, side_table
from reknit.readers.geometry.crs import crs_name
from reknit.readers.hazards.events import with_events
from reknit.readers.hazards.own_damage import before_damage
from reknit.readers.options import READ_OPTIONS, Options, Reading, check_options
from reknit.support.errors import InputError
from reknit.support.messages import Message, option

_FOR_TABLES = ("from_", "to", "duration", "damage", "intact", "edge_id", "snap")
_FOR_DAMAGE = ("grades", "damage_scale", "missing_damage")
_NODE_REPAIRS = ("node_duration", "node_damage", "skill", "earliest")
_Reader = TypeVar("_Reader", bound=Callable[..., Problem])


def _with_declared_keywords(function: _Reader) -> _Reader:
    """Add each declared option to a function's signature, and to the arguments that end its docstring."""
    path, more = (signature := inspect.signature(function)).parameters.values()
    keywords = [inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None) for key in READ_OPTIONS]
    function.__signature__ = signature.replace(parameters=[path, *keywords, more])  # type: ignore[attr-defined]
    lines = [
        fill(
            f"{key}: {Message(declared.described('Or a list.'))}",
            100,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
        )
        for key, declared in READ_OPTIONS.items()
    ]
    function.__doc__ = "\n".join([inspect.getdoc(function) or "", *lines])
    return function


@_with_declared_keywords
def read(path: str | PathLike[str], **more: Any) -> Problem:
    """Read a network from OpenStreetMap, a GIS layer, a table, a utility's model, GraphML or problem JSON.

    Columns are found by their usual names, so the keywords that name one are needed only where that fails.
    docs/input.md has the rules. A frame can stand in for a file of places, pairs, damage or travel times, and
    an (x, y) for a depot. `where` and `grades` also take a dictionary, and `start_date` a date.
    `above` and `classes` take a list with an item, or None, for each of `damage_from`.

    Raises:
        InputError: If the input cannot be used.

    Args:
        path: The network's file.
    """
    options = check_options(more)
    path, layer = split_layer(path)
    if layer and options.layer not in (None, layer):
        raise InputError(
            f"The network's name gives the layer {layer!r}, and {option('layer')} another. Give only one."
        )
    layer = options.layer or layer
    with collector_paused():
        file = File(path, options.encoding)
        form = options.format or file.format()
        if form in ("json", "flowtime", "pairwise", "numbers"):
            problem = stated_problem(file.json, file.name) if form == "json" else read_paper(file, form)
            return _amend(problem, file.name, options)
        return assemble(network_tables(file, form, layer, options), options)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turn off the cycle collector, which would take as long over millions of new rows as reading them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def assemble(tables: Tables, options: Options) -> Problem:
    """The problem in some tables. Nodes, pairs and depots that the user gives go before their own."""
    reading = Reading(options, list(tables.notes), options.unit, options.start_date)
    reading.in_metres = _says_local(options)
    tables = tables_where(tables, reading)
    return _complete(build_network(tables, reading), reading, tables)


def _says_local(options: Options) -> bool:
    return (options.crs or "").strip().lower() == "local"


def _amend(problem: Problem, name: str, options: Options) -> Problem:
    """Apply the options to a problem that a file gives whole."""
    for key in (*_FOR_TABLES, "layer", *(() if options.node_damage else _FOR_DAMAGE)):
        if getattr(options, key) is not None and not (options.damage_from and key not in ("layer", "snap")):
            raise InputError(
                f"{option(key)} is for tables and layers, but {name} is a whole problem. Leave it out."
            )
    if options.rate:
        with np.errstate(over="ignore"):
            duration = check_durations(problem.edges.duration / options.rate, name)
            full = np.minimum(problem.edges.full_duration / options.rate, limits.MAGNITUDE)
        problem = replace(problem, edges=replace(problem.edges, duration=duration, full_duration=full))
    if options.crs:
        problem = replace(problem, crs=crs_name(options.crs, option("crs")))
    start = options.start_date or problem.start_date
    reading = Reading(options, [], options.unit or problem.unit or ("days" if start else None), start)
    # The format has it that the coordinates of a problem with a speed are metres.
    reading.in_metres = _says_local(options) or problem.straight_speed is not None
    problem = problem_where(problem, name, reading)
    if options.damage_from:
        problem = before_damage(problem, name, reading)
    reading.origin = EdgeRows.of(problem, name)
    if any(getattr(options, key) for key in _NODE_REPAIRS):
        problem = with_own_repairs(problem, name, reading)
    return _complete(without_replaced_limits(problem, name, reading), reading, None)


def _complete(problem: Problem, reading: Reading, own: Tables | None) -> Problem:
    """Add to a network its nodes' tables, pairs and depots, and what crews need to know of its links."""
    options, people = reading.options, None
    nodes, pairs, depots = options.nodes, options.pairs, options.depots
    if is_raster(nodes):
        people, nodes = nodes, None
        if options.weight:
            raise InputError(
                f"{option('weight')} names a column, but {option('nodes')} is a raster, whose cells are the "
                "weights. Leave it out."
            )
    node_tables = [] if nodes is None else [side_table(nodes, "nodes", options)]
    # A graph's own nodes carry its coordinates, so a table of towns adds to them.
    if own and own.nodes is not None and (nodes is None or own.ends):
        node_tables.insert(0, own.nodes)
    pair_table = side_table(pairs, "pairs", options) if pairs is not None else own.pairs if own else None
    _check_named_columns(problem, node_tables, pair_table, reading)
    depots = listed_depots(own.depots if own and depots is None else depots, reading)
    bases = listed_depots(options.base, reading)
    # Damage is added as late as can be, since a table of nodes may give the network its coordinates.
    damaging = partial(_with_damage_once, reading=reading)
    for table in node_tables:
        of_graph, served = (
            bool(own and own.ends and table is own.nodes),
            partial(depot_pieces, depots, reading),
        )
        problem = with_nodes(problem, table, reading, damaging, served, of_graph=of_graph)
    problem = damaging(problem)
    if pair_table is not None:
        problem = with_pairs(problem, pair_table, reading)
    assert reading.origin is not None
    name = reading.origin.table.name
    problem = with_supplying_depots(with_depots(problem, depots, reading), reading)
    check_limit_columns(reading)
    problem = with_places_alike(_with_stated_crs(problem, options), reading)
    if people is not None:
        from reknit.readers.places.people import with_people

        problem = with_people(problem, people, reading)
    problem = with_bases(problem, bases, reading)
    if options.needs is not None:
        problem = with_needs_from(replace(problem, needs=Needs()), options.needs, reading)
    problem = replace(
        problem,
        stated_objective=options.objective or problem.stated_objective,
        start_date=reading.start_date,
        unit=reading.unit,
    )
    problem = with_travel(with_link_needs(problem, reading.origin, reading), reading.origin, reading)
    problem = with_events(with_sound_durations(problem, reading), reading)
    problem = with_sound_service(with_service(problem, reading.origin, reading), name)
    return replace(problem, notes=tuple(n if isinstance(n, Message) else Message(n) for n in reading.notes))


def _with_stated_crs(problem: Problem, options: Options) -> Problem:
    if options.crs and not problem.crs and not np.isnan(problem.nodes.x).all():
        return replace(problem, crs=crs_name(options.crs, option("crs")))
    return problem


def _with_damage_once(problem: Problem, reading: Reading) -> Problem:
    """The problem with the damage from other files, unless it has that already."""
    if not reading.options.damage_from or reading.profile is not None:
        return problem
    from reknit.readers.hazards.sources import with_damage

    reading.own_duration = problem.edges.duration
    return with_damage(_with_stated_crs(problem, reading.options), reading)


def _check_named_columns(problem: Problem, nodes: list[Table], pairs: Table | None, reading: Reading) -> None:
    """Refuse a column's name that is in none of the tables that may have it."""
    assert reading.origin is not None
    links, attributes = reading.origin.table, problem.nodes.attributes
    own = [Table(links.name, attributes, ())] if attributes else []
    for key, tables in (
        *((key, nodes) for key in ("weight", "node_id")),
        ("due", nodes + ([] if pairs is None else [pairs])),
        *((key, own + nodes) for key in ("node_duration", "node_damage")),
        *((key, [*own, *nodes, links]) for key in ("skill", "earliest")),
    ):
        wanted = getattr(reading.options, key)
        if wanted is not None and not any(matching(table.columns, wanted) for table in tables):
            if key in ("skill", "earliest") and reading.options.damage_from and wanted.casefold() != "none":
                reading.unused[key] = links  # It may be in a file of damage.
                continue
            if not tables and wanted.casefold() != "none":
                raise InputError(
                    f"{option(key)} names a column of the nodes' table, but there is none. Give "
                    f"{option('nodes')}."
                )
            for table in reversed(tables):
                named(table, wanted, key)
