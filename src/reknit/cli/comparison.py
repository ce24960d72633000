"""Working out the rules of thumb without making a signal, or the summary, wait long for them."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from time import monotonic

from reknit.cli.interruption import Interruption
from reknit.model.plan import Plan
from reknit.planning.rules import rules_of_thumb
from reknit.support.jit.events import on_compiler_wait

_POLL = 0.05
_LEAST_SECONDS = 2.0
_SHARE_OF_THE_SEARCH = 0.2
_MOST_LINKS_ALWAYS_COMPARED = 20_000  # so that a small network's summary does not depend on the machine


def rules_unless_interrupted(plan: Plan, interruption: Interruption) -> list[Plan]:
    """The rules' plans; none if a signal has come, or comes meanwhile."""
    return _rules(plan, interruption, lambda: True) or []


def rules_if_quick(plan: Plan, interruption: Interruption) -> list[Plan] | None:
    """The same; but None if they take more than a small share of the run, compiling aside."""
    if len(plan.problem.edges) <= _MOST_LINKS_ALWAYS_COMPARED:
        return rules_unless_interrupted(plan, interruption)
    left, last = max(_LEAST_SECONDS, _SHARE_OF_THE_SEARCH * plan.seconds), monotonic()
    waits: list[int] = []

    def has_time() -> bool:
        nonlocal left, last
        before, last = last, monotonic()
        left -= 0 if sum(waits) else last - before
        return left > 0

    with on_compiler_wait(waits.append):
        return _rules(plan, interruption, has_time)


def _rules(plan: Plan, interruption: Interruption, has_time: Callable[[], bool]) -> list[Plan] | None:
    result: Future[list[Plan]] = Future()

    def work() -> None:
        try:
            result.set_result(rules_of_thumb(plan))
        except Exception as error:
            result.set_exception(error)

    if not interruption.signal:
        Thread(target=work, daemon=True).start()
    while not interruption.signal:
        if not has_time():
            return None
        if wait([result], _POLL).done:
            return result.result()
    return []
