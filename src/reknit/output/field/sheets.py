"""Sheets to print: for each crew and day, pages of its jobs, each page with a map."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from reknit import __version__
from reknit.model.plan import Plan, details
from reknit.model.work.working_hours import week_words
from reknit.output.content.changes import now_of
from reknit.output.content.units import date_text, nearest_minute, span
from reknit.output.field.crew_work import CrewWork
from reknit.output.field.flat_network import flat_network
from reknit.output.field.sheet_map import sheet_map
from reknit.output.field.stints import Stint
from reknit.output.html.templates import templates
from reknit.output.maps.globe import position_text
from reknit.support.arrays import picked
from reknit.support.text import counted

JOBS_A_PAGE = 10
MOST_PAGES = 200  # shared among the crews, each of which has one at least
_MOST_IDS = 6
_EVERY_DAY = "Mon-Sun"


class _Page(NamedTuple):
    stints: list[Stint]
    number: int  # within its day, from 1
    of: int
    jobs: int  # on all the pages of its day


class Sheets:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._network = plan, flat_network(plan)
        self._most_pages = max(1, MOST_PAGES // plan.crews)
        self._work = CrewWork(plan, JOBS_A_PAGE * self._most_pages)

    def write(self, crews: Sequence[int], path: Path) -> None:
        paged = {crew: pages for crew in crews if (pages := self._paged(crew))}
        firsts = sorted(
            (page.stints[0] for pages in paged.values() for page in pages), key=lambda one: one.start
        )
        parts = templates.get_template("sheets.html").generate(
            title=self._work.title(crews),
            crews={crew: self._work.name(crew) for crew in paged},
            days=list(dict.fromkeys(stint.day for stint in firsts if stint.day)),
            pages=(self._page(crew, page, pages) for crew, pages in paged.items() for page in pages),
            times=self._about_times(),
            version=__version__,
        )
        with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
            file.writelines(parts)

    def _paged(self, crew: int) -> list[_Page]:
        """Each day starts a page, and shares its jobs evenly among its pages."""
        pages: list[_Page] = []
        for day, group in groupby(self._work.stints[crew], lambda stint: stint.day):
            own = list(group)
            count = -(-len(own) // JOBS_A_PAGE)
            if pages and len(pages) + count > self._most_pages:
                break
            size = -(-len(own) // count)
            jobs = len({stint.job.position for stint in own}) if day else self._work.counts[crew]
            pages += [_Page(own[size * at : size * (at + 1)], at + 1, count, jobs) for at in range(count)]
        return pages

    def _page(self, crew: int, page: _Page, pages: list[_Page]) -> dict[str, Any]:
        week, own = details(self._plan).request.roster[crew - 1].week, page.stints
        hours = [words for words in (week_words(week) if week else ()) if words and words != _EVERY_DAY]
        courses = self._work.courses(own, self._network.problem, self._network.points)
        left_out = 0
        if page is pages[-1]:
            printed = sum(stint.is_finished for each in pages for stint in each.stints)
            left_out = self._work.counts[crew] - printed
        return {
            "crew": crew,
            "day": own[0].day,
            "scope": ", ".join([counted(page.jobs, "job"), *hours]),
            "page": f"Page {page.number:,} of {page.of:,}",
            "map": sheet_map(self._plan, self._network, own, courses),
            "jobs": list(map(self._row, own)),
            "left_out": left_out and counted(left_out, "later job"),
        }

    def _row(self, stint: Stint) -> dict[str, Any]:
        problem, job = self._plan.problem, stint.job
        links = [] if job.is_node else picked(problem.edges.ids, details(self._plan).work.repair[job.steps])
        ids = ", ".join(map(str, links[:_MOST_IDS])) + ", ..." * (len(links) > _MOST_IDS)
        positions = dict.fromkeys(position_text(*at) for at in (job.source_at, job.target_at))
        return {
            "number": job.number,
            "title": job.title,
            "where": job.where,
            "positions": list(positions) if position_text(*job.source_at) and all(positions) else [],
            "ids": ids and job.title not in (ids, f"Link {ids}") and f"link{'s' * (len(links) > 1)} {ids}",
            "remarks": self._work.remarks(stint),
            "times": list(self._times(stint.day, self._work.times(stint))),
            "home": stint.home is not None and list(self._times(stint.day, {"Back at": stint.home})),
        }

    def _times(self, last: str, times: dict[str, float]) -> Iterator[tuple[str, str, str]]:
        """Each time after what happens then, and after its day if that is not the `last` one named."""
        for what, time in times.items():
            if date := nearest_minute(self._plan.problem, time):
                day = f"{date:%a} {date.day} {date:%b}"
                yield "" if last.startswith(day) else day, what, f"{date:%H:%M}"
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
