"""Small files to read, and what a problem says in a form that is easy to compare."""

import json
from pathlib import Path

import pytest

import reknit
from reknit.model.steps import given_step

ROADS = "from,to,duration\nA,B,3\nB,C,2\n"
EDGES = [("A", "B", 3), ("B", "C", 2)]


def write(name, content, encoding="utf-8"):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return name


def read(roads=ROADS, nodes=None, pairs=None, **options):
    """The problem in CSV files with this content."""
    return reknit.read(
        write("roads.csv", roads),
        nodes=nodes and write("towns.csv", nodes),
        pairs=pairs and write("pairs.csv", pairs),
        **options,
    )


def edges_of(problem):
    ids, edges = problem.nodes.ids, problem.edges
    rows = zip(edges.source, edges.target, edges.duration.tolist(), strict=True)
    return [(str(ids[source]), str(ids[target]), duration) for source, target, duration in rows]


def given(problem, key):
    """The nodes' weights or due dates, by id."""
    values = getattr(problem.nodes, key).tolist()
    return {str(node): value for node, value in zip(problem.nodes.ids, values, strict=True) if value == value}


def depots_of(problem):
    return [problem.nodes.ids[depot] for depot in problem.depots]


def refused(*words):
    """Expect an InputError on one line that has all these words."""
    return pytest.raises(
        reknit.InputError,
        check=lambda error: all(word in str(error) for word in words) and "\n" not in str(error),
    )


def warns(pattern):
    return pytest.warns(reknit.InputWarning, match=pattern)


def workbook(name, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return book


def given_steps(order):
    return [given_step(item, f"Step {number}") for number, item in enumerate(order, 1)]
