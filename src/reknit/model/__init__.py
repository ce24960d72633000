"""Frozen data: the problem, its repairs and crews, the objectives, and the plan. Nothing here is compiled."""
