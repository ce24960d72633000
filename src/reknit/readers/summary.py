"""A few plain lines on what was understood, to be read before solving."""

import numpy as np

from reknit.model.node_names import some_nodes
from reknit.model.objectives import built_in
from reknit.model.pieces import piece_of
from reknit.model.problem import Problem
from reknit.model.work.service import FLOW, WITHIN
from reknit.readers.assemble.sound_service import are_places
from reknit.support.arrays import Flags, Ints
from reknit.support.errors import some_of
from reknit.support.figures import figure, lasting
from reknit.support.text import counted


def describe(problem: Problem) -> list[str]:
    """The columns taken, the network's size, damage and pieces, and the demand that is cut off."""
    nodes, edges = problem.nodes, problem.edges
    touched = np.bincount(np.append(edges.source, edges.target), minlength=len(nodes)) > 0
    piece = piece_of(len(nodes), edges.source, edges.target)
    pieces = len(np.unique(piece[touched]))
    work = lasting(float(edges.duration.sum()), problem.unit)
    lines = [
        *problem.notes,
        f"{counted(len(nodes), 'node')} and {counted(len(edges), 'edge')} in {counted(pieces, 'piece')}; "
        f"{np.count_nonzero(edges.duration):,} damaged, with total work {work}.",
    ]
    lines += _field_work(problem)
    if len(problem.depots):
        ids = [nodes.names[depot] or nodes.ids[depot] for depot in problem.depots.tolist()]
        lines.append(f"Depot{'s' * (len(ids) > 1)}: {some_of(ids)}.")
        piece = np.where(np.isin(piece, piece[problem.depots]), -1, piece)
    lines += _service(problem)
    if built_in(problem.objective).of_pairs:
        lines += _pairs_cut_off(problem, piece)
    elif len(problem.depots):
        lines += _nodes_cut_off(problem, piece >= 0, touched)
    return lines


def _field_work(problem: Problem) -> list[str]:
    """Damaged nodes, what repairs need, and travel."""
    nodes, edges, lines = problem.nodes, problem.edges, []
    if damaged := np.flatnonzero(nodes.duration).tolist():
        names = [nodes.names[node] or nodes.ids[node] for node in damaged]
        work = lasting(float(nodes.duration.sum()), problem.unit)
        lines.append(f"{counted(len(names), 'damaged node')}, with total work {work}: {some_of(names)}.")
    if any(edges.skill) or any(nodes.skill):
        repairs = zip(edges.skill + nodes.skill, np.append(edges.duration, nodes.duration) > 0, strict=True)
        if skills := [skill for skill, is_damaged in repairs if skill and is_damaged]:
            lines.append(f"Skills, for {counted(len(skills), 'repair')}: {some_of(sorted(set(skills)))}.")
    earliest = np.append(edges.earliest[edges.duration > 0], nodes.earliest[damaged])
    if waiting := int(np.count_nonzero(earliest)):
        last = lasting(float(earliest.max()), problem.unit)
        lines.append(f"Earliest starts, for {counted(waiting, 'repair')}: up to {last} after the start.")
    if problem.travel_table is not None:
        lines.append(f"Travel: from a table of {counted(len(problem.travel_table.nodes), 'site')}.")
    elif problem.straight_speed is not None:
        lines.append(f"Travel: in straight lines at {problem.straight_speed:g} km/h.")
    elif edges.travel is not None:
        lines.append(
            f"Travel: along the edges, which take {lasting(float(edges.travel.sum()), problem.unit)} in all."
        )
    return lines


def _service(problem: Problem) -> list[str]:
    """Bases, what counts as served, and needs."""
    nodes, lines = problem.nodes, []
    if bases := [nodes.names[base] or nodes.ids[base] for base in dict.fromkeys(problem.bases.tolist())]:
        lines.append(f"Base{'s' * (len(bases) > 1)}: {some_of(bases)}.")
    limits = nodes.within[are_places(problem) & (nodes.within < np.inf)]
    if problem.service == WITHIN.name and len(limits):
        ends = dict.fromkeys(lasting(float(limit), problem.unit) for limit in (limits.min(), limits.max()))
        lines.append(f"Served: within {' to '.join(ends)} of a depot, for {counted(len(limits), 'place')}.")
    if problem.service == FLOW.name:
        supply, limited = float(nodes.supply[problem.depots].sum()), np.isfinite(problem.edges.capacity).sum()
        demand = float(np.nansum(nodes.weight))
        lines.append(
            f"Served: as far as supplied. The supply is {figure(supply) if supply < np.inf else 'unlimited'}"
            + f" for a demand of {figure(demand)}" * (demand > 0)
            + f"; links with a capacity: {limited:,}."
        )
    if len(problem.needs):
        lines.append(f"Needs, for {counted(len(np.unique(problem.needs.node)), 'node')}.")
    return lines


def _nodes_cut_off(problem: Problem, apart: Flags, touched: Flags) -> list[str]:
    nodes, goal = problem.nodes, built_in(problem.objective)
    weighted = goal.is_weighted and not np.isnan(nodes.weight).all()
    # A sum without weights counts every node.
    if weighted or goal.kind != "sum":
        apart = apart & ((weighted & (nodes.weight > 0)) | (goal.has_deadlines & ~np.isnan(nodes.due)))
    lines = []
    for cut, why in (
        (apart & touched, "in a piece without a depot"),
        (apart & ~touched, "that no edge touches"),
    ):
        if cut.any():
            lost = np.flatnonzero(cut).tolist()
            weight = float(np.nansum(nodes.weight[cut]))
            share = (
                f" (weight {figure(weight)} of {figure(float(np.nansum(nodes.weight)))})" if weighted else ""
            )
            lines.append(f"Cut off: {counted(len(lost), 'node')} {why}{share}: {some_nodes(problem, lost)}.")
    return lines


def _pairs_cut_off(problem: Problem, piece: Ints) -> list[str]:
    pairs, ids = problem.pairs, problem.nodes.ids
    lines = [f"{counted(len(pairs), 'pair')} to connect."]
    apart = piece[pairs.source] != piece[pairs.target]
    causes = [(apart, "with ends in different pieces")]
    if len(problem.depots):
        edges = problem.edges
        intact = edges.duration == 0
        joined = piece_of(len(ids), edges.source[intact], edges.target[intact])
        stranded = ~apart & (piece[pairs.source] >= 0) & (joined[pairs.source] != joined[pairs.target])
        causes.append((stranded, "in a piece that crews cannot reach from a depot"))
    for cut, why in causes:
        if cut.any():
            ends = [
                (ids[a], ids[b])
                for a, b in zip(pairs.source[cut].tolist(), pairs.target[cut].tolist(), strict=True)
            ]
            lines.append(f"Cut off: {counted(len(ends), 'pair')} {why}: {some_of(ends, 3)}.")
    return lines
