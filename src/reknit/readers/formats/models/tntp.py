"""The TNTP files of traffic models: a network's links, its nodes' coordinates, and its trips."""

import re
from contextlib import suppress
from pathlib import Path

from reknit.readers import limits
from reknit.readers.cells.columns import length_unit, plain
from reknit.readers.cells.table import Table, Tables, unique_names
from reknit.readers.formats.files import File, is_file
from reknit.readers.formats.models.utility import number
from reknit.support.errors import InputError, warn
from reknit.support.messages import option

_COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
_ORIGIN = re.compile(r"^\s*Origin\s+(\d+)", re.MULTILINE | re.IGNORECASE)


def read_tntp(file: File) -> Tables:
    """The links, with the coordinates in the file of nodes beside them if there is one."""
    if _ORIGIN.search(file.text):
        raise InputError(
            f"{file.name} holds trips. Give it as {option('nodes')}, after the network's '_net' file."
        )
    about, edges = _parse(file, _COLUMNS)
    if len(edges.columns) < 2:
        raise InputError(f"{file.name} has no links, each a row that begins with its two nodes.")
    start, end, *_ = edges.columns
    tables = Tables(edges, ends=(start, end), directed=True, pairs_directions=True)
    stated = about.get("NUMBER OF LINKS", "")
    if stated.isdecimal() and stated.lstrip("0") != str(len(edges)):
        warn(
            f"{file.name} says that it has {stated[:20]} links, but has {len(edges):,}. It may be cut short."
        )
    if (first := about.get("FIRST THRU NODE", "1")) not in ("0", "1"):
        tables.notes.append(
            f"{file.name}: the nodes below {first[:20]} are zones, which the model's traffic does not pass "
            "through. Here their connectors are links like the others."
        )
    # The header that was tidied has lost the unit that the original one may name.
    own = re.search(r"length\s*\(([^()]{1,12})\)", about.get("ORIGINAL HEADER", ""), re.IGNORECASE)
    if own and (unit := length_unit(own[1])):
        edges.columns = {
            f"length ({unit})" if key == "length" else key: cells for key, cells in edges.columns.items()
        }
    if path := node_file(file.path):
        nodes = _parse(File(path, file.encoding), ("node", "x", "y"))[1]
        ends = {*edges.columns[start], *edges.columns[end]}
        rows = [row for row, node in enumerate(next(iter(nodes.columns.values()))) if node in ends]
        tables.nodes = nodes.only(rows) if rows else None
    if tables.nodes is None:
        tables.notes.append(f"{file.name}: no '_node' file beside it gives the coordinates of its nodes.")
    return tables


def node_file(network: Path) -> Path | None:
    """The file beside a network whose name has "node" or "nodes" for its "net" or "network", in any case."""
    parts = re.fullmatch(r"(?i)(.*)net(?:work)?(?![a-z])(.*)", network.name, re.DOTALL)
    with suppress(OSError):
        if parts:
            wanted = re.compile(f"(?i){re.escape(parts[1])}nodes?{re.escape(parts[2])}")
            found = (path for path in sorted(network.parent.iterdir()) if wanted.fullmatch(path.name))
            return next(filter(is_file, found), None)
    return None


def read_trips(file: File) -> Table:
    """The zones, each weighed by the trips that start there."""
    _, *blocks = _ORIGIN.split(re.sub(r"~.*", "", file.text))
    if not blocks:
        raise InputError(f"{file.name} is a TNTP file without trips. Give a '_trips' file, or a table.")
    totals = [
        sum(
            number(flow, f"{file.name}, origin {zone}", "flow")
            for flow in re.findall(r":\s*([^;\s]+)", block)
        )
        for zone, block in zip(blocks[::2], blocks[1::2], strict=True)
    ]
    return Table(file.name, {"id": blocks[::2], "weight (trips)": totals}, blocks[::2], "origin")


def _parse(file: File, usual: tuple[str, ...]) -> tuple[dict[str, str], Table]:
    """What the lines in angle brackets say, and the rows. The header is the last comment before them."""
    about, header, lines = dict[str, str](), "", dict[int, str]()
    for at, line in enumerate(re.split(r"\r\n|\r|\n", file.text), 1):
        text = line.strip()
        if fact := text.startswith("<") and re.match(r"<([^>]*)>(.*)", text):
            about[fact[1].strip().upper()] = fact[2].strip()
        elif text.startswith("~") or (not lines and text[:1].isalpha()):
            header = header if lines or not text.strip("~ \t") else text
        elif text.partition("~")[0].strip("; \t"):
            lines[at] = line.partition("~")[0]
    if not lines:
        raise InputError(f"{file.name} has no rows, only a header.")
    header = header.strip("~; \t")
    splits = ([name for name in header.split("\t") if name.strip()], header.split())
    rows = _rows(file.name, lines, len(splits[0]))
    width = len(rows[0])
    limits.check_table(file.name, len(rows), width)
    names = next((names for names in splits if len(names) == width), [*usual, *[""] * width][:width])
    if usual == _COLUMNS and width > 1 and plain(names[0]) not in ("initnode", "from", "tail"):
        names[:2] = usual[:2]
    elif usual != _COLUMNS and width > 2 and (plain(names[1])[:1], plain(names[2])[:1]) == ("x", "y"):
        names[1:3] = "xy"
    columns = dict(zip(unique_names(names), map(list, zip(*rows, strict=True)), strict=True))
    return about, Table(file.name, columns, list(lines), "line")


def _rows(name: str, lines: dict[int, str], named: int) -> list[list[str]]:
    """The lines' cells. White space separates them; but a short line may have a blank between two tabs.

    A column that is blank throughout shows only in the number of columns that are `named`.
    """
    spaced = {at: line.replace(";", " ").split() for at, line in lines.items()}
    widest = max(spaced, key=lambda at: len(spaced[at]))
    for width in (max(named, len(spaced[widest])), len(spaced[widest])):
        rows = {at: row if len(row) == width else _between_tabs(lines[at], row) for at, row in spaced.items()}
        if not (odd := next((at for at, row in rows.items() if len(row) != width), 0)):
            return list(rows.values())
    raise InputError(
        f"{name}, line {odd}: {len(spaced[odd])} values, but line {widest} has {width}. Correct one of them."
    )


def _between_tabs(line: str, values: list[str]) -> list[str]:
    """A line's cells with the blank ones, if tabs separate all of its `values`; or else just those."""
    cells = [
        cell.strip() for cell in line.partition(";")[0].strip(" ").lstrip("\t").removesuffix("\t").split("\t")
    ]
    return cells if list(filter(None, cells)) == values else values
