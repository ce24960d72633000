"""What a plan's lists achieve if the repairs do not take exactly their durations."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reknit.model.problem import Problem
from reknit.model.recovery import MILESTONES, districts_of
from reknit.support.arrays import Floats, Ints, picked

PERCENTILES = (10, 50, 90)
EARLY, LIKELY, LATE = range(3)
SHARES = np.arange(1, 101) / 100


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """The result of `reknit.forecast`. Read it with `to_dict`.

    Each array of times has a last axis for the `PERCENTILES`. A time is infinite for never.
    """

    problem: Problem
    of_pairs: bool
    spread: float | str
    shared: float
    samples: int
    seed: int
    value: Floats
    rows: Ints  # the objective's places, or pairs, that can be served
    times: Floats  # by entry of `rows`
    on_time: Floats  # by entry of `rows`: the chance of meeting its deadline; NaN if it has none
    all_on_time: float  # NaN if there is no deadline
    recovery: Floats  # by entry of `SHARES`: when that share of the waiting demand is served
    districts: Floats  # by district: when its last place is served
    risky: Ints  # the repairs whose uncertainty matters most, the worst first
    costs: Floats  # by entry of `risky`: the rise in the value if it alone takes its 90th percentile

    @property
    def milestones(self) -> Floats:
        return self.recovery[np.searchsorted(SHARES, MILESTONES)]

    def to_dict(self) -> dict[str, Any]:
        """The percentiles of the `value`, `milestones`, `places` and `districts`, and what to `inspect`."""
        found = districts_of(self.problem)
        shares = zip(MILESTONES.tolist(), _ranges(self.milestones), strict=True)
        districts = zip(found.names if found else (), _ranges(self.districts), strict=False)
        return {
            **{key: getattr(self, key) for key in ("spread", "shared", "samples", "seed")},
            "value": _ranges(self.value[None])[0],
            **({} if math.isnan(self.all_on_time) else {"on_time": self.all_on_time}),
            "milestones": [{"share": share, **times} for share, times in shares],
            "places": [
                who | times | ({} if math.isnan(chance) else {"on_time": chance})
                for who, times, chance in zip(
                    self._ids(), _ranges(self.times), self.on_time.tolist(), strict=True
                )
            ],
            "districts": [{"name": name, **times} for name, times in districts],
            "inspect": list(map(self._to_inspect, self.risky.tolist(), self.costs.tolist())),
        }

    def _ids(self) -> list[dict[str, Any]]:
        """A pair's id is its position in the input, as that of an edge without one is."""
        ids, pairs = self.problem.nodes.ids, self.problem.pairs
        if not self.of_pairs:
            return [{"id": node} for node in picked(ids, self.rows)]
        return [
            {"id": row, "from": ids[pairs.source[row]], "to": ids[pairs.target[row]]}
            for row in self.rows.tolist()
        ]

    def _to_inspect(self, repair: int, cost: float) -> dict[str, Any]:
        edges, nodes = self.problem.edges.ids, self.problem.nodes.ids
        if repair < len(edges):
            return {"edge": edges[repair], "cost": cost}
        return {"edge": None, "node": nodes[repair - len(edges)], "cost": cost}

    def __repr__(self) -> str:
        early, likely, late = self.value
        return f"<Forecast: value {likely:.6g}, from {early:.6g} to {late:.6g}, {self.samples:,} samples>"


def _ranges(times: Floats) -> list[dict[str, float | None]]:
    return [
        {f"p{rank}": None if time == math.inf else time for rank, time in zip(PERCENTILES, row, strict=True)}
        for row in times.tolist()
    ]
