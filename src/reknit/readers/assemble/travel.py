"""The time that crews take to travel: from a column, from a speed, in straight lines, or from a table."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reknit.model.problem import UNITS, Problem, has_travel
from reknit.readers import limits
from reknit.readers.assemble.origin import EdgeRows
from reknit.readers.cells import columns
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import Table
from reknit.readers.cells.times import span_column
from reknit.readers.consistency.kept_times import kept_by_pieces
from reknit.readers.consistency.lengths import compare_lengths
from reknit.readers.geometry.measures import drawn_lengths, is_measurable, straight_lengths
from reknit.readers.messages import ColumnsNote
from reknit.readers.options import Reading
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted

_KM_IN_A_MILE = 1.609344
_TRAVEL_WORDS = {"travel", "traveltime", "drive", "driving", "drivetime"}
_SPEED_WORDS = {"speed", "maxspeed", "avgspeed", "kph", "kmh", "mph"}


def with_travel(problem: Problem, origin: EdgeRows, reading: Reading) -> Problem:
    """The problem with the travel that the options ask for, in place of its own."""
    options = reading.options
    if not options.asks_for_travel and options.travel is None:
        if not has_travel(problem):
            _hint(origin.table, reading)
        return problem
    edges = replace(problem.edges, travel=None)
    problem = replace(problem, edges=edges, travel_table=None, straight_speed=None)
    if options.travel_table is not None:
        from reknit.readers.travel_table import read_travel_table

        return replace(problem, travel_table=read_travel_table(options.travel_table, problem, reading))
    if options.travel == "straight":
        return _in_straight_lines(problem, reading)
    if options.speed is not None:
        times = _at_speed(problem, origin, reading)
    elif name := columns.named(origin.table, str(options.travel), "travel"):
        times = _from_column(problem, origin, name, reading)
    else:
        return problem
    return replace(problem, edges=replace(edges, travel=times))


def drives_along(problem: Problem) -> Floats:
    """The time to get from one end of each link to the other; 0 where it is not known."""
    edges, table = problem.edges, problem.travel_table
    if edges.travel is not None:
        return edges.travel
    times = np.zeros(len(edges))
    if table is not None:
        site = np.full(len(problem.nodes), -1)
        site[table.nodes] = np.arange(len(table.nodes))
        one, other = site[edges.source], site[edges.target]
        times = np.where(
            (one >= 0) & (other >= 0), np.fmin(table.times[one, other], table.times[other, one]), 0
        )
    elif problem.straight_speed and problem.unit:
        times = (
            straight_lengths(problem) / 1000 / problem.straight_speed * (UNITS["hours"] / UNITS[problem.unit])
        )
    return np.nan_to_num(times, posinf=0)


def _hint(table: Table, reading: Reading) -> None:
    for keyword, words in (("travel", _TRAVEL_WORDS), ("speed", _SPEED_WORDS)):
        for name in table.columns:
            if words & set(columns.words(name)) and name not in reading.options.columns:
                reading.notes.append(
                    f"{table.name}: {name!r} is not used. To have crews drive, give {option(keyword, name)}."
                )
                return


def _hours_in_unit(reading: Reading) -> float:
    if reading.unit is None:
        raise InputError(
            f"{option('speed')} is in km/h, so the durations need a unit. Give {option('unit')}: minutes, "
            "hours, days or weeks."
        )
    return UNITS[reading.unit] / UNITS["hours"]


def _in_straight_lines(problem: Problem, reading: Reading) -> Problem:
    _hours_in_unit(reading)
    nodes, edges = problem.nodes, problem.edges
    visited, damaged = nodes.duration > 0, edges.duration > 0
    visited[np.concatenate([problem.depots, edges.source[damaged], edges.target[damaged]])] = True
    if lacking := np.flatnonzero(visited & np.isnan(nodes.x)).tolist():
        raise InputError(
            f"{option('travel', 'straight')} needs coordinates, but {counted(len(lacking), 'node')} that "
            f"crews may go to lack them: {some_of([nodes.ids[node] for node in lacking])}. Give x and y, or "
            f"lon and lat, in {option('nodes')}."
        )
    if not is_measurable(problem, reading):
        raise InputError(
            f"{option('travel', 'straight')} needs true distances, but the coordinates have no coordinate "
            f"system (CRS). Give one, such as {option('crs', 'EPSG:4326')}, or {option('crs', 'local')} if "
            "they are plain metres."
        )
    straight_lengths(problem)  # Refuses coordinates that do not fit their system.
    assert isinstance(reading.options.speed, float)
    return replace(problem, straight_speed=reading.options.speed)


def _from_column(problem: Problem, origin: EdgeRows, name: str, reading: Reading) -> Floats:
    table = origin.table
    times = _of_pieces(span_column(table, name, reading), name, origin, reading)
    _warn_of_kept_times(times, name, problem, origin)
    times = _filled(origin, name, times, "a travel time")
    times *= origin.share
    reading.notes.append(ColumnsNote.of(table.name, {"travel": name}))
    if reading.unit and is_measurable(problem, reading):
        metres = drawn_lengths(problem)
        known = ~np.isnan(metres)
        hours = times[known].sum() * _hours_in_unit(reading)
        if hours and not 1 <= (speed := metres[known].sum() / 1000 / hours) <= 300:
            warn(
                f"{table.name}: read as {reading.unit}, {name!r} has crews drive at {speed:.2g} km/h. "
                "If it is in another unit, end its name with that, as in 'travel_seconds'."
            )
    return times


def _of_pieces(times: Floats, name: str, origin: EdgeRows, reading: Reading) -> Floats:
    """Share a road's time among its pieces, if a GIS cut it and left each of them with the whole."""
    table, links = origin.table, origin.links
    roads = links and links.roads
    if links and not roads and (length := columns.length_column(table, reading.options.duration)):
        # Nobody asked for this column, so it need not be sound.
        with suppress(InputError):
            found = compare_lengths(number_column(table, length, reading), length, links, table)
            roads = found and found.roads
    if not roads or not (stale := roads.kept_whole(times)).any():
        return times
    reading.notes.append(
        f"{table.name}: {counted(int(stale.sum()), 'piece')} of roads that were cut kept the whole road's "
        f"{name!r}. Each is given its share by length."
    )
    return np.where(stale, times * roads.share, times)


