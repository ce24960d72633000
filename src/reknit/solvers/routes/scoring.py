"""The score of a simulated board, in compiled code."""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.model.work.request import Request
from reknit.schedule.connections import links_of
from reknit.schedule.joins import Joins, join, meet
from reknit.schedule.simulate.board import Board, Scene
from reknit.solvers.routes.parameters import TUNED
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import routine

_TIE = 1e-12


class Pieces(NamedTuple):
    """A problem with what is intact contracted.

    Of demands between the same two pieces, one stands for all.
    """

    size: int
    of_node: Ints  # and, last, of the supply
    source: Ints  # by link
    target: Ints
    needs: Ints  # (links, 3): the damaged repairs that each waits for, or -1
    first: Ints  # by demand
    second: Ints
    weight: Floats
    due: Floats


class Scorer(NamedTuple):
    pieces: Pieces
    joins: Joins
    opens: Floats  # by link
    by_time: Ints  # the links that open
    is_sum: bool
    price: float  # the value of delaying a usual share of the demand by 1


def pieces_of(request: Request) -> Pieces:
    problem, demand, links = request.problem, request.demand, links_of(request.problem)
    needs = np.where(np.append(request.repairs.duration > 0, False)[links.needs], links.needs, -1)
    is_intact = (needs < 0).all(axis=0)
    piece = np.unique(
        components(len(problem.nodes) + 1, links.source[is_intact], links.target[is_intact]),
        return_inverse=True,
    )[1]
    kept = piece[links.source] != piece[links.target]
    second = piece[demand.target] if request.objective.of_pairs else np.full(len(demand.row), piece[-1])
    keys, which = np.unique(piece[demand.source] * len(piece) + second, return_inverse=True)
    due = np.full(len(keys), np.inf)
    np.minimum.at(due, which, demand.due if request.objective.has_deadlines else np.inf)
    weight = np.bincount(which, demand.weight, len(keys)).astype(np.float64)
    return Pieces(
        int(piece.max()) + 1,
        piece,
        piece[links.source[kept]],
        piece[links.target[kept]],
        needs.T[kept].copy(),
        keys // len(piece),
        keys % len(piece),
        weight,
        due,
    )


def new_scorer(request: Request) -> Scorer:
    pieces, is_sum = pieces_of(request), request.objective.kind == "sum"
    joins = Joins(np.arange(pieces.size), np.empty(pieces.size), np.empty(pieces.size, np.int64))
    price = float(pieces.weight[pieces.first != pieces.second].sum()) / 2 if is_sum else 1.0
    return Scorer(
        pieces,
        joins,
        np.empty(len(pieces.source)),
        np.empty(len(pieces.source), np.int64),
        is_sum,
        price or 1.0,
    )


@routine
def score_board(scene: Scene, board: Board, scorer: Scorer) -> tuple[float, float, float]:
    """How overdue it is, its value, and an energy that has no plateaus.

    All are infinite if demand is left waiting.
    """
    pieces, joins, opens, by_time, count = scorer.pieces, scorer.joins, scorer.opens, scorer.by_time, 0
    for link in range(len(opens)):
        opens[link] = 0.0
        for repair in pieces.needs[link]:
            opens[link] = max(opens[link], board.opens[repair]) if repair >= 0 else opens[link]
        if opens[link] < np.inf:
            place, count = count, count + 1
            while place > 0 and opens[by_time[place - 1]] > opens[link]:
                by_time[place], place = by_time[place - 1], place - 1
            by_time[place] = link
    for piece in range(pieces.size):
        joins.above[piece], joins.joined[piece], joins.members[piece] = piece, np.inf, 1
    for link in by_time[:count]:
        join(joins, pieces.source[link], pieces.target[link], opens[link])

    waiting, lateness, overdue, total = 0.0, -np.inf, 0.0, 0.0
    for demand in range(len(pieces.due)):
        time = meet(joins, pieces.first[demand], pieces.second[demand])
        if time == np.inf:
            return np.inf, np.inf, np.inf
        waiting, total = waiting + pieces.weight[demand] * time, total + time
        lateness = max(lateness, time - pieces.due[demand])
        if time - pieces.due[demand] > _TIE * time:
            overdue = max(overdue, time - pieces.due[demand])
    if scorer.is_sum:
        return overdue, waiting, waiting + TUNED.polish_penalty * scorer.price * overdue
    return 0.0, lateness, lateness + TUNED.haste * total / len(pieces.due)
