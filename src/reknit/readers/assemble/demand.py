"""Tables of nodes and of pairs, joined to a network."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reknit.model.objectives import TOTAL_TIME, built_in
from reknit.model.problem import PLACES, Nodes, Pairs, Problem
from reknit.readers.assemble.repairs import node_repairs, with_node_repairs
from reknit.readers.assemble.service import node_limits, with_node_limits
from reknit.readers.cells import columns
from reknit.readers.cells.dates import due_column
from reknit.readers.cells.ids import NodeFinder, first_repeat, id_column, tidy_id, with_more_nodes
from reknit.readers.cells.numbers import YES_NO, number_column
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.geometry.nearest_node import RowLocations, agree, locate
from reknit.readers.messages import ColumnsNote, nearest_names
from reknit.readers.options import Reading
from reknit.readers.places.rows import DepotPieces, join_rows
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show


def with_nodes(
    problem: Problem,
    table: Table,
    reading: Reading,
    damaging: Callable[[Problem], Problem],
    depots: DepotPieces,
    *,
    of_graph: bool = False,
) -> Problem:
    """Add what a table says of nodes. Rows are matched by id, or else joined where they lie.

    The table `of_graph` has its ids in the first column. Where places join depends on the damage, so
    `damaging` adds it first.
    """
    if not len(table):
        raise InputError(f"{table.name} has no nodes, only a header.")
    places = locate(table, problem, reading)
    key = next(iter(table.columns)) if of_graph else key_column(table, problem, places, reading)
    taken = {} if key is None or of_graph else {"id": key}
    rest = table.without(key, *(places.columns if places else ()))
    values = _demand(rest, reading, taken)
    names = _names(rest, taken, by_place=key is None)
    repairs = node_repairs(rest, reading, taken)
    damaged = np.zeros(len(table), bool) if repairs.duration is None else repairs.duration > 0
    flagged, limits = _flagged_depots(rest, taken), node_limits(rest, reading, taken)
    sources = [*flagged, *np.flatnonzero(limits.get("supply", np.empty(0)) > 0).tolist()]
    # A table that draws the network, or says when or how some of its nodes are worked on, lists no villages.
    is_of_junctions = key is not None and (
        bool(values) or (places is not None and np.isnan(problem.nodes.x).all())
    )
    lists_places = not (of_graph or is_of_junctions or any(column is not None for column in repairs))
    if key is not None:
        if reading.numbered_by_us:
            warn(
                f"{table.name} has no locations, so {key!r} is matched with the numbers that Reknit gave "
                "to the junctions. If they are ids of your own, add coordinates, "
                f"or name the lines' ends with {option('from_')} and {option('to')}."
            )
        problem, at = _by_id(problem, table, key, places, values, damaged, sources, reading)
        taken |= zip("xy", places.columns if places else (), strict=False)
    else:
        assert places is not None
        problem, at = join_rows(
            damaging(problem), table, places, names, values, damaged, sources, reading, depots
        )
    if key is None and names is None:
        names = _codes(rest.without(*taken.values()))
    nodes = _merge(problem.nodes, at, values, names, rest.without(*taken.values()))
    if lists_places:
        reading.listed = np.delete(at, flagged)
    nodes = with_node_repairs(nodes, at, repairs, table, taken, by_id=key is not None)
    nodes = with_node_limits(nodes, at, limits)
    if "within" in limits and (stricter := int((nodes.within[at] < limits["within"]).sum())):
        reading.notes.append(
            f"{table.name}: places that share a node take its strictest limit, which shortens {stricter:,}."
        )
    if "weight" in taken:
        problem = replace(problem, weight_unit=_weight_unit(table, taken["weight"]))
    if flagged:
        problem = replace(problem, depots=np.unique(at[flagged]))
    if taken:
        reading.notes.append(ColumnsNote.of(table.name, taken))
    if not values and not of_graph and not damaged.any() and reading.options.objective is None:
        unused = list(rest.without(*taken.values()).columns)
        if unused:
            reading.notes.append(
                f"{table.name}: no weight or due date among {some_of(unused)}; see {option('weight')}, "
                f"{option('due')}."
            )
    return replace(problem, nodes=nodes)


def with_places_alike(problem: Problem, reading: Reading) -> Problem:
    """Where places were listed without weights, each weighs 1, so that other junctions count for nothing."""
    if reading.listed is None or len(problem.pairs):
        return problem
    weight = np.bincount(reading.listed, minlength=len(problem.nodes)).astype(np.float64)
    others = np.delete(weight, problem.depots)
    if not others.any() or (others == 1).all():
        return problem
    if reading.options.objective == TOTAL_TIME.name and not np.isnan(problem.nodes.x).all():
        warn(
            f"{option('objective', TOTAL_TIME.name)} counts every junction. To count only the places given, "
            f"all alike, leave it out and give {option('weight', 'none')}."
        )
    if not np.isnan(problem.nodes.weight).all():
        return problem
    reading.notes.append("The places have no weights, so each counts once, and other junctions not at all.")
    nodes = replace(problem.nodes, weight=np.where(weight > 0, weight, np.nan))
    return replace(problem, nodes=nodes, weight_unit=PLACES)


def _weight_unit(table: Table, column: str) -> str | None:
    """The unit of a model's demands, such as kW for "demand (kW)"; None for other weights."""
    if not table.is_model or "demand" not in column:
        return None
    return column.partition("(")[2].rstrip(")") or "demand"


