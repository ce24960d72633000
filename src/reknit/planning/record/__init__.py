"""Going on from an earlier plan. The ground, the damage on it and the record of work are three things.

Nothing here reads or writes a file. `planning.past` joins the parts. See docs/next-morning.md.
"""
