"""What each of a planner's files is likely to be for, by its content, and by its name only after that."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reknit.readers.cells import columns
from reknit.readers.cells.coordinates import find_coordinates
from reknit.readers.cells.damage_names import likely_damage
from reknit.readers.cells.end_columns import likely_ends
from reknit.readers.cells.report_names import looking_like, repair_times
from reknit.readers.cells.table import Table
from reknit.readers.contents import end_pairs
from reknit.readers.formats.files import File
from reknit.readers.formats.raster import is_raster, open_raster
from reknit.readers.formats.sources import side_table
from reknit.readers.geometry.wkt import with_wkt
from reknit.readers.hazards.threshold import metres_in
from reknit.readers.options import Options
from reknit.support.errors import InputError
from reknit.support.text import counted

REPEATED_ROLES = ("damage_from", "depots", "base")
"""The roles that several files may share."""

_UTILITIES = {"epanet": "a model of water pipes", "opendss": "a model of power lines"}
_UTILITIES["pandapower"] = _UTILITIES["opendss"]
_NETWORKS = _UTILITIES | {"osm": "roads from OpenStreetMap", "graphml": "a graph", "tntp": "a model of roads"}
_NETWORKS["json"] = "a whole problem"
_WORDS = {
    "damage_from": r"flood|damage|hazard|depth|block|break|burst|outage|clos(ed|ure)|report|landslide",
    "base": r"\b(bases?|yards?|garages?)\b",
    "depots": r"depot|clinic|hospital|health|facilit|shelter|warehouse|destination|source|reservoir",
    "nodes": r"people|person|popul|pop\b|village|town|settlement|origin",
    "roster": r"crew|roster|team",
    "travel_table": r"travel|driv",
}
_OF_CREWS = {"pace", "skills", "crew", "team", "crewname", "teamname", "shift", "workinghours", "base"}
_DEEPEST = 30  # metres. A grid with larger values is more likely to count people.
_MASKS = (100, 255)
_SAMPLED_WINDOWS, _SAMPLED_ROWS = 4, 200


class Guess(NamedTuple):
    """A `role` is a keyword of `read`, "network" or "roster"; or "" for a file of no use on its own."""

    role: str
    content: str


class _Content(NamedTuple):
    """What a file holds, in words, and the `roles` that it could have, the likeliest first."""

    words: str
    roles: tuple[str, ...]
    rows: float = np.inf


def guess_roles(paths: Sequence[Path], filled: Collection[str] = ()) -> list[Guess]:
    """A role for each file, beside those that are `filled` already.

    Where files could have the same role, the longest takes it: roads outnumber breaks, and villages clinics.
    """
    contents, taken, roles = [_content(path) for path in paths], set(filled), {}
    for at in sorted(range(len(paths)), key=lambda at: (len(contents[at].roles) > 1, -contents[at].rows)):
        free = [role for role in contents[at].roles if role in REPEATED_ROLES or role not in taken]
        roles[at] = (free or contents[at].roles)[0]
        taken.add(roles[at])
    return [Guess(roles[at], content.words) for at, content in enumerate(contents)]


def is_utility_model(path: Path) -> bool:
    with suppress(InputError):
        return File(path).format() in _UTILITIES
    return False


def holds_depths(path: Path) -> bool:
    """Whether a file is a raster of depths, and not one of classes or of wet and dry."""
    with suppress(InputError):
        if is_raster(path):
            unit, _, are_whole = _raster_values(path)
            return metres_in(unit) is not None or not are_whole
    return False


def _content(path: Path) -> _Content:
    named = partial(_by_words, " ".join(columns.words(path.stem)))
    try:
        if is_raster(path):
            return _of_raster(path, named)
        file = File(path)
        form = file.format()
        if form == "opendss" and not re.search(r"(?im)^\s*new\s+\"?(object=)?circuit\.", file.text):
            return _Content("part of a model of power lines", ("",))
        if form == "tntp" and "<TOTAL OD FLOW>" in file.text[:10_000].upper():
            return _Content("trips between places", ("nodes",))
        if form == "numbers":  # It may as well be the coordinates of a model.
            return _Content("a list of numbers", ("network", ""), 0)
        if form in _NETWORKS:
            return _Content(_NETWORKS[form], ("network",))
        return _of_table(side_table(path, "edges", Options()), named)
    except InputError:  # Reading it in its role will say what is wrong.
        return _Content("not recognised", named("network", *_WORDS), 0)


def _by_words(text: str, *roles: str) -> tuple[str, ...]:
    """The first role that a text speaks of; or else all of them."""
    return next(((role,) for role in roles if role in _WORDS and re.search(_WORDS[role], text)), roles)


def _raster_values(path: Path) -> tuple[str, float, bool]:
    """The unit, the highest value, and whether all are whole, in a few windows from all over the raster."""
    highest, are_whole = 0.0, True
    with open_raster(path) as raster:
        windows = list(islice(raster.windows(raster.whole), 10_000))
        for window in windows[:: -(-len(windows) // _SAMPLED_WINDOWS)]:
            values = raster.read(window).values()
            values = values[values > 0]
            highest = float(values.max(initial=highest))
            are_whole = are_whole and bool((values == values.round()).all())
        return raster.unit, highest, are_whole


def _of_raster(path: Path, named: "partial[tuple[str, ...]]") -> _Content:
    unit, highest, are_whole = _raster_values(path)
    words, roles = f"a grid of values up to {highest:.3g} {unit}".strip(), ["damage_from", "nodes"]
    if metres_in(unit):
        return _Content(words, ("damage_from",))
    if re.search(_WORDS["nodes"], unit.casefold()):
        return _Content(words, ("nodes",))
    if highest > _DEEPEST and not (are_whole and highest in _MASKS):
        roles.reverse()
    return _Content(words, named(*roles)[:1])


def _shape(table: Table) -> str | None:
    """Whether most rows are a "point", a "line" or an "area"; None if they have no location."""
    if table.geometry is None and (tiers := columns.candidates(table, "geometry")):
        table = with_wkt(table.only(range(min(len(table), _SAMPLED_ROWS))), tiers[0][0], needed=False)
    if table.geometry is None:
        return "point" if find_coordinates(table) else None
    from reknit.readers.geometry.shapes import shapely

    dimensions = shapely.get_dimensions(table.geometry)
    return ("point", "line", "area")[np.bincount(dimensions[dimensions >= 0], minlength=1).argmax()]


def _of_table(table: Table, named: "partial[tuple[str, ...]]") -> _Content:
    shape, names = _shape(table), set(map(columns.plain, table.columns))
    size = counted(len(table), shape or "row")

    def content(holding: str, *roles: str) -> _Content:
        return _Content(f"{size}{holding and ' ' + holding}", roles, len(table))

    def has(role: str) -> bool:
        return bool(columns.candidates(table, role))

    has_ends = bool(end_pairs(table) or likely_ends(table))
    if shape == "line":
        return content("", "network", "damage_from")
    if has_ends and has("due") and not has("duration"):
        return content("of pairs with deadlines", "pairs")
    if has_ends:
        joining = ("", "damage_from") if shape else ("network", "damage_from", "travel_table")
        return content("that each join two places", *named(*joining))
    if "needs" in names and "node" in names and len(names) == 2:
        return content("of what nodes need", "needs")
    if has("weight") or has("due"):
        return content("with people" if has("weight") else "with deadlines", "nodes")
    if shape == "area":
        return content("", "damage_from")
    if len(table) and (has("damage") or likely_damage(table) or looking_like(table, "depth")):
        # A list of clinics may well have a status.
        return content("with a state", *named("damage_from", "depots", "base", "roster")[:1])
    if names & _OF_CREWS and not (has("street") and not has("name")):
        return content("of crews", "roster")
    if repair_times(table):
        return content("with times", *named("damage_from", "roster")[:1])
    if shape is None and not has("name") and (has("street") or names & {"link", "pipe", "edge", "line"}):
        return content("that name links", "damage_from")
    roles = named("nodes", "depots", "base", "damage_from", "roster", "travel_table")
    if len(roles) > 1 and _are_facilities(table):
        return content("of facilities", "depots")
    return content("", *roles)


def _are_facilities(table: Table) -> bool:
    """Whether a column's name, or most of its cells, speak of clinics or the like."""

    def speaks(text: object) -> bool:
        return bool(re.search(_WORDS["depots"], str(text).casefold()))

    samples = ((name, cells[:_SAMPLED_ROWS]) for name, cells in table.columns.items())
    return any(speaks(name) or 2 * sum(map(speaks, cells)) > len(cells) for name, cells in samples)
