"""Choosing and turning lines, all at once."""

import numpy as np

from reknit.model.problem import Lines
from reknit.support.arrays import Flags, Floats, Ints


def selected(lines: Lines, chosen: Ints) -> Lines:
    """These lines, in this order."""
    sizes = np.diff(lines.offsets)[chosen]
    offsets = np.append(0, np.cumsum(sizes))
    points = np.arange(offsets[-1]) + np.repeat(lines.offsets[chosen] - offsets[:-1], sizes)
    return Lines(lines.points[points], offsets)


def reversed_where(lines: Lines, backwards: Flags) -> Lines:
    """The lines, with some drawn the other way."""
    if not backwards.any():
        return lines
    offsets, order = lines.offsets, np.arange(len(lines.points))
    owner = np.repeat(np.arange(len(lines)), np.diff(offsets))
    order = np.where(backwards[owner], offsets[owner] + offsets[owner + 1] - 1 - order, order)
    return Lines(lines.points[order], offsets)


def end_points(lines: Lines) -> tuple[Ints, Floats]:
    """The lines that are drawn; and their first points, followed by their last."""
    drawn = np.flatnonzero(np.diff(lines.offsets))
    return drawn, lines.points[np.append(lines.offsets[drawn], lines.offsets[drawn + 1] - 1)]


def numbered_spots(points: Floats) -> Ints:
    """A number for each point, the same for equal ones. Complex numbers sort far quicker than rows do."""
    return np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)[1]


def drawn_backwards(source: Ints, target: Ints, start: Ints, finish: Ints) -> Flags:
    """Which lines go from their target to their source. A node is at the spot where most of its lines end."""
    size = int(max(start.max(), finish.max())) + 1
    guesses = np.concatenate([source, target] * 2) * size + np.concatenate([start, finish, finish, start])
    _, guess, times = np.unique(guesses, return_inverse=True, return_counts=True)
    votes = times[guess].reshape(4, -1)
    return np.asarray(votes[2] + votes[3] > votes[0] + votes[1])
