"""The linear programme of the branch-and-cut, on HiGHS. See docs/proofs.md#the-linear-programme.

A variable says that an arc is in the tree and first needed at a level. One more, which is dear, can stand in
for all the others, so that the programme is never infeasible.
"""

from collections.abc import Generator
from typing import NamedTuple

import highspy
import numpy as np

from reknit.solvers.bounds.lateness.cuts.arcs import RootedArcs
from reknit.solvers.bounds.proof import ROUNDING
from reknit.support.arrays import Flags, Floats, Ints

_SLICE = 400  # simplex iterations in one call
_SECONDS_PER_CALL = 3e-7  # for each row and column
_SECONDS_PER_ITERATION = 1e-7  # for each row
_STAND_IN, _LATENESS = 0, 1  # The first columns.
_IDLE = 8  # solutions in a row in which a cut has no price, before it may be dropped


class Cut(NamedTuple):
    """By this rank one of the `arcs` is built, or with `only_if`, as many of them as of those."""

    rank: int
    arcs: Ints
    only_if: Ints | None


class LinearSolution(NamedTuple):
    bound: float
    built: Floats  # by level and arc: how much of it is built by then
    extra: Floats  # by level and arc, with a last level for never: what choosing it adds to the bound
    price: Floats  # by level: of a unit of work in it


