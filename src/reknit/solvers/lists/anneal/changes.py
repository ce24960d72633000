"""How much lists differ from those that the crews were told. The unit is a step that goes to another crew."""

from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate import Simulator
from reknit.solvers.lists import parameters
from reknit.solvers.lists.anneal.model import Model, item_count
from reknit.support.arrays import Indices, Ints
from reknit.support.jit.decorators import inline, routine

_NOT_TOLD, _ANY_CREW = -1, -2
_NEW_OR_DROPPED = 0.5  # so that one step in place of another counts as one


class ToldLists(NamedTuple):
    """The arrays are by item or mark."""

    crew: Ints  # counted from 0; or _NOT_TOLD; or _ANY_CREW, if its own has left
    before: Ints  # the item or mark before it in that crew's list
    out_of_turn: float  # the changes for a step that follows another than it did


def told_lists(model: Model, simulator: Simulator) -> ToldLists:
    told, size = simulator.request.past.told, item_count(model) + len(simulator.crews) + 1
    told = told.select(np.isin(told.repair, model.pieces.repair))
    told = told.select(np.argsort(told.crew, kind="stable"))
    item = np.searchsorted(model.pieces.repair, told.repair)
    crew = np.where(np.isin(told.crew, simulator.crews), simulator.index_of(told.crew), _ANY_CREW)
    lists = ToldLists(np.full(size, _NOT_TOLD), np.full(size, _NOT_TOLD), parameters.STEADY.out_of_turn)
    lists.crew[item] = crew
    lists.before[item] = np.where(
        np.diff(told.crew, prepend=-1) == 0, np.roll(item, 1), item_count(model) + crew
    )
    return lists


@inline
def crew_change(told: ToldLists, item: int, crew: int) -> float:
    """What it adds to the changes that this item is a step of this crew, and is not left out."""
    if told.crew[item] == _NOT_TOLD:
        return _NEW_OR_DROPPED
    return (0.0 if told.crew[item] == _ANY_CREW or told.crew[item] == crew else 1.0) - _NEW_OR_DROPPED


@inline
def turn_change(told: ToldLists, item: int, before: int) -> float:
    return 0.0 if told.crew[item] == _NOT_TOLD or told.before[item] == before else told.out_of_turn


@routine
def count_changes(model: Model, told: ToldLists, order: Indices) -> float:
    """Of lists as in `Steps`, less a constant."""
    changes, crew = 0.0, 0
    for place in range(1, len(order)):
        item = order[place]
        if item >= item_count(model):
            crew += 1
        else:
            changes += crew_change(told, item, crew) + turn_change(told, item, order[place - 1])
    return changes
