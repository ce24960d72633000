"""Choices and defaults of the generator and the tuner. Nothing heavy is imported, as the help shows them."""

NETWORKS = ("road", "euclidean", "metric")

PAIRS_PER_NODE = 6
TIGHTNESS = 0.6
DUE_RANGE = 0.6
SITES_IN_TOWNS = 0.2

TRIALS = 40
TRIALS_TOGETHER = 8
HELD_OUT = 0.3

# With deadlines-first, a few places have deadlines, and these can only just be met.
SITES_WITH_DEADLINES, TIGHTNESS_OF_DEADLINES = 0.05, 0.0