def key_column(table: Table, problem: Problem, places: RowLocations | None, reading: Reading) -> str | None:
    """The column that holds ids of the network's nodes; None if the rows are to be placed by location."""
    wanted = reading.options.node_id
    placeable = places is not None and not np.isnan(problem.nodes.x).all()
    if placeable and reading.numbered_by_us:
        return None
    if wanted is not None and (found := columns.matching(table.columns, wanted)):
        return found[0]
    if placeable and (wanted or "").casefold() == "none":
        return None
    usual = [name for tier in columns.candidates(table, "node_id") for name in tier]
    position = problem.nodes.position
    matches = {}
    for name in usual:
        ids = id_column(table, name, required=False, known=position)
        at = np.array([-1 if node is None else position.get(str(node), -1) for node in ids], np.int64)
        # Towns numbered 1, 2, 3 are not the junctions 1, 2, 3 unless they lie there.
        if (at >= 0).any() and (places is None or not placeable or agree(places, at, problem)):
            matches[name] = at
    if matches:
        best = max(matches, key=lambda name: int((matches[name] >= 0).sum()))
        peers = next(tier for tier in columns.candidates(table, "node_id") if best in tier)
        for name in peers:
            if name in matches and (matches[name] >= 0).all() and (matches[name] != matches[best]).any():
                raise InputError(
                    f"{table.name}: {best!r} and {name!r} could each be the id. Choose with "
                    f"{option('node_id')}."
                )
        return best
    if placeable:
        return None
    if not usual:
        raise InputError(
            f"{table.name} has no column of node ids. Call it 'id', or name it with {option('node_id')}. "
            f"{columns.listing(table)}"
        )
    raise InputError(
        f"{table.name}: no id in {usual[0]!r} ({some_of(table.columns[usual[0]], 3)}) is a node of the "
        f"network ({some_of(problem.nodes.ids, 3)}). Spell them alike, or give {option('node_id')}."
    )


def _demand(table: Table, reading: Reading, taken: dict[str, str]) -> dict[str, Floats]:
    options, values = reading.options, {}
    goal = None if options.objective is None else built_in(options.objective)
    for role, is_used in (
        ("weight", goal is None or goal.is_weighted),
        ("due", goal is None or (goal.has_deadlines and not goal.of_pairs)),
    ):
        wanted = getattr(options, role)
        # A named column may be in another table; that it is in one of them has been checked.
        if wanted is not None and not columns.matching(table.columns, wanted):
            continue
        try:
            name = columns.find_unclaimed(table, role, options)
            if name is None and wanted is None and role == "weight":
                name, is_used = _census_column(columns.unclaimed(table, options)), False
            if name:
                values[role] = (number_column if role == "weight" else due_column)(table, name, reading)
                taken[role] = name
        except InputError:
            # A column that the objective does not use, and that nobody asked for, is no reason to stop.
            if wanted is not None or is_used:
                raise
    return values


def _census_column(table: Table) -> str | None:
    """The only column of people whose name adds a year or "total", as `population_2020` and `TOT_POP` do."""
    found = [
        name
        for name in table.columns
        if re.sub(r"(19|20)\d\d|total|tot", "", columns.plain(name)) in columns.USUAL["weight"][0][1:]
    ]
    return found[0] if len(found) == 1 else None


def _names(table: Table, taken: dict[str, str], *, by_place: bool) -> list[str | None] | None:
    tiers = columns.candidates(table, "name") or (columns.candidates(table, "node_id") if by_place else [])
    if not tiers:
        return None
    taken["name"] = tiers[0][0]
    return [None if is_blank(cell) else str(cell) for cell in table.columns[tiers[0][0]]]


def _codes(table: Table) -> list[str | None] | None:
    """What places without names are called: a column such as `clinic_name` or `o_id`, if all differ."""
    for word in ("name", "id"):
        for name, cells in table.columns.items():
            if word in columns.words(name) and len(set(map(str, cells))) == len(cells):
                return [None if is_blank(cell) else tidy_id(str(cell)) for cell in cells]
    return None


