"""The `reknit` command. Each command imports NumPy and Numba only when it runs, so the help is quick."""

from reknit.cli.app import main

__all__ = ["main"]
