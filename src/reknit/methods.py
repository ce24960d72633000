"""The search that each method's name stands for, with one crew."""

from collections.abc import Callable

from reknit.bounds import Prover
from reknit.search.auto import auto
from reknit.search.paper import paper_method
from reknit.search.paper.parameters import Parameters
from reknit.search.run import Run
from reknit.search.task import Task


def find_method(name: str, parameters: Parameters) -> Callable[[Task, Run], str]:
    """A function that searches until the run stops or it has its own reason to, which it returns."""
    return _auto if name == "auto" else paper_method(name, parameters)


def _auto(task: Task, run: Run) -> str:
    prover = Prover(task, run)
    reason = auto(task, run, prover.catch_up)
    prover.finish()
    return reason
