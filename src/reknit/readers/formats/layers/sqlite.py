"""SQLite and SpatiaLite, through Python's own SQLite, which has no function that reaches beyond the file.

Only plain tables are read: a view is a stored query, and a virtual table may name any file or address.
GDAL is not used, since it follows those, and reads a word in a column of numbers as 0.
"""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from reknit.readers import limits
from reknit.readers.cells.columns import ENDS, matching, plain
from reknit.readers.cells.table import Table, plain_cells, unique_names
from reknit.readers.formats.content import foreign
from reknit.readers.formats.files import File, is_file
from reknit.readers.formats.sources import choose_layer
from reknit.readers.messages import as_format
from reknit.support.errors import InputError, some_of, warn

_PLAIN = re.compile(r"\s*CREATE\s+(UNIQUE\s+)?(TABLE|INDEX)\b", re.IGNORECASE)
_OF_SPATIALITE = re.compile(
    r"sqlite_.*|(views_|virts_)?geometry_columns.*|spatial_ref_sys.*|spatialite_history|sql_statements_log"
    r"|data_licenses|idx_.*_(node|parent|rowid)|(SE|ISO|raster|vector|wms|rl2map)_(?!layers$).*|layer_styles"
    r"|stored_(procedures|variables)|topologies"
)
_WORKED_OUT = 2
_LINES = re.compile(r"\d*0?[25]|.*LINE.*", re.IGNORECASE)


def read_sqlite(file: File, layer: str | None, role: str) -> Table:
    """The table for a role."""
    with as_format(file.name, "an SQLite database"), _opened(file) as database:
        stored = database.execute(
            "SELECT name, sql FROM sqlite_master WHERE type IN ('table', 'view')"
        ).fetchall()
        tables = [name for name, sql in stored if _PLAIN.match(sql or "")]
        names = [name for name in tables if not _OF_SPATIALITE.fullmatch(name)]
        others = [name for name, _ in stored if name not in tables]
        if unread := matching(others, layer) if layer else [] if names else others:
            raise InputError(
                f"{file.name}: {some_of(unread)} is a view or a virtual table, which Reknit does not run. "
                "Save its rows as a plain table."
            )
        if {"tiles", "metadata"} <= {*tables, *others}:
            foreign.refuse_tiles(file.name)
        drawn = {
            str(row.get("f_table_name")).lower(): row
            for row in _records(database, tables, "geometry_columns")
        }
        likely = [
            name for name in names if _has_links(database, name, drawn) == (role in ("edges", "schedule"))
        ]
        chosen = choose_layer(file.name, names, names if role == "damage" else likely, role, layer)
        name = file.name if len(names) == 1 else f"{file.name}, table {chosen!r}"
        if formulas := _names(database, chosen, stored=False):
            warn(f"{name}: formulas are not run, so {some_of(formulas)} is left out. Store the values.")
        columns = _columns(database, chosen, name)
        table = Table(name, columns, range(1, 1 + len(next(iter(columns.values())))))
        about = drawn.get(chosen.lower(), {})
        if shapes := matching(columns, str(about.get("f_geometry_column"))):
            from reknit.readers.formats.layers.spatialite import decoded

            table.geometry = decoded(table, columns.pop(shapes[0]))
            table.crs = _crs(database, tables, about.get("srid"))
        table.columns = {
            key: plain_cells(cells) for key, cells in columns.items() if bytes not in map(type, cells)
        }
        return table


@contextmanager
def _opened(file: File) -> Iterator[sqlite3.Connection]:
    """A copy of the database: opening the file itself could leave a journal beside it."""
    with TemporaryDirectory(prefix="reknit-") as folder:
        for suffix, data in database_parts(file, ".db").items():
            Path(folder, f"copy{suffix}").write_bytes(data)
        with closing(_connect(Path(folder, "copy.db"))) as database:
            yield database


def database_parts(file: File, suffix: str) -> dict[str, bytes]:
    """The database, and the log beside it in which an open program keeps its latest edits."""
    log = file.path.with_name(f"{file.path.name}-wal")
    return {suffix: file.data} | ({f"{suffix}-wal": File(log).data} if is_file(log) else {})


def _connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path)
    database.text_factory = lambda data: data.decode(errors="replace")
    database.execute("PRAGMA trusted_schema = OFF")
    return database


def drop_virtual_tables(copy: Path) -> None:
    """Leave in a copy of a GeoPackage no virtual table but its spatial indexes, before GDAL sees it."""
    harmless = re.compile(
        r"""\s*CREATE\s+(VIEW|TRIGGER|VIRTUAL\s+TABLE\s+("[^"]*"|\w+)\s+USING\s+rtree\s*\()""", re.IGNORECASE
    )
    with closing(_connect(copy)) as database:
        stored = database.execute("SELECT rowid, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
        if rows := [(row,) for row, sql in stored if not _PLAIN.match(sql) and not harmless.match(sql)]:
            database.execute("PRAGMA writable_schema = ON")
            database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", rows)
            database.commit()


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _names(database: sqlite3.Connection, table: str, *, stored: bool = True) -> list[str]:
    """The columns whose values are stored; or else those that a formula would have to work out."""
    described = database.execute(f"PRAGMA table_xinfo({_quoted(table)})")
    return [name for _, name, *_, kind in described if (kind != _WORKED_OUT) == stored]


def _columns(database: sqlite3.Connection, table: str, name: str) -> dict[str, list[Any]]:
    names, source = _names(database, table), f"FROM {_quoted(table)} NOT INDEXED"
    limits.check_table(name, database.execute(f"SELECT count(*) {source}").fetchone()[0], len(names))
    rows = database.execute(f"SELECT {', '.join(map(_quoted, names))} {source}").fetchall()
    return {column: [row[at] for row in rows] for at, column in enumerate(unique_names(names))}


def _records(database: sqlite3.Connection, tables: list[str], table: str) -> list[dict[str, Any]]:
    if table not in tables:
        return []
    columns = _columns(database, table, table)
    return [
        dict(zip(map(str.lower, columns), row, strict=True)) for row in zip(*columns.values(), strict=True)
    ]


def _has_links(database: sqlite3.Connection, table: str, drawn: dict[str, dict[str, Any]]) -> bool:
    about, names = drawn.get(table.lower(), {}), set(map(plain, _names(database, table)))
    is_lines = _LINES.fullmatch(str(about.get("geometry_type", about.get("type"))))
    return bool(is_lines) or any(set(ends) <= names for tier in ENDS for ends in tier)


def _crs(database: sqlite3.Connection, tables: list[str], srid: Any) -> str | None:
    if not isinstance(srid, int) or srid <= 0:
        return None
    known = (row for row in _records(database, tables, "spatial_ref_sys") if row.get("srid") == srid)
    system: dict[str, Any] = next(known, {"auth_name": "EPSG", "auth_srid": srid})
    if str(system.get("auth_name")).upper() in ("EPSG", "ESRI"):
        return f"{system['auth_name'].upper()}:{system['auth_srid']}"
    text = system.get("srtext") or system.get("srs_wkt")
    return system.get("proj4text") if text in (None, "", "Undefined") else str(text)
