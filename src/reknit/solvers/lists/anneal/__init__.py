"""Simulated annealing on the crews' lists. See docs/search-lists.md.

A solution is any set of repairs, each with its direction, its crew and its place in that crew's list. A move
is first estimated from prices (`estimate`). One that looks good is then timed in full (`timing`), and judged
by the request's service (`judging`).

`model` holds what never changes, and `state` the rest. `forest` and `routes` find the journeys on roads. The
moves are in `reorder`, `reopen` and `redeal`, `moves` draws them, and `worker` is the way in.
"""
