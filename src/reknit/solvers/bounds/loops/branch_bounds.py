"""The tree of items whose value is a branch's bound."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from reknit.solvers.bounds.loops.chains import ChainItems
from reknit.solvers.bounds.loops.frames import Frame
from reknit.solvers.bounds.loops.items import COMMON, ItemTree, LoopObjective, hung_from
from reknit.solvers.bounds.loops.parts import PartStore, StoredPart
from reknit.solvers.bounds.loops.skeleton import Skeleton
from reknit.solvers.bounds.loops.stretches import Stretch
from reknit.support.arrays import Ints, indices


class Trunk(NamedTuple):
    """What the branches of a frame share."""

    frame: Frame
    junctions: ItemTree  # the first items of the tree
    parts: list[StoredPart]  # the chains by which junctions are entered, and what dangles from junctions
    others: list[int]  # the chains that are cut, or may be
    hooks: Ints  # for the parts, and then for the other chains


class BranchBounds:
    def __init__(self, skeleton: Skeleton, objective: LoopObjective) -> None:
        self._skeleton, self._objective, self.store = skeleton, objective, PartStore()
        self.chains = [ChainItems(skeleton, chain, objective, self.store) for chain in skeleton.chains]
        self._demand = objective.demand[skeleton.junctions]
        self._link = [skeleton.network.duration[chain.edges[[0, -1]]].tolist() for chain in skeleton.chains]
        self._dangling = {
            place: self._below(nodes)
            for place, junction in enumerate(skeleton.junctions)
            if len(nodes := skeleton.held_by(np.array([junction]))[0]) > 1
        }

    def trunk(self, frame: Frame) -> Trunk:
        """The items that all branches of a frame share.

        A junction with several entries hangs from its gate, by the quickest of their last edges.
        """
        skeleton, size = self._skeleton, len(frame.entries)
        parent, duration = indices(size), skeleton.network.repair[skeleton.junctions]
        parts, hooks, uncut = list[StoredPart](), list[int](), set[int]()
        for junction, entries in enumerate(frame.entries[1:], 1):
            parent[junction] = frame.gate(junction)
            duration[junction] += min([self._link[chain][side] for chain, side, _ in entries])
            if len(entries) == 1:
                chain, side, source = entries[0]
                uncut.add(chain)
                if self.chains[chain].size:
                    part, tip = self.chains[chain].towards(side)
                    parent[junction] = size + tip
                    size += part.end - part.start
                    parts.append(part)
                    hooks += [source] * 3
        for junction, part in self._dangling.items():
            parts.append(part)
            hooks += [junction] * 3
        others = [chain for chain in range(len(self.chains)) if chain not in uncut]
        for chain in others:
            ends = skeleton.chains[chain].ends
            hooks += [*ends, frame.common_gate(*ends)]
        return Trunk(frame, ItemTree(parent, duration, self._demand), parts, others, np.array(hooks))

    def bound(self, trunk: Trunk, stretches: tuple[Stretch, ...]) -> Generator[float, None, float]:
        """The bound of the branch that has these stretches, one for each of the trunk's other chains."""
        parts = trunk.parts.copy()
        for chain, stretch in zip(trunk.others, stretches, strict=True):
            known = self.chains[chain].parts.get(stretch)
            parts.append(known or (yield from self.chains[chain].add_part(stretch)))
        items, constant = self.store.added_to(trunk.junctions, parts, trunk.hooks)
        yield items.seconds
        return self._objective.bound(items, constant)

    def _below(self, nodes: Ints) -> StoredPart:
        """What dangles from the first of these nodes."""
        parent = self._skeleton.parents_among(nodes).astype(np.uint32)
        items = ItemTree(parent, self._skeleton.tree.duration[nodes], self._objective.demand[nodes])
        items.parent[0], items.duration[0], items.demand[0] = 0, 0.0, self._objective.no_demand
        return self.store.add(hung_from(self._objective.summary(items), COMMON))
