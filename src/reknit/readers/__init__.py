from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reknit.readers.plan_files import read_order
    from reknit.readers.problem_files import read
    from reknit.readers.roster import read_roster
    from reknit.readers.summary import describe

__all__ = ["describe", "read", "read_order", "read_roster"]

# Each is imported on first use, so that reading a network does not wait for the readers of plans and rosters.
_HOMES = {"describe": "summary", "read": "problem_files", "read_order": "plan_files", "read_roster": "roster"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
