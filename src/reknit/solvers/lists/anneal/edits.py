"""The one way in which the set of steps changes: some are dropped, and some items are put in at one place.

Those may be new, or steps from elsewhere, and each is given its side. `reopen` proposes such edits.
"""

from typing import NamedTuple

import numpy as np

from reknit.solvers.annealing.metropolis import acceptance_threshold
from reknit.solvers.lists.anneal.changes import crew_change
from reknit.solvers.lists.anneal.choices import Temperature, temperature_at
from reknit.solvers.lists.anneal.estimate import kept_until, with_item, with_stretch, with_the_rest
from reknit.solvers.lists.anneal.forest import add_item, mend, remove_item
from reknit.solvers.lists.anneal.judging import judge
from reknit.solvers.lists.anneal.model import NONE, Model, item_count
from reknit.solvers.lists.anneal.redeal import deal_with
from reknit.solvers.lists.anneal.state import MOST_MOVED, Annealer, Steps, set_side, size_of
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed


class EditShape(NamedTuple):
    """The items themselves are in the annealer's `edit`."""

    moved: int  # their number
    dropped: int  # their number
    after: int  # the place that the moved ones follow
    like: int  # the place of the step whose neighbours new steps are given
    gain: float  # an estimate of what the energy falls by, beyond what the prices of the edit's items say
    redeals: bool  # whether the moved items take that turn among all the crews, and all are dealt out again


@inline
def edit_at(place: int, moved: int, dropped: int) -> EditShape:
    """An edit that puts its items before the step at this place, or in its stead."""
    return EditShape(moved, dropped, place - 1, place, 0.0, False)


@routine
def try_edit(
    model: Model,
    annealer: Annealer,
    temperature: Temperature,
    shape: EditShape,
    blindly: bool,
) -> bool:
    """Return whether the edit is made."""
    steps, edit = annealer.steps, annealer.edit
    crew = steps.crew[steps.order[shape.after]]
    for item in edit.item[: shape.moved]:
        if not model.crews.can_do[crew, model.items.skill[item]]:
            return False
    entries, after = _gather_items(annealer, shape), shape.after
    old_value, more_steps, first = _take_out(model, annealer, entries, shape.moved)
    old_value, stop = old_value + shape.gain, first
    if temperature.rule.change_price:
        old_value -= temperature.rule.change_price * _changes_of(annealer, entries, shape.moved, crew)
    while _is_taken_out(model, steps, stop):
        stop += 1
    while _is_taken_out(model, steps, first - 1):
        first -= 1
    while _is_taken_out(model, steps, after):
        after -= 1
    for entry in range(entries):  # Of steps that are taken out elsewhere, only the time is counted.
        place = edit.old_place[entry]
        if place != 0 and not first <= place < stop:
            old_value += (annealer.sums.end[place] - annealer.sums.end[place - 1]) * annealer.sums.onward[
                place + 1
            ]

    # Each further step costs one temperature, which keeps steps that are of no use from piling up.
    threshold = acceptance_threshold(annealer.random) - more_steps
    allowance = threshold * temperature_at(annealer, temperature, first - 1 if first else after, after, 0.0)
    is_promising = blindly or not model.on_roads
    is_promising = (
        is_promising
        or _estimate(model, annealer, shape.moved, after, first, stop, True) < allowance + old_value
    )
    if is_promising:
        for entry in range(shape.moved):
            if edit.old_place[entry] == 0:
                add_item(model, annealer.router.forest, signed(edit.item[entry]))
        if (
            _estimate(model, annealer, shape.moved, after, first, stop, False) < allowance + old_value
            or blindly
        ):
            is_written = _write(model, annealer, entries, shape, after)
            like = annealer.neighbours.slot[steps.order[shape.like]]
            shortcut = signed(edit.item[0]) if model.on_roads and shape.moved and not shape.dropped else NONE
            if is_written and judge(
                model, annealer, temperature.rule, annealer.energy[0] + allowance, blindly, shortcut
            ):
                _keep(model, annealer, entries, shape.moved, like)
                return True
    _undo(model, annealer, entries, shape.moved, is_promising)
    return False


@inline
def _gather_items(annealer: Annealer, shape: EditShape) -> int:
    """Put the dropped items straight after the moved ones. Return the number of both."""
    for entry in range(shape.dropped):
        annealer.edit.item[shape.moved + entry] = annealer.edit.item[MOST_MOVED + entry]
    return shape.moved + shape.dropped


@inline
def _take_out(model: Model, annealer: Annealer, entries: int, moved: int) -> tuple[float, int, int]:
    """Note what the items were, and give them their new sides and prices and no places.

    Return their price x finish, summed; how many more steps there will be; and one of their places, or 0.
    """
    steps, edit = annealer.steps, annealer.edit
    value, more, place = 0.0, moved, 0
    for entry in range(entries - 1, -1, -1):
        item = edit.item[entry]
        edit.old_place[entry], edit.old_side[entry] = steps.place[item], steps.side[item]
        edit.old_opens[entry], edit.old_price[entry] = steps.opens[item], steps.price[item]
        if steps.place[item] != 0:
            value, more = value + steps.price[item] * steps.opens[item], more - 1
            place = place or signed(steps.place[item])
        else:
            steps.route[item], steps.opener[item] = 0, NONE
        if entry < moved:
            set_side(model, steps, item, edit.side[entry])
            steps.price[item] = edit.price[entry]
        steps.place[item], steps.opens[item] = 0, np.inf
    return value, more, place


