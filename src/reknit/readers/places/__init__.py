"""Places that are given by their location: where they join the network, and what their nodes are called."""
