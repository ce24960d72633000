"""The library's errors and warnings, gathered for the page. Each thread gathers its own."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

from reknit.planning.past import DONE_SOONER
from reknit.support.errors import InputError, InputWarning
from reknit.support.messages import Message

_gathering = threading.local()
_elsewhere = warnings.showwarning


class Notice(NamedTuple):
    """A message for the page. It goes beside the control `about`, unless it names an option."""

    level: Literal["error", "warning", "note"]
    text: str
    about: str


@contextmanager
def gathered(about: str) -> Iterator[list[Notice]]:
    """Collect the block's warnings, and any error that ends it, as notices. Nothing is raised."""
    _listen()
    notices: list[Notice] = []
    outer, _gathering.into = getattr(_gathering, "into", None), (notices, about)
    try:
        yield notices
    except InputError as error:
        notices.append(Notice("error", Message(error), about))
    except MemoryError:
        notices.append(Notice("error", "There is not enough memory for a problem of this size.", about))
    except Exception as error:
        logging.getLogger("reknit.app").exception("A fault in Reknit")
        cause = f"{type(error).__name__}: {error}"
        text = f"This is a fault in Reknit, not in your data ({cause}). Your work is saved."
        notices.append(Notice("error", text, about))
    finally:
        _gathering.into = outer


def has_error(notices: list[Notice]) -> bool:
    return any(notice.level == "error" for notice in notices)


def _listen() -> None:
    """Send warnings to the thread that gave them. `catch_warnings` would affect the whole process."""
    global _elsewhere
    if warnings.showwarning is not _show:
        _elsewhere, warnings.showwarning = warnings.showwarning, _show
    warnings.simplefilter("always", InputWarning)


def _show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
    if (into := getattr(_gathering, "into", None)) and issubclass(category, InputWarning):
        notices, about = into
        notice = Notice("warning", Message(message), about)
        # The app is told what is done early and what is damaged again, and has no need to ask.
        if notice not in notices and Message(message).kind != DONE_SOONER:
            notices.append(notice)
    else:
        _elsewhere(message, category, *place, **more)
