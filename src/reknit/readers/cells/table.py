"""A table of cells from any format, and how to find one among the rows that people save."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import chain, islice
from numbers import Rational
from typing import TYPE_CHECKING, Any, TypeAlias

from reknit.readers import limits
from reknit.readers.cells.columns import KNOWN, is_unit, length_unit, plain, time_unit
from reknit.readers.cells.failed_formulas import Uncalculated
from reknit.support.errors import InputError, warn
from reknit.support.text import show

if TYPE_CHECKING:
    from reknit.readers.assemble.links import Links

HEADER_SEARCH = 50
_TOTALS = ("total", "totals", "sum", "grandtotal")

HeaderFinder: TypeAlias = Callable[[Sequence[Sequence[Any]]], tuple[int, int]]
"""Given the first rows: the position of the header, or -1, and how many of its names are known."""


class CellError(InputError):
    """A cell in this `row` of a table cannot be used."""

    row: int


class PercentCell(float):
    """A number that a spreadsheet shows as a percentage: 0.4 for 40%."""


@dataclass
class Table:
    """Named columns of cells. Text is trimmed, and a blank cell is None or "".

    `numbers` are the rows' numbers as the user's own program shows them, and `noun` is what it calls a row.
    `geometry` is an array of Shapely shapes; `in_metres` says that they are on a plane without a `crs`.
    `separator` is set for delimited text. Columns `set_aside` still show how numbers are written.
    `row_ids` are the ids that the format gives to rows, such as a layer's "fid": they play a role only when
    asked to. `name_limit` is the length to which the format cuts the names of columns.
    A table `is_model` if a utility's model gave it: its links are distinct and have true lengths, however
    they are drawn, its ids are as they are spelt, and its demands are not people.
    """

    name: str
    columns: dict[str, list[Any]]
    numbers: Sequence[object]
    noun: str = "row"
    geometry: Any = None
    crs: str | None = None
    in_metres: bool = False
    separator: str | None = None
    set_aside: tuple[list[Any], ...] = ()
    row_ids: dict[str, list[Any]] = field(default_factory=dict)
    name_limit: int | None = None
    is_model: bool = False

    def __len__(self) -> int:
        return len(self.numbers)

    def where(self, row: int) -> str:
        """A row's place, for messages."""
        return f"{self.name}, {self.noun} {self.numbers[row]}"

    def error(self, row: int, column: str, complaint: str) -> "CellError":
        """The error for one cell; `complaint` goes on from its value."""
        cell = self.columns[column][row]
        value = "a blank" if is_blank(cell) else show(cell)
        error = CellError(f"{self.where(row)}, column {show(column)}: {value} {complaint}")
        error.row = row
        return error

    def only(self, rows: Sequence[int]) -> "Table":
        """The table with just these rows."""
        return replace(
            self,
            columns={name: [cells[row] for row in rows] for name, cells in self.columns.items()},
            numbers=[self.numbers[row] for row in rows],
            row_ids={name: [cells[row] for row in rows] for name, cells in self.row_ids.items()},
            geometry=None if self.geometry is None else self.geometry[rows],
        )

    def with_row_ids(self) -> "Table":
        """The table with its rows' own ids as columns."""
        lacking = {name: cells for name, cells in self.row_ids.items() if name not in self.columns}
        return replace(self, columns=lacking | self.columns, row_ids={})

    def without(self, *names: str | None) -> "Table":
        """The table less the columns that have been given a role."""
        kept = {name: cells for name, cells in self.columns.items() if name not in names}
        taken = (cells for name, cells in self.columns.items() if name in names)
        row_ids = {name: cells for name, cells in self.row_ids.items() if name not in names}
        return replace(self, columns=kept, set_aside=(*self.set_aside, *taken), row_ids=row_ids)


@dataclass
class Tables:
    """What one source holds. `ends` names the edges' end columns where the format fixes them.

    A format whose lines know their own junctions gives `join`, which makes the links of any of its rows.
    In a format that `pairs_directions`, opposite links between two nodes are one road, however they differ.
    """

    edges: Table
    nodes: Table | None = None
    pairs: Table | None = None
    depots: Table | None = None
    ends: tuple[str, str] | None = None
    directed: bool = False
    pairs_directions: bool = False
    notes: list[str] = field(default_factory=list)
    join: "Callable[[Table], Links] | None" = None


def is_blank(cell: object) -> bool:
    """Whether a cell holds nothing."""
    return cell is None or cell == ""


