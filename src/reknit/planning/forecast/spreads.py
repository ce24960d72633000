"""How uncertain each repair's duration is."""

from contextlib import suppress
from statistics import NormalDist

import numpy as np

from reknit.model.work.repairs import name_repair
from reknit.model.work.request import Request
from reknit.support.arguments import number
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, did_you_mean, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

USUAL_SPREAD = 1.5
NINE_IN_TEN = NormalDist().inv_cdf(0.9)

_MOST_SPREAD = 100
_MEANING = f"A spread is from 1 to {_MOST_SPREAD}: with 2, one repair in ten takes over twice its duration."


def number_or_column(spread: object) -> float | str:
    if isinstance(spread, str):
        try:
            spread = float(spread.replace(",", "."))
        except ValueError:
            return spread
    try:
        return number("spread", spread, 1, _MOST_SPREAD)
    except InputError:
        raise InputError(f"{option('spread')} cannot be {spread!r}. {_MEANING}") from None


def log_deviations(request: Request, spread: float | str) -> Floats:
    """By repair: the standard deviation of the logarithm of its duration."""
    if request.objective.kind == "custom":
        raise InputError("A forecast cannot score an objective of your own. Evaluate the plan with another.")
    spreads = _column(request, spread) if isinstance(spread, str) else np.full(len(request.repairs), spread)
    deviations: Floats = np.log(spreads) / NINE_IN_TEN
    return deviations


def _column(request: Request, name: str) -> Floats:
    problem, cells = request.problem, list[object]()
    known = [*problem.edges.attributes, *problem.nodes.attributes]
    spellings = [name] if name in known else [key for key in known if key.casefold() == name.casefold()]
    if not spellings:
        raise InputError(
            f"{option('spread')} is {show(name)}, which is neither a number nor a spare column of the links "
            f"or nodes.{did_you_mean(name, known)}"
        )
    for part in problem.edges, problem.nodes:
        cells += next(
            (part.attributes[key] for key in spellings if key in part.attributes), [None] * len(part)
        )
    spreads, blanks = np.full(len(cells), USUAL_SPREAD), []
    for repair in np.flatnonzero(request.repairs.duration > 0).tolist():
        cell = cells[repair]
        if cell is None or cell != cell or not str(cell).strip():
            blanks.append(repair)
            continue
        with suppress(InputError):
            if isinstance(own := number_or_column(cell), float):
                spreads[repair] = own
                continue
        raise InputError(
            f"The column {show(name)} has {cell!r} for {name_repair(problem, repair)}. {_MEANING}"
        )
    if blanks:
        warn(
            f"The column {show(name)} is blank for {counted(len(blanks), 'repair')}, first "
            f"{name_repair(problem, blanks[0])}. A blank is taken as a spread of {USUAL_SPREAD}."
        )
    return spreads
