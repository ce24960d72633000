"""What the page calls a link or a node. Corrections change no name, so the problem as it was read will do."""

import numpy as np

from reknit.app.work.prepared import PreparedInputs
from reknit.model.pieces import piece_of
from reknit.output.jobs.listing import repair_names
from reknit.output.jobs.streets import NO_STREET, streets_of
from reknit.support.messages import Mention, Wording
from reknit.support.text import printable


def name_on_page(prepared: PreparedInputs, repair: int) -> str:
    problem = prepared.as_read
    if repair < len(problem.edges):
        name = repair_names(problem, np.array([repair]))[0]
        return printable(name if any(map(str.isalpha, name)) else f"Link {name}")
    node = repair - len(problem.edges)
    crossing = streets_of(problem).crossings(np.array([node]), np.array([NO_STREET]))[0]
    name = problem.nodes.names[node] or crossing or str(problem.nodes.ids[node])
    return printable(name if any(map(str.isalpha, name)) else f"Node {name}")


def end_names(prepared: PreparedInputs, edge: int) -> list[str]:
    """The names of a link's two ends, as seen from its own street."""
    problem = prepared.as_read
    ends, streets = np.array([problem.edges.source[edge], problem.edges.target[edge]]), streets_of(problem)
    return list(map(printable, streets.ends(ends, streets.street[[edge, edge]])))


def whole_street(prepared: PreparedInputs, edge: int) -> list[int]:
    """The links of this one's street, without those of a street that has the same name elsewhere."""
    problem = prepared.as_read
    edges, street = problem.edges, streets_of(problem).street[: len(problem.edges)]
    if street[edge] == NO_STREET:
        return [edge]
    same = street == street[edge]
    is_on = np.zeros(len(problem.nodes), np.bool_)
    is_on[edges.source[same]] = is_on[edges.target[same]] = True
    # A link of another street may be all that joins two carriageways, or the two halves at a crossing.
    joining = is_on[edges.source] & is_on[edges.target]
    piece = piece_of(len(problem.nodes), edges.source[joining], edges.target[joining])[edges.source]
    return list(map(int, np.flatnonzero(same & (piece == piece[edge]))))


def by_street(prepared: PreparedInputs) -> Wording:
    """Words an edge in a message by its street, in place of its id."""

    def name(named: Mention) -> str:
        edge = prepared.reading.link_position.get(named.key)
        return str(named.value) if edge is None else name_on_page(prepared, edge)

    return name
