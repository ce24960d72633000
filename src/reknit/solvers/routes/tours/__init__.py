"""The quick model of crews' lists, and the annealing on it.

The repairs form a tree over the intact pieces of the network, and each crew has a list of them. In a tree the
way between two sites does not depend on the order of work, so a move is estimated in constant time, and only
one that looks good is timed in full. `stages` builds the model, and `worker` is the way in. The moves
are `reorder`, `reenter` and `redeal`.
"""
