"""The crews' jobs for the map on a phone or a GPS receiver, as GPX 1.1 or KML 2.2."""

import html
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from reknit import __version__
from reknit.model.plan import Plan, details
from reknit.model.problem import Lines
from reknit.output.field.crew_work import CrewWork
from reknit.output.field.stints import Stint
from reknit.output.jobs.streets import streets_of
from reknit.output.maps.globe import degrees
from reknit.output.maps.shapes import node_points
from reknit.support.arrays import Floats
from reknit.support.text import printable

_Line = list[list[float]]
_KML_LINES = {"work": ("ff005ed5", "6"), "way": ("b3b27200", "3")}  # colours are alpha, blue, green, red


class _PlacedJob(NamedTuple):
    """A stint with its texts and positions. A line is left empty if a position on it is not known."""

    stint: Stint
    name: str
    about: str
    at: list[float]  # or empty
    work: _Line
    way: _Line
    home: _Line


class PhoneFiles:
    def __init__(self, plan: Plan) -> None:
        self._work, problem = CrewWork(plan), plan.problem
        stints = [stint for own in self._work.stints.values() for stint in own]
        self._row = {id(stint): row for row, stint in enumerate(stints)}
        self._starts = _within_range(np.array([one.job.source_at for one in stints]).reshape(-1, 2)).tolist()
        self._degrees = _within_range(streets_of(problem).degrees)
        self._lines = [
            Lines(_within_range(degrees(problem, lines.points)), lines.offsets)
            for lines in self._work.courses(stints, problem, node_points(problem))
        ]

    def write_gpx(self, crews: Sequence[int], path: Path) -> None:
        """Write a waypoint where each job starts, and tracks of each crew's repairs and driving, by day."""
        root = Element(
            "gpx", version="1.1", creator=f"Reknit {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
        )
        _add(SubElement(root, "metadata"), name=self._work.title(crews))
        tracks = []
        for crew in crews:
            if base := self._base(crew):
                _add(_gpx_point(root, "wpt", base), name=f"Base of {self._work.name(crew)}")
            for day, own in self._days(crew):
                name = ", ".join(filter(None, (self._work.name(crew), day)))
                for placed in own:
                    if placed.at:
                        _add(
                            _gpx_point(root, "wpt", placed.at), name=placed.name, desc=placed.about, type=name
                        )
                tracks += [
                    (f"{name}: repairs", [placed.work for placed in own if placed.work]),
                    (
                        f"{name}: driving",
                        [line for placed in own for line in (placed.way, placed.home) if line],
                    ),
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
        """Write a folder for each crew and day, with a pin and a line for each job, and the journeys."""
        root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
        document = _add(SubElement(root, "Document"), name=self._work.title(crews))
        for kind, (colour, width) in _KML_LINES.items():
            style = SubElement(document, "Style", id=kind)
            _add(SubElement(style, "LineStyle"), color=colour, width=width)
            # The default balloon would show the name as HTML.
            _add(SubElement(style, "BalloonStyle"), text="$[description]")
        for crew in crews:
            theirs = _add(SubElement(document, "Folder"), name=self._work.name(crew))
            if base := self._base(crew):
                _placemark(theirs, "Base", f"Base of {self._work.name(crew)}", "way", [base])
            for day, own in self._days(crew):
                folder = _add(SubElement(theirs, "Folder"), name=day) if day else theirs
                for placed in own:
                    about = f"{placed.name}. {placed.about}"
                    if placed.way:
                        _placemark(folder, f"Way to job {placed.stint.job.number}", about, "way", placed.way)
                    if placed.work:
                        _placemark(folder, placed.name, about, "work", placed.work)
                    _placemark(folder, placed.name, about, "work", [placed.at] if placed.at else [])
                    if placed.home:
                        _placemark(folder, "Way home", about, "way", placed.home)
        _write(root, path)

    def _base(self, crew: int) -> list[float]:
        """Its position, if the crew goes back there; or else nothing."""
        node = details(self._work.plan).request.bases(np.array([crew]))[0]
        at: list[float] = self._degrees[node].tolist()
        goes_home = node >= 0 and any(stint.home is not None for stint in self._work.stints[crew])
        return at if goes_home and _is_known([at]) else []

    def _days(self, crew: int) -> Iterator[tuple[str, list[_PlacedJob]]]:
        for day, own in groupby(self._work.stints[crew], lambda stint: stint.day):
            yield day, list(map(self._placed, own))

    def _placed(self, stint: Stint) -> _PlacedJob:
        job, row = stint.job, self._row[id(stint)]
        lines: list[_Line] = [each[row].tolist() for each in self._lines]
        work, way, home = (line if _is_known(line) else [] for line in lines)
        at = self._starts[row] if _is_known([job.source_at]) else []
        if stint.is_resumed and work:
            at = work[0]
        name = f"{job.number}. {job.title}{' (continued)' * stint.is_resumed}"
        return _PlacedJob(stint, name, self._work.about(stint), at, [] if job.is_node else work, way, home)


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
