"""The reduction to a spanning tree: the network that searches see, and each objective's solver on a tree."""
