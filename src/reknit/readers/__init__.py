"""From files to a `Problem`. Readers validate and explain, so that the rest can trust its arrays.

Every format but our own and the papers' first becomes a `Table`; `assemble` makes a problem of tables.
"""

from reknit.readers.plan_files import read_order
from reknit.readers.problem_files import read
from reknit.readers.roster import read_roster
from reknit.readers.summary import describe

__all__ = ["describe", "read", "read_order", "read_roster"]
