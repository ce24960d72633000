"""How many moves a sweep has, and the share of each kind. One without an estimate is rarer in long lists."""

from reknit.model.work.request import Feature
from reknit.model.work.service import FLOW, WITHIN
from reknit.schedule.simulate import Simulator
from reknit.solvers.lists import parameters
from reknit.solvers.lists.anneal.model import Model
from reknit.solvers.lists.anneal.moves import Batch
from reknit.solvers.lists.anneal.state import Annealer, size_of

MOVES_PER_STEP = 20  # in a sweep


def step_count(annealer: Annealer) -> int:
    return size_of(annealer.steps) - len(annealer.steps.first)


def sweep_of(model: Model, simulator: Simulator, annealer: Annealer) -> Batch:
    """The moves of one sweep over the annealer's lists."""
    request, items, crews, tuned = simulator.request, model.items, len(simulator.crews), parameters.SHARES
    steps = max(1, step_count(annealer))
    blind = min(tuned.most_blind, tuned.blind_steps / steps)
    links = items.entry[:, 0] != items.entry[:, 1]
    has_choice = min(1.0, 2 * max(int((items.work < float("inf")).sum()) - steps, int(links.any())) / steps)
    are_exact = crews == 1 and not len(model.crews.shifts.begin) and not items.earliest.any()
    batch = Batch(
        moves=MOVES_PER_STEP * steps,
        blind=blind / (5 if are_exact else 1),
        exchanges=tuned.exchanges * has_choice,
        advances=tuned.advances * model.needs_access,
        turns=float(links.mean())
        * request.has_ends
        * (tuned.turns if model.needs_access else 4 * tuned.turns),
        drops=tuned.drops,
        shortcuts=tuned.shortcuts * blind * model.on_roads,
        additions=tuned.additions * blind * (has_choice > 0),
        redeals=0.0 if request.has_ends or crews == 1 else min(0.2, tuned.redeal_work / (steps * crews)),
    )
    if Feature.SERVICE in request.features:
        batch = batch._replace(blind=min(tuned.most_blind, tuned.blind_service / steps))
    if request.service == WITHIN:
        rare = min(1.0, tuned.steps_in_full / steps)
        return batch._replace(
            exchanges=batch.exchanges * rare, advances=batch.advances * rare, packages=tuned.packages
        )
    if request.service == FLOW:  # In a large network each flow takes so long that a sweep is cut short.
        rare = min(1.0, tuned.flow_work / (steps**2 * len(annealer.service.tracker.flow.surplus)))
        return batch._replace(
            moves=1 + int(batch.moves * tuned.moves_flow * rare),
            blind=tuned.blind_flow * rare,
            exchanges=batch.exchanges * tuned.moves_flow,
            packages=tuned.packages_flow,
            redeals=batch.redeals and tuned.redeals_flow * rare,
        )
    return batch
