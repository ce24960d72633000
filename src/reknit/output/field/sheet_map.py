"""The map of one sheet, as paths and labels for SVG. A unit is a tenth of a millimetre on the paper."""

from collections.abc import Iterable
from math import atan2, cos, degrees, floor, log10, pi, sin
from typing import Any, NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines
from reknit.output.content.units import place
from reknit.output.field.crew_work import JobLines
from reknit.output.field.flat_network import FlatNetwork
from reknit.output.field.stints import Stint
from reknit.output.jobs.listing import Job
from reknit.output.jobs.streets import streets_of
from reknit.output.maps.drawing import bases_of
from reknit.support.arrays import Floats, Ints
from reknit.support.figures import distance

_SIZES = {"wide": (1860, 870), "tall": (720, 2100)}
_MOST_JOBS_BESIDE = 9  # a tall map; the narrow rows of more may not fit on the page
_MARGIN = 90
_LEAST_LINKS_ACROSS = 6  # so that one short job is shown among its neighbours
_MOST_LINKS = 2500
_MOST_LABELS = 28
_LETTER = 12.5  # the width of one in a label
_LONGEST_LABEL = 32
_TAG_SPOTS = [
    (reach * cos(turn * pi / 4), reach * sin(turn * pi / 4))
    for reach in (62, 115, 170)
    for turn in (-1, -3, 1, 3, 0, 4, -2, 2)
]


class _Window(NamedTuple):
    layout: str
    middle: Floats
    scale: float

    @property
    def size(self) -> Floats:
        return np.array(_SIZES[self.layout], np.float64)

    def on_paper(self, points: Floats) -> Floats:
        return (points - self.middle) * (self.scale, -self.scale) + self.size / 2


class _TakenSpace:
    """What is taken on the paper, as discs. A label is a row of them."""

    def __init__(self, size: Floats) -> None:
        self._size, self._discs = size, np.empty((0, 3))

    def clearance(self, points: Floats) -> float:
        """The distance from the points to the nearest disc, or to the edge."""
        apart = np.hypot(*(points[:, None] - self._discs[:, :2]).T) - self._discs[:, 2:]
        return float(min(apart.min(initial=np.inf), points.min(), (self._size - points).min()))

    def take(self, points: Floats, radius: float) -> None:
        self._discs = np.vstack((self._discs, np.column_stack((points, np.full(len(points), radius)))))


