"""A table of damage without locations, joined to the network by ids or by the names of streets."""

import re

from reknit.readers.cells import columns
from reknit.readers.cells.ids import tidy_id
from reknit.readers.cells.table import Table
from reknit.readers.hazards.found_damage import FoundDamage
from reknit.readers.hazards.ids import id_joins
from reknit.readers.hazards.joins import Join, add_joined
from reknit.readers.hazards.severity import severity_of
from reknit.readers.hazards.streets import street_joins
from reknit.readers.hazards.threshold import Threshold
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option

# These do not say what they are the ids of, and may be the report's own number.
_BARE_IDS = ("id", "fid", "objectid")


def add_table(findings: FoundDamage, table: Table, threshold: Threshold) -> None:
    """Add the damage of a table that has no locations."""
    join = _best_join(findings, table)
    severity = severity_of(
        table.without(*join.keys), findings.reading, threshold, alone=findings.has_one_source, timed=True
    )
    add_joined(findings, table, join, severity)


def _best_join(findings: FoundDamage, table: Table) -> Join:
    """The join that matches most rows, of those that the table's other columns do not contradict."""
    options = findings.reading.options
    is_chosen = any(
        columns.matching(table.columns, name or "") for name in (options.edge_id, options.node_id)
    )
    by_street = [] if is_chosen else street_joins(findings, table)
    # A whole street is not closed where the row names cross streets.
    narrowed = {join.keys[0] for join in by_street if len(join.keys) > 1}
    joins = [join for join in id_joins(findings, table) if join.keys[0] not in narrowed] + by_street
    if not joins:
        raise InputError(
            f"{table.name} does not say what is damaged. Give it columns 'lon' and 'lat', 'street', 'id' of "
            f"links, 'node' of nodes, or 'from' and 'to'; or name its ids with {option('edge_id')}. "
            f"{columns.listing(table)}"
        )
    bare = [] if is_chosen else [join for join in joins if columns.plain(join.keys[0]) in _BARE_IDS]
    others = [join for join in joins if join not in bare and any(join.matched)]
    joins = [join for join in joins if join not in bare or all(_agree(join, other) for other in others)]
    # An id says more exactly than a street's name what is damaged.
    streets = {join.keys[0] for join in by_street}
    exact = [join for join in joins if join.keys[0] not in streets and any(join.matched)]
    best = max(exact or joins, key=lambda join: (sum(join.matched), bool(join.doubts)))
    if not any(best.matched):
        raise _missed(findings, table, best)
    if best in bare and not others:
        _warn_if_serial(findings, table, best)
    return best


def _agree(one: Join, other: Join) -> bool:
    """Whether most of the rows that both match name something in common."""
    rows = zip(one.links, one.nodes, other.links, other.nodes, strict=True)
    shared = [
        bool(set(links) & set(others) or set(nodes) & set(other_nodes))
        for links, nodes, others, other_nodes in rows
        if (links or nodes) and (others or other_nodes)
    ]
    return 2 * sum(shared) > len(shared)


def _warn_if_serial(findings: FoundDamage, table: Table, join: Join) -> None:
    """Warn of numbers that count the rows, or that stand beside streets which were not found."""
    name, edges = join.keys[0], findings.problem.edges
    ids = [tidy_id(str(cell)) for cell in table.columns[name]]
    counts_rows = len(ids) > 1 and any(
        ids == [str(first + row) for row in range(len(ids))] for first in (0, 1)
    )
    has_streets = any(columns.plain(column) in columns.USUAL["street"][0] for column in table.columns)
    lists_all = len({edge for links in join.links for edge in links}) == len(edges)
    if (counts_rows or (has_streets and all(map(str.isdigit, ids)))) and not lists_all:
        warn(
            f"{table.name}: {name!r} ({some_of(ids, 3)}) is taken for ids in the network, but may only "
            "number the reports. If so, give their coordinates or the network's names of streets; if not, "
            "call the column 'edge' or 'node'."
        )


def _missed(findings: FoundDamage, table: Table, join: Join) -> InputError:
    keys, cells = " and ".join(map(repr, join.keys)), table.columns[join.keys[0]]
    start = f"{table.name} misses the network altogether: nothing in {keys} ({some_of(cells, 3)})"
    if join.doubts:
        row = min(join.doubts)
        return InputError(f"{start} is found. {table.noun.title()} {table.numbers[row]}: {join.doubts[row]}")
    if findings.numbered_by_us.all() and any(re.match(r"\d", str(cell)) for cell in cells):
        return InputError(
            f"{start} can name a link, since the network has no ids of its own. Give columns 'lon' and "
            f"'lat', or 'street'; or name ids that both files have with {option('edge_id')}. If these are "
            f"the numbers in Reknit's work list, call the column 'edge'. {columns.listing(table)}"
        )
    return InputError(
        f"{start} is among its links ({some_of(findings.problem.edges.ids, 3)}) or nodes. Spell them alike, "
        f"or give {option('edge_id')}."
    )
