"""The anneal's one kernel, which draws the moves in their shares."""

from typing import NamedTuple

import numpy as np

from reknit.solvers.lists.anneal.choices import Temperature
from reknit.solvers.lists.anneal.edits import edit_at, try_edit
from reknit.solvers.lists.anneal.forest import rebuild
from reknit.solvers.lists.anneal.judging import EnergyRule, judge
from reknit.solvers.lists.anneal.model import NONE, Model
from reknit.solvers.lists.anneal.packages import try_package
from reknit.solvers.lists.anneal.redeal import try_redeal
from reknit.solvers.lists.anneal.reopen import (
    try_addition,
    try_advance,
    try_drop,
    try_exchange,
    try_shortcut,
    try_turn,
)
from reknit.solvers.lists.anneal.reorder import try_reorder
from reknit.solvers.lists.anneal.state import MOST_MOVED, Annealer, size_of
from reknit.solvers.lists.anneal.timing import ANY_ITEM
from reknit.support.arrays import Indices
from reknit.support.jit.decorators import inline, kernel
from reknit.support.jit.random import uniform
from reknit.support.jit.stop import Stop, is_set


class Batch(NamedTuple):
    """What one call does. A kind of move has its share of the moves, and the rest change the order."""

    moves: int = 0
    reroutes: bool = False  # whether every journey is first found afresh
    trims: bool = False  # whether steps that are of no use are dropped from the ends of the lists
    blind: float = 0.0  # the share of all moves that is timed in full, whatever the estimate
    exchanges: float = 0.0
    advances: float = 0.0
    turns: float = 0.0
    drops: float = 0.0
    shortcuts: float = 0.0
    additions: float = 0.0
    packages: float = 0.0
    redeals: float = 0.0


@kernel
def make_moves(
    model: Model, annealer: Annealer, by_time: Indices, temperature: Temperature, batch: Batch, stop: Stop
) -> bool:
    """Time the lists afresh, and then try the moves. Return False if the crews cannot follow the lists.

    `by_time` has the planned items in order of finish.
    """
    steps, random = annealer.steps, annealer.random
    annealer.in_full[0] = True
    rebuild(model, annealer.router.forest, by_time)
    if not _time_afresh(model, annealer, temperature.rule, np.inf, NONE):
        return False
    if batch.reroutes and annealer.router.forest.extra_count[0] > 0:
        _time_afresh(model, annealer, temperature.rule, annealer.energy[0], ANY_ITEM)
    if batch.trims:
        _trim(model, annealer, temperature)
    for _ in range(batch.moves):
        if is_set(stop):
            break
        blindly, kind = uniform(random) < batch.blind, uniform(random)
        # These three may open a way that is of use to the service, but they do not tell it which.
        annealer.in_full[0] = blindly or kind < batch.additions + batch.exchanges + batch.advances
        if (kind := kind - batch.additions) < 0 or size_of(steps) == len(steps.first):
            try_addition(model, annealer, temperature)
        elif (kind := kind - batch.exchanges) < 0:
            try_exchange(model, annealer, temperature, blindly)
        elif (kind := kind - batch.advances) < 0:
            try_advance(model, annealer, temperature, blindly)
        elif (kind := kind - batch.turns) < 0:
            try_turn(model, annealer, temperature, blindly)
        elif (kind := kind - batch.drops) < 0:
            try_drop(model, annealer, temperature, blindly)
        elif (kind := kind - batch.shortcuts) < 0:
            try_shortcut(model, annealer, temperature)
        elif (kind := kind - batch.packages) < 0:
            try_package(annealer.service, model, annealer, temperature, blindly)
        elif kind < batch.redeals:
            try_redeal(model, annealer, temperature)
        else:
            try_reorder(model, annealer, temperature, blindly)
    return True


@inline
def _time_afresh(model: Model, annealer: Annealer, rule: EnergyRule, limit: float, shortcut: int) -> bool:
    annealer.trial.size[0] = size_of(annealer.steps)
    for place in range(annealer.trial.size[0]):
        annealer.trial.order[place] = annealer.steps.order[place]
    return judge(model, annealer, rule, limit, True, shortcut)


@inline
def _trim(model: Model, annealer: Annealer, temperature: Temperature) -> None:
    """Drop the last step of each list for as long as that keeps nobody waiting."""
    steps, is_dropped = annealer.steps, True
    while is_dropped:
        is_dropped = False
        for crew in range(len(steps.first) - 1):
            place = steps.first[crew + 1] - 1
            while place > steps.first[crew] and steps.price[steps.order[place]] == 0:
                annealer.edit.item[MOST_MOVED] = steps.order[place]
                if not try_edit(model, annealer, temperature, edit_at(place, 0, 1), True):
                    break
                place, is_dropped = place - 1, True
