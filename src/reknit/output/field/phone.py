"""The crews' jobs for the map on a phone or a GPS receiver, as GPX 1.1 or KML 2.2."""

import html
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from reknit import __version__
from reknit.model.plan import Plan
from reknit.model.problem import Lines
from reknit.output.field.crew_work import CrewWork
from reknit.output.jobs.listing import Job
from reknit.output.maps.globe import degrees
from reknit.output.maps.shapes import node_points
from reknit.support.arrays import Floats
from reknit.support.text import printable

_Line = list[list[float]]
_KML_LINES = {"work": ("ff005ed5", "6"), "way": ("b3b27200", "3")}  # colours are alpha, blue, green, red


class _PlacedJob(NamedTuple):
    """A job with its texts and positions. A line is left empty if a position on it is not known."""

    job: Job
    name: str
    about: str
    at: list[float]  # or empty
    work: _Line
    way: _Line


class PhoneFiles:
    def __init__(self, plan: Plan) -> None:
        self._work, problem = CrewWork(plan), plan.problem
        jobs = [job for own in self._work.jobs.values() for job in own]
        self._row = {job.position: row for row, job in enumerate(jobs)}
        self._starts = _within_range(np.array([job.source_at for job in jobs]).reshape(-1, 2)).tolist()
        self._lines = [
            Lines(_within_range(degrees(problem, lines.points)), lines.offsets)
            for lines in self._work.courses(jobs, problem, node_points(problem))
        ]

    def write_gpx(self, crews: Sequence[int], path: Path) -> None:
        """Write a waypoint where each job starts, and tracks of each crew's repairs and driving."""
        root = Element(
            "gpx", version="1.1", creator=f"Reknit {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
        )
        _add(SubElement(root, "metadata"), name=self._title(crews))
        tracks = []
        for crew in crews:
            placed_jobs, name = list(self._placed_jobs(crew)), self._work.name(crew)
            for placed in placed_jobs:
                if placed.at:
                    _add(_gpx_point(root, "wpt", placed.at), name=placed.name, desc=placed.about, type=name)
            tracks += [
                (f"{name}: repairs", [placed.work for placed in placed_jobs if placed.work]),
                (f"{name}: driving", [placed.way for placed in placed_jobs if placed.way]),
            ]
        # The schema wants every waypoint before the first track.
        for name, lines in filter(lambda track: track[1], tracks):
            track = _add(SubElement(root, "trk"), name=name)
            for line in lines:
                segment = SubElement(track, "trkseg")
                for point in line:
                    _gpx_point(segment, "trkpt", point)
        _write(root, path)

    def write_kml(self, crews: Sequence[int], path: Path) -> None:
        """Write a folder for each crew, with a pin and a line for each job, and the way to it."""
        root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
        document = _add(SubElement(root, "Document"), name=self._title(crews))
        for kind, (colour, width) in _KML_LINES.items():
            style = SubElement(document, "Style", id=kind)
            _add(SubElement(style, "LineStyle"), color=colour, width=width)
            # The default balloon would show the name as HTML.
            _add(SubElement(style, "BalloonStyle"), text="$[description]")
        for crew in crews:
            folder = _add(SubElement(document, "Folder"), name=self._work.name(crew))
            for placed in self._placed_jobs(crew):
                about = f"{placed.name}. {placed.about}"
                if placed.way:
                    _placemark(folder, f"Way to job {placed.job.number}", about, "way", placed.way)
                if placed.work:
                    _placemark(folder, placed.name, about, "work", placed.work)
                _placemark(folder, placed.name, about, "work", [placed.at] if placed.at else [])
        _write(root, path)

    def _title(self, crews: Sequence[int]) -> str:
        return f"Jobs of {self._work.name(crews[0])}" if len(crews) == 1 else "Jobs of the crews"

    def _placed_jobs(self, crew: int) -> Iterator[_PlacedJob]:
        for job in self._work.jobs[crew]:
            work, way = (lines[self._row[job.position]].tolist() for lines in self._lines)
            at = self._starts[self._row[job.position]] if _is_known([job.source_at]) else []
            work, way = (line if _is_known(line) else [] for line in ([] if job.is_node else work, way))
            yield _PlacedJob(job, f"{job.number}. {job.title}", self._work.about(job), at, work, way)


def _within_range(points: Floats) -> Floats:
    """The points rounded to a centimetre, with a longitude of 180 as -180, as GPX requires."""
    points = points.round(7)
    points[:, 0] = np.where(points[:, 0] == 180, -180, points[:, 0])
    return points


def _is_known(line: _Line) -> bool:
    return all(east == east and north == north for east, north in line)


def _add(parent: Element, **texts: str) -> Element:
    for tag, text in texts.items():
        # XML cannot hold these two either.
        SubElement(parent, tag).text = printable(text).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
    return parent


def _gpx_point(parent: Element, tag: str, point: list[float]) -> Element:
    return SubElement(parent, tag, lat=f"{point[1]:.7f}", lon=f"{point[0]:.7f}")


def _placemark(folder: Element, name: str, about: str, style: str, points: _Line) -> None:
    # A description is read as HTML.
    mark = _add(
        SubElement(folder, "Placemark"),
        name=name,
        description=html.escape(about, False),
        styleUrl=f"#{style}",
    )
    if points:
        shape = (
            SubElement(mark, "Point")
            if len(points) == 1
            else _add(SubElement(mark, "LineString"), tessellate="1")
        )
        SubElement(shape, "coordinates").text = " ".join(f"{east:.7f},{north:.7f}" for east, north in points)


def _write(root: Element, path: Path) -> None:
    indent(root, " ")
    path.write_text(
        f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n', encoding="utf-8"
    )
