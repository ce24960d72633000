"""The two formats of the papers' instances: numbers separated by white space.

flowtime: n; the n x n matrix of durations; the weights of nodes 1 to n - 1. Node 0 is the depot.
pairwise: n, m, q; m rows of `from to duration`; q rows of `from to due`. Nodes count from 0.
"""

import re
from itertools import islice

import numpy as np

from reknit.model.problem import Edges, Pairs, Problem
from reknit.readers import limits
from reknit.readers.cells.ids import bare_nodes
from reknit.readers.formats.files import File
from reknit.support.arrays import Flags, Floats
from reknit.support.errors import InputError
from reknit.support.text import show

_OR_HEADER = " If it is a table of edges, give it a header: from, to, duration."


def read_paper(file: File, form: str) -> Problem:
    """`form` is "flowtime", "pairwise", or "numbers" to tell them apart by how many numbers there are."""
    values = np.array([_number(word) for word in file.text.split()])
    _refuse(file, ~(np.abs(values) <= limits.MAGNITUDE), 0, "is not a finite number", _OR_HEADER)
    n, m, q = (int(value) if value >= 0 and value.is_integer() else -1 for value in [*values, -1.0, -1.0][:3])
    sizes = {"flowtime": n * n + n, "pairwise": 3 + 3 * m + 3 * q}
    if form == "numbers":
        fitting = [name for name, size in sizes.items() if size == len(values)]
        alone = len(file.text.lstrip()[:200].splitlines()[0].split()) == 1
        form = fitting[0] if len(fitting) == 1 else "flowtime" if alone else "pairwise"
    if n < 1 or (form == "pairwise" and min(m, q) < 0) or sizes[form] != len(values):
        expected = (
            f"should hold {sizes[form]:,} numbers" if min(n, sizes[form]) > 0 else "should start with counts"
        )
        raise InputError(
            f"{file.name}: as a {form} instance it {expected}, but it holds {len(values):,} numbers. "
            f"It may be cut short.{_OR_HEADER}"
        )
    limits.check_table(file.name, n, 1)
    return _flowtime(file, values, n) if form == "flowtime" else _pairwise(file, values, n, m)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def _refuse(file: File, wrong: Flags, offset: int, complaint: str, more: str = "") -> None:
    """Raise at the first number that is `wrong`; these start at the file's number `offset`."""
    if wrong.any():
        word = next(islice(re.finditer(r"\S+", file.text), offset + int(wrong.argmax()), None))
        line = len(file.text[: word.end()].splitlines())
        raise InputError(f"{file.name}, line {line}: {show(word[0])} {complaint}. Correct it.{more}")


def _flowtime(file: File, values: Floats, n: int) -> Problem:
    _refuse(file, values < 0, 0, "is negative")
    matrix = values[1 : 1 + n * n].reshape(n, n)
    _refuse(file, matrix != matrix.T, 1, "differs from the duration in the other direction")
    source, target = np.triu_indices(n, 1)
    nodes = bare_nodes(range(n))
    nodes.weight[1:] = values[1 + n * n :]
    edges = Edges(
        tuple(range(len(source))), source.astype(np.int64), target.astype(np.int64), matrix[source, target]
    )
    return Problem(nodes, edges, Pairs(), np.zeros(1, np.int64))


def _pairwise(file: File, values: Floats, n: int, m: int) -> Problem:
    if n > 1_000 + 100 * len(values):
        raise InputError(
            f"{file.name}, line 1: {n:,} nodes are far more than its edges can touch. Correct it."
        )
    rows = values[3:].reshape(-1, 3)
    is_end = np.array([True, True, False])
    _refuse(
        file, is_end & ((rows < 0) | (rows >= n) | (rows % 1 != 0)), 3, f"is not a node from 0 to {n - 1}"
    )
    _refuse(file, rows[:m] < 0, 3, "is a negative duration")
    source, target, time = rows[:, 0].astype(np.int64), rows[:, 1].astype(np.int64), rows[:, 2].copy()
    edges = Edges(tuple(range(m)), source[:m], target[:m], time[:m])
    return Problem(
        bare_nodes(range(n)), edges, Pairs(source[m:], target[m:], time[m:]), np.empty(0, np.int64)
    )
