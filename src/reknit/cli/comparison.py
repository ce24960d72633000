"""Working out the rules of thumb without making a signal wait for them."""

from concurrent.futures import Future, wait
from threading import Thread

from reknit.cli.interruption import Interruption
from reknit.model.plan import Plan
from reknit.planning.rules import rules_of_thumb

_POLL = 0.05


def rules_unless_interrupted(plan: Plan, interruption: Interruption) -> list[Plan]:
    """The rules' plans; none if a signal has come, or comes meanwhile."""
    result: Future[list[Plan]] = Future()

    def work() -> None:
        try:
            result.set_result(rules_of_thumb(plan))
        except Exception as error:
            result.set_exception(error)

    if not interruption.signal:
        Thread(target=work, daemon=True).start()
    while not interruption.signal:
        if wait([result], _POLL).done:
            return result.result()
    return []
