"""Which of a workbook's sheets hold the edges, nodes, pairs and depots."""

from reknit.readers.cells.columns import ENDS, USUAL, matching, plain
from reknit.readers.cells.table import HEADER_SEARCH, HeaderFinder, Table, Tables
from reknit.readers.formats.files import File
from reknit.readers.formats.sources import LAYER_NAMES, choose_layer
from reknit.readers.formats.workbook.grid import Book, sheet_table
from reknit.readers.options import Options
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option


def open_book(file: File, form: str) -> Book:
    """Each format's library is imported only for that format."""
    if form == "xls":
        from reknit.readers.formats.workbook.xls import Xls

        return Xls(file)
    if form == "ods":
        from reknit.readers.formats.workbook.ods import Ods

        return Ods(file)
    from reknit.readers.formats.workbook.xlsx import Xlsx

    return Xlsx(file)


class Workbook:
    """A workbook whose sheets are read as they are asked for."""

    def __init__(self, file: File, form: str, options: Options, finder: HeaderFinder) -> None:
        self._file, self._options, self._finder = file, options, finder
        self._book = open_book(file, form)
        self._names = list(self._book.visible)
        self._headers: dict[str, list[str]] = {}
        self._hidden: dict[str, list[str]] = {}
        for sheet, is_visible in self._book.visible.items():
            if header := self._header(sheet):
                (self._headers if is_visible else self._hidden)[sheet] = header

    def tables(self, layer: str | None) -> Tables:
        """The edges, and the sheets whose names say that they hold nodes, pairs or depots."""
        used = {"edges": self._choose("edges", layer)}
        for role in ("nodes", "pairs", "depots"):
            names = [
                name for name in self._headers if plain(name) in LAYER_NAMES[role] and name != used["edges"]
            ]
            if names:
                used[role] = choose_layer(self._file.name, names, names, role, None)
        found = {role: self._table(name) for role, name in used.items()}
        # A template's sheet that was left at its header says nothing.
        sides = [found[role] if len(found.get(role, ())) else None for role in ("nodes", "pairs", "depots")]
        tables = Tables(found["edges"], sides[0], sides[1], sides[2])
        if unused := [name for name in self._headers if name not in used.values()]:
            tables.notes.append(
                f"{self._file.name}: sheets that {option('nodes')} or {option('pairs')} may name: "
                f"{some_of(unused)}."
            )
        for name in self._hidden:
            if name not in used.values():
                wanted = self._role(name) in ("nodes", "pairs", "depots", "edges" if layer is None else "")
                (warn if wanted else tables.notes.append)(self._left_out(name))
        return tables

    def table(self, role: str, layer: str | None) -> Table:
        """The sheet for one role."""
        chosen = self._choose(role, layer)
        for name in self._hidden:
            if layer is None and self._role(name) == role:
                warn(self._left_out(name))
        return self._table(chosen)

    def _left_out(self, name: str) -> str:
        return (
            f"{self._file.name}: the sheet {name!r} is hidden, so it is left out unless an option names it. "
            f'To use it, unhide it or give "{self._file.name}:{name}".'
        )

    def _choose(self, role: str, layer: str | None) -> str:
        if layer is None and not self._headers:
            hidden = next(iter(self._hidden), None)
            raise InputError(self._left_out(hidden) if hidden else f"{self._file.name} is empty.")
        likely = [name for name in self._headers if self._role(name) == role] or list(self._headers)
        return choose_layer(self._file.name, self._names, likely, role, layer)

    def _role(self, name: str) -> str | None:
        """What a sheet holds, by its name or else its header."""
        if role := next((role for role, names in LAYER_NAMES.items() if plain(name) in names), None):
            return role
        header = self._headers.get(name) or self._hidden[name]
        words = set(map(plain, header))
        given = self._options.from_
        if (given and matching(header, given)) or any(set(ends) <= words for tier in ENDS for ends in tier):
            has = {role: any(words & set(tier) for tier in USUAL[role]) for role in ("due", "duration")}
            return "pairs" if has["due"] and not has["duration"] else "edges"
        return "nodes" if any(words & set(tier) for tier in USUAL["node_id"]) else None

    def _header(self, name: str) -> list[str]:
        rows = self._book.first_rows(name, self._file.name, 20 * HEADER_SEARCH)
        start, _ = self._finder(rows)
        return [] if start < 0 else [str(cell) for cell in rows[start] if cell is not None]

    def _table(self, name: str) -> Table:
        place = self._file.name if len(self._names) == 1 else f"{self._file.name}, sheet {name!r}"
        return sheet_table(self._book.grid(name, place), place, self._finder)
