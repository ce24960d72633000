"""`reknit.join`: one problem of several networks, which share crews and may need one another."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from reknit.model.networks import NETWORK_NAME
from reknit.model.problem import Problem
from reknit.readers.assemble.needs import with_needs_from
from reknit.readers.formats.problem_json import from_dict
from reknit.readers.joined.agreement import in_agreement
from reknit.readers.options import Options, Reading
from reknit.support.errors import InputError
from reknit.support.text import show

_LISTS = ("depots", "bases", "nodes", "edges", "pairs", "hazards")


def join(problems: Mapping[str, Problem], needs: Any = None) -> Problem:
    """One problem of several networks.

    Ids become NAME:id, and a repair that names no skill gets the skill NAME. Units of time and coordinates
    are converted. docs/service.md has what else the networks must agree on.

    Args:
        problems: Each network's problem, by its name, which is one word.
        needs: A file, a frame or a list of dictionaries, with the columns `node` and `needs`, in the new ids.

    Raises:
        InputError: If the networks cannot be planned together.
    """
    return joined(problems, needs, Options())


def joined(problems: Mapping[str, Problem], needs: Any, options: Options) -> Problem:
    """Like `join`. The `options` say how the file of needs is spelt."""
    _check_names(problems)
    parts = [_renamed(problem, name) for name, problem in in_agreement(problems).items()]
    data = {key: value for part in parts for key, value in part.items()}
    data |= {key: [item for part in parts for item in part.get(key, ())] for key in _LISTS}
    problem = from_dict(data, "The joined problem")
    if needs is None:
        return problem
    reading = Reading(options)
    return replace(with_needs_from(problem, needs, reading), notes=tuple(reading.notes))


def _check_names(problems: object) -> None:
    if not isinstance(problems, Mapping) or not problems:
        raise InputError(f"Give the networks by name, as in {{'water': problem}}, not {show(problems)}.")
    seen = set()
    for name, problem in problems.items():
        if not isinstance(name, str) or not NETWORK_NAME.fullmatch(name):
            raise InputError(f"A network's name must be one word, such as 'water', not {show(name)}.")
        if name.lower() in seen:
            raise InputError(f"Two networks are called {name!r}, whatever the case. Rename one.")
        if not isinstance(problem, Problem):
            raise InputError(f"{name!r} must be a problem from reknit.read, not {show(problem)}.")
        seen.add(name.lower())


def _renamed(problem: Problem, name: str) -> dict[str, Any]:
    """A problem's dictionary, under its new ids and skills. Ids that all have the name already keep it."""
    data, prefix = problem.to_dict(), f"{name}:"
    if all(str(one).startswith(prefix) for one in (*problem.nodes.ids, *problem.edges.ids)):
        prefix = ""
    for edge, own in zip(data["edges"], problem.edges.ids, strict=True):
        edge["id"] = own
    for row in (*data["nodes"], *data["edges"]):
        row.setdefault("skill", name)
    for row in (data, *data["nodes"], *data["edges"], *data.get("pairs", ())):
        row |= {key: f"{prefix}{row[key]}" for key in ("id", "from", "to", "part_of") if key in row}
        row |= {
            key: [f"{prefix}{one}" for one in row[key]] for key in ("depots", "bases", "needs") if key in row
        }
    if table := data.get("travel_table"):
        table["nodes"] = [f"{prefix}{one}" for one in table["nodes"]]
    return data
