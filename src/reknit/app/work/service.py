"""Who is near enough to a depot. Depots can be placed by hand, so this is settled after the corrections."""

from typing import Any

from reknit.model.problem import Problem
from reknit.readers.assemble.origin import EdgeRows
from reknit.readers.assemble.service import with_service, without_replaced_limits
from reknit.readers.assemble.sound_service import with_sound_service
from reknit.readers.options import Reading, check_options

_NAME = "The network"


def later_options(options: dict[str, Any]) -> dict[str, Any]:
    """The limits on the drive that are not read from the files."""
    within = str(options.get("within", ""))
    keys = ("within", "detour") if within[:1].isdecimal() or within[:1] == "." else ("detour",)
    return {key: options[key] for key in keys if key in options}


def with_drive_limits(problem: Problem, options: dict[str, Any]) -> Problem:
    """The corrected problem with the limits that `read` would give it, had it been told of these depots."""
    if not len(problem.depots):
        return problem
    if later := later_options(options):
        reading = Reading(check_options(later), unit=problem.unit)
        if "within" in later or "within" not in options:
            problem = without_replaced_limits(problem, _NAME, reading)
        problem = with_service(problem, EdgeRows.of(problem, _NAME), reading)
    return with_sound_service(problem, _NAME)