def _warn_of_kept_times(times: Floats, name: str, problem: Problem, origin: EdgeRows) -> None:
    """Warn of pieces that seem to have kept their road's time, where nothing proves it."""
    table = origin.table
    if origin.links is None:
        return
    damaged = np.sign(np.bincount(origin.row, problem.edges.duration, len(table))).astype(np.float64)
    damaged[origin.copies[:, 1]] = damaged[origin.copies[:, 0]]
    if (stale := kept_by_pieces(times, origin.links, table, damaged)).any():
        warn(
            f"{table.where(int(stale.argmax()))}: every piece of this road has the same {name!r}, which may "
            f"be the whole road's. If so, share it out by length, or give {option('speed')}."
        )


def _filled(origin: EdgeRows, name: str, values: Floats, what: str) -> Floats:
    """Each edge's value. Of a road that is listed both ways, the larger counts."""
    merged = origin.largest(values)
    if (blank := np.isnan(merged)).any():
        row = int(origin.row[blank.argmax()])
        raise origin.table.error(row, name, f"where {what} is needed. Fill it in, for intact links too.")
    return merged


def _at_speed(problem: Problem, origin: EdgeRows, reading: Reading) -> Floats:
    table, speed, hours = origin.table, reading.options.speed, _hours_in_unit(reading)
    if isinstance(speed, str):
        name = columns.named(table, speed, "speed")
        assert name is not None
        in_miles = "mph" in columns.words(name)
        speeds = _speeds(table, name, reading, in_miles=in_miles)
        if (still := speeds < 1 / limits.MAGNITUDE).any():
            raise table.error(
                int(still.argmax()), name, "is not a speed above 0. Give that of the open road."
            )
        pace: Floats | float = _filled(origin, name, 1 / speeds, "a speed")
        said = f"{name!r} in {'mph' if in_miles else 'km/h'}"
    else:
        assert speed is not None
        pace, said = 1 / speed, f"{speed:g} km/h"
    metres, source = _metres(problem, origin, reading)
    reading.notes.append(f"{table.name}: speed = {said}, over {source}.")
    times = metres / 1000 * pace / hours
    if (times > limits.MAGNITUDE).any():
        raise InputError(
            f"{table.name}: at this {option('speed')}, travel takes over {limits.MAGNITUDE:g}, the limit."
        )
    return times


