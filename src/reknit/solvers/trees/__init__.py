"""One objective a file, each with its exact solver on a tree."""

from reknit.model.names import objective_name
from reknit.model.protocol import TreeObjective
from reknit.solvers.trees.custom.adapter import Adapter
from reknit.solvers.trees.due_nodes import Lateness
from reknit.solvers.trees.due_pairs import PairLateness
from reknit.solvers.trees.horn import TotalTime, WeightedTime
from reknit.solvers.trees.order import Objective

_BUILT_IN: tuple[Objective, ...] = (TotalTime(), WeightedTime(), Lateness(), PairLateness())


def find_objective(choice: str | TreeObjective) -> Objective:
    """The objective with this name, or a user's own made fit for the search."""
    if not isinstance(choice, str):
        return Adapter(choice)
    name = objective_name(choice)
    return next(objective for objective in _BUILT_IN if objective.name == name)
