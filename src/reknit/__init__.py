"""Decide in what order to build or repair a network's links so that people are connected soonest."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reknit.experiments.generator import generate as generate
    from reknit.model.demand import Demand as Demand
    from reknit.model.plan import Plan as Plan
    from reknit.model.problem import Problem as Problem
    from reknit.model.protocol import RootedTree as RootedTree
    from reknit.model.protocol import TreeObjective as TreeObjective
    from reknit.model.work.crews import Crew as Crew
    from reknit.planning.evaluate import evaluate as evaluate
    from reknit.planning.forecast import forecast as forecast
    from reknit.planning.solve import solve as solve
    from reknit.readers.joined import join as join
    from reknit.readers.problem_files import read as read
    from reknit.solvers.run import Progress as Progress
    from reknit.solvers.trees.custom.check import check_objective as check_objective
    from reknit.support.errors import InputError as InputError
    from reknit.support.errors import InputWarning as InputWarning

__version__ = "0.2.0"

# Names are imported on first use, so that `reknit --help` does not wait for NumPy and Numba.
_HOMES = {
    "Crew": "model.work.crews",
    "Demand": "model.demand",
    "InputError": "support.errors",
    "InputWarning": "support.errors",
    "Plan": "model.plan",
    "Problem": "model.problem",
    "Progress": "solvers.run",
    "RootedTree": "model.protocol",
    "TreeObjective": "model.protocol",
    "check_objective": "solvers.trees.custom.check",
    "evaluate": "planning.evaluate",
    "forecast": "planning.forecast",
    "generate": "experiments.generator",
    "join": "readers.joined",
    "read": "readers",
    "solve": "planning.solve",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reknit' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"reknit.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
