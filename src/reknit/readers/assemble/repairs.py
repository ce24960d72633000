"""Repairs at nodes, and what a repair at a node or a link needs: a skill, and an earliest start."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from reknit.model.problem import Edges, Nodes, Problem
from reknit.model.work.repairs import skills_in
from reknit.readers.assemble.origin import EdgeRows
from reknit.readers.cells import columns
from reknit.readers.cells.damage import damage_column
from reknit.readers.cells.damage_names import says_sound
from reknit.readers.cells.failed_formulas import refuse_failed
from reknit.readers.cells.ids import tidy_id
from reknit.readers.cells.numbers import MISSING
from reknit.readers.cells.table import Table
from reknit.readers.cells.times import earliest_column, span_column
from reknit.readers.messages import ColumnsNote
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints, picked
from reknit.support.errors import InputError
from reknit.support.messages import option
from reknit.support.text import show

_Items = TypeVar("_Items", Nodes, Edges)


class NodeRepairColumns(NamedTuple):
    """What a table's rows say of repairs at nodes. None for a column that it lacks; NaN for a blank."""

    duration: Floats | None
    skill: list[str | None] | None
    earliest: Floats | None
    full_duration: Floats | None


def given_column(table: Table, option: str, reading: Reading) -> str | None:
    """The column that an option names, if it is in this table."""
    wanted = getattr(reading.options, option)
    return (
        columns.named(table, wanted, option) if wanted and columns.matching(table.columns, wanted) else None
    )


def skill_column(table: Table, column: str) -> list[str | None]:
    """The skill that each row needs, or None."""
    refuse_failed(table, column)
    texts = ["" if cell is None else tidy_id(str(cell)) for cell in table.columns[column]]
    return [None if text.casefold() in MISSING else text for text in texts]


def with_link_needs(problem: Problem, origin: EdgeRows, reading: Reading) -> Problem:
    """The problem with the skills and earliest starts that the links' columns give."""
    table, edges = origin.table, problem.edges
    if name := given_column(table, "skill", reading):
        skills = skill_column(table, name)
        for kept, other in origin.copies.tolist():
            _add_skill(skills, kept, table, name, other, skills[other], "another copy of this link")
        edges = replace(edges, skill=tuple(picked(skills, origin.row)))
        reading.notes.append(ColumnsNote.of(table.name, {"skill": name}))
    if name := given_column(table, "earliest", reading):
        edges = replace(edges, earliest=origin.largest(earliest_column(table, name, reading)))
        reading.notes.append(f"{table.name}: earliest start = {name!r}.")
    for needs in reading.profile.needs if reading.profile else ():
        edges = with_needs(edges, needs.edge, needs.skill, needs.earliest)
    return replace(problem, edges=edges)


def with_needs(items: _Items, at: Ints, skill: Iterable[str | None], earliest: Floats) -> _Items:
    """The nodes or edges with more needs `at` some. A repair needs every skill, and waits for every start."""
    skills, start = list(items.skill), items.earliest.copy()
    np.maximum.at(start, at, earliest)
    for one, new in zip(at.tolist(), skill, strict=True):
        old = skills[one]
        if new and not skills_in(new) <= skills_in(old or ""):
            skills[one] = f"{old}, {new}" if old else new
    return replace(items, skill=tuple(skills), earliest=start)


def _add_skill(
    skills: list[str | None], at: int, table: Table, column: str, row: int, skill: str | None, other: str
) -> None:
    old = skills[at]
    if old and skill and old.casefold() != skill.casefold():
        raise table.error(row, column, f"differs from {show(old)}, which {other} needs. Give one skill.")
    skills[at] = old or skill


def node_repairs(table: Table, reading: Reading, taken: dict[str, str]) -> NodeRepairColumns:
    """The repairs that the options ask for in a table of nodes."""
    duration, full = _node_durations(table, reading, taken) or (None, None)
    skill, earliest = (given_column(table, option, reading) for option in ("skill", "earliest"))
    taken |= {role: name for role, name in (("skill", skill), ("earliest start", earliest)) if name}
    return NodeRepairColumns(
        duration,
        skill_column(table, skill) if skill else None,
        earliest_column(table, earliest, reading) if earliest else None,
        full,
    )


