"""From files to a `Problem`. Readers validate and explain, so that the rest can trust its arrays.

Every format but our own and the papers' first becomes a `Table`; `assemble` makes a problem of tables.
"""

from reknit.readers.order import read_order
from reknit.readers.reading import read
from reknit.readers.summary import describe

__all__ = ["describe", "read", "read_order"]
