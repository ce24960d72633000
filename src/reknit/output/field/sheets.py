"""Sheets to print: for each crew, pages of its jobs, each page with a map. They need no scripts."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from reknit import __version__
from reknit.model.plan import Plan, details
from reknit.model.work.working_hours import week_words
from reknit.output.content.changes import now_of
from reknit.output.content.units import date_text, nearest_minute, span
from reknit.output.field.crew_work import CrewWork
from reknit.output.field.flat_network import flat_network
from reknit.output.field.sheet_map import sheet_map
from reknit.output.html.templates import templates
from reknit.output.jobs.listing import Job
from reknit.output.maps.globe import position_text
from reknit.support.arrays import picked
from reknit.support.text import counted

JOBS_A_PAGE = 8
MOST_PAGES = 200  # shared among the crews, each of which has one at least
_MOST_IDS = 6
_EVERY_DAY = "Mon-Sun"


class Sheets:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._network = plan, flat_network(plan)
        self._work = CrewWork(plan, JOBS_A_PAGE * max(1, MOST_PAGES // plan.crews))

    def write(self, crews: Sequence[int], path: Path) -> None:
        parts = templates.get_template("sheets.html").generate(
            title=f"Jobs of {self._work.name(crews[0])}" if len(crews) == 1 else "Jobs of the crews",
            is_empty=not any(self._work.jobs[crew] for crew in crews),
            pages=(page for crew in crews for page in self._pages(crew)),
            times=self._about_times(),
            version=__version__,
        )
        with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
            file.writelines(parts)

    def _pages(self, crew: int) -> Iterator[dict[str, Any]]:
        jobs, week = self._work.jobs[crew], details(self._plan).request.roster[crew - 1].week
        hours = week_words(week) if week else ()
        firsts = range(0, len(jobs), JOBS_A_PAGE)
        for page, first in enumerate(firsts, 1):
            own, count = jobs[first : first + JOBS_A_PAGE], self._work.counts[crew]
            courses = self._work.courses(own, self._network.problem, self._network.points)
            left_out = count - len(jobs) if page == len(firsts) else 0
            yield {
                "crew": self._work.name(crew),
                "scope": ", ".join(
                    [counted(count, "job"), *(words for words in hours if words and words != _EVERY_DAY)]
                ),
                "page": f"Page {page:,} of {len(firsts):,}",
                "map": sheet_map(self._plan, self._network, own, courses),
                "jobs": list(map(self._row, own)),
                "left_out": left_out and counted(left_out, "later job"),
            }

    def _row(self, job: Job) -> dict[str, Any]:
        problem = self._plan.problem
        links = [] if job.is_node else picked(problem.edges.ids, details(self._plan).work.repair[job.steps])
        ids = ", ".join(map(str, links[:_MOST_IDS])) + ", ..." * (len(links) > _MOST_IDS)
        positions = dict.fromkeys(position_text(*at) for at in (job.source_at, job.target_at))
        return {
            "number": job.number,
            "title": job.title,
            "where": job.where,
            "positions": list(positions) if position_text(*job.source_at) and all(positions) else [],
            "ids": ids and job.title not in (ids, f"Link {ids}") and f"link{'s' * (len(links) > 1)} {ids}",
            "remark": self._work.remark(job),
            "times": list(self._times(job)),
        }

    def _times(self, job: Job) -> Iterator[tuple[str, str, str]]:
        """Each time after what happens then, and after its day if that is new."""
        last = ""
        for what, time in self._work.times(job).items():
            if date := nearest_minute(self._plan.problem, time):
                day = f"{date:%a} {date.day} {date:%b}"
                yield "" if day == last else day, what, f"{date:%H:%M}"
                last = day
            else:
                yield "", what, self._work.time_format.text(time)

    def _about_times(self) -> str:
        problem, now = self._plan.problem, now_of(self._plan)
        if start := date_text(problem, now):
            return f"Plan from {start}."
        unit = ("", " in hours and minutes", " in hours, minutes and seconds")[
            self._work.time_format.sixtieths
        ]
        unit = unit or (f" in {problem.unit}" if problem.unit else "")
        done = f" Jobs that were done by {span(problem, now)} are left out." if now else ""
        return f"Times are counted{unit} from the start of the work.{done}"