def one_spelling(text: str) -> str:
    """Text that people typed, with one spelling for accents and spaces, so that what looks equal is equal."""
    if text.isascii():
        return text
    return (
        unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "").replace("\u00a0", " ")
    )


def plain_cells(cells: Iterable[Any]) -> list[Any]:
    """Typed values from another library as cells: trimmed text, numbers, truth values, dates or None."""
    cells = list(cells)
    return cells if set(map(type, cells)) <= {int, bool, type(None)} else list(map(_plain_cell, cells))


def _plain_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        if type(cell) is Uncalculated:
            return cell
        return cell.strip() if cell.isascii() else cell.encode(errors="replace").decode().strip()
    if isinstance(cell, float):
        return None if cell != cell else cell if type(cell) is PercentCell else float(cell)
    if cell is None or isinstance(cell, int):
        return cell
    if type(cell).__name__ in ("NaTType", "NAType"):  # pandas' blanks.
        return None
    if isinstance(cell, date):
        return cell
    if isinstance(cell, Decimal):
        return _decimal_cell(cell)
    if isinstance(cell, timedelta) and cell.days >= 0:
        return f"{cell.days} days {timedelta(0, cell.seconds, cell.microseconds)}"
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").strip()
    if getattr(cell, "ndim", None) == 0:
        return _numpy_cell(cell)
    return float(cell) if isinstance(cell, Rational) else str(cell)


def _decimal_cell(cell: Decimal) -> str | float | None:
    """A Decimal as a float; but digits alone as text, since they may be a long id."""
    if not cell.is_finite():
        return None if cell.is_nan() else float(cell)
    digits = str(cell).partition(".")[0]
    is_long = len(digits) > 15 and cell == cell.to_integral_value()
    return digits if "E" not in str(cell) and (digits == str(cell) or is_long) else float(cell)


def _numpy_cell(cell: Any) -> Any:
    kind = getattr(getattr(cell, "dtype", None), "kind", None)
    if kind in ("m", "M"):  # In nanoseconds, these would become bare numbers.
        cell = cell.astype(f"{kind}8[us]")
    item = float(str(cell)) if kind == "f" else cell.item()
    return str(cell) if type(item) is type(cell) else _plain_cell(item)


def from_records(name: str, records: Sequence[Any], numbers: Sequence[object], noun: str) -> Table:
    """A table from one dictionary a row."""
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_table(name, len(records), len(keys))
    cells = (plain_cells([record.get(key) for record in records]) for key in keys)
    return Table(name, dict(zip(unique_names(keys), cells, strict=True)), numbers, noun)


def unique_names(header: Iterable[object]) -> list[str]:
    """Column names, with blank ones filled and repeats numbered so that both remain candidates."""
    names: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        name = " ".join(str(_plain_cell(cell)).split()) if cell is not None else ""
        name = name or f"column {position}"
        while name in names:
            name = f"{name} ({position})"
        names[name] = None
    return list(names)


def find_header(rows: Sequence[Sequence[Any]], wanted: Sequence[str] = ()) -> tuple[int, int]:
    """The position of the header among the first rows, and how many of its names are known; -1 if none."""
    known = KNOWN | set(map(plain, wanted))
    filled = ((at, [cell for cell in row if not _looks_blank(cell)]) for at, row in enumerate(rows))
    first = list(islice(((at, cells) for at, cells in filled if cells), HEADER_SEARCH))
    if not first:
        return -1, 0
    usual_width = Counter(len(cells) for _, cells in first).most_common(1)[0][0]

    def score(cells: list[Any]) -> int:
        # A letter may be a column's name, but is likelier to be a node's.
        names = {plain(cell) for cell in cells[: limits.COLUMNS] if isinstance(cell, str)} & known
        return len(names - {"a", "b", "i", "j", "x", "y", ""})

    # A row with numbers is likely data, even if it is about a place called Depot, of the kind "site".
    full = next(at for at, row in first if len(row) >= usual_width)
    headed = any(score(row) for at, row in first if at == full)
    rivals = [
        (at, row)
        for at, row in first
        if at <= full or not (any(map(_is_number, row)) and (headed or score(row) < 2))
    ]
    best, cells = max(rivals, key=lambda row: (min(score(row[1]), 3), len(row[1]) >= usual_width))
    return (best, score(cells)) if score(cells) else (full, 0)


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) or bool(re.fullmatch(r"\s*-?[\d.,]+\s*", str(cell)))


