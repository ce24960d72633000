"""Carries a lower bound over from an initial plan, if that was made for the very same request.

A plan holds a *seal*: its bound, and a digest of that bound, the request and this version of Reknit. An edit
to any of these breaks the seal. Edits to the steps do no harm, since a bound holds for every plan.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from functools import cached_property

import numpy as np

from reknit import __version__
from reknit.model.plan import Plan, details
from reknit.model.work.request import Request

# Every other field is in the digest, so that one added later cannot be forgotten.
_WITHOUT_BEARING = {
    *(
        "ids",
        "names",
        "name",
        "part_of",
        "attributes",
        "geometry",
        "notes",
        "hazards",
        "_damage",
        "_adjusted",
    ),
    *("stated_objective", "objective", "unreachable", "told", "steady", "record", "journeys"),
}


class KeptBound:
    """`seal` is what the initial plan has in that place, which may be anything."""

    def __init__(self, request: Request, seal: object) -> None:
        self._request, self._seal = request, seal

    def added_to(self, plan: Plan) -> Plan:
        """The plan with the higher of the two bounds, and its own seal."""
        bounds = [bound for bound in (plan.lower_bound, self._earlier) if bound is not None]
        if not bounds or self._request.objective.kind == "custom":
            return plan
        bound = min(max(bounds), plan.value)
        return replace(
            plan, lower_bound=bound, _details=replace(details(plan), bound_seal=self._sealed(bound))
        )

    @cached_property
    def _earlier(self) -> float | None:
        with suppress(ValueError):
            if (
                isinstance(self._seal, str)
                and self._sealed(bound := float(self._seal.split(" ")[0])) == self._seal
            ):
                return bound
        return None

    @cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256()
        request, journeys = self._request, self._request.past.journeys
        under_way = journeys.crew, journeys.source, journeys.depart  # What was to follow them may change.
        _feed(digest.update, (__version__, request.objective.name, request, under_way))
        return digest.hexdigest()

    def _sealed(self, bound: float) -> str:
        text = repr(float(bound))
        return f"{text} {hashlib.sha256(f'{text} {self._digest}'.encode()).hexdigest()[:32]}"


def _feed(update: Callable[[bytes], None], value: object) -> None:
    """The same bytes for the same data, in any process."""
    if is_dataclass(value):
        for field in fields(value):
            if field.name not in _WITHOUT_BEARING:
                _feed(update, getattr(value, field.name))
    elif isinstance(value, np.ndarray):
        update(repr(value.shape).encode() + value.astype("<f8").tobytes())
    elif isinstance(value, tuple) and not set(map(type, value)) <= {str, type(None)}:
        update(f"{len(value)}(".encode())
        for item in value:
            _feed(update, item)
    else:
        plain = float(value) if isinstance(value, int | float) else value
        update(f"{sorted(plain) if isinstance(plain, frozenset) else plain!r};".encode())