def sheet_map(plan: Plan, network: FlatNetwork, stints: list[Stint], courses: JobLines) -> dict[str, Any]:
    work, window, jobs = details(plan).work, _window(network, courses), [stint.job for stint in stints]
    begins = stints[0].start if stints[0].depart is None else stints[0].depart
    seen, note = _links_in_view(network, window, courses)
    is_closed = plan.problem.edges.duration > 0
    is_closed[work.repair[(work.finish <= begins) & (work.repair < len(is_closed))]] = False
    lines = [window.on_paper(courses.work[at]) for at in range(len(jobs))]
    depots, bases = (
        [spot for spot in window.on_paper(network.points[nodes]) if ((spot > 0) & (spot < window.size)).all()]
        for nodes in (plan.problem.depots, bases_of(plan))
    )
    space = _TakenSpace(window.size)
    space.take(
        np.array([*depots, *bases, *(line[end] for line in lines for end in (0, len(line) // 2, -1))]), 16
    )
    space.take(
        np.array([(x, window.size[1] - 35) for x in range(40, 400, 40)] + [(window.size[0] - 45, 55)]), 35
    )
    return {
        "layout": window.layout,
        "size": _SIZES[window.layout],
        "hazard": "".join(_path(window, rings, _rings_in_view(window, rings)) for rings in network.hazards),
        "open": _path(window, network.links, seen[~is_closed[seen]]),
        "closed": _path(window, network.links, seen[is_closed[seen]]),
        "ways": _path(window, courses.way, range(len(jobs))),
        "home": _path(window, courses.home, range(len(jobs))),
        "bases": [spot.round().tolist() for spot in bases],
        "depots": [spot.round().tolist() for spot in depots],
        "jobs": [_job_mark(job, line, space) for job, line in zip(jobs, lines, strict=True)],
        "labels": _labels(plan, network, window, seen, jobs, space),
        "scale": _scale_bar(network, window) if network.is_mercator else None,
        "note": f"{network.note} {note}".strip(),
    }


def _window(network: FlatNetwork, courses: JobLines) -> _Window:
    """The shape of map that shows the jobs, and the ways there and home, at the larger scale."""
    points = np.concatenate([lines.points for lines in courses])
    sample = network.boxes[:, :: 1 + network.boxes.shape[1] // 1000]
    usual = float(np.median(np.hypot(*(sample[2:] - sample[:2])))) if sample.size else 0.0
    extent = np.maximum(np.ptp(points, axis=0), np.minimum(_LEAST_LINKS_ACROSS * usual, network.span))
    extent = np.maximum(extent, 1e-3 * extent.max() or 1.0)
    scales = {name: float(((np.array(size) - 2 * _MARGIN) / extent).min()) for name, size in _SIZES.items()}
    layout = "wide" if len(courses.work) > _MOST_JOBS_BESIDE else max(scales, key=scales.__getitem__)
    return _Window(layout, (points.min(axis=0) + points.max(axis=0)) / 2, scales[layout])


def _links_in_view(network: FlatNetwork, window: _Window, courses: JobLines) -> tuple[Ints, str]:
    low, high = (window.middle + side * window.size / 2 / window.scale for side in (-1, 1))
    left, bottom, right, top = network.boxes
    seen = np.flatnonzero((right >= low[0]) & (left <= high[0]) & (top >= low[1]) & (bottom <= high[1]))
    if len(seen) <= _MOST_LINKS:
        return seen, ""
    x, y, away = left[seen] + right[seen], bottom[seen] + top[seen], np.full(len(seen), np.inf)
    for start in 2 * courses.work.points[courses.work.offsets[:-1]]:
        away = np.minimum(away, (x - start[0]) ** 2 + (y - start[1]) ** 2)
    return seen[np.argpartition(away, _MOST_LINKS)[:_MOST_LINKS]], "Only the links near the jobs are drawn."


def _rings_in_view(window: _Window, rings: Lines) -> Ints:
    if not len(rings):
        return np.empty(0, np.int64)
    points, first = window.on_paper(rings.points), rings.offsets[:-1]
    overlaps = (np.maximum.reduceat(points, first) > 0) & (np.minimum.reduceat(points, first) < window.size)
    return np.flatnonzero(overlaps.all(axis=1))


def _path(window: _Window, lines: Lines, which: Iterable[int]) -> str:
    which = np.fromiter(which, np.int64)
    first, size = lines.offsets[which], lines.offsets[which + 1] - lines.offsets[which]
    along = np.arange(size.sum()) - np.repeat(np.cumsum(size) - size, size)
    points = np.rint(window.on_paper(lines.points[np.repeat(first, size) + along])).astype(np.int64)
    shows = (along == 0) | np.diff(points, axis=0, prepend=0).any(axis=1)
    return "".join(
        f"{' ' if at else 'M'}{x} {y}"
        for at, (x, y) in zip(along[shows].tolist(), points[shows].tolist(), strict=True)
    )


def _job_mark(job: Job, line: Floats, space: _TakenSpace) -> dict[str, Any]:
    """A job's line and its number, which goes on the nearest free spot to where the job starts."""
    radius = 14 + 7 * max(2, len(str(job.number)))
    best, most = line[0], -np.inf
    for offset in _TAG_SPOTS:
        if (clearance := space.clearance(line[:1] + offset)) > most:
            best, most = line[0] + offset, clearance
        if clearance >= radius + 3:
            break
    space.take(best[None], radius)
    return {
        "number": job.number,
        "line": "M" + " ".join(f"{x:.0f} {y:.0f}" for x, y in line.tolist()),
        "start": line[0].round().tolist(),
        "tag": best.round().tolist(),
        "radius": radius,
    }


def _labels(
    plan: Plan, network: FlatNetwork, window: _Window, seen: Ints, jobs: list[Job], space: _TakenSpace
) -> list[dict[str, Any]]:
    """Labels for places near the jobs, and then for streets along straight links, where there is room."""
    problem, streets, work = plan.problem, streets_of(plan.problem), details(plan).work
    source, target = problem.edges.source[seen], problem.edges.target[seen]
    ends = (
        []
        if streets.are_named
        else [int(end[job.steps[at]]) for job in jobs for end, at in ((work.source, 0), (work.target, -1))]
    )
    named = [node for node in np.union1d(source, target).tolist() if problem.nodes.names[node]]
    starts = network.points[work.source[[job.steps[0] for job in jobs]]]
    away = np.hypot(*(network.points[named][:, None] - starts).T).min(axis=0)
    named = [named[at] for at in np.argsort(away)[: len(jobs) if streets.are_named else None].tolist()]
    wanted = [
        (place(problem, node), np.add(window.on_paper(network.points[node]), (0, rise)), 0.0, "place")
        for node in list(dict.fromkeys(ends + named))[: 2 * _MOST_LABELS]
        for rise in (-36, 36)
    ]
    tail, head = window.on_paper(network.points[source]), window.on_paper(network.points[target])
    bend = window.on_paper(
        network.links.points[(network.links.offsets[seen] + network.links.offsets[seen + 1]) // 2]
    )
    length = np.hypot(*(head - tail).T)
    detour = np.hypot(*(bend - tail).T) + np.hypot(*(head - bend).T)
    fits = np.flatnonzero((streets.street[seen] > 0) & (detour < 1.02 * length))
    for at in fits[np.argsort(-length[fits])[: 8 * _MOST_LABELS]].tolist():
        angle = (atan2(*(head[at] - tail[at])[::-1]) + pi / 2) % pi - pi / 2
        beside = (tail[at] + head[at]) / 2 + 20 * np.array([sin(angle), -cos(angle)])
        wanted.append((streets.names[streets.street[seen[at]]] or "", beside, angle, "street"))
    labels: dict[str, dict[str, Any]] = {}
    for name, middle, angle, kind in wanted:
        if name in labels or len(name) > _LONGEST_LABEL or len(labels) == _MOST_LABELS:
            continue
        along = np.linspace(-0.5, 0.5, 2 + len(name) // 2) * _LETTER * len(name)
        row = middle + along[:, None] * (cos(angle), sin(angle))
        if space.clearance(row) > 14:
            space.take(row, 16)
            labels[name] = {
                "name": name,
                "at": middle.round().tolist(),
                "angle": round(degrees(angle)),
                "kind": kind,
            }
    return list(labels.values())


def _scale_bar(network: FlatNetwork, window: _Window) -> dict[str, Any]:
    a_unit = network.metres(window.middle[1]) / window.scale
    power = 10.0 ** max(0, floor(log10(300 * a_unit)))
    metres = power * next((times for times in (5, 2) if times * power <= 300 * a_unit), 1)
    return {"length": round(metres / a_unit), "text": distance(metres)}
