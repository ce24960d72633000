"""What a message calls some nodes."""

from collections.abc import Iterable

from reknit.model.problem import Id, Problem
from reknit.support.errors import some_of

PLACE_IDS = "place_ids"
"""The attribute that lists the ids of a node's places, where they are not its own."""
_LONGEST = 30


def some_nodes(problem: Problem, which: Iterable[int]) -> str:
    """The first few, each by its name, or else by the ids of the user's places there, or else by its own."""
    nodes, ids = problem.nodes, problem.nodes.attributes.get(PLACE_IDS)
    return some_of([_short(nodes.names[node] or (ids and ids[node]) or nodes.ids[node]) for node in which])


def _short(name: Id) -> Id:
    """Places that share a node have their names joined by commas. Of a long list, the first is enough."""
    is_long = isinstance(name, str) and len(name) > _LONGEST and ", " in name
    return f"{str(name).partition(', ')[0]}, ..." if is_long else name
