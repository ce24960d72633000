"""What the page asks without changing anything."""

from typing import Any

import numpy as np

from reknit.app.edits.draft import Draft
from reknit.app.edits.plans import Move
from reknit.app.session import Session
from reknit.app.views.names import end_names, name_on_page
from reknit.app.views.plans import cost_words
from reknit.app.work.prepared import moment_text
from reknit.model.problem import what_counts
from reknit.model.work.repairs import repairs_of
from reknit.support.errors import InputError
from reknit.support.text import printable


def cost_of(session: Session, move: Move) -> dict[str, str]:
    draft = Draft(session.cache, session.project.state)
    return cost_words(move.result(draft), draft.plan(move.plan))


def about(session: Session, repair: int) -> dict[str, Any]:
    """A link or a node, for its card."""
    prepared = session.cache.prepared(session.project.state.inputs)
    problem, links = prepared.problem, len(prepared.problem.edges)
    if repair >= links + len(problem.nodes):
        raise InputError("The network has no such link or node.")
    found = {
        "repair": repair,
        "network": prepared.reading.key,
        "name": name_on_page(prepared, repair),
        "duration": float(f"{repairs_of(problem).duration[repair]:.4g}"),
        "isCorrected": repair in prepared.corrections,
    }
    if repair < links:
        ends = [links + int(end[repair]) for end in (problem.edges.source, problem.edges.target)]
        where = printable(f"Link {problem.edges.ids[repair]}")
        return found | {"where": where, "ends": list(zip(ends, end_names(prepared, repair), strict=True))}
    nodes, node = problem.nodes, repair - links
    return found | {
        "id": str(nodes.ids[node]),
        "where": printable(f"Node {nodes.ids[node]}"),
        "isDepot": node in problem.depots,
        "due": "" if np.isnan(nodes.due[node]) else moment_text(problem, float(nodes.due[node])),
        "weight": None if np.isnan(nodes.weight).all() else float(f"{np.nan_to_num(nodes.weight[node]):.7g}"),
        "weightLabel": "People" if what_counts(problem) == "people" else "Weight",
    }
