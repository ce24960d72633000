"""The search over crews' lists."""
