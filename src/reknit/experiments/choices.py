"""The generator's kinds of network and defaults. Nothing heavy is imported, so the help can show them."""

NETWORKS = ("road", "euclidean", "metric")

PAIRS_PER_NODE = 6
TIGHTNESS = 0.6
DUE_RANGE = 0.6
SITES_IN_TOWNS = 0.2
