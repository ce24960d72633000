"""From tables to a problem: its edges, its demand and its depots."""
