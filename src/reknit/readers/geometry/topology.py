"""A network from bare lines. They join where they share a vertex, and not where they merely cross."""

import numpy as np

from reknit.model.problem import Lines
from reknit.readers.assemble.links import Links
from reknit.readers.cells.ids import bare_nodes
from reknit.readers.cells.table import Table
from reknit.readers.geometry.crs import on_plane, steps_in_metres
from reknit.readers.geometry.shapes import LineParts, as_complex
from reknit.readers.geometry.snapping import LineVertices, line_ends, snap
from reknit.readers.options import Reading
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError
from reknit.support.text import counted

# Gaps this small come from rounding and reprojection, never from a survey.
DEFAULT_SNAP = 0.001


def join_lines(table: Table, parts: LineParts, reading: Reading) -> Links:
    """An edge for each stretch of line between junctions. Nodes are numbered in order of first mention."""
    points, line, row = parts
    _, first, vertex = np.unique(as_complex(points), return_index=True, return_inverse=True)
    drawing = LineVertices(points, line, vertex)
    measurable = table.crs is not None or table.in_metres
    tolerance = reading.options.snap
    if tolerance or (tolerance is None and measurable):
        drawing, gaps = snap(drawing, on_plane(points[first], table), tolerance or DEFAULT_SNAP)
        if tolerance:
            reading.notes.append(f"Closed {counted(gaps, 'gap')} of at most {tolerance:g} m between lines.")
    points, line, vertex = _without_repeated_points(drawing)
    if not len(points):
        raise InputError(f"{table.name} has only lines of no length.")

    is_first, is_last = line_ends(line)
    cuts = np.flatnonzero(_is_junction(line, vertex, is_first | is_last)[vertex])
    start, stop = cuts[~is_last[cuts]], cuts[~is_first[cuts]]
    mentions = np.column_stack([start, stop]).ravel()
    _, first_mention, node = np.unique(vertex[mentions], return_index=True, return_inverse=True)
    node = np.argsort(np.argsort(first_mention))[node]
    nodes = bare_nodes(range(len(first_mention)))
    nodes.x[:], nodes.y[:] = points[mentions[np.sort(first_mention)]].T

    edge_row = row[line[start]]
    share = np.ones(len(start))
    if (edge_row[1:] == edge_row[:-1]).any():
        steps = steps_in_metres(points, table) if measurable else np.abs(np.diff(as_complex(points)))
        share = _shares(np.add.reduceat(np.where(is_last[:-1], 0, steps), start), edge_row)
    offsets = np.append(0, np.cumsum(stop - start + 1))
    course = np.arange(offsets[-1]) + np.repeat(start - offsets[:-1], np.diff(offsets))
    return Links(nodes, node[::2].copy(), node[1::2].copy(), edge_row, share, Lines(points[course], offsets))


def _without_repeated_points(drawing: LineVertices) -> LineVertices:
    """Drop each point that is at the same vertex as the one before, and lines left with one point."""
    keep = line_ends(drawing.line)[0] | (np.diff(drawing.vertex, prepend=-1) != 0)
    keep &= np.bincount(drawing.line[keep])[drawing.line] > 1
    return LineVertices(drawing.points[keep], drawing.line[keep], drawing.vertex[keep])


def _is_junction(line: Ints, vertex: Ints, is_end: Flags) -> Flags:
    """A line's end, or a vertex with three ways out. A road that is drawn twice has none along its way."""
    size = int(vertex.max()) + 1
    one, other = (ends[line[1:] == line[:-1]] for ends in (vertex[:-1], vertex[1:]))
    keys = np.sort(np.minimum(one, other) * size + np.maximum(one, other))
    segments = keys[np.diff(keys, prepend=-1) != 0]
    junction = np.bincount(np.concatenate(np.divmod(segments, size)), minlength=size) > 2
    junction[vertex[is_end]] = True
    return junction


def _shares(length: Floats, row: Ints) -> Floats:
    length = np.maximum(length, np.finfo(float).tiny)
    return length / np.bincount(row, length)[row]
