"""The summary's sentences on the work and the crews. Each is None where it does not apply."""

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import UNITS, Problem, has_travel
from reknit.output.content.changes import DONE, PLANNED, UNDER_WAY, changes, later_than_told, now_of, states
from reknit.output.content.crew_time import has_time_off, last_finish, shares
from reknit.output.content.measures import service
from reknit.output.content.purposes import PURPOSES, Purpose, job_purposes
from reknit.output.content.units import by_time, crew_name, date_text, elapsed, pair, place, span
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import has_jobs, repair_names
from reknit.support.arrays import Ints
from reknit.support.figures import lasting, percent
from reknit.support.messages import Message, option
from reknit.support.text import counted

_MOST_NAMED = 3
_MOST_CREWS_NAMED = 6
_NOTICEABLE = 1e-9  # as a share of the plan's length


def work(plan: Plan) -> str:
    found = details(plan)
    needed, at_nodes = found.work.needed, int((found.work.repair >= len(plan.problem.edges)).sum())
    if not len(needed):
        return "none is needed"
    text = counted(len(needed), "step")
    if at_nodes:
        text += f" ({'all' if at_nodes == len(needed) else f'{at_nodes:,}'} at nodes)"
    if (jobs := len(grouping(plan).first)) < len(needed):
        text += f" in {counted(jobs, 'job')}"
    if found.request.repair_all:
        text += " to repair all the damage that the crews can"
    text += f", finished {by_time(plan.problem, last_finish(plan), 'at time')}"
    if needed.all():
        return text
    share = f"only the first {needed.sum():,}" if needed.any() else "none of them"
    return f"{text}; the demand needs {share}"


def jobs_for_nobody(plan: Plan) -> str | None:
    purposes = job_purposes(plan)
    counts = np.bincount(purposes, minlength=len(Purpose))
    reasons = [
        (counts[each], PURPOSES[each]) for each in Purpose if each > Purpose.ON_THE_WAY and counts[each]
    ]
    if not reasons:
        return None
    noun, count = "job" if has_jobs(plan, grouping(plan)) else "step", sum(count for count, _ in reasons)
    listed = ", ".join(f"{words} ({own:,})" if len(reasons) > 1 else words for own, words in reasons)
    return f"{counted(count, noun)}. {'Each' if count > 1 else 'It'} {' or '.join(listed.rsplit(', ', 1))}"


def working_time(plan: Plan) -> str | None:
    """Tells the work from the time that passes, where the one could be taken for the other."""
    problem, found = plan.problem, details(plan)
    if problem.unit is None:
        return None
    hour = UNITS["hours"] / UNITS[problem.unit]
    amount = lasting(found.request.repairs.duration[found.work.repair].sum() / hour, "hours")
    if any(one.week for one in found.request.roster.members):
        return f"the repairs are {amount} of work. Other times include the crews' time off"
    if hour < 1 or last_finish(plan) <= 24 * hour:
        return None
    options = option("hours") + f" and {option('start_date')}" * (problem.start_date is None)
    return (
        f"the repairs are {amount} of work, and crews are taken to work day and night. "
        f"For working days, give {options}"
    )


def crews(plan: Plan) -> str | None:
    found = details(plan)
    names = [crew_name(plan, crew) for crew in range(1, min(plan.crews, _MOST_CREWS_NAMED) + 1)]
    is_named = any(one.name for one in found.request.roster.members)
    if not (plan.crews > 1 or is_named or has_time_off(plan)) or not _has_work_left(plan):
        return None
    who = f"{plan.crews:,}"
    if is_named:
        who += f" ({', '.join(names)}{' and others' if plan.crews > len(names) else ''})"
    used = len(np.unique(found.work.crew[found.work.needed]))
    spare = f"; that takes only {used:,} of them" if used < plan.crews else ""
    return f"{who}, at work {percent(shares(plan).at_work)} of {_period(plan)}{spare}"


def driving(plan: Plan) -> str | None:
    visits = details(plan).visits
    if visits is None or details(plan).journeys is None or not _has_work_left(plan):
        return None
    spent, total = shares(plan), span(plan.problem, visits.out.time.sum() + visits.back.time.sum())
    setting_up = f"; setting up takes {percent(spent.setting_up)}" * bool(visits.setup.any())
    return f"driving takes {percent(spent.driving)} of {_period(plan)}, and {total} in all{setting_up}"


def lack_of_travel(plan: Plan) -> str | None:
    """For a network with a place on a map, whose crews could be made to drive."""
    problem = plan.problem
    is_located = problem.edges.geometry is not None or not np.isnan(problem.nodes.x).all()
    if has_travel(problem) or not is_located or not len(details(plan).work.repair):
        return None
    # Crews that can work anywhere do not drive along this network.
    straight = f"{option('travel', 'straight')} and " * (plan.access == "anywhere")
    return Message(
        "none is counted, so crews get from one repair to the next in no time. "
        f"To count it, give {straight}{option('speed')} in km/h"
    )


def progress(plan: Plan) -> str:
    problem, now, state = plan.problem, now_of(plan), np.array(states(plan))
    under_way = details(plan).work.repair[state == UNDER_WAY]
    when = date_text(problem, now) or (
        f"after {elapsed(problem, now)}" if problem.unit else f"time {span(problem, now)}"
    )
    return (
        f"{when}: {counted(int((state == DONE).sum()), 'step')} done, "
        f"{len(under_way):,} under way{_some(problem, under_way)}, {(state == PLANNED).sum():,} to come"
    )


def what_changed(plan: Plan) -> str | None:
    found = changes(plan)
    if found is None:
        return None
    kinds = {
        "moved to another crew": found.moved,
        "reordered": found.reordered,
        "added": found.added,
        "dropped": found.dropped,
    }
    parts = [
        f"{counted(len(repairs), 'step')} {what}{_some(plan.problem, repairs)}"
        for what, repairs in kinds.items()
        if len(repairs)
    ]
    if parts:
        return "; ".join(parts)
    if abs(found.shift) <= _NOTICEABLE * last_finish(plan):
        return "none: the last plan stands"
    shift = f"{span(plan.problem, abs(found.shift), 'up')} {'later' if found.shift > 0 else 'sooner'}"
    return f"none to who does what, or in which order; steps start up to {shift}"


def later(plan: Plan) -> str | None:
    rows, delays = later_than_told(plan)
    if not len(rows):
        return None
    name, noun = (pair, "pair") if details(plan).objective.of_pairs else (place, "place")
    worst = [
        f"{name(plan.problem, row)} by {elapsed(plan.problem, delay, 'up')}"
        for row, delay in zip(rows[:_MOST_NAMED].tolist(), delays.tolist(), strict=False)
    ]
    listed = ", ".join(worst + ["..."] * (len(rows) > _MOST_NAMED))
    return (
        f"{counted(len(rows), noun)} will be {service(plan).served} later than the last plan said: {listed}"
    )


def _has_work_left(plan: Plan) -> bool:
    work = details(plan).work
    return bool((work.needed & (work.finish > now_of(plan))).any())


def _period(plan: Plan) -> str:
    time = "the working hours" if has_time_off(plan) else "the time"
    return f"{time}{' from now' if now_of(plan) > 0 else ''} until all demand is met"


def _some(problem: Problem, repairs: Ints) -> str:
    if not len(repairs):
        return ""
    names = list(dict.fromkeys(repair_names(problem, repairs)))
    return f" ({', '.join(names[:_MOST_NAMED])}{', ...' if len(names) > _MOST_NAMED else ''})"
