"""Which arc opens each stage, and the journeys that follow from that.

The stages that are opened by a repair, and that some demand needs, are the jobs. After the stages comes a
mark for each crew, which stands for its starting point, and one more mark that ends the last crew's list.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.hub_labels import label_distance
from reknit.schedule.simulate.direct import direct_time
from reknit.solvers.routes.tours.stages import FREE, Model
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed

_MEMO_BITS = 18
_MIXER, _OTHER_MIXER = 0x3779B97F, 0x2545F491


class Forest(NamedTuple):
    """By stage or mark. The second group of fields copies those of the arc, to have them close at hand."""

    arc: Ints  # -1 if nothing can open it
    held: Ints  # the wants at it and below it
    parent: Indices
    depth: Indices
    owner: Indices  # the nearest stage at it or above it that is opened by a repair, or 0
    gate: Indices  # its parent's owner
    first_child: Indices  # 0 for none
    sibling: Indices  # the next child of its parent
    elder: Indices  # the one before
    inward: Floats  # on roads: the drive from the end of its parent's arc to the start of its own
    lag: Floats  # on roads: the drive from the start of its gate to its own start

    start: Indices
    end: Indices
    work: Floats
    drive: Floats
    earliest: Floats

    memo: Floats  # (slots, 2): two nodes as one number, and the distance between them
    to_hub: Floats  # scratch, by node
    stack: Indices  # scratch


def new_forest(model: Model) -> Forest:
    size, nodes = len(model.first_arc) + len(model.teams.node), len(model.labels.first) - 1
    memo = np.full((1 << min(_MEMO_BITS, 2 * nodes.bit_length()), 2), -1.0)
    numbers = {
        name: indices(size)
        for name in (
            "parent",
            "depth",
            "owner",
            "gate",
            "first_child",
            "sibling",
            "elder",
            "start",
            "end",
            "stack",
        )
    }
    times = {name: np.zeros(size) for name in ("inward", "lag", "work", "drive", "earliest")}
    return Forest(
        np.full(size, -1),
        np.zeros(size, np.int64),
        memo=memo,
        to_hub=np.full(nodes, np.inf),
        **numbers,
        **times,
    )


@inline
def stage_count(model: Model) -> int:
    """Which is also the first crew's mark."""
    return len(model.first_arc) - 1


@routine
def journey(model: Model, forest: Forest, before: int, job: int) -> float:
    """The drive from the end of one job, or from a mark, to the start of another.

    On roads it climbs the tree from both, and crosses the piece in which they meet.
    """
    if len(forest.to_hub) == 0:
        return direct_time(model.direct, forest.end[before], forest.start[job])
    here, there, time = forest.end[before], forest.start[job], 0.0
    if model.on_roads:
        a, b, a_inward, b_inward = np.uint32(before), forest.parent[job], 0.0, forest.inward[job]
        while a != b:
            if forest.depth[a] >= forest.depth[b]:
                time += a_inward + forest.drive[a]
                here, a_inward, a = forest.start[a], forest.inward[a], forest.parent[a]
            else:
                time += b_inward + forest.drive[b]
                there, b_inward, b = forest.start[b], forest.inward[b], forest.parent[b]
    return time + _across(model, forest, here, there)


@inline
def _across(model: Model, forest: Forest, a: int, b: int) -> float:
    if a == b:
        return 0.0
    pair = signed(min(a, b)) * len(forest.to_hub) + signed(max(a, b))
    slot = (signed(min(a, b)) * _MIXER + signed(max(a, b)) * _OTHER_MIXER >> 8) & (len(forest.memo) - 1)
    if forest.memo[slot, 0] != pair:
        forest.memo[slot, 0], forest.memo[slot, 1] = pair, label_distance(model.labels, forest.to_hub, a, b)
    return float(forest.memo[slot, 1])


@routine
def hang(model: Model, forest: Forest, stage: int, arc: int) -> int:
    """Open a stage by this arc, and bring all but `held` up to date.

    Leaves its subtree in `stack`; returns its size.
    """
    arcs, old = model.arcs, forest.parent[stage]
    if forest.arc[stage] < 0 or old != arcs.tail[arc]:
        if forest.arc[stage] >= 0:
            _unlink(forest, stage)
        forest.parent[stage] = parent = arcs.tail[arc]
        forest.elder[forest.first_child[parent]], forest.elder[stage] = stage, 0
        forest.sibling[stage], forest.first_child[parent] = forest.first_child[parent], stage
    forest.arc[stage], forest.start[stage], forest.end[stage] = arc, arcs.start[arc], arcs.end[arc]
    forest.work[stage] = arcs.work[arc]
    forest.drive[stage] = arcs.drive[arc]
    forest.earliest[stage] = arcs.earliest[arc]

    forest.stack[0], done, count = stage, 0, 1
    while done < count:
        below = forest.stack[done]
        above = forest.parent[below]
        forest.depth[below], forest.gate[below] = forest.depth[above] + 1, forest.owner[above]
        forest.owner[below] = forest.gate[below] if arcs.repair[forest.arc[below]] == FREE else below
        if model.on_roads:
            if below == stage or above == stage:
                is_inside = forest.depth[above] > 1
                forest.inward[below] = (
                    _across(model, forest, forest.end[above], forest.start[below]) if is_inside else 0.0
                )
            further = forest.lag[above] if forest.owner[above] != above else 0.0
            forest.lag[below] = (
                forest.inward[below] + forest.drive[above] + further if forest.gate[below] else 0.0
            )
        child = forest.first_child[below]
        while child != 0:
            forest.stack[count], child = child, forest.sibling[child]
            count += 1
        done += 1
    return count


@inline
def _unlink(forest: Forest, stage: int) -> None:
    elder, younger = forest.elder[stage], forest.sibling[stage]
    forest.elder[younger] = elder
    if elder == 0:
        forest.first_child[forest.parent[stage]] = younger
    else:
        forest.sibling[elder] = younger
