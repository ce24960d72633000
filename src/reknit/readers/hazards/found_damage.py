"""A network, and the damage that the sources read so far have found on it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from reknit.model.hazard import Hazard
from reknit.model.problem import Problem
from reknit.readers.geometry.edge_lines import EdgeLines
from reknit.readers.geometry.segments import Segments, laid_over, segments_of
from reknit.readers.hazards.bridges import bridges_of, tunnels_of
from reknit.readers.hazards.profile import Blockages, DamageNeeds, DamageProfile, Stretches, worst_of
from reknit.readers.hazards.severity import Severity
from reknit.readers.options import Reading
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

# Two files report the same damage if their points are within both so many metres and this share of the link.
_SAME_SPOT_METRES, _SAME_SPOT_SHARE = 25.0, 0.1


class FoundDamage:
    """`covered` is what lies within any raster, and `hit` marks the links that need their `full_duration`."""

    def __init__(self, problem: Problem, reading: Reading) -> None:
        self.problem, self.reading = problem, reading
        self.evenly, self.at_nodes = problem.edges.duration.copy(), problem.nodes.duration.copy()
        self.stretches: list[Stretches] = []
        self.covered: list[Stretches] = []
        self.blockages: list[Blockages] = []
        self.needs: list[DamageNeeds] = []
        self.nodes = problem.nodes  # with the skills and earliest starts that were reported
        self.node_dates: dict[int, float] = {}
        self.sketches: list[Hazard] = []
        self.hit = np.zeros(len(problem.edges), bool)

    @cached_property
    def edge_lines(self) -> EdgeLines:
        return EdgeLines(self.problem)

    @cached_property
    def segments(self) -> Segments:
        return segments_of(self.edge_lines)

    @cached_property
    def placed(self) -> Flags:
        """The edges whose place is known."""
        nodes, edges = self.problem.nodes, self.problem.edges
        drawn = edges.geometry is not None and np.diff(edges.geometry.offsets) > 1
        placed: Flags = drawn | ~np.isnan(nodes.x[edges.source] + nodes.x[edges.target])
        return placed

    @cached_property
    def numbered_by_us(self) -> Flags:
        """The edges that had no id in the network's file."""
        if (origin := self.reading.origin) is None or origin.has_id is None:
            return np.zeros(len(self.problem.edges), bool)
        return ~origin.has_id[origin.row]

    @cached_property
    def bridges(self) -> Flags:
        return bridges_of(self.problem.edges, self.reading)

    @property
    def is_model(self) -> bool:
        return self.reading.origin is not None and self.reading.origin.table.is_model

    @property
    def has_one_source(self) -> bool:
        """Whether one file has all the damage."""
        return len(self.reading.options.damage_from) == 1 and not (self.evenly.any() or self.at_nodes.any())

    def check_place(self, name: str, crs: str | None, misses: str = "cannot damage") -> None:
        """Make sure that a source in this coordinate system can be laid over the network."""
        if not self.placed.any():
            raise InputError(
                f"{name} is a map, but the network has no coordinates to lay it over. "
                f"Give the network as a layer of lines, or give lon and lat in {option('nodes')}."
            )
        if not self.placed.all():
            warn(f"{name} {misses} {self.listed(~self.placed, 'without coordinates')}.")
        _check_systems(name, crs, self.problem, self.reading)

    def over(self, name: str, crs: str | None, extent: Floats, misses: str = "cannot damage") -> Segments:
        """The network's segments in the coordinates of a source, which lies around the points `extent`."""
        self.check_place(name, crs, misses)
        middle = float(extent[:, 0].min() + extent[:, 0].max()) / 2
        return laid_over(self.segments, self.problem.crs, crs, middle)

    def listed(self, chosen: Flags, what: str) -> str:
        """Such as "2 links without coordinates: 'A', 'B'"."""
        edges = self.problem.edges
        found = np.flatnonzero(chosen).tolist()
        return f"{counted(len(found), 'link')} {what}: {some_of([edges.ids[edge] for edge in found])}"

    def add_area(self, name: str, stretches: Stretches, where: str) -> None:
        """Add what lies in a raster or in polygons, but for bridges. `where` completes "3 links lie"."""
        edges, on_bridge = self.problem.edges, self.bridges[stretches.edge]
        spared, stretches = np.unique(stretches.edge[on_bridge]), stretches.only(~on_bridge)
        self.stretches.append(stretches)
        self.hit[stretches.edge] = True
        count = len(np.unique(stretches.edge))
        self.reading.notes.append(
            f"{name}: {counted(count, 'link')} damaged, by the share that lies {where}."
        )
        if len(spared):
            names = list(dict.fromkeys(edges.names[edge] or edges.ids[edge] for edge in spared.tolist()))
            self.reading.notes.append(
                f"{name}: {counted(len(spared), 'link')} on bridges taken to stand above it, and so not "
                f"damaged: {some_of(names)}. To damage bridges too, give {option('bridge', 'none')}."
            )
        if len(below := np.unique(stretches.edge[tunnels_of(edges)[stretches.edge]])):
            names = list(dict.fromkeys(edges.names[edge] or edges.ids[edge] for edge in below.tolist()))
            self.reading.notes.append(
                f"{name}: {counted(len(below), 'link')} in tunnels taken to be damaged by what lies above: "
                f"{some_of(names)}. Check that they are."
            )

    def add_to_links(self, edge: Ints, level: Floats) -> None:
        """Damage whole links to a level."""
        np.maximum.at(self.evenly, edge, self.problem.edges.full_duration[edge] * level)
        self.hit[edge[level > 0]] = True

    def add_needs(self, edge: Ints, low: Floats | float, high: Floats | float, severity: Severity) -> None:
        """Note each row's skill, earliest start and date, for the part of an edge from `low` to `high`."""
        if len(rows := severity.has_needs):
            low, high = (np.broadcast_to(share, len(edge))[rows] for share in (low, high))
            self.needs.append(
                DamageNeeds(
                    edge[rows], low, high, severity.skill[rows], severity.earliest[rows], severity.date[rows]
                )
            )

    def _each_once(self, stretches: Stretches) -> tuple[Blockages, ...]:
        """The blockages, without what an earlier file has at the same spot.

        Those without a duration, together with the areas, come to no more than the link's full duration.
        """
        full, found = self.problem.edges.full_duration, list[Blockages]()
        room = full * (1 - stretches.shares(len(full)))
        seen: dict[int, list[list[float]]] = {}  # by edge: each spot's place, work and date
        for spots in (one for one in self.blockages if len(one.edge)):
            near, work = (
                _SAME_SPOT_METRES / np.maximum(self.edge_lines.metres(spots.edge), 1e-100),
                spots.work.copy(),
            )
            near = np.minimum(near, _SAME_SPOT_SHARE)
            for at, (edge, along, date) in enumerate(
                zip(spots.edge.tolist(), spots.along, spots.date, strict=True)
            ):
                for other in seen.get(edge, ()):
                    if abs(other[0] - along) <= near[at] and not abs(other[2] - date) > 0:
                        same = min(other[1], work[at])
                        other[1], work[at] = other[1] - same, work[at] - same
            if not spots.is_timed:
                asked = np.bincount(spots.edge, work, len(full))
                work *= np.minimum(room / np.maximum(asked, 1e-300), 1)[spots.edge]
                room = np.maximum(room - asked, 0)
            for edge, *spot in zip(spots.edge.tolist(), spots.along, spots.work, spots.date, strict=True):
                seen.setdefault(edge, []).append(spot)
            found.append(spots._replace(counted=work / np.maximum(spots.work, 1e-300)))
        return tuple(found)

    def finished(self) -> Problem:
        """The problem with its damage. The reading keeps where that lies, for edges that are split later."""
        problem, edges, nodes = self.problem, self.problem.edges, self.nodes
        stretches = worst_of(self.stretches)
        blockages = self._each_once(stretches)
        profile = DamageProfile(
            self.evenly, edges.full_duration, stretches, blockages, tuple(self.needs), self.node_dates
        )
        duration = profile.durations()
        if (lacking := self.hit & (duration == 0)).any():
            message = (
                f"The damage reaches {self.listed(lacking, 'whose duration is 0 or not given')}. "
                "Give the time to repair each, in the network or in a table of damage; "
                f"or, for lines, give {option('duration', 'geometry')} with {option('rate')}."
            )
            if np.array_equal(lacking, self.hit) and not (duration.any() or self.at_nodes.any()):
                raise InputError(message)
            warn(f"{message} Until then they count as intact.")
        if self.covered:
            seen = worst_of(self.covered).shares(len(edges))
            if (beyond := self.placed & (seen < 1 - 1e-4)).any():
                warn(
                    f"No raster covers {self.listed(beyond, 'from end to end')}. What lies beyond "
                    f"is taken as undamaged. If another raster has the rest, repeat {option('damage_from')}."
                )
        self.reading.profile, self.reading.takes_full = profile, self.hit
        at_nodes = self.at_nodes
        return replace(
            problem,
            edges=replace(edges, duration=duration, full_duration=np.maximum(edges.full_duration, duration)),
            nodes=replace(nodes, duration=at_nodes, full_duration=np.maximum(nodes.full_duration, at_nodes)),
            hazards=(*problem.hazards, *self.sketches),
        )


def _check_systems(name: str, crs: str | None, problem: Problem, reading: Reading) -> None:
    """Warn if only one of a source and the network has a coordinate system."""
    if problem.crs and not crs:
        warn(f"{name} has no coordinate system (CRS), and is taken to be in the network's.")
    elif crs and not problem.crs and not reading.in_metres:
        warn(
            f"The network has no coordinate system (CRS), and is taken to be in that of {name}. "
            f"If it is not, give {option('crs')}."
        )


def missed(name: str, crs: str | None, extent: Floats, problem: Problem, why: str = "") -> InputError:
    """The error for a source that touches no link. `extent` are some points around it."""
    network = np.column_stack([problem.nodes.x, problem.nodes.y])
    return InputError(
        f"{name} misses the network altogether{why}. It spans {_box(extent, crs)}, and the network "
        f"{_box(network, problem.crs)}. Check that it is the right file, and both coordinate systems "
        f"({option('crs')} gives the network's); or leave it out."
    )


def _box(points: Floats, crs: str | None) -> str:
    (west, south), (east, north) = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    system = f"in {show(crs)}" if crs else "in no known system"
    return f"{west:.7g},{south:.7g} to {east:.7g},{north:.7g} {system}"
