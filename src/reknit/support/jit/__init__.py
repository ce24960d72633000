"""How Reknit uses Numba: the decorators, the cache, and the primitives of compiled code."""
