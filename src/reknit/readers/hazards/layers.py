"""A layer of damage, whose rows may be polygons, lines and points in any mixture."""

from dataclasses import replace

import numpy as np

from reknit.model.problem import Problem
from reknit.readers import limits
from reknit.readers.cells import columns
from reknit.readers.cells.table import Table
from reknit.readers.formats.raster.sidecars import stated_crs
from reknit.readers.geometry.measures import is_measurable, metres_text
from reknit.readers.geometry.nearest_node import locate
from reknit.readers.geometry.segments import moved
from reknit.readers.geometry.shapes import shapely
from reknit.readers.geometry.wkt import with_wkt
from reknit.readers.hazards.found_damage import FoundDamage, missed
from reknit.readers.hazards.joins import add_joined
from reknit.readers.hazards.polygons import add_polygons
from reknit.readers.hazards.reports import Matches, add_lines, add_points, reach_of
from reknit.readers.hazards.severity import Severity, severity_of
from reknit.readers.hazards.sketch import sketch_spots
from reknit.readers.hazards.streets import street_joins
from reknit.readers.hazards.threshold import Threshold
from reknit.support.arrays import Floats, Ints
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError, some_of, warn
from reknit.support.text import counted


def with_shapes(table: Table, findings: FoundDamage) -> Table | None:
    """The table with a shape for its rows, from WKT or coordinates if need be; None if it has none."""
    if table.geometry is None and (tiers := columns.candidates(table, "geometry")):
        table = with_wkt(table, tiers[0][0], needed=True)
    if table.geometry is not None:
        return None if shapely.is_missing(table.geometry).all() else table
    if (places := locate(table, findings.problem, findings.reading)) is None:
        return None
    findings.reading.notes.append(f"{table.name}: located by {' and '.join(map(repr, places.columns))}.")
    points = np.where(
        np.isnan(places.x), None, shapely.points(np.nan_to_num(places.x), np.nan_to_num(places.y))
    )
    return replace(table.without(*places.columns), geometry=points, crs=places.crs)


def add_layer(findings: FoundDamage, table: Table, threshold: Threshold) -> None:
    """Add the damage of a table that has shapes."""
    name, crs = table.name, stated_crs(table.crs, table.name)
    extent, owner = shapely.get_coordinates(table.geometry, return_index=True)
    if not (sound := (np.abs(extent) <= limits.MAGNITUDE).all(axis=1)).all():
        raise InputError(
            f"{table.where(int(owner[sound.argmin()]))}: a coordinate is not a finite number. Correct it."
        )
    shapes, row = table.geometry, np.arange(len(table))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, owner = shapely.get_parts(shapes, return_index=True)
        row = row[owner]
    kind = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    if (kind < 0).all():
        raise InputError(f"{name} has only empty shapes. Give a layer that has the damage, or leave it out.")
    reported, areas = (kind == 0) | (kind == 1), kind == 2
    lacking = np.setdiff1d(np.arange(len(table)), row[kind >= 0])
    unplaced = table.only(lacking.tolist())
    joins = street_joins(findings, unplaced) if len(lacking) else []
    join = next((join for join in joins if any(join.matched)), None)
    severity = severity_of(
        table.without(*join.keys) if join else table,
        findings.reading,
        threshold,
        alone=findings.has_one_source and not areas.any(),
        timed=bool(reported.any()),
        is_map=bool(areas.any()),
    )
    if join:
        add_joined(findings, unplaced, join, severity.only(lacking))
    elif numbers := list(unplaced.numbers):
        warn(f"{name}: {counted(len(numbers), table.noun)} without a location left out: {some_of(numbers)}.")
    touched = False
    if areas.any():
        # Preparing a shape changes it, and these may be the caller's own.
        polygons = shapely.transform(shapes[areas], lambda points: points)
        touched = add_polygons(findings, name, polygons, severity.only(row[areas]), crs)
    else:
        findings.check_place(name, crs)
    if reported.any():
        table = replace(table, geometry=shapes[reported], crs=crs)
        touched |= _add_reports(findings, table, row[reported], severity, needed=not touched)
    if not touched:
        raise missed(name, crs, extent, findings.problem, _if_swapped(findings.problem, extent, crs))


def _if_swapped(problem: Problem, points: Floats, crs: str | None) -> str:
    nodes = np.column_stack([problem.nodes.x, problem.nodes.y])
    low, high = np.nanmin(nodes, axis=0), np.nanmax(nodes, axis=0)
    for system in (crs, WGS84) if crs else (None,):
        turned = moved(moved(points, crs, system)[:, ::-1], system, problem.crs)
        if ((turned >= low) & (turned <= high)).all():
            return ", but would not with its x and y, or longitude and latitude, swapped"
    return ""


def _add_reports(findings: FoundDamage, table: Table, row: Ints, severity: Severity, *, needed: bool) -> bool:
    """The table's `geometry` has single points and lines, each of a `row`. Says whether any matched."""
    name, problem, shapes = table.name, findings.problem, table.geometry
    is_point = shapely.get_dimensions(shapes) == 0
    found = Matches(np.full(len(row), np.inf), np.zeros((len(row), 2)))
    if is_point.any():
        points = moved(shapely.get_coordinates(shapes[is_point]), table.crs, problem.crs)
        shared = severity.only(row[is_point])
        shared = shared._replace(work=shared.work / np.bincount(row[is_point])[row[is_point]])
        found.distance[is_point], found.points[is_point] = add_points(findings, name, points, shared)
    if not is_point.all():
        lines = add_lines(findings, name, shapes[~is_point], table.crs, row[~is_point], severity)
        found.distance[~is_point], found.points[~is_point] = lines
    matched = found.distance < np.inf
    if needed and not matched.any():
        return False
    measurable = is_measurable(problem, findings.reading)
    if matched.any():
        findings.reading.notes.append(
            f"{name}: {counted(len(np.unique(row[matched])), 'report')} matched to the nearest link or node, "
            f"at most {metres_text(float(found.distance[matched].max()), measurable)} away."
        )
        findings.sketches.append(
            sketch_spots(name, found.points[matched & (severity.level[row] > 0)], problem.crs)
        )
    if lost := [table.numbers[one] for one in np.unique(row[~matched & (severity.level[row] > 0)]).tolist()]:
        warn(
            f"{name}: {counted(len(lost), 'report')} matched nothing, being more than "
            f"{metres_text(reach_of(findings), measurable)} from every link: {table.noun} "
            f"{some_of(lost, 10)}. Check the coordinates, and whether the network has that road."
        )
    return bool(matched.any())
