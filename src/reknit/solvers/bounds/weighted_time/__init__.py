"""The bound and the exact search for sums of times."""
