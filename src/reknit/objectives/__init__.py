"""One objective a file, each with its exact solver on a tree."""

from reknit.names import objective_name
from reknit.objectives.base import Objective
from reknit.objectives.custom import Adapter
from reknit.objectives.lateness import Lateness
from reknit.objectives.pair_lateness import PairLateness
from reknit.objectives.protocol import TreeObjective
from reknit.objectives.weighted_time import TotalTime, WeightedTime

_BUILT_IN: tuple[Objective, ...] = (TotalTime(), WeightedTime(), Lateness(), PairLateness())


def find_objective(choice: str | TreeObjective) -> Objective:
    """The objective with this name, or a user's own made fit for the search."""
    if not isinstance(choice, str):
        return Adapter(choice)
    name = objective_name(choice)
    return next(objective for objective in _BUILT_IN if objective.name == name)
