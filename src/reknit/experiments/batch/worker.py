"""What a worker does with a run. It is sent all that it needs, and reads and writes no file."""

import pickle
import socket
import traceback
import warnings
from contextlib import suppress
from functools import cache
from typing import Any

import reknit
from reknit.experiments.batch.runs import RunRecord, reaches
from reknit.experiments.batch.settings import Settings
from reknit.model.gap import gap_offset
from reknit.model.plan import Plan
from reknit.model.problem import Problem, has_travel
from reknit.model.work.crews import Roster
from reknit.output.files.json import json_text
from reknit.support.errors import InputError, InputWarning
from reknit.support.messages import as_flag, worded


def perform(pickled: bytes, settings: Settings, seed: int, target: float | None) -> tuple[RunRecord, bytes]:
    """The record of a run on a pickled problem and roster, and the content of its plan's file."""
    # The record counts the unreachable demand, so a warning of it would only fill the worker's log.
    warnings.simplefilter("ignore", InputWarning)
    try:
        problem, roster = pickle.loads(pickled)
        record, plan = run_here(problem, settings, seed, target, roster)
        return record, "".join(json_text(plan.to_dict())).encode(errors="backslashreplace")
    except Exception as error:
        return failure(error), b""


def run_here(
    problem: Problem, settings: Settings, seed: int, target: float | None, roster: Roster | None = None
) -> tuple[RunRecord, Plan]:
    has_damaged_nodes = bool(problem.nodes.duration.any())
    crews, over_lists = roster.count if roster else settings.crews, has_travel(problem) or roster is not None
    _warm_up(settings.method, problem.objective, crews, has_damaged_nodes, over_lists)
    stop = None if target is None else lambda progress: reaches(progress.value, target)
    keywords: dict[str, Any] = vars(settings) | {"crews": roster or crews}
    plan = reknit.solve(problem, seed=seed, callback=stop, **keywords)
    return _record(plan), plan


def failure(error: Exception) -> RunRecord:
    """The record of a run that raised."""
    if isinstance(error, InputError):
        return RunRecord(error=worded(error, as_flag))
    place = traceback.extract_tb(error.__traceback__)[-1]
    return RunRecord(error=f"{type(error).__name__} in {place.name}: {error}")


@cache
def _warm_up(method: str, objective: str, crews: int, has_damaged_nodes: bool, with_travel: bool) -> None:
    """Solve a small problem of this kind, so that first imports do not count in a timed run."""
    with suppress(InputError):
        node_damage, travel = 0.2 if has_damaged_nodes else None, 0.05 if with_travel else None
        small = reknit.generate(20, objective=objective, node_damage=node_damage, travel=travel)
        reknit.solve(small, method, time_limit=0.25, iterations=2, workers=1, crews=crews)


def _record(plan: Plan) -> RunRecord:
    return RunRecord(
        status=plan.status,
        objective=plan.objective,
        value=float(plan.value),
        lower_bound=None if plan.lower_bound is None else float(plan.lower_bound),
        seconds=plan.seconds,
        stopped=plan.stopped,
        nodes=len(plan.problem.nodes),
        edges=len(plan.problem.edges),
        unreachable=len(plan.unreachable),
        offset=gap_offset(plan),
        host=socket.gethostname(),
        trace=[[seconds, float(value)] for seconds, value in plan.trace],
        overdue=None if plan.overdue is None else float(plan.overdue),
    )
