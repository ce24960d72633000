"""What the page calls a link or a node. Corrections change no name, so the problem as it was read will do."""

import numpy as np

from reknit.app.work.prepared import PreparedInputs
from reknit.model.problem import Problem
from reknit.output.jobs.listing import repair_names
from reknit.output.jobs.streets import NO_STREET, streets_of
from reknit.support.messages import Mention, Wording
from reknit.support.text import printable


def _read(prepared: PreparedInputs) -> Problem:
    return prepared.reading.problem or prepared.problem


def name_on_page(prepared: PreparedInputs, repair: int) -> str:
    problem = _read(prepared)
    if repair < len(problem.edges):
        name = repair_names(problem, np.array([repair]))[0]
        return printable(name if any(map(str.isalpha, name)) else f"Link {name}")
    node = repair - len(problem.edges)
    crossing = streets_of(problem).crossings(np.array([node]), np.array([NO_STREET]))[0]
    name = problem.nodes.names[node] or crossing or str(problem.nodes.ids[node])
    return printable(name if any(map(str.isalpha, name)) else f"Node {name}")


def end_names(prepared: PreparedInputs, edge: int) -> list[str]:
    """The names of a link's two ends, as seen from its own street."""
    problem = _read(prepared)
    ends, streets = np.array([problem.edges.source[edge], problem.edges.target[edge]]), streets_of(problem)
    return list(map(printable, streets.ends(ends, streets.street[[edge, edge]])))


def by_street(prepared: PreparedInputs) -> Wording:
    """Words an edge in a message by its street, in place of its id."""

    def name(named: Mention) -> str:
        edge = prepared.reading.link_position.get(named.key)
        return str(named.value) if edge is None else name_on_page(prepared, edge)

    return name
