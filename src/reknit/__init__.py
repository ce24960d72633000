"""Decide in what order to build or repair a network's links so that people are connected soonest."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reknit.errors import InputError as InputError
    from reknit.errors import InputWarning as InputWarning
    from reknit.evaluating import evaluate as evaluate
    from reknit.experiments.generating import generate as generate
    from reknit.objectives.base import Demand as Demand
    from reknit.objectives.check import check_objective as check_objective
    from reknit.objectives.protocol import RootedTree as RootedTree
    from reknit.objectives.protocol import TreeObjective as TreeObjective
    from reknit.plan import Plan as Plan
    from reknit.problem import Problem as Problem
    from reknit.readers import read as read
    from reknit.search.run import Progress as Progress
    from reknit.solving import solve as solve

__version__ = "0.1.0"

# Names are imported on first use, so that `reknit --help` does not wait for NumPy and Numba.
_HOMES = {
    "Demand": "objectives.base",
    "InputError": "errors",
    "InputWarning": "errors",
    "Plan": "plan",
    "Problem": "problem",
    "Progress": "search.run",
    "RootedTree": "objectives.protocol",
    "TreeObjective": "objectives.protocol",
    "check_objective": "objectives.check",
    "evaluate": "evaluating",
    "generate": "experiments.generating",
    "read": "readers",
    "solve": "solving",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reknit' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"reknit.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
