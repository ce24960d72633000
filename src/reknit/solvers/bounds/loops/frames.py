"""A frame says by which chains each junction may be entered. With one for each, it is a tree on them."""

from typing import NamedTuple, TypeAlias

from reknit.solvers.bounds.loops.skeleton import Skeleton


class Entry(NamedTuple):
    """A chain, taken from the junction `source` to its own first or last end: side 0 or 1."""

    chain: int
    side: int
    source: int


Entries: TypeAlias = tuple[tuple[Entry, ...], ...]  # by junction; the root has none


class Frame(NamedTuple):
    entries: Entries
    above: list[int]  # by junction: a bit for it, and for each that is on its path in every tree of the frame

    def gate(self, junction: int) -> int:
        """The last junction before this one that its path cannot avoid."""
        return self.above.index(self.above[junction] ^ 1 << junction)

    def common_gate(self, a: int, b: int) -> int:
        """The last junction that is on the paths of both."""
        return self.above.index(self.above[a] & self.above[b])

    def split(self) -> list["Frame"]:
        """A frame for each entry of a junction that has several; none if the frame is a tree."""
        undecided = [(len(ways), junction) for junction, ways in enumerate(self.entries) if len(ways) > 1]
        if not undecided:
            return []
        _, junction = min(undecided)
        before, after = self.entries[:junction], self.entries[junction + 1 :]
        return [_frame((*before, (entry,), *after)) for entry in self.entries[junction]]


def first_frame(skeleton: Skeleton) -> Frame:
    entries: list[list[Entry]] = [[] for _ in skeleton.junctions]
    for number, chain in enumerate(skeleton.chains):
        for side, junction in enumerate(chain.ends):
            if junction:
                entries[junction].append(Entry(number, side, chain.ends[1 - side]))
    return _frame(tuple(map(tuple, entries)))


def _frame(entries: Entries) -> Frame:
    """Drop the entries that come from below their junction. Each of the others is in some tree."""
    above, is_settled = [1] + [-1] * (len(entries) - 1), False
    while not is_settled:
        is_settled = True
        for junction in range(1, len(entries)):
            common = -1
            for entry in entries[junction]:
                common &= above[entry.source]
            common |= 1 << junction
            if common != above[junction]:
                above[junction], is_settled = common, False
    kept = [
        tuple([entry for entry in ways if not above[entry.source] >> junction & 1]) if len(ways) > 1 else ways
        for junction, ways in enumerate(entries)
    ]
    return Frame(tuple(kept), above)
