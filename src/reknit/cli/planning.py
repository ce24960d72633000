"""What `solve` and `evaluate` share: options, and the steps before and after the plan is made."""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from reknit.cli.inputs import Source, own_option
from reknit.cli.interruption import Interruption
from reknit.cli.terminal import say
from reknit.support.errors import InputError
from reknit.support.messages import quoted
from reknit.support.options import Panel

if TYPE_CHECKING:
    from reknit import Plan, Problem
    from reknit.model.work.crews import Roster

Out = Annotated[
    list[Path] | None,
    own_option(
        "FILE",
        Panel.OUTPUT,
        "Write a report (.html), a work list (.csv, .xlsx), sheets to print (.sheets.html), jobs for a "
        "phone (.gpx, .kml; crew-{crew}.gpx is a file for each crew), the plan (.json), GIS layers "
        "(.geojson, .gpkg), when each place is connected (.places.csv), the routes (.routes.geojson) or a "
        "picture (.png, .svg, .pdf). May be repeated.",
        readable=False,
    ),
]
Spread = Annotated[
    str | None,
    own_option(
        "N|COL",
        Panel.OUTPUT,
        "Forecast how sure the times are, if one repair in ten takes over N times its duration, such as 1.5. "
        "A column gives each repair its own N.",
    ),
]
AsJson = Annotated[
    bool, own_option("", Panel.OUTPUT, "Print the plan as JSON in place of the summary.", "--json")
]


def prepare(
    source: Source, plan_file: Path | None, out: Sequence[Path], crews: str | None = None
) -> "Problem":
    """Refuse outputs that cannot be written, then read the problem and say what was understood."""
    from reknit.output import check_plan_fits, check_plan_path
    from reknit.readers import describe

    inputs = [*input_files(source, crews), *([plan_file] if plan_file else [])]
    for path in out:
        check_plan_path(path, inputs)
    problem = _with_room_for_bases(source, crews)
    for path in out:
        check_plan_fits(path, problem)
    for line in describe(problem):
        say(line)
    return problem


def _with_room_for_bases(source: Source, crews: str | None) -> "Problem":
    """The problem, with a node for each base that the roster gives by its location, as a depot would get."""
    from reknit.readers.formats.files import files_read
    from reknit.readers.options import SPELLING
    from reknit.readers.roster import located_bases

    usual = list(source.options.get("base", ()))
    # A problem file may have bases of its own, which these would replace.
    if crews and files_read([crews]) and (usual or not source.network.lower().endswith(".json")):
        with suppress(InputError):  # What is wrong is said better when each file is read by itself.
            located, count = located_bases(crews, **{key: source.options.get(key) for key in SPELLING})
            if count:
                problem = Source(source.network, source.options | {"base": [*usual, *located]}).read()
                return replace(problem, bases=problem.bases[:-count])
    return source.read()


def input_files(source: Source, crews: str | None) -> list[Path]:
    """The problem's files and the roster's, which no output may replace."""
    from reknit.readers.formats.files import files_read

    return [*source.paths, *files_read([crews])]


def check_crews(crews: str) -> None:
    """Refuse a mere word or a fraction, which is more likely a mistaken number than a missing file."""
    from reknit.readers.formats.files import files_read

    if (crews.isalpha() or re.fullmatch(r"\d*[.,]\d+|\d+-\d+", crews)) and not files_read([crews]):
        raise InputError(f"--crews must be a whole number, 1 or more, or a roster's file, not {crews!r}.")


def roster_of(
    source: Source, problem: "Problem", crews: str, hours: str | None, days: str | None
) -> "Roster":
    """Read the roster, with its numbers, dates and letters spelt as the other files' are."""
    from reknit.readers import read_roster
    from reknit.readers.options import SPELLING

    check_crews(crews)
    spelling = {key: source.options.get(key) for key in SPELLING}
    return read_roster(problem, crews, hours, days, **spelling)


def library_arguments(source: Source, problem: "Problem", options: dict[str, Any]) -> dict[str, Any]:
    """Options for `solve` or `evaluate`, with the roster and the time read as the files are spelt."""
    # Without the flag, a given plan decides whether crews go home.
    options = options | {"return_to_base": options["return_to_base"] or None}
    if (crews := options["crews"]) is not None:
        options["crews"] = roster_of(source, problem, crews, options.pop("hours"), options.pop("days"))
    if options["now"] is not None:
        options["now"] = _moment(source, problem, options["now"])
    return options


def _moment(source: Source, problem: "Problem", now: str) -> Any:
    """A number or a date; or the text as it is, for the library to explain."""
    with suppress(ValueError):
        return float(now.replace(",", ".") if source.options.get("decimal") in ("comma", ",") else now)
    if problem.start_date is None:
        return now
    from reknit.readers.cells.dates import one_date

    return one_date(now, source.options.get("date_order"), "--now", problem.start_date)


def deliver(plan: "Plan", out: Sequence[Path], as_json: bool, interruption: Interruption) -> None:
    """Write the files, then print the plan. One output that fails does not cost the others."""
    from reknit.cli.comparison import rules_if_quick, rules_unless_interrupted
    from reknit.cli.summary import show
    from reknit.output import shows_rules, write_plan
    from reknit.output.content.work_summary import lack_of_travel
    from reknit.output.files.json import json_text, plan_document

    written, failures = [], []
    rules: list[Plan] | None = None
    # The plain formats go first, so that nothing that happens in the comparison can cost them.
    for path in sorted(out, key=shows_rules):
        if rules is None and shows_rules(path):
            rules = rules_unless_interrupted(plan, interruption)
        try:
            files = list(map(str, write_plan(plan, path, rules)))
            written += files if len(files) < 3 else [f"{files[0]} to {files[-1]}"]
        except InputError as error:
            failures.append(quoted(error))
    interruption.written = True
    if as_json:
        sys.stdout.write("".join(json_text(plan_document(plan), ascii_only=True)))
    else:
        show(plan, rules_if_quick(plan, interruption) if rules is None else rules)
    if notice := lack_of_travel(plan):
        say(f"Travel: {quoted(notice)}.")
    if written:
        say(f"Wrote {', '.join(written)}.")
    elif not out and not as_json:
        say("For a report with a map, add --out plan.html; for the whole work list, --out plan.csv.")
        say("For the crews' sheets to print, add --out plan.sheets.html.")
    if failures:
        raise InputError(" ".join(failures))
