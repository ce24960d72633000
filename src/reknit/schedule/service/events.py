"""Service as compiled code sees it: one generic function, which each kind of service implements."""

from typing import Any, NamedTuple, TypeAlias

from reknit.support.arrays import Floats, Indices, Ints
from reknit.support.jit.decorators import generic, kernel

NO_ITEM = -1

Tracker: TypeAlias = Any
"""A service's own named tuple of data and scratch space. Its class chooses the implementation of `serve`."""


class Events(NamedTuple):
    """One entry for each amount of demand that is served at one time."""

    weight: Floats
    due: Floats
    time: Floats  # infinite for never
    item: Ints  # the one whose finish serves it, or NO_ITEM


@generic
def serve(tracker: Tracker, items: Indices, opens: Floats, events: Events) -> None:
    """Fill in the events, if only these items of the `Pieces` are done. `opens` is by item.

    The items may be in any order, but it is quickest if they are roughly in order of time.
    """
    raise NotImplementedError


@kernel
def serve_from_python(tracker: Tracker, items: Indices, opens: Floats, events: Events) -> None:
    serve(tracker, items, opens, events)
