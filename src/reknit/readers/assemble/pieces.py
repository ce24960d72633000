"""Connected pieces of a network, with NumPy alone: importing SciPy takes longer than most readings."""

import numpy as np

from reknit.support.arrays import Ints


def piece_of(size: int, source: Ints, target: Ints) -> Ints:
    """For each node, the lowest node that it is connected to."""
    root = np.arange(size)
    while len(source):
        np.minimum.at(root, np.maximum(source, target), np.minimum(source, target))
        while not np.array_equal(higher := root[root], root):
            root = higher
        source, target = root[source], root[target]
        apart = source != target
        source, target = source[apart], target[apart]
    return root
