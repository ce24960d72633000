"""Our own format, `reknit-problem/1`."""

from reknit.readers.formats.problem_json.problem import PROBLEM_FORMAT, from_dict, stated_problem
from reknit.readers.formats.problem_json.rows import as_id

__all__ = ["PROBLEM_FORMAT", "as_id", "from_dict", "stated_problem"]
