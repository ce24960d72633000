"""What a plan achieves, in a planner's words. Numbers are shortened for reading."""

from collections.abc import Sequence

import numpy as np

from reknit.model.objectives import DEADLINES_FIRST
from reknit.model.plan import Plan, details
from reknit.model.problem import PLACES
from reknit.model.work.service import FLOW
from reknit.output.content import forecast_summary, service_summary, work_summary
from reknit.output.content.changes import now_of
from reknit.output.content.idle import idle_crews
from reknit.output.content.measures import (
    TOLERANCE,
    best_of,
    deadlines,
    has_deadlines,
    is_lateness,
    missed,
    served,
    service,
    worst_lateness,
)
from reknit.output.content.scores import advantage, gap_text, is_loose, score, value_digits, worst_missed
from reknit.output.content.units import span
from reknit.support.figures import digits_apart, figure, percent
from reknit.support.messages import Wording, as_flag, option, worded
from reknit.support.text import counted

_ENDINGS = {
    "optimal": "no better plan exists",
    "finished": "the method ran to its end",
    "stalled": "it was finding nothing better",
    "time-limit": "the time limit was reached",
    "iterations": "the iteration limit was reached",
    "callback": "the callback asked it to",
    "interrupted": "it was interrupted",
    "memory": "a proof would need more memory than it may use",
    "too-large": "the network is far too large for a proof",
}
_WORST_SHOWN = 3
_MOST_LINKS_IN_A_HURRY = 20_000
_NOT_COMPARED = "not worked out, as the rules of thumb take long on this network. The report (.html) has it"


def outcome(plan: Plan, rules: Sequence[Plan] | None = (), wording: Wording = as_flag) -> dict[str, str]:
    """The summary of a plan: a few sentences, each under a short label.

    `rules` are the plans of the rules of thumb, or None if they would have taken too long. `wording` is for
    the options that the sentences suggest. Files name the command's flags.
    """
    found, digits = details(plan), value_digits([plan, best_of(rules)] if rules else [plan])
    scores = [
        ("Value", _value(plan, digits)),
        ("Saving", _NOT_COMPARED if rules is None else rules and _saving(plan, best_of(rules), digits)),
    ]
    # After Ctrl-C, nobody should have to wait for a search through a large network.
    has_time = plan.stopped != "interrupted" or len(plan.problem.edges) <= _MOST_LINKS_IN_A_HURRY
    sentences = {
        "Objective": _objective(plan),
        **dict(scores[::-1] if is_loose(plan) else scores),
        "Deadlines": has_deadlines(plan) and _deadlines(plan),
        "Their cost": _cost_of_deadlines(plan),
        served(plan).capitalize(): found.objective.kind == "sum" and service_summary.progress(plan),
        "Supply": service_summary.supply(plan),
        "Districts": service_summary.districts(plan),
        "Left out": plan.unreachable and _left_out(plan),
        "Detours": has_time and service_summary.detours(plan),
        **forecast_summary.sentences(plan),
        "Work": work_summary.work(plan),
        "For nobody": has_time and work_summary.jobs_for_nobody(plan),
        "Time": work_summary.working_time(plan),
        "Now": now_of(plan) > 0 and work_summary.progress(plan),
        "Changes": work_summary.what_changed(plan),
        "Later": work_summary.later(plan),
        "Crews": work_summary.crews(plan),
        "Idle": idle_crews(plan),
        "Travel": work_summary.driving(plan) or work_summary.lack_of_travel(plan),
        "Search": _search(plan),
        "Hint": _hint(plan),
    }
    return {label: worded(text, wording) for label, text in sentences.items() if isinstance(text, str)}


def _is_by_data(plan: Plan) -> bool:
    return plan.problem.stated_objective is None and plan.objective == plan.problem.objective


def _objective(plan: Plan) -> str:
    objective = details(plan).objective
    meaning = "your own objective" if objective.kind == "custom" else objective.meaning
    if service(plan).name == FLOW.name:
        meaning = "the shortfall from what the repaired network supplies, summed over time"
    elif served(plan) == "places":
        meaning = meaning.replace("people", "places")
    elif served(plan) == "demand":
        meaning = "each place's wait to be {served}, times its weight, summed"
        if objective.puts_deadlines_first:
            meaning = f"deadlines are met as nearly as they can be; then {meaning}, is least"
    meaning = meaning.format(served=service(plan).served)
    return f"{plan.objective}{' (chosen from the data)' if _is_by_data(plan) else ''}: {meaning}"


