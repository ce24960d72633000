"""How recovery is measured, in a plan and in each sample of its forecast: by shares, and by districts."""

import re
from typing import NamedTuple

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.request import Request
from reknit.model.work.service import Served
from reknit.support.arrays import Floats, Ints

MILESTONES = np.array([0.5, 0.9, 1.0])
NO_DISTRICT = -1

_NOISE = 1e-12
# In order of preference. The numbered ones are those of the UN's and GADM's boundaries.
_DISTRICT_WORDS = (
    "district|ward|neighbou?rhood|borough|parish|municipality|county|region|province|adm(in)?3|adm(in)?2"
)


class Districts(NamedTuple):
    column: str
    names: list[str]
    of_node: Ints  # a position in `names`, or NO_DISTRICT


def amounts(request: Request, served: Served) -> Floats:
    """How much each entry counts. Without weights, the whole demand of a place or a pair counts 1."""
    demand = served.demand
    if request.objective.is_weighted:
        return demand.weight
    whole = request.demand.weight[np.searchsorted(request.demand.row, demand.row)]
    return np.where(whole > 0, demand.weight / np.where(whole > 0, whole, 1.0), 1.0)


def times_of_shares(time: Floats, amount: Floats, shares: Floats) -> Floats:
    """When these shares of the waiting demand are served. What is served at time 0 does not count."""
    waits = np.flatnonzero((time > 0) & (amount > 0))
    if not len(waits):
        return np.zeros(len(shares))
    waits = waits[np.argsort(time[waits], kind="stable")]
    so_far = np.cumsum(amount[waits])
    reached = np.searchsorted(so_far, shares * so_far[-1] * (1 - _NOISE))
    return time[waits[np.where(shares < 1, reached, -1)]]


def districts_of(problem: Problem) -> Districts | None:
    """Those in the nodes' column that has a usual name for them, such as `district` or `Ward name`."""
    columns = problem.nodes.attributes
    plain = {re.sub(r"[\W_]|name|(?<=[\d_])en$", "", name.casefold()): name for name in reversed(columns)}
    for word in _DISTRICT_WORDS.split("|"):
        for column in (name for key, name in plain.items() if re.fullmatch(word, key)):
            cells = [_district_name(cell) for cell in columns[column]]
            if names := sorted(set(cells) - {""}):
                number = {name: at for at, name in enumerate(names)}
                return Districts(column, names, np.array([number.get(cell, NO_DISTRICT) for cell in cells]))
    return None


def _district_name(cell: object) -> str:
    if isinstance(cell, float):  # A column of whole numbers is read as fractions if it has blanks.
        return "" if cell != cell else f"{cell:.15g}"
    return "" if cell is None else str(cell).strip()
