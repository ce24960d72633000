"""What a branch knows of where a chain is cut, and the ways to split that into cases."""

from typing import NamedTuple


class Stretch(NamedTuple):
    """The cut is one of the edges `low` to `high`. The nodes between these may be served from either side.

    The stretch's ends are the two nodes just outside it. Its gate is a node that is connected no later than
    either. That is the node next to the edge `gate`, towards the chain's first junction if `side` is 0 and
    its last if it is 1; with no side, it is the junctions' common gate. If the stretch `is_tied`, each end is
    connected before the wing next to it is entered from the other side.
    """

    low: int
    high: int
    side: int | None = None
    gate: int = 0
    is_tied: bool = False

    def begins_at(self, side: int) -> bool:
        """Whether the end on this side is known to be connected no later than the other."""
        return self.side == side and self.gate == (self.low, self.high)[side]

    def at_wings(self, spans: tuple[int, int]) -> list["Stretch"]:
        """The cases for a stretch whose wings hold so many nodes of the chain."""
        inner = self._within(self.low + spans[0], self.high - spans[1])
        in_wing = (self.low, inner.low - 1), (inner.high + 1, self.high)
        sides = [side for side in (0, 1) if spans[side]]
        if self.is_tied:
            return [inner, *(_begun(*in_wing[side], side) for side in sides)]
        overtaken = [_begun(*in_wing[side], 1 - side) for side in sides if not self.begins_at(side)]
        return [self._replace(is_tied=True), *overtaken]

    def by_first_end(self) -> list["Stretch"]:
        return [_begun(self.low, self.high, side) for side in (0, 1)]

    def at_node(self, node: int) -> list["Stretch"]:
        return [self._within(self.low, node), self._within(node + 1, self.high)]

    def _within(self, low: int, high: int) -> "Stretch":
        return Stretch(low, high, self.side, self.gate) if low < high else Stretch(low, high)


def _begun(low: int, high: int, side: int) -> Stretch:
    return Stretch(low, high, side, (low, high)[side]) if low < high else Stretch(low, high)