def _speeds(table: Table, name: str, reading: Reading, *, in_miles: bool) -> Floats:
    """A column in km/h. A cell may have its own unit, as OpenStreetMap's "30 mph" does."""
    cells, miles = list(table.columns[name]), np.full(len(table), in_miles)
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and (own := re.fullmatch(r"([\d.,]+) ?(mph|km/?h|kph)", cell.casefold())):
            cells[row], miles[row] = own[1], own[2] == "mph"
    return number_column(table, name, reading, cells) * np.where(miles, _KM_IN_A_MILE, 1)


def _metres(problem: Problem, origin: EdgeRows, reading: Reading) -> tuple[Floats, str]:
    """Each edge's length: as drawn, else from a column, else from end to end. And which of them were used."""
    table, measurable = origin.table, is_measurable(problem, reading)
    unknown = np.full(len(problem.edges), np.nan)
    metres = drawn_lengths(problem) if measurable else unknown
    sources = [] if np.isnan(metres).all() else ["the lengths of the lines"]
    if not np.isnan(metres).any():
        return metres, sources[0]
    straight = straight_lengths(problem) if measurable else unknown
    if name := columns.length_column(table, reading.options.duration):
        given = origin.largest(number_column(table, name, reading)) * origin.share
        unit = columns.length_unit(name) or _unit_of(table, name, given, np.fmax(metres, straight))
        metres = np.where(np.isnan(metres), given * columns.METRES[unit], metres)
        sources.append(f"{name!r} in {unit}")
    if (np.isnan(metres) & ~np.isnan(straight)).any():
        metres = np.where(np.isnan(metres), straight, metres)
        sources.append("straight lines between the links' ends")
    if (blank := np.isnan(metres)).any():
        if name:
            raise table.error(
                int(origin.row[blank.argmax()]), name, f"where {option('speed')} needs a length. Fill it in."
            )
        placed = not measurable and not np.isnan(problem.nodes.x).all()
        remedy = (
            f"Give {option('crs')}, or {option('crs', 'local')} if the coordinates are plain metres; or add"
            if placed
            else "Add"
        )
        raise InputError(
            f"{table.where(int(origin.row[blank.argmax()]))}: {option('speed')} needs the link's length. "
            f"{remedy} a column 'length_m' or 'length_km', or give times with {option('travel')}."
        )
    return metres, ", else ".join(sources)


def _unit_of(table: Table, name: str, given: Floats, least: Floats) -> str:
    """The unit of lengths whose column names none. `least` are the metres that they cannot be far below."""
    remedy = f"End its name with its unit, as in '{name}_m', '{name}_km' or '{name}_miles'"
    remedy += f"; or name a column of driving times with {option('travel')}."
    known = (given > 0) & (least > 0)
    if known.any():
        ratio = float(np.median(given[known] / least[known]))
        for unit in ("metres", "km"):
            if 0.95 <= ratio * columns.METRES[unit] <= 2:
                return unit
    elif (given > 0).any() and np.median(given[given > 0]) >= 50:
        warn(f"{table.name}: {name!r} is taken to be in metres. {remedy}")
        return "metres"
    raise InputError(
        f"{table.name}: {option('speed')} needs lengths, but the unit of {name!r} is not clear. {remedy}"
    )
