"""The bounds and the exact search for lateness."""
