"""What a problem file says of service: its kind, its limits, and which nodes need others."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.problem import Needs, Problem
from reknit.model.work.service import CONNECTED, FLOW, SERVICES, WITHIN
from reknit.readers.cells.ids import NodeFinder
from reknit.readers.formats.problem_json.rows import Rows, as_id, is_text
from reknit.support.arguments import choose
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError
from reknit.support.messages import quoted
from reknit.support.text import show


def with_service(
    problem: Problem, data: Mapping[str, Any], rows: tuple[Rows, Rows], finder: NodeFinder, name: str
) -> Problem:
    """The problem with the service that its file gives. `rows` are those of the nodes and of the edges."""
    nodes, edges = problem.nodes, problem.edges
    within, supply = (_limits(rows[0], key, len(nodes)) for key in ("within", "supply"))
    problem = replace(
        problem,
        nodes=replace(nodes, within=within, supply=supply),
        edges=replace(edges, capacity=_limits(rows[1], "capacity", len(edges))),
        needs=_needs(rows[0], finder),
    )
    return replace(problem, service=_service(problem, data.get("service"), name))


def services_with_limits(problem: Problem) -> list[str]:
    """The services for which the problem has any limit."""
    nodes = problem.nodes
    limits = {WITHIN.name: nodes.within, FLOW.name: np.append(nodes.supply, problem.edges.capacity)}
    return [service for service, values in limits.items() if np.isfinite(values).any()]


def listed_nodes(given: object, finder: NodeFinder, place: str, key: str) -> Ints:
    """The positions of the nodes in the list under a key, such as "depots"."""
    given = [] if given is None else given
    if not isinstance(given, list | tuple) or None in (ids := list(map(as_id, given))):
        raise InputError(f"{place}: {key!r} must be a list of node ids, not {show(given)}.")
    found = list(map(finder.get, ids))
    if None in found:
        noun = "needed node" if key == "needs" else key.removesuffix("s")
        raise finder.unknown(ids[found.index(None)], f"{place}: the {noun}")
    return np.array(found, np.int64)


def _limits(rows: Rows, key: str, size: int) -> Floats:
    limits = np.full(size, np.inf)
    limits[: len(rows.rows)] = np.nan_to_num(rows.numbers(key), nan=np.inf)
    return limits


def _needs(rows: Rows, finder: NodeFinder) -> Needs:
    pairs = [
        (row, needed)
        for row, given in enumerate(rows.values("needs") if "needs" in rows.keys else ())
        for needed in listed_nodes(given, finder, f"{rows.place}[{row}]", "needs").tolist()
    ]
    return Needs(*np.array(list(dict.fromkeys(pairs)), np.int64).reshape(-1, 2).T.copy())


def _service(problem: Problem, stated: object, name: str) -> str:
    """The stated service; failing that, the one whose limits the file gives."""
    if stated is None:
        if len(limited := services_with_limits(problem)) > 1:
            raise InputError(
                f"{name} has limits for the services {limited[0]!r} and {limited[1]!r}. Set 'service'."
            )
        return limited[0] if limited else CONNECTED.name
    if not is_text(stated):
        raise InputError(f"{name}: 'service' must be text, not {show(stated)}.")
    try:
        return choose("service", stated, tuple(SERVICES))
    except InputError as error:
        raise InputError(f"{name}: {quoted(error)}") from None
