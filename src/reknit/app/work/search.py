"""A search that shows its plans as it goes: `solve` in ever longer rounds, each from the last one's plan."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from threading import Event, Thread
from time import monotonic
from typing import Any

from reknit.app.project.records import Effort
from reknit.app.work.notices import Notice, gathered
from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.planning.given import GivenOrder
from reknit.planning.halting import halt_search_of
from reknit.planning.solve import solve
from reknit.solvers.run import Progress
from reknit.support.cores import usable_cores
from reknit.support.jit.decorators import on_compile

ROUNDS = (0.2, 1.0, 3.0, 8.0, 20.0)  # Seconds. The last is repeated.
USUAL_LIMIT = 60.0
_PATIENCE = 3.0  # Without a limit, a round of this length ends the search unless it gains `_LEAST_GAIN`.
_LEAST_GAIN = 0.001


class Search(Thread):
    """`found` gets each round's plan, and `ended` what the library had to say. Both run in this thread."""

    def __init__(
        self,
        problem: Problem,
        arguments: dict[str, Any],
        effort: Effort,
        start: GivenOrder | None,
        found: Callable[["Search", Plan], None],
        ended: Callable[["Search", list[Notice]], None],
    ) -> None:
        super().__init__(name="reknit-app-search", daemon=True)
        self.effort = effort.but(workers=effort.workers or usable_cores())
        self.best: float | None = None
        self.is_compiling = False
        self.began = monotonic()
        self._problem, self._arguments, self._initial = problem, arguments, start
        self._found, self._ended = found, ended
        self._stopping = Event()

    def stop(self) -> None:
        """Have the round in hand end with its best plan."""

        def insist() -> None:  # A round that is still being set up has no run to halt.
            while self.is_alive():
                halt_search_of(self)
                self.join(0.02)

        self._stopping.set()
        Thread(target=insist, daemon=True).start()

    def run(self) -> None:
        with gathered("plan") as notices:
            if self.effort.iterations is None and self.effort.method == "auto":
                self._in_rounds()
            else:
                self._found(self, self._solve(self._initial, self.effort.time_limit))
        self._ended(self, notices)

    def _in_rounds(self) -> None:
        limit = USUAL_LIMIT if self.effort.time_limit is None else self.effort.time_limit
        plan = self._solve(self._initial, min(ROUNDS[0], limit))
        for length in _lengths(plan.seconds):
            left = limit - plan.seconds
            if self._stopping.is_set() or plan.status == "optimal" or left < ROUNDS[0]:
                break
            self._found(self, plan)
            last, plan = plan, _merged(plan, self._solve(plan, length if left > 1.5 * length else left))
            if self.effort.time_limit is None and length >= _PATIENCE and not _has_gained(last, plan):
                plan = replace(plan, stopped="optimal" if plan.status == "optimal" else "stalled")
                break
        is_cut_short = self._stopping.is_set() and plan.status != "optimal"
        self._found(self, replace(plan, stopped="interrupted") if is_cut_short else plan)

    def _solve(self, start: GivenOrder | None, seconds: float | None) -> Plan:
        how: dict[str, Any] = self.effort.model_dump() | {"time_limit": seconds}
        with on_compile(lambda: setattr(self, "is_compiling", True)):
            plan = solve(self._problem, initial_solution=start, callback=self._note, **self._arguments, **how)
        self.is_compiling = False
        return plan

    def _note(self, progress: Progress) -> bool:
        self.best = progress.value
        return self._stopping.is_set()


def _lengths(first: float) -> Iterator[float]:
    """On a large network, a short round would all go on setting it up."""
    yield from (length for length in ROUNDS[1:] if length > 2 * first)
    while True:
        yield max(ROUNDS[-1], 2 * first)


def _has_gained(old: Plan, new: Plan, least: float = _LEAST_GAIN) -> bool:
    if not math.isclose(new.overdue or 0.0, old.overdue or 0.0):
        return (new.overdue or 0.0) < (old.overdue or 0.0)
    return new.value < old.value - least * abs(old.value)


def _merged(old: Plan, new: Plan) -> Plan:
    """The better plan, with the record of both rounds. A tie goes to the one that is on the screen."""
    best = new if _has_gained(old, new, 1e-12) else old
    # Where deadlines come first, a bound holds only among plans that keep them as well.
    alike = [each for each in (old, new) if each.overdue == best.overdue]
    bound = max((each.lower_bound for each in alike if each.lower_bound is not None), default=None)
    later = [(old.seconds + seconds, value) for seconds, value in new.trace[1:] if best is new]
    return replace(
        best,
        _details=replace(
            details(best),
            earlier=details(old).earlier,
            overdue_is_least=any(details(each).overdue_is_least for each in alike),
        ),
        lower_bound=best.value if new.status == "optimal" else bound and min(bound, best.value),
        seconds=old.seconds + new.seconds,
        trace=(*old.trace, *later),
        stopped=new.stopped,
    )