def _looks_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def from_rows(name: str, rows: list[list[Any]], finder: HeaderFinder, separator: str | None = None) -> Table:
    """The table in the rows of a sheet or text file, less titles, empty rows, comments and totals."""
    start, _ = finder(rows)
    if start < 0:
        raise InputError(f"{name} is empty.")
    header, body = list(rows[start]), rows[start + 1 :]
    widths = set(map(len, body))
    if separator is None:
        header += [None] * (max(widths, default=0) - len(header))
    width = len(header)
    limits.check_table(name, len(body), width)
    if widths - {width}:
        for at, row in enumerate(body):
            if len(row) > width and not all(map(_looks_blank, row[width:])) and not row[0].startswith("#"):
                raise InputError(
                    f"{name}, row {start + at + 2}: {len(row)} cells, but the header has {width}. "
                    f"Put quotes around text or numbers that hold {separator!r}."
                )
            if len(row) != width:
                body[at] = (row + [""] * width)[:width]
    columns = [
        [row[at].strip() for row in body] if separator else plain_cells([row[at] for row in body])
        for at in range(width)
    ]
    numbers: Sequence[int] = range(start + 2, start + 2 + len(body))
    if skipped := _rows_to_skip(name, header, columns, numbers):
        if 0 in skipped and all(is_blank(cells[0]) or is_unit(cells[0]) for cells in columns):
            header = [_with_unit(title, cells[0]) for title, cells in zip(header, columns, strict=True)]
        kept = [at for at in range(len(body)) if at not in skipped]
        columns, numbers = [[cells[at] for at in kept] for cells in columns], [numbers[at] for at in kept]
    named = {
        column: cells
        for column, title, cells in zip(unique_names(header), header, columns, strict=True)
        if not (_looks_blank(title) and all(map(is_blank, cells)))
    }
    return Table(name, named, numbers, separator=separator)


def _with_unit(title: Any, unit: Any) -> Any:
    """A column's name with the unit of time or length from the row below, unless it has one of its own."""
    if not isinstance(title, str) or is_blank(unit) or time_unit(title) or length_unit(title):
        return title
    name = f"{title.strip()} ({unit.strip('()[]')})"
    return name if time_unit(name) or length_unit(name) else title


def _rows_to_skip(name: str, header: list[Any], columns: list[list[Any]], numbers: Sequence[int]) -> set[int]:
    titles = plain_cells(header)
    titled = [(title, cells) for title, cells in zip(titles, columns, strict=True) if not is_blank(title)]
    title, first = titled[0]
    skipped = set()
    suspects = [at for at, cell in enumerate(first) if not cell or cell == title or str(cell)[0] == "#"]
    for at in suspects:
        filled = [cells[at] for cells in columns if not is_blank(cells[at])]
        comment = len(filled) == 1 < len(titled) and str(filled[0]).startswith("# ")
        if not filled or comment or (len(titled) > 1 and filled == [title for title, _ in titled]):
            skipped.add(at)
    if first and len(titled) > 1:
        below = [cells[0] for cells in columns if not is_blank(cells[0])]
        if is_blank(first[0]) and all(map(is_unit, below)):
            skipped.add(0)
    last = next((at for at in reversed(range(len(first))) if at not in skipped), None)
    if last is not None:
        filled = [cells[last] for cells in columns if not is_blank(cells[last])]
        labels = [cell for cell in filled if isinstance(cell, str) and any(map(str.isalpha, cell))]
        is_labelled = len(labels) == 1 and plain(labels[0]) in _TOTALS
        if is_labelled and (len(filled) < len(titled) or _adds_up(columns, last, labels[0], skipped)):
            warn(f"{name}, row {numbers[last]} looks like a line of totals, and was left out.")
            skipped.add(last)
    return skipped


def _adds_up(columns: list[list[Any]], last: int, label: str, skipped: set[int]) -> bool:
    """Whether each number in a row is the sum or the mean of those above it, as far as its digits go."""

    def sums_up(cells: list[Any], thousands: str) -> bool:
        given = (cells[at] for at in range(last + 1) if at not in skipped and not is_blank(cells[at]))
        try:
            *above, total = (Decimal(str(cell).replace(thousands, "").replace(",", ".")) for cell in given)
            margin = max(Decimal("0.5").scaleb(int(total.as_tuple().exponent)), abs(total) / 10**6)
            return bool(above) and any(
                abs(sum(above) / Decimal(n) - total) <= margin for n in (1, len(above))
            )
        except (ArithmeticError, ValueError):
            return False

    numeric = [cells for cells in columns if not is_blank(cells[last]) and cells[last] != label]
    return all(sums_up(cells, ",") or sums_up(cells, " ") for cells in numeric)
