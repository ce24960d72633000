"""What it costs the others to serve one place by a given time. `planning.reaching` finds that plan."""

from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.output.content.measures import TOLERANCE, served, service, weights
from reknit.output.content.units import by_time, elapsed, place
from reknit.output.jobs.streets import NO_STREET, streets_of
from reknit.support.figures import figure, percent


class ReachingCost(NamedTuple):
    is_met: bool
    sentences: list[str]


def _name(problem: Problem, node: int) -> str:
    """A bare number would read as a count, so the streets at the node stand for it, if there are any."""
    name = place(problem, node)
    if any(map(str.isalpha, name)):
        return name
    return streets_of(problem).crossings(np.array([node]), np.array([NO_STREET]))[0] or f"Node {name}"


def reaching_cost(old: Plan, new: Plan, node: int) -> ReachingCost:
    problem, word = new.problem, service(new).served
    before, after = (details(plan).all_served.time for plan in (old, new))
    name, time, due = _name(problem, node), after[node], problem.nodes.due
    is_missed = after - due > TOLERANCE * after
    if np.isinf(time):
        return ReachingCost(False, [f"No repair can {service(new).serve} {name}."])
    was = "never" if np.isinf(before[node]) else by_time(problem, before[node], "at time")
    sentences = [f"{name} would be {word} {by_time(problem, time, 'at time')}; in this plan, {was}."]
    if is_missed[node]:
        sentences.append(
            f"No plan was found that is less than {elapsed(problem, time - due[node], 'up')} late."
        )
    rows, amount = details(new).served.demand.row, weights(new)
    rows, amount = rows[rows != node], amount[rows != node]
    delay, waited = after[rows] - before[rows], amount @ before[rows]
    is_later = delay > TOLERANCE * after[rows]
    if not is_later.any():
        return ReachingCost(not is_missed[node], [*sentences, "Nobody else would wait longer."])
    if 0 < waited < np.inf:
        change = amount @ delay / waited
        size = f"{percent(change, 'up')} more" if change > 0 else f"{percent(-change, 'down')} less"
        sentences.append(f"The others would wait {size} in all.")
    worst = _name(problem, rows[delay.argmax()])
    who = percent(amount[is_later].sum() / (amount.sum() or 1)) + " of the demand"
    if served(new) != "demand":
        who = f"{figure(amount[is_later].sum())} of the {served(new)}"
    sentences.append(f"It delays {who}, and {worst} most: by {elapsed(problem, delay.max(), 'up')}.")
    if newly := int((is_missed[rows] & (before[rows] <= due[rows])).sum()):
        sentences.append(f"Other deadlines that would then be missed: {newly:,}.")
    return ReachingCost(not is_missed[node], sentences)
