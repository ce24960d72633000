"""Finding yesterday's ground in today's network, whose ids and cuts may be others."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reknit.model.edge_finder import EdgeFinder
from reknit.model.problem import Problem
from reknit.model.record import course_of
from reknit.model.steps import GivenStep
from reknit.model.work.repairs import repairs_of
from reknit.planning.record.parallel import parallel_links
from reknit.planning.record.stored import Stored
from reknit.support.arrays import Floats
from reknit.support.coordinates import EARTH_RADIUS, WGS84, load_pyproj, transform
from reknit.support.errors import InputError

# Two drawings of one road lie within so many metres of each other. Without a coordinate system, they are
# also within this share of its length.
_METRES, _SHARE = 5.0, 0.02
_ROUNDING = 0.04  # of that tolerance
_SAMPLES = np.linspace(0, 1, 9)


class Cover(NamedTuple):
    """Today's repair, from the share `low` of its length to `high`, is the old from `begin` to `end`."""

    repair: int
    low: float = 0.0
    high: float = 1.0
    begin: float = 0.0
    end: float = 1.0


class _Line:
    """Points on a plane, as complex numbers."""

    def __init__(self, points: np.ndarray) -> None:
        self.points = points
        self._run = np.append(0.0, np.cumsum(np.abs(np.diff(points))))
        self.length = float(self._run[-1])

    def at(self, shares: Floats) -> np.ndarray:
        return np.asarray(np.interp(shares * self.length, self._run, self.points))

    def part(self, begin: float, end: float) -> "_Line":
        shares = self._run / self.length
        inner = shares[(shares > min(begin, end)) & (shares < max(begin, end))]
        return _Line(self.at(np.concatenate(([begin], inner if begin < end else inner[::-1], [end]))))

    def nearest(self, spots: np.ndarray) -> tuple[Floats, Floats]:
        """For each spot: how far along the line its nearest point is, as a share, and how far away."""
        step, gap = np.diff(self.points), spots[:, None] - self.points[:-1]
        part = np.clip((gap * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-300), 0, 1)
        away = np.abs(gap - part * step)
        best = np.arange(len(spots)), away.argmin(axis=1)
        return (self._run[:-1] + part * np.abs(step))[best] / self.length, away[best]


