"""What the page asks without changing anything."""

from typing import Any

import numpy as np

from reknit.app.edits.draft import Draft
from reknit.app.edits.plans import Move, Reach, up_to_date
from reknit.app.project.copies import place_for
from reknit.app.project.records import StoredRecord
from reknit.app.session import Session
from reknit.app.views.finding import find
from reknit.app.views.names import end_names, name_on_page, whole_street
from reknit.app.views.plans import cost_words
from reknit.app.work.prepared import moment_text
from reknit.app.work.reading import READER_LOCK
from reknit.model.problem import what_counts
from reknit.output.content.reaching import reaching_cost
from reknit.output.files.json import plan_document
from reknit.planning.reaching import reaching
from reknit.readers.roles import guess_roles
from reknit.support.confinement import confined_to
from reknit.support.errors import InputError
from reknit.support.text import printable

_REACHING_SECONDS = 10.0  # unless the planner has set the iterations of a search


def cost_of(session: Session, move: Move) -> dict[str, str]:
    draft = Draft(session.cache, session.project.state)
    return cost_words(move.result(draft), draft.plan(move.plan))


def cost_of_reaching(session: Session, reach: Reach) -> dict[str, Any]:
    """Search for a plan that reaches a place in time. It is stored, for the planner to take or leave."""
    draft = Draft(session.cache, session.project.state)
    plan, effort = up_to_date(draft, reach.plan), draft.state.effort
    (node, due), search = reach.place(plan), effort.model_dump(include={"seed", "workers", "iterations"})
    found = reaching(plan, node, due, time_limit=None if effort.iterations else _REACHING_SECONDS, **search)
    is_met, sentences = reaching_cost(plan, found, node)
    reach.set_deadline(draft)
    ours, theirs = draft.prepared.problem.nodes, found.problem.nodes
    if np.array_equal((ours.due, ours.weight), (theirs.due, theirs.weight), equal_nan=True):
        key = session.cache.save(found, draft.state.inputs).key
    else:  # The search has left out what the plan did not heed, so the plan is scored again when it is taken.
        key = session.cache.folder.add_plan(plan_document(found))
    return {"isMet": is_met, "text": printable(" ".join(sentences)), "found": key}


def matches(session: Session, words: str) -> dict[str, Any]:
    prepared = session.cache.prepared(session.project.state.inputs)
    return {"found": find(prepared.as_read, words)}


class Uploaded(StoredRecord):
    batch: str
    names: tuple[str, ...]


def roles_of(session: Session, uploaded: Uploaded) -> dict[str, Any]:
    """What each file that has just arrived holds, and the role that it is likely to have."""
    folder = session.cache.folder
    paths = [folder.at(place_for(uploaded.batch, name)) for name in uploaded.names]
    filled = {source.role for source in folder.inputs(session.project.state.inputs).sources}
    with READER_LOCK, confined_to(folder.path):
        return {"guesses": [guess._asdict() for guess in guess_roles(paths, filled)]}


def about(session: Session, repair: int) -> dict[str, Any]:
    """A link or a node, for its card."""
    state = session.project.state
    prepared = session.cache.prepared(state.inputs)
    problem, links = prepared.problem, len(prepared.problem.edges)
    if repair >= links + len(problem.nodes):
        raise InputError("The network has no such link or node.")
    found = {
        "repair": repair,
        "network": prepared.reading.key,
        "name": name_on_page(prepared, repair),
        "duration": float(f"{session.cache.durations(state)[repair]:.4g}"),
        "isCorrected": repair in prepared.corrections,
    }
    if repair < links:
        ends = [links + int(end[repair]) for end in (problem.edges.source, problem.edges.target)]
        where = printable(f"Link {problem.edges.ids[repair]}")
        found["street"] = whole_street(prepared, repair)
        return found | {"where": where, "ends": list(zip(ends, end_names(prepared, repair), strict=True))}
    nodes, node = problem.nodes, repair - links
    return found | {
        "id": str(nodes.ids[node]),
        "where": printable(f"Node {nodes.ids[node]}"),
        "isDepot": node in problem.depots,
        "isBase": node in problem.bases,
        "due": "" if np.isnan(nodes.due[node]) else moment_text(problem, float(nodes.due[node])),
        "weight": None if np.isnan(nodes.weight).all() else float(f"{np.nan_to_num(nodes.weight[node]):.7g}"),
        "weightLabel": "People" if what_counts(problem) == "people" else "Weight",
    }
