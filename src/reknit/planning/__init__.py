"""Wiring: from a user's arguments, through a solver and the verifier, to a plan."""