class Ground:
    def __init__(self, problem: Problem, entries: Sequence[Stored] = ()) -> None:
        """`entries` are those of the record that will be sought, if links among them may be parallel."""
        self._problem, self._repairs, self._lines = problem, repairs_of(problem), dict[int, _Line]()
        self._scale = np.array([1, 1j])
        if _is_in_degrees(problem.crs) and not np.isnan(problem.nodes.y).all():
            east = np.cos(np.radians(np.nanmean(problem.nodes.y)))
            self._scale = np.radians(EARTH_RADIUS) * np.array([east, 1j])
        self._nodes = np.column_stack((problem.nodes.x, problem.nodes.y)) @ self._scale
        self._by_id = {str(name): edge for edge, name in enumerate(problem.edges.ids)}
        self._parallel = parallel_links(problem, entries)

    def covers(self, old: Stored) -> list[Cover]:
        """What lies on this ground today, in order along it."""
        if old.ground.node is not None:
            node = self.node(old)
            return [] if node is None else [Cover(self._repairs.edges + node)]
        if (edge := self._parallel.get((old.ground.edge, frozenset(old.ground.ends or ())))) is not None:
            return self._by_ids(old.ground._replace(edge=str(edge)))
        line, named = _Line(old.line @ self._scale), self._by_id.get(str(old.ground.edge))
        if line.length and named is not None and (same := self._if_same(named, line)):
            return [same]
        if line.length and (found := self._along(line, str(old.plain.get("link", old.ground.edge)))):
            return found
        # A link that is not drawn is known by its id and its ends, even if those have been moved.
        found = self._by_ids(old.ground)
        return [] if line.length and any(self._is_drawn(one.repair) for one in found) else found

    def node(self, old: Stored, or_nearest: bool = False) -> int | None:
        """The node at the same spot; or else the one with its id, if that is more than a number."""
        named = self._problem.nodes.position.get(str(old.ground.node))
        if not len(old.line) or (named is not None and np.isnan(self._nodes[named])):
            return named
        near = self._near(old.line[0])
        if named in near or (named is not None and not near and not str(old.ground.node).isdecimal()):
            return named
        if or_nearest and not np.isnan(self._nodes).all():
            return int(np.nanargmin(np.abs(self._nodes - old.line[0] @ self._scale)))
        return max(near, key=lambda node: self._problem.nodes.duration[node] > 0, default=None)

    def ends_of(self, steps: list[GivenStep]) -> dict[int, Floats]:
        """By row that has `from_lon` and so on: its two ends in today's coordinate system."""
        keys, crs = ("from_lon", "from_lat", "to_lon", "to_lat"), self._problem.crs
        rows = [
            row
            for row, step in enumerate(steps)
            if step.node is None and all(isinstance(step.cells.get(key), float) for key in keys)
        ]
        if not rows or crs is None:
            return {}
        x, y = np.array([[steps[row].cells[key] for key in keys] for row in rows]).reshape(-1, 2).T
        return dict(zip(rows, np.column_stack(transform(x, y, WGS84, crs)).reshape(-1, 2, 2), strict=True))

    def with_todays_ends(self, step: GivenStep, ends: Floats) -> GivenStep:
        """The step with the ids of the nodes that are now at its ends; with none if there is no node."""
        first, last = ([str(self._problem.nodes.ids[node]) for node in self._near(spot)] for spot in ends)
        if step.ends and step.ends[0] in first and step.ends[1] in last:
            return step
        return (
            step._replace(ends=(first[0], last[0]))
            if first and last
            else GivenStep(step.where, None, ("", ""))
        )

    def between(self, step: GivenStep, ends: Floats) -> list[Cover]:
        """What lies between two spots on the link that a step was part of, if that is now cut elsewhere."""
        link = str(step.edge).partition("#")[0]
        lines = [self._line(edge).points for edge in self._finder.find(GivenStep(step.where, link, None))]
        if not lines or not (whole := _Line(np.concatenate(lines))).length:
            return []
        along, away = whole.nearest(ends @ self._scale)
        if away.max() > self._tolerance(whole.length) or along[0] == along[1]:
            return []
        return self._along(whole.part(*along), link)

    def slack(self, repair: int) -> float:
        """The share of a link's length within which two positions on it are the same."""
        length = self._line(repair).length
        return min(self._tolerance(length) / length, 0.25) if length else 1e-6

    def _tolerance(self, length: float) -> float:
        return _METRES if self._problem.crs else min(_METRES, _SHARE * length)

    def _near(self, spot: Floats) -> list[int]:
        """The nodes at a spot, the nearest first."""
        away = np.abs(self._nodes - spot @ self._scale)
        near = np.flatnonzero(away <= self._tolerance(self._usual_length))
        return list(near[np.argsort(away[near], kind="stable")].tolist())

    @cached_property
    def _usual_length(self) -> float:
        lengths = np.abs(self._nodes[self._problem.edges.source] - self._nodes[self._problem.edges.target])
        return float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else 0.0

    def _is_drawn(self, edge: int) -> bool:
        lines = self._problem.edges.geometry
        return lines is not None and len(lines[edge]) > 1

    def _line(self, repair: int) -> _Line:
        if repair not in self._lines:
            self._lines[repair] = _Line(course_of(self._problem, repair) @ self._scale)
        return self._lines[repair]

    @cached_property
    def _finder(self) -> EdgeFinder:
        return EdgeFinder(self._problem)

    def _by_ids(self, ground: GivenStep) -> list[Cover]:
        edges, node = self._finder.on_ground(ground)
        shares, found = np.linspace(0, 1, len(edges) + 1).tolist(), []
        for edge, begin, end in zip(edges, shares, shares[1:], strict=False):
            source, target = int(self._repairs.source[edge]), int(self._repairs.target[edge])
            found.append(Cover(edge, 0.0, 1.0, *((end, begin) if node == target != source else (begin, end))))
            node = source if node == target else target
        return found

    def _if_same(self, edge: int, old: _Line) -> Cover | None:
        if (new := self._line(edge)).length:
            here, there = new.at(_SAMPLES), old.at(_SAMPLES)
            for way, cover in (there, Cover(edge)), (there[::-1], Cover(edge, begin=1.0, end=0.0)):
                if np.abs(here - way).max() <= _ROUNDING * self._tolerance(old.length):
                    return cover
        return None

    @cached_property
    def _boxes(self) -> tuple[Floats, Floats]:
        """By edge: the least x and y on the plane, and the greatest."""
        edges, scale = self._problem.edges, np.abs(self._scale)
        nodes = np.column_stack((self._problem.nodes.x, self._problem.nodes.y))
        low, high = (pick(nodes[edges.source], nodes[edges.target]) for pick in (np.fmin, np.fmax))
        if (lines := edges.geometry) is not None:
            edge = np.repeat(np.arange(len(lines)), np.diff(lines.offsets))
            np.fmin.at(low, edge, lines.points)
            np.fmax.at(high, edge, lines.points)
        return low * scale, high * scale

    def _along(self, old: _Line, link: str) -> list[Cover]:
        """Of the edges that run along any one stretch, the nearest counts; and then that of the same link."""
        tolerance, (low, high), edges = self._tolerance(old.length), self._boxes, self._problem.edges
        points = np.column_stack((old.points.real, old.points.imag))
        is_near = (low <= points.max(axis=0) + tolerance) & (high >= points.min(axis=0) - tolerance)
        found = []
        for edge in np.flatnonzero(is_near.all(axis=1)).tolist():
            same = self._if_same(edge, old)
            for away, cover in [(0.0, same)] if same else _overlaps(edge, self._line(edge), old, tolerance):
                is_other = link not in (str(edges.ids[edge]), str(edges.part_of[edge]))
                rank = int(away / tolerance / _ROUNDING), is_other, edges.duration[edge] == 0
                found.append((*rank, cover))
        kept: list[Cover] = []
        for *_, cover in sorted(found):
            begin, end = sorted(cover[3:])
            shared = sum(max(0.0, min(end, max(one[3:])) - max(begin, min(one[3:]))) for one in kept)
            if shared < (end - begin) / 2:
                kept.append(cover)
        return sorted(kept, key=lambda cover: cover.begin + cover.end)


