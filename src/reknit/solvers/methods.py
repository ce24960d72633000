"""The search that each method's name stands for, with one crew."""

from collections.abc import Callable
from functools import partial

from reknit.solvers.auto import auto
from reknit.solvers.bounds import Prover
from reknit.solvers.paper import paper_method
from reknit.solvers.paper.parameters import Parameters
from reknit.solvers.run import Run
from reknit.solvers.trees.task import Task
from reknit.support.errors import InputError


def find_method(name: str, parameters: Parameters) -> Callable[[Task, Run], str]:
    """A function that searches until the run stops or it has its own reason to, which it returns."""
    if name in ("auto", "exact"):
        return partial(_search_and_prove, to_the_end=name == "exact")
    return paper_method(name, parameters)


def _search_and_prove(task: Task, run: Run, to_the_end: bool) -> str:
    """`auto` gives the proof a tenth of the time. `exact` gives it all but a tenth, and waits for its end."""
    if to_the_end and task.objective.kind == "custom":
        raise InputError("The method exact knows the four built-in objectives only. Use auto for your own.")
    prover = Prover(task, run, to_the_end=to_the_end)
    reason = auto(task, run, prover.catch_up)
    prover.finish()
    return reason
