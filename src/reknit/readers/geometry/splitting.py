"""Cutting edges into parts, which share travel by length, and work too unless its place is known."""

from dataclasses import replace

import numpy as np

from reknit.model.problem import Edges, Id, Lines, Problem
from reknit.readers.assemble.edge_ids import numbered_parts
from reknit.readers.cells.ids import fresh_ids, with_more_nodes
from reknit.readers.geometry.edge_lines import EdgeLines, LinePoints
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints, picked


def split_edges(edge_lines: EdgeLines, edge: Ints, along: Floats, node: Ints, reading: Reading) -> Problem:
    """The problem with each `edge` cut at a `node`, which is at the share `along` of its length.

    Nodes beyond the problem's own are added, after them, so that those keep their numbers.
    """
    problem = edge_lines.problem
    if not len(edge):
        return problem
    order = np.lexsort((along, edge))
    edge, along, node = edge[order], along[order], node[order]
    spots, old, size = edge_lines.spots(edge, along), problem.edges, len(problem.nodes)

    new, cut = np.unique(node, return_index=True)
    new, cut = new[new >= size], cut[new >= size]
    wishes: list[Id] = new.tolist() if reading.numbered_by_us else [f"on {old.ids[e]}" for e in edge[cut]]
    nodes = with_more_nodes(problem.nodes, fresh_ids(wishes, {*problem.nodes.position, *reading.places}))
    nodes.x[new], nodes.y[new] = spots.points[cut].T

    parts = np.bincount(edge, minlength=len(old)) + 1
    parent = np.repeat(np.arange(len(old)), parts)
    ending = edge + np.arange(len(edge))  # The part that ends at each cut.
    source, target, low, high = (
        old.source[parent],
        old.target[parent],
        np.zeros(len(parent)),
        np.ones(len(parent)),
    )
    target[ending] = source[ending + 1] = node
    high[ending] = low[ending + 1] = along
    share = high - low
    wholes = list(old.part_of)
    for one in np.flatnonzero(parts > 1).tolist():
        wholes[one] = old.ids[one] if wholes[one] is None else wholes[one]
    duration = old.duration[parent] * share
    if reading.profile is not None:
        reading.profile = reading.profile.after_split(parent, low, high)
        duration = reading.profile.durations()
    edges = Edges(
        numbered_parts(old.ids, parent),
        source,
        target,
        duration,
        old.geometry and _cut_lines(old.geometry, edge, spots, parent, ending),
        {name: picked(cells, parent) for name, cells in old.attributes.items()},
        None if old.travel is None else old.travel[parent] * share,
        tuple(picked(old.skill, parent)),
        old.earliest[parent],
        tuple(picked(wholes, parent)),
        tuple(picked(old.names, parent)),
        np.maximum(old.full_duration[parent] * share, duration),
        capacity=old.capacity[parent],
    )
    if reading.own_duration is not None:
        reading.own_duration = reading.own_duration[parent] * share
    if reading.takes_full is not None:
        reading.takes_full = reading.takes_full[parent]
    reading.origin = reading.origin and reading.origin.after_split(parent, share)
    return replace(problem, nodes=nodes, edges=edges)


def _cut_lines(lines: Lines, edge: Ints, spots: LinePoints, parent: Ints, ending: Ints) -> Lines:
    """One part ends at each spot, and the next begins there. An edge that is not drawn stays so."""
    sizes = np.diff(lines.offsets)
    drawn = sizes[edge] > 0
    after = lines.offsets[edge] + spots.before + 1
    copies = np.where(spots.on_vertex, 1, 2) * drawn
    points = np.insert(
        lines.points, np.repeat(after, copies), np.repeat(spots.points, copies, axis=0), axis=0
    )
    added = np.cumsum(np.bincount(edge, copies, len(lines))).astype(np.int64)
    stops = (lines.offsets[1:] + added)[parent]
    stops[ending[drawn]] = (after + np.cumsum(copies) - 1)[drawn]
    return Lines(points, np.append(0, stops))