def _hint(plan: Plan) -> str | None:
    heeds_only_dues = is_lateness(plan) and not details(plan).objective.of_pairs
    if not (heeds_only_dues and _is_by_data(plan) and (plan.problem.nodes.weight > 0).any()):
        return None
    return (
        f"this objective ignores the weights. {option('objective', DEADLINES_FIRST.name)} puts the deadlines "
        "first, and then makes the waiting least"
    )


def _value(plan: Plan, digits: int) -> str:
    value, distance = score(plan, plan.value, digits), gap_text(plan)
    if plan.status == "optimal":
        return f"{value}, proven optimal"
    if distance is None or plan.lower_bound is None:
        return f"{value}, not proven optimal"
    bound = figure(plan.lower_bound, digits, "down")
    if is_lateness(plan):
        bound = score(plan, plan.lower_bound, digits, "down")
    rivals = "plan" if plan.overdue is None else "plan that keeps the deadlines as well"
    if plan.lower_bound >= plan.value:
        return f"{value}: no {rivals} has less"
    if is_loose(plan):
        return f"{value}. The bound is loose here: it shows only that no {rivals} is below {bound}"
    return f"{value}, at most {distance} from the best possible: no {rivals} is below {bound}"


def _saving(plan: Plan, rule: Plan, digits: int) -> str:
    sign, size, what = advantage(plan, rule)
    if sign == 0:
        comparison = f"{size}: the same {what} as"
    else:
        comparison = f"{size} less {what} than" if sign > 0 else f"none: {size} more {what} than"
    late = f"{span(plan.problem, rule.overdue, 'up')} late, " if rule.overdue else ""
    value = score(plan, rule.value, digits)
    return f"{comparison} the best rule of thumb, {rule.method} ({late}{value})"


def _deadlines(plan: Plan) -> str:
    count, total, worst = len(missed(plan)), len(deadlines(plan)[0]), worst_lateness(plan)
    if not count:
        spare = f", with at least {span(plan.problem, -worst, 'down')} to spare" if worst < 0 else ""
        return f"{total:,} of {total:,} met{spare}"
    listed = ", ".join(f"{name} ({delay} late)" for name, delay in worst_missed(plan, _WORST_SHOWN))
    text = f"{count:,} of {total:,} missed{', the worst' if count > _WORST_SHOWN else ''}: {listed}"
    if plan.overdue is None or plan.stopped is None:
        return text
    if details(plan).overdue_is_least:
        return f"{text}. No plan has a shorter worst delay"
    return f"{text}. A shorter worst delay is not ruled out"


def _cost_of_deadlines(plan: Plan) -> str | None:
    least = details(plan).value_without_deadlines
    if least is None:
        return None
    if plan.value - least <= TOLERANCE * np.abs(plan.value):
        return "none: no plan with less waiting was found by ignoring the deadlines"
    digits = digits_apart([plan.value, least], value_digits([plan]))
    more = percent(plan.value / least - 1, "up") if least > 0 else score(plan, plan.value, digits)
    return f"{more} more waiting than the least found when they are ignored ({score(plan, least, digits)})"


def _left_out(plan: Plan) -> str:
    nodes, count = plan.problem.nodes, len(plan.unreachable)
    if (
        plan.problem.weight_unit == PLACES and details(plan).objective.is_weighted
    ):  # Several may share a node.
        count = round(
            float(np.nansum(nodes.weight[[nodes.position[str(node)] for node in plan.unreachable]]))
        )
    left_out = counted(count, "pair" if details(plan).objective.of_pairs else "place")
    return f"{left_out} that no repair can {service(plan).serve}"


def _search(plan: Plan) -> str | None:
    if plan.stopped is None:
        return None
    text = f"{plan.method} stopped after {figure(max(plan.seconds, 0.01), 2)} s: {_ENDINGS[plan.stopped]}"
    if not details(plan).is_dealt_out:
        return text
    if details(plan).request.is_plain:
        return f"{text}. It plans for one crew, and its order is dealt out to the crews"
    return f"{text}. It planned for one crew without travel or a roster, and its order was timed afterwards"
