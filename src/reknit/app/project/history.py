"""Undo and redo."""

from reknit.app.project.records import HistoryEntry, Project, State
from reknit.support.errors import InputError

MOST_ENTRIES = 100


def changed(project: Project, label: str, state: State) -> Project:
    undo = (*project.undo, HistoryEntry(label=label, state=project.state))[-MOST_ENTRIES:]
    return project.but(revision=project.revision + 1, state=state, undo=undo, redo=())


def turned(project: Project, source: str, target: str) -> Project:
    """Take the last state from "undo" or "redo", and leave the present one on the other."""
    if not getattr(project, source):
        raise InputError(f"There is nothing to {source}.")
    *rest, last = getattr(project, source)
    stacks = {source: tuple(rest), target: (*getattr(project, target), last.but(state=project.state))}
    return project.but(revision=project.revision + 1, state=last.state, **stacks)