def _by_id(
    problem: Problem,
    table: Table,
    key: str,
    places: RowLocations | None,
    values: dict[str, Floats],
    damaged: Flags,
    sources: list[int],
    reading: Reading,
) -> tuple[Problem, Ints]:
    """The problem with the table's coordinates and the nodes that no edge touches; and each row's node."""
    nodes = problem.nodes
    ids = id_column(table, key, known=nodes.position)
    if repeat := first_repeat(ids):
        first = f"{table.noun} {table.numbers[repeat[0]]}"
        raise table.error(repeat[1], key, f"is repeated from {first}. Keep one row for each node.")
    at = np.array([nodes.position.get(str(node), -1) for node in ids], np.int64)
    known = np.zeros(len(table), bool) if places is None else ~np.isnan(places.x)
    # A bridge that is listed among the junctions, but is none of them, lies on a link.
    on_links = (at < 0) & damaged & known
    new = np.flatnonzero((at < 0) & ~on_links)
    at[new] = len(nodes) + np.arange(len(new))
    blank = np.full(len(table), np.nan)
    demanding = (values.get("weight", blank) > 0) | ~np.isnan(values.get("due", blank)) | (not values)
    demanding[sources] = True
    if lost := new[(demanding | damaged)[new]].tolist():
        warn(
            f"{table.where(lost[0])}: no edge touches {some_of([ids[row] for row in lost])}, so "
            f"{counted(len(lost), 'node')} cannot be connected."
            f"{nearest_names(str(ids[lost[0]]), nodes.position)}"
        )
    problem = replace(problem, nodes=with_more_nodes(nodes, [ids[row] for row in new.tolist()]))
    if places is None:
        return problem, at
    known &= ~on_links
    problem.nodes.x[at[known]], problem.nodes.y[at[known]] = places.x[known], places.y[known]
    problem = replace(problem, crs=places.crs)
    if rows := np.flatnonzero(on_links).tolist():
        there, names = places._replace(x=places.x[rows], y=places.y[rows]), [str(ids[row]) for row in rows]
        problem, at[rows] = join_rows(problem, table.only(rows), there, names, {}, damaged[rows], [], reading)
    return problem, at


def _merge(
    nodes: Nodes, at: Ints, values: dict[str, Floats], names: list[str | None] | None, rest: Table
) -> Nodes:
    """Rows at one node add up weights, and keep the earliest due date, all names and the first's cells."""
    weight, due = nodes.weight, nodes.due
    if "weight" in values:
        given = ~np.isnan(values["weight"])
        total = np.bincount(at[given], values["weight"][given], len(nodes))
        weight = np.where(np.bincount(at[given], minlength=len(nodes)) > 0, total, np.nan)
    if "due" in values:
        due = np.full(len(nodes), np.nan)
        np.fmin.at(due, at, values["due"])
    called: dict[int, list[str]] = {}
    for node, name in zip(at.tolist(), names or (), strict=False):
        if name is not None:
            called.setdefault(node, []).append(name)
    all_names = tuple(
        ", ".join(called[node]) if node in called else old for node, old in enumerate(nodes.names)
    )
    first_row = np.full(len(nodes), -1)
    present, rows = np.unique(at, return_index=True)
    first_row[present] = rows
    attributes = {
        name: [None if row < 0 else cells[row] for row in first_row.tolist()]
        for name, cells in rest.columns.items()
    }
    return replace(nodes, weight=weight, due=due, names=all_names, attributes=nodes.attributes | attributes)


def _flagged_depots(table: Table, taken: dict[str, str]) -> list[int]:
    """The rows that a yes/no column marks as depots. Other words may say which depot serves a place."""
    name = columns.find(table, "depot")
    if name is None:
        return []
    meaning = YES_NO | {"": 0, "0": 0, "0.0": 0, "1": 1, "1.0": 1}
    flags = [meaning.get(str(cell).casefold()) for cell in table.columns[name]]
    if None in flags:
        return []
    taken["depot"] = name
    return [row for row, flag in enumerate(flags) if flag]


def with_pairs(problem: Problem, table: Table, reading: Reading) -> Problem:
    """The problem with the pairs in a table."""
    options = reading.options
    given = [
        name if name and columns.matching(table.columns, name) else None
        for name in (options.from_, options.to, options.due)
    ]
    ends = columns.find_ends(table, given[0], given[1])
    due_name = ends and columns.find(table.without(*ends), "due", given[2])
    if not ends or not due_name:
        raise InputError(
            f"{table.name}: pairs need the columns 'from', 'to' and 'due'. {columns.listing(table)}"
        )
    if not len(table):
        raise InputError(f"{table.name} has no pairs, only a header.")
    finder, found = NodeFinder(problem.nodes, reading), []
    for name in ends:
        ids = id_column(table, name, known=problem.nodes.position)
        at = list(map(finder.get, ids))
        if None in at:
            row = at.index(None)
            raise finder.unknown(ids[row], f"{table.where(row)}, column {show(name)}:")
        found.append(np.array(at, np.int64))
    due = due_column(table, due_name, reading)
    if (blank := np.isnan(due)).any():
        raise table.error(
            int(blank.argmax()), due_name, "where a due date is needed. Fill it in, or delete the row."
        )
    reading.notes.append(ColumnsNote.of(table.name, {"from": ends[0], "to": ends[1], "due": due_name}))
    return replace(problem, pairs=Pairs(found[0], found[1], due))
