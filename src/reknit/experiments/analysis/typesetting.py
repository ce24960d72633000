"""A table as CSV, Markdown or LaTeX. Names of files and methods stay text in each."""

import csv
import re
from collections.abc import Iterable, Sequence
from io import StringIO
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from reknit.output.atomic import replacing
from reknit.output.files.csv import as_cell
from reknit.support.figures import figure
from reknit.support.text import printable

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: "{" + sign + "}" for sign in "[]*"},  # A row's end would take these for its own options.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


class Column(NamedTuple):
    """`name` is for programs and `title` for people. Numbers have a `style`: a format, or "figure".

    Neighbouring columns with the same `over` share that heading.
    """

    name: str
    title: str
    style: str = ""
    over: str = ""

    def show(self, cell: Any) -> str:
        return figure(cell, 7) if self.style == "figure" else printable(format(cell, self.style))


class ResultTable(NamedTuple):
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]

    def shown(self) -> list[list[str]]:
        return [
            [column.show(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows
        ]


def csv_line(cells: Iterable[object]) -> str:
    text = StringIO()
    csv.writer(text).writerow(map(as_cell, cells))
    return text.getvalue()


def as_csv(table: ResultTable) -> str:
    header = [f"{column.over} {column.name}".strip() for column in table.columns]
    return "".join(map(csv_line, [header, *table.rows]))


def as_markdown(table: ResultTable) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", cell) for cell in cells) + " |\n"

    header = [printable(f"{column.over} {column.title}".strip()) for column in table.columns]
    rule = ["---:" if column.style else "---" for column in table.columns]
    return f"{table.caption}\n\n" + "".join(map(line, [header, rule, *table.shown()]))


def as_latex(table: ResultTable) -> str:
    """A `tabular` that needs no package, for the user's own `table` and caption."""

    def text(cell: str) -> str:
        return re.sub("-(?=-)", "-{}", printable(cell).translate(str.maketrans(_LATEX)))

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    spans = [(over, list(columns)) for over, columns in groupby(table.columns, lambda column: column.over)]
    layout = "|".join("".join("r" if column.style else "l" for column in columns) for _, columns in spans)
    lines = [f"% {table.caption}", rf"\begin{{tabular}}{{{layout}}}", r"\hline"]
    if len(spans) > 1:
        lines.append(line(rf"\multicolumn{{{len(columns)}}}{{c}}{{{text(over)}}}" for over, columns in spans))
    lines += [line(text(column.title) for column in table.columns), r"\hline"]
    lines += [line(map(text, row)) for row in table.shown()]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


FORMATS = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}


def write_table(table: ResultTable, path: Path) -> None:
    write_lines([FORMATS[path.suffix](table)], path)


def write_lines(lines: Iterable[str], path: Path) -> None:
    with (
        replacing(path) as draft,
        draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        file.writelines(lines)
