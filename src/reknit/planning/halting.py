"""Stopping a search from another thread. The callback cannot: it is called only at a new best."""

from threading import Thread

from reknit.solvers.run import _searching


def halt_search_of(caller: Thread) -> None:
    """End the run that this thread's `solve` is watching, if there is one just now. Its best is kept."""
    for run in _searching.copy().values():
        if caller.ident in run.clock._threads:
            run.halt("interrupted")