class LinearProgramme:
    """The programme for some levels.

    `allowed` is by level and arc, with a last row for arcs that no level needs.
    """

    def __init__(self, arcs: RootedArcs, ranks: Ints, due: Floats, allowed: Flags, value: float) -> None:
        self._arcs, self.ranks, self._due, self._value = arcs, ranks, due[ranks], value
        self.cuts: list[Cut] = []
        self._idle = np.zeros(0, np.int64)
        self._exists = allowed[:-1].copy()
        self._allowed = allowed
        self._column = np.where(self._exists, self._exists.cumsum().reshape(self._exists.shape) + 1, -1)
        self._nodes, count = len(arcs.first), int(self._exists.sum())
        self._unit = max(value + self._due[-1], np.finfo(float).tiny * 1e20) / self._nodes
        self._columns = np.arange(2, count + 2, dtype=np.int32)
        self._upper = np.ones(count)
        self._must = np.zeros(self._nodes, np.bool_)

        self._highs = highs = highspy.Highs()
        for name, setting in (
            ("output_flag", False),
            ("threads", 1),
            ("solver", "simplex"),
            ("presolve", "off"),
            ("simplex_dual_edge_weight_strategy", 1),  # Devex: exact weights are dear to start afresh.
        ):
            highs.setOptionValue(name, setting)
        dear = 100.0 * self._nodes
        highs.addVars(2, np.array([0.0, -dear]), np.array([1.0, dear]))
        highs.addVars(count, np.zeros(count), self._upper)
        highs.changeColsCost(2, np.array([_STAND_IN, _LATENESS], np.int32), np.array([dear, 1.0]))
        by_head = np.split(self._column, arcs.first[1:], axis=1)
        self._add_rows([(part.ravel(), np.ones(part.size), _STAND_IN) for part in by_head], 0.0, 1.0)
        work = -np.tile(arcs.duration / self._unit, (len(ranks), 1))
        self._add_rows(
            [(self._column[:end].ravel(), work[:end].ravel(), _LATENESS) for end in range(1, len(ranks) + 1)],
            -(self._due + value) / self._unit,
        )
        self.restrict(allowed)

    def add_cuts(self, cuts: list[Cut]) -> None:
        rows = []
        for cut in cuts:
            factors = np.bincount(cut.arcs, minlength=self._column.shape[1]).astype(float)
            if cut.only_if is not None:
                factors[cut.only_if] -= 1
            arcs, levels = factors.nonzero()[0], self._level(cut) + 1
            rows.append((self._column[:levels, arcs].T.ravel(), factors[arcs].repeat(levels), _STAND_IN))
        if cuts:
            self._add_rows(rows, np.array([float(cut.only_if is None) for cut in cuts]))
            self.cuts += cuts
            self._idle = np.append(self._idle, np.zeros(len(cuts), np.int64))

    def drop_idle_cuts(self) -> None:
        first = self._nodes + len(self.ranks)
        if (self._idle >= _IDLE).sum() > 0.2 * (first + len(self.cuts)):
            statuses = self._highs.getBasis().row_status[first:]
            is_slack = np.array([status == highspy.HighsBasisStatus.kBasic for status in statuses], np.bool_)
            kept = (self._idle < _IDLE) | ~is_slack
            self._highs.deleteRows(int((~kept).sum()), (first + np.flatnonzero(~kept)).astype(np.int32))
            self.cuts = [cut for cut, keep in zip(self.cuts, kept, strict=True) if keep]
            self._idle = np.where(self._idle < _IDLE, self._idle, 0)[kept]

    def is_mostly_ruled_out(self, allowed: Flags) -> bool:
        return bool(2 * allowed[:-1].sum() < len(self._upper))

    def restrict(self, allowed: Flags) -> None:
        self._allowed = allowed
        upper = allowed[:-1][self._exists].astype(float)
        changed = np.flatnonzero(upper != self._upper)
        self._highs.changeColsBounds(
            len(changed), self._columns[changed], np.zeros(len(changed)), upper[changed]
        )
        must = ~np.logical_or.reduceat(allowed[-1], self._arcs.first)
        for row in np.flatnonzero(must != self._must).tolist():
            self._highs.changeRowBounds(row, float(must[row]), 1.0)
        self._upper, self._must = upper, must

    def solve(self, cutoff: float, iterations: int | None = None) -> Generator[float, None, LinearSolution]:
        """Run the simplex method until the optimum, a bound above the cutoff, or so many iterations."""
        highs, rows = self._highs, self._nodes + len(self.ranks) + len(self.cuts)
        highs.setOptionValue("objective_bound", (cutoff - self._value) / self._unit + 1e-4)
        highs.setOptionValue("simplex_iteration_limit", iterations or _SLICE)
        for _ in range(rows):  # Far more slices than any solution needs, unless it cycles.
            highs.run()
            done = highs.getInfo().simplex_iteration_count
            yield _SECONDS_PER_CALL * (rows + len(self._upper)) + _SECONDS_PER_ITERATION * rows * max(done, 0)
            if iterations or highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        solution = highs.getSolution()
        built = np.zeros(self._exists.shape)
        multipliers = np.zeros(rows - self._nodes)
        if solution.value_valid and solution.dual_valid:
            built[self._exists] = solution.col_value[2:]
            multipliers = np.maximum(np.nan_to_num(solution.row_dual[self._nodes :], posinf=0.0), 0.0)
        by_level, by_cut = multipliers[: len(self.ranks)], multipliers[len(self.ranks) :]
        if not iterations:
            self._idle = np.where(by_cut > 0, 0, self._idle + 1)
        return self._dual_bound(by_level, by_cut * self._unit, built.cumsum(axis=0))

    def _dual_bound(self, by_level: Floats, by_cut: Floats, built: Floats) -> LinearSolution:
        """The bound from these multipliers, whatever they are. See docs/proofs.md#the-dual-bound."""
        arcs = self._arcs
        if not by_level.sum() > 1e-3:
            by_level = np.ones_like(by_level)
        by_cut, by_level = by_cut / by_level.sum(), by_level / by_level.sum()
        refund, asked = np.zeros(self._allowed.shape), 0.0
        for index in np.flatnonzero(by_cut).tolist():
            cut = self.cuts[index]
            row = refund[self._level(cut)]
            np.add.at(row, cut.arcs, by_cut[index])
            if cut.only_if is None:
                asked += by_cut[index]
            else:
                row[cut.only_if] -= by_cut[index]
        price = np.append(by_level[::-1].cumsum()[::-1], 0.0)
        cost = np.where(
            self._allowed, price[:, None] * arcs.duration - refund[::-1].cumsum(axis=0)[::-1], np.inf
        )
        cheapest = np.minimum.reduceat(cost.min(axis=0), arcs.first)
        if np.isinf(cheapest).any():
            return LinearSolution(np.inf, built, cost, price[:-1])
        # Due dates are taken from the first one, as they may be far larger than the durations.
        later = float(by_level @ (self._due - self._due[0]))
        rounding = ROUNDING * (by_cut.sum() + np.abs(cheapest).sum() + later)
        bound = float(asked + cheapest.sum() - later - rounding - self._due[0])
        return LinearSolution(bound, built, (cost - cheapest[arcs.place]) * (1 - ROUNDING), price[:-1])

    def _level(self, cut: Cut) -> int:
        return int(self.ranks.searchsorted(cut.rank))

    def _add_rows(
        self, rows: list[tuple[Ints, Floats, int]], lower: Floats | float, upper: float = np.inf
    ) -> None:
        """Add rows, each given as columns (-1 to skip one), their factors, and a column of factor 1."""
        columns = np.concatenate([part for row in rows for part in (row[0], [row[2]])])
        factors = np.concatenate([part for row in rows for part in (row[1], [1.0])])
        starts = np.cumsum([0] + [len(row[0]) + 1 for row in rows[:-1]])
        kept = (columns >= 0) & (factors != 0)
        self._highs.addRows(
            len(rows),
            np.full(len(rows), lower),
            np.full(len(rows), upper),
            int(kept.sum()),
            (kept.cumsum() - kept)[starts].astype(np.int32),
            columns[kept].astype(np.int32),
            factors[kept],
        )
