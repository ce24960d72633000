"""Simulated annealing on the crews' lists. See docs/search-lists.md.

A solution is any set of repairs, each with its direction, its crew and its place in that crew's list. A move
is first estimated from prices (`estimate`). One that looks good is then timed in full (`timing`), and judged
by the request's service (`judging`).

Some words have one meaning throughout:

- An *item* is a damaged link or node. A *step* is an item that is in a list.
- All the lists are in one array. Each begins with its crew's *mark*, and a *place* is a position there.
- A *leg* is the driving before a step. The *gates* of its route are the items that the route passes.
- A step's *opener* is the step that first gives access to it. Its *family* is the steps straight after it
  that it opens the way to.
- The *energy* is what is minimised. A *blind* move is timed in full whatever its estimate, and a *rough*
  estimate takes a lower bound for each journey.
- The *heat* falls during an anneal. It gives each move a *temperature*, in units of energy.

`model` holds what never changes, and `state` the rest. `forest` and `routes` find the journeys on roads. The
moves are in `reorder`, `reopen` and `redeal`, `moves` draws them, and `worker` is the way in.
"""