@routine
def _changes_of(annealer: Annealer, entries: int, moved: int, crew: int) -> float:
    """What the edit adds to the changes to the told lists, but for those of turn."""
    changes = 0.0
    for entry in range(entries):
        item = annealer.edit.item[entry]
        if entry < moved:
            changes += crew_change(annealer.told, item, crew)
        if annealer.edit.old_place[entry] != 0:
            changes -= crew_change(annealer.told, item, annealer.steps.crew[item])
    return changes


@inline
def _is_taken_out(model: Model, steps: Steps, place: int) -> bool:
    return bool(place > 0 and steps.order[place] < item_count(model) and steps.place[steps.order[place]] == 0)


@routine
def _estimate(
    model: Model, annealer: Annealer, moved: int, after: int, first: int, stop: int, is_rough: bool
) -> float:
    """The change in energy, plus the old price x finish of the edit's items.

    The places from `first` up to `stop` are taken out, and the moved items follow the place `after`.
    """
    steps, items = annealer.steps, annealer.edit.item[:moved]
    for item in items:
        steps.opens[item] = np.inf
    is_same_list = first > 0 and steps.crew[steps.order[first - 1]] == steps.crew[steps.order[after]]
    prefix, rest = kept_until(annealer, after, 0.0, 0.0, is_rough), after + 1
    if first > 0 and not (is_same_list and after < first):
        prefix = kept_until(annealer, first - 1, 0.0, 0.0, is_rough)
        if is_same_list:
            prefix = with_stretch(model, annealer, prefix, stop, after + 1, False)
        else:
            prefix = kept_until(
                annealer, after, with_the_rest(model, annealer, prefix, stop)[0], 0.0, is_rough
            )
    for item in items:
        prefix = with_item(model, annealer, prefix, signed(item))
    if is_same_list and after < first:
        prefix, rest = with_stretch(model, annealer, prefix, after + 1, first, False), stop
    return with_the_rest(model, annealer, prefix, rest)[0]


@inline
def _write(model: Model, annealer: Annealer, entries: int, shape: EditShape, after: int) -> bool:
    """Write the lists after the edit into the trial. Return False if they cannot be dealt out."""
    steps, trial, items, size, moved = annealer.steps, annealer.trial, annealer.edit.item, 0, shape.moved
    for place in range(size_of(steps)):
        trial.order[size] = steps.order[place]
        size += not _is_taken_out(model, steps, place)
        for entry in range(moved if place == after else 0):
            trial.order[size], size = items[entry], size + 1
            if steps.opens[items[entry]] == np.inf:  # The estimate has found no way there.
                steps.opens[items[entry]] = annealer.sums.end[after]
    trial.size[0] = size
    for item in items[moved:entries]:
        trial.finish[item] = trial.opens[item] = np.inf
    return not shape.redeals or deal_with(model, annealer, items[:moved], annealer.sums.begin[shape.like])


@inline
def _keep(model: Model, annealer: Annealer, entries: int, moved: int, slot: int) -> None:
    """After a taken edit, bring the forest, the openers and the neighbours up to date."""
    edit, neighbours = annealer.edit, annealer.neighbours
    for entry in range(entries):
        item = edit.item[entry]
        if entry >= moved:
            remove_item(model, annealer.router.forest, signed(item))
            annealer.steps.price[item] = 0.0
        elif edit.old_place[entry] == 0:
            neighbours.slot[item], annealer.steps.opener[item] = (
                slot,
                signed(edit.item[entry - 1]) if entry and model.needs_access else NONE,
            )
            if annealer.steps.place[neighbours.holder[slot]] == 0:
                neighbours.holder[slot] = item
    if entries > moved or annealer.router.forest.extra_count[0] > 0:
        mend(model, annealer.router.forest)


@inline
def _undo(model: Model, annealer: Annealer, entries: int, moved: int, are_added: bool) -> None:
    """Restore what `_take_out` noted. If new items `are_added` to the forest, remove them."""
    steps, edit, trial = annealer.steps, annealer.edit, annealer.trial
    for entry in range(entries - 1, -1, -1):
        item = edit.item[entry]
        steps.place[item], steps.opens[item] = edit.old_place[entry], edit.old_opens[entry]
        steps.price[item] = edit.old_price[entry]
        set_side(model, steps, item, edit.old_side[entry])
        if steps.place[item] == 0 and are_added:
            remove_item(model, annealer.router.forest, signed(item))
            trial.finish[item] = trial.opens[item] = np.inf
