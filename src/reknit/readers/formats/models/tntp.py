"""The TNTP files of traffic models: a network's links, its nodes' coordinates, and its trips."""

import re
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
    tables = Tables(edges, ends=(start, end), directed=True)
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
    return tables


def node_file(network: Path) -> Path | None:
    """The file Town_node.tntp beside Town_net.tntp."""
    names = (re.sub(r"(?i)_net(?=\.tntp$)", word, network.name) for word in ("_node", "_nodes"))
    paths = (network.with_name(name) for name in names if name != network.name)
    return next(filter(is_file, paths), None)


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
    about, header, rows, numbers = dict[str, str](), "", list[list[str]](), list[int]()
    for at, line in enumerate(map(str.strip, re.split(r"\r\n|\r|\n", file.text)), 1):
        if fact := line.startswith("<") and re.match(r"<([^>]*)>(.*)", line):
            about[fact[1].strip().upper()] = fact[2].strip()
        elif line.startswith("~") or (not rows and line[:1].isalpha()):
            header = header if rows or not line.strip("~ \t") else line
        elif cells := _cells(line):
            rows.append(cells)
            numbers.append(at)
    if not rows:
        raise InputError(f"{file.name} has no rows, only a header.")
    width = len(rows[0])
    limits.check_table(file.name, len(rows), width)
    for at, row in zip(numbers, rows, strict=True):
        if len(row) != width:
            raise InputError(
                f"{file.name}, line {at}: {len(row)} values, but the first row has {width}. Correct it."
            )
    header = header.strip("~; \t")
    splits = ([name for name in header.split("\t") if name.strip()], header.split())
    names = next((names for names in splits if len(names) == width), [*usual, *[""] * width][:width])
    if usual == _COLUMNS and width > 1 and plain(names[0]) not in ("initnode", "from", "tail"):
        names[:2] = usual[:2]
    columns = dict(zip(unique_names(names), map(list, zip(*rows, strict=True)), strict=True))
    return about, Table(file.name, columns, numbers, "line")


def _cells(line: str) -> list[str]:
    return line.partition("~")[0].replace(";", " ").split()