def _node_durations(table: Table, reading: Reading, taken: dict[str, str]) -> tuple[Floats, Floats] | None:
    """The time that each row's repair takes, and would take if the node were destroyed."""
    options = reading.options
    name, damage_name = (given_column(table, option, reading) for option in ("node_duration", "node_damage"))
    if options.node_damage is None:
        _hint_at_damage(table.without(name, *taken.values()), reading, has_duration=name is not None)
    if name is None and damage_name is None:
        return None
    if damage_name is None and (options.node_damage or "none").casefold() != "none":
        damage_name = columns.named(table, str(options.node_damage), "node_damage")
    if name is None:
        usual = [] if options.node_duration else _usual_durations(table.without(damage_name))
        if len(usual) != 1:
            raise InputError(
                f"{table.name}: {option('node_damage')} needs the time that each node's repair takes, in the "
                f"same table. Name its column with {option('node_duration')}. {columns.listing(table)}"
            )
        name = usual[0]
    taken["duration"] = name
    full = span_column(table, name, reading)
    if damage_name is None:
        return full, full
    taken["damage"] = damage_name
    damage = damage_column(table, damage_name, reading, needed=full > 0)
    if (blank := np.isnan(full) & (damage > 0)).any():
        raise table.error(
            int(blank.argmax()), name, "where a damaged node needs a duration. Fill it in; 0 means intact."
        )
    is_blank = np.isnan(full) & np.array([cell in (None, "") for cell in table.columns[damage_name]])
    return np.where(is_blank, np.nan, np.nan_to_num(full) * damage), full


def _usual_durations(table: Table) -> list[str]:
    return [
        name for name in table.columns if columns.plain(columns.uncut(name)) in columns.USUAL["duration"][0]
    ]


def _hint_at_damage(table: Table, reading: Reading, *, has_duration: bool) -> None:
    damage = [name for name in table.columns if says_sound(name) is False]
    if has_duration and damage:
        reading.notes.append(
            f"{table.name}: every node with a duration is taken as destroyed. "
            f"If {damage[0]!r} says which are, give {option('node_damage', damage[0])}."
        )
    elif reading.options.node_duration is None:
        found = {"node_duration": _usual_durations(table), "node_damage": damage}
        if remedy := " and ".join(option(key, names[0]) for key, names in found.items() if names):
            reading.notes.append(
                f"{table.name}: its columns of repairs are not used. To repair nodes, give {remedy}."
            )


def with_node_repairs(
    nodes: Nodes,
    at: Ints,
    repairs: NodeRepairColumns,
    table: Table,
    taken: dict[str, str],
    *,
    by_id: bool = True,
) -> Nodes:
    """The nodes with the repairs of the rows that are `at` them. Those at one node become one repair.

    A row that is matched `by_id` replaces what was known of its node, but for its blanks.
    """
    rows = np.arange(len(at))
    if repairs.duration is not None and repairs.full_duration is not None:
        duration, full = nodes.duration.copy(), nodes.full_duration.copy()
        if by_id:
            duration[at[~np.isnan(repairs.duration)]] = full[at[repairs.full_duration > 0]] = 0
        np.add.at(duration, at, np.nan_to_num(repairs.duration))
        np.add.at(full, at, np.nan_to_num(repairs.full_duration))
        nodes = replace(nodes, duration=duration, full_duration=full)
        # A town's cells say nothing of the bridge beside it.
        rows = rows[(repairs.duration > 0) | (duration[at] == 0) | by_id]
    if repairs.earliest is not None:
        earliest = nodes.earliest.copy()
        if by_id:
            earliest[at[repairs.earliest > 0]] = 0
        np.maximum.at(earliest, at[rows], repairs.earliest[rows])
        nodes = replace(nodes, earliest=earliest)
    if repairs.skill is not None:
        skills = list(nodes.skill)
        for row, node in zip(rows.tolist(), at[rows].tolist(), strict=True):
            if by_id or nodes.duration[node] == 0:
                skills[node] = repairs.skill[row] or skills[node]
            else:
                _add_skill(
                    skills, node, table, taken["skill"], row, repairs.skill[row], "a repair at that node"
                )
        nodes = replace(nodes, skill=tuple(skills))
    return nodes


def with_own_repairs(problem: Problem, name: str, reading: Reading) -> Problem:
    """A problem that a file gives whole, with the repairs that the options find in its nodes' attributes."""
    every, taken = np.arange(len(problem.nodes)), dict[str, str]()
    table = Table(name, problem.nodes.attributes, problem.nodes.ids, "node")
    repairs = node_repairs(table, reading, taken)
    return replace(problem, nodes=with_node_repairs(problem.nodes, every, repairs, table, taken))
