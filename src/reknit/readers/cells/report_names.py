"""Which columns of a map or a list of reports look like hours, a status, a skill, a start or a depth."""

import re

from reknit.readers.cells import columns
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.options import UNIT_WORDS

# A name that has only these words, and a unit or one of the first, can mean nothing but a repair's time.
_SPAN = {"duration", "effort"}
_WORK = re.compile(
    r"est|estim.*|expected|approx|planned|needed|required|remaining|left|total|to|of|in|for|the|time|crew"
    r"|(repair|clear|fix|reopen|restor|work|remov|clean).*(?<!ed)|up|job"
)
_TIMES = re.compile(
    r"dur|durat.*|effort|(man|work|crew)?(hours?|hrs|days)|dauer|.*stunden|tage|dur[ée]e|heures|jours"
    r"|duraci[oó]n|dura[cç][aã]o|horas|d[ií]as|ore|giorni|uren|tunnit|tuntia"
)
_VAGUE_TIMES = {
    *UNIT_WORDS,
    "time",
    "est",
    "estimate",
    "eta",
    "etr",
    "work",
    "tiempo",
    "tempo",
    "temps",
    "zeit",
}
_LOOKS = {
    "skill": re.compile(
        r".*(skill|equipment|trade$|capabilit|qualification|crewtype|machine).*|needs?|requires?"
    ),
    "earliest": re.compile(
        r".*(earliest|notbefore).*|(available|accessible|ready|safe|start|access)(from|after|at|on|date|time)"
        r"|release(date|time)?|available|ready|waituntil"
    ),
    "status": re.compile(
        r".*(status|state|estado|statut|[ée]tat|stato|zustand|situa[cç][aã]o|progress)|tila"
    ),
    "depth": re.compile(r".*(depth|tiefe|profondeur|profundidad|profondit|diepte|syvyys).*|wd|waterlevel"),
    # What GDAL, ArcGIS and Rasterio call the cells' value when they turn a raster into polygons.
    "value": re.compile(r"dn|gridcode|value|rasterval|class"),
}


def looking_like(table: Table, role: str) -> list[str]:
    """The columns, other than blank ones, whose names suggest a role."""
    named = (name for name in table.columns if _LOOKS[role].fullmatch(columns.plain(name)))
    return [name for name in named if not all(map(is_blank, table.columns[name]))]


def repair_times(table: Table) -> list[str]:
    """The columns with a usual name for a duration; else those such as est_hours or "Time to clear"."""
    usual = columns.USUAL["duration"][0]
    found = [name for name in table.columns if columns.plain(columns.uncut(name)) in usual]
    return found or [name for name in likely_times(table) if _says_repair_time(name)]


def _says_repair_time(name: str) -> bool:
    parts = set(columns.words(name))
    others = parts - _SPAN - UNIT_WORDS.keys()
    is_span = bool(parts & _SPAN or columns.time_unit(name) or ("time" in parts and len(others) > 1))
    # "Day" may number the days, and "min_duration" is only the least.
    is_span &= columns.words(name)[0] != "min"
    return is_span and all(map(_WORK.fullmatch, others)) and not parts & {"day", "hour", "week"}


def likely_times(table: Table) -> list[str]:
    """The columns of numbers whose names have a word for a length of time."""

    def has_amounts(name: str) -> bool:
        return any(re.fullmatch(r"[\d.,]+ ?[a-z]*", str(cell)) for cell in table.columns[name])

    return [
        name
        for name in table.columns
        if any(word in _VAGUE_TIMES or _TIMES.fullmatch(word) for word in columns.words(name))
        and has_amounts(name)
    ]
