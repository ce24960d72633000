"""One set of inputs, made ready for `solve`: the corrected problem, and its crews."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from reknit.app.project.folder import Folder
from reknit.app.project.records import MOST_CREWS, CrewField, Inputs
from reknit.app.work.marked_damage import doubts_of_lengths, marked_durations
from reknit.app.work.notices import Notice, gathered, has_error
from reknit.app.work.reading import FilesRead, address, sources_of
from reknit.app.work.service import with_drive_limits
from reknit.model.corrections import corrected, undamaged
from reknit.model.names import objective_name
from reknit.model.objectives import built_in
from reknit.model.problem import Problem
from reknit.model.work.crews import Member, Roster
from reknit.model.work.working_hours import time_at, week_words
from reknit.output.content.units import calendar
from reknit.planning.day_rules import with_day_rules
from reknit.planning.options import WORK_OPTIONS
from reknit.readers import read_roster
from reknit.readers.cells.dates import one_date
from reknit.readers.options import SPELLING
from reknit.support.arguments import number
from reknit.support.confinement import confined_to
from reknit.support.errors import InputError
from reknit.support.messages import option
from reknit.support.text import counted

Row = dict[CrewField, str]


class PreparedInputs:
    """The corrected problem and its crews, with the notices that making them gave.

    `corrections` has, by repair, the position in `inputs.corrections` of each one that still applies.
    """

    def __init__(self, folder: Folder, inputs: Inputs, reading: FilesRead) -> None:
        self.inputs, self.reading, self.notices = inputs, reading, list(reading.notices)
        self.corrections: dict[int, int] = {}
        self._problem: Problem | None = None
        self.roster, self.now = Roster(1), 0.0
        if reading.problem is None:
            return
        corrections = (part for each in inputs.corrections for part in reading.for_parts(each))
        self.inputs = inputs.but(corrections=tuple(corrections))
        self._problem = self._corrected(reading.problem)
        with gathered("objective") as notices:
            if inputs.rules.objective:
                self._problem = replace(
                    self._problem, stated_objective=objective_name(inputs.rules.objective)
                )
            self.now = moment(self.problem, inputs.rules.now, option("now"))
            if len(self.problem.depots) or built_in(self.problem.objective).of_pairs:
                built_in(self.problem.objective).demand(self.problem)
        with gathered("within") as of_service:
            self._problem = with_drive_limits(self.problem, inputs.options)
        with gathered("crews") as more, confined_to(folder.path):
            files = [address(folder, source) for source in sources_of(inputs, "roster")]
            roster, rules = self._roster(files[0] if files else None), inputs.rules
            self.roster = with_day_rules(self.problem, roster, rules.return_to_base, rules.setup, None)
        self.notices += notices + of_service + more

    @property
    def is_read(self) -> bool:
        return self._problem is not None

    @property
    def problem(self) -> Problem:
        if self._problem is None:
            raise InputError("There is no network to work on yet. Load one first.")
        return self._problem

    @property
    def as_read(self) -> Problem:
        """The problem before any correction."""
        return self.reading.problem or self.problem

    @property
    def lacks_depot(self) -> bool:
        return not len(self.problem.depots) and not built_in(self.problem.objective).of_pairs

    @property
    def can_plan(self) -> bool:
        return self.is_read and not has_error(self.notices) and not self.lacks_depot

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments that `solve` and `evaluate` share. Each is given, lest an earlier plan supply it."""
        rules = self.inputs.rules
        access = rules.access or ("connected" if len(self.problem.depots) else "anywhere")
        shared = rules.model_dump(include=WORK_OPTIONS.keys() - {"hours", "days"})  # The roster has those.
        returns = any(member.returns for member in self.roster.members)
        shared["base"] = None if len(self.problem.bases) else []
        return shared | {"crews": self.roster, "access": access, "now": self.now, "return_to_base": returns}

    @property
    def rows(self) -> list[Row]:
        """The table of crews."""
        if self.inputs.crews or not self.is_read:
            return list(self.inputs.crews) or [{}]
        from_file = bool(sources_of(self.inputs, "roster"))
        return [
            row_of(self.problem, self.roster[crew]) if from_file else {} for crew in range(self.roster.count)
        ]

    def _corrected(self, read: Problem) -> Problem:
        every = self.inputs.corrections
        problem = undamaged(read) if self.inputs.rules.nothing_damaged else read
        repairs = [self.reading.repair_of(correction) for correction in every]
        self.corrections = {repair: at for at, repair in enumerate(repairs) if repair is not None}
        if lost := repairs.count(None):
            text = (
                f"The network as it is now read has no place for {counted(lost, 'correction')} of yours. "
                "Undo, or make them again."
            )
            self.notices.append(Notice("warning", text, "network"))
        changes = {
            repair: every[at].values.model_dump(exclude_unset=True) for repair, at in self.corrections.items()
        }
        given = {repair: values["duration"] for repair, values in changes.items() if "duration" in values}
        rate = self.inputs.options.get("rate")
        self.notices += doubts_of_lengths(read, given, rate if isinstance(rate, float) else 1)
        if marked := [repair for repair, duration in given.items() if duration is None]:
            for repair, duration in zip(marked, marked_durations(read)[marked].tolist(), strict=True):
                changes[repair]["duration"] = duration
        return corrected(problem, changes.items())

    def _roster(self, file: str | None) -> Roster:
        rules, rows = self.inputs.rules, self.inputs.crews
        if file is None or rows:
            crews = list(rows) if any(rows) else len(rows) or 1
            return read_roster(self.problem, crews, rules.hours, rules.days)
        spelling: dict[str, Any] = {key: self.inputs.options.get(key) for key in SPELLING}
        roster = read_roster(self.problem, file, rules.hours, rules.days, **spelling)
        check_crew_count(roster.count)
        return roster


def check_crew_count(count: int) -> int:
    if not 1 <= count <= MOST_CREWS:
        raise InputError(f"The app plans for 1 to {MOST_CREWS} crews, not {count:,}.")
    return count


def moment(problem: Problem, given: float | str, what: str) -> float:
    """A time since the start, from a number or a date."""
    with suppress(ValueError):
        given = float(given)
    if isinstance(given, str) and problem.start_date and problem.unit:
        given = time_at(problem.start_date, problem.unit, one_date(given, None, what, problem.start_date))
        if given < 0:
            raise InputError(f"{what} is before work starts. Give a later date.")
    return number(what, given, least=0)


def moment_text(problem: Problem, time: float) -> str:
    """What `moment` reads, and a field for dates or numbers shows."""
    date = calendar(problem, time)
    return f"{time:.12g}" if date is None else f"{date:%Y-%m-%dT%H:%M}"


def row_of(problem: Problem, crew: Member) -> Row:
    hours, days = ("", "") if crew.week is None else week_words(crew.week)
    row: Row = {
        "name": crew.name or "",
        "base": "" if crew.base is None else str(problem.nodes.ids[crew.base]),
        "pace": "" if crew.pace == 1 else f"{crew.pace:.12g}",
        "skills": "" if crew.skills is None else ", ".join(sorted(crew.skills)) or "none",
        "hours": hours,
        "days": days,
        "available": moment_text(problem, crew.available) if crew.available else "",
    }
    return {field: text for field, text in row.items() if text}
