"""A layer with both lines and columns of ends. The columns make the network, if the lines bear them out."""

import re

import numpy as np

from reknit.model.problem import Lines
from reknit.readers.assemble.links import Links
from reknit.readers.cells import columns, end_columns
from reknit.readers.cells.table import Table
from reknit.readers.consistency.cut_roads import in_series
from reknit.readers.consistency.node_locations import Gap, placed, scattered_nodes, settled, unjoined
from reknit.readers.geometry.lines import end_points, numbered_spots
from reknit.readers.geometry.measures import metres_text
from reknit.readers.geometry.shapes import LineParts
from reknit.readers.options import Reading
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

_DRAWING = f"{option('from_', 'none')} and {option('to', 'none')}"


def drawn_links(
    links: Links, table: Table, parts: LineParts, ends: tuple[str, str], reading: Reading, *, is_graph: bool
) -> Links | None:
    """Links whose ends are named, with their lines. None if the columns turn out not to name nodes."""
    if not len(parts.points):
        return links
    sizes = np.bincount(parts.row[parts.line], minlength=len(table))
    drawn = placed(links, Lines(parts.points, np.append(0, np.cumsum(sizes))))
    options, gap, pair = reading.options, None, f"{ends[0]!r} and {ends[1]!r}"
    trusted = is_graph or options.from_ is not None or options.to is not None
    is_astray = len(scattered_nodes(drawn)) > 0
    if not trusted and end_columns.are_measures(ends) and (is_astray or unjoined(drawn)):
        reading.notes.append(f"{table.name}: {pair} are distances along a route, and not nodes.")
        return None
    if is_astray:
        if (rejoined := in_series(links, parts, table)) and rejoined.lines:
            drawn = placed(rejoined, rejoined.lines)
        drawn, gap = settled(drawn, table)
    remedy = (
        f"To join the lines as they are drawn, give {_DRAWING}; "
        f"to trust the columns, {option('from_', ends[0])} and {option('to', ends[1])}."
    )
    if gap and gap.too_far and not trusted:
        cause = _two_places(gap, drawn, table)
        if not _are_no_ids(links, ends):
            raise InputError(f"{cause} Lines may have been clipped or dissolved, or layers merged. {remedy}")
        warn(f"{cause} So {pair} are not taken for the ends, and the lines are joined as drawn.")
        return None
    if not is_graph:
        _check_rows_of_parts(drawn, parts, table, None if trusted else remedy)
    if drawn.roads:
        warn(
            f"{table.name}: {counted(len(drawn.roads.ends), 'road')} cut into pieces that each kept the "
            f"whole road's {pair}: {some_of(drawn.roads.ends)}. The pieces are joined in series, as drawn."
        )
    if gap:
        otherwise = "" if is_graph else f" To follow the drawing, give {_DRAWING}."
        warn(f"{_two_places(gap, drawn, table)} The named ends are followed.{otherwise}")
    if not is_graph and (both := unjoined(drawn)):
        one, other = (show(drawn.nodes.ids[node]) for node in both)
        reading.notes.append(
            f"{table.name}: the nodes {one} and {other} are at one point, but {pair} leave them unconnected. "
            f"If lines that touch are joined, give {_DRAWING}."
        )
    return drawn


def _two_places(gap: Gap, links: Links, table: Table) -> str:
    far = metres_text(gap.metres, table.crs is not None or table.in_metres)
    others = f", and so are {gap.nodes - 1:,} more" * (gap.nodes > 1)
    node = show(links.nodes.ids[gap.node])
    return f"{table.where(int(links.row[gap.link]))}: node {node} is in two places, {far} apart{others}."


def _are_no_ids(links: Links, ends: tuple[str, str]) -> bool:
    """Whether the columns are OpenStreetMap's tags of those names, or hold fractions."""
    fractions = (re.fullmatch(r"\d+\.\d+", str(node)) for node in links.nodes.ids)
    return tuple(map(columns.plain, ends)) == ("source", "destination") or any(fractions)


def _check_rows_of_parts(links: Links, parts: LineParts, table: Table, remedy: str | None) -> None:
    """Check the rows whose line is in parts, as when a stretch was erased or roads were dissolved.

    If they fork, the row is refused, unless there is no `remedy` because the user named the ends.
    """
    several = np.bincount(parts.row, minlength=len(table)) > np.bincount(links.row, minlength=len(table))
    if not several.any():
        return
    _, points = end_points(parts.as_lines())
    keys, times = np.unique(numbered_spots(points) * len(table) + np.tile(parts.row, 2), return_counts=True)
    if remedy and len(forked := keys[times > 2] % len(table)):
        raise InputError(
            f"{table.where(int(forked.min()))} names two ends, but its lines fork, "
            f"as after a dissolve. {remedy}"
        )
    rows = [table.numbers[row] for row in np.flatnonzero(several).tolist()]
    warn(
        f"{table.name}: {counted(len(rows), table.noun)} with lines in parts that do not meet: "
        f"{some_of(rows)}. Each is taken as one link between its named ends. "
        f"To follow the drawing, give {_DRAWING}."
    )