def _is_in_degrees(crs: str | None) -> bool:
    with suppress(InputError):  # A problem's file may name a system that nothing here can look up.
        return crs == WGS84 or (crs is not None and load_pyproj().CRS.from_user_input(crs).is_geographic)
    return False


def _overlaps(edge: int, new: _Line, old: _Line, tolerance: float) -> list[tuple[float, Cover]]:
    """The longest stretch that two lines share, if any, and how far apart they are along it.

    It begins and ends at an end of one or the other.
    """
    if not new.length:
        return []
    marks: list[tuple[float, ...]] = []
    for one, other in (new, old), (old, new):
        along, gaps = other.nearest(one.points[[0, -1]])
        for tip in np.flatnonzero(gaps <= tolerance).tolist():
            marks.append((float(tip), float(along[tip]))[:: 1 if one is new else -1])
    found = []
    for (low, begin), (high, end) in ((a, b) for a in marks for b in marks if a[0] < b[0]):
        lengths = (high - low) * new.length, abs(end - begin) * old.length
        here, there = new.at(low + _SAMPLES * (high - low)), old.at(begin + _SAMPLES * (end - begin))
        away = float(max(old.nearest(here)[1].max(), new.nearest(there)[1].max()))
        # Lines that merely meet or cross are near each other only for about as far as they are apart.
        is_long = min(lengths) > max(2 * away, _ROUNDING * tolerance) or (
            high - low == 1 and min(lengths) > 0
        )
        if away <= tolerance and is_long and min(lengths) > 0.8 * max(lengths):
            found.append((min(lengths), away, Cover(edge, low, high, begin, end)))
    return [max(found)[1:]] if found else []
