"""Our own format, `reknit-problem/1`."""

from reknit.readers.formats.problem_json.problem import PROBLEM_FORMAT, from_dict
from reknit.readers.formats.problem_json.rows import as_id

__all__ = ["PROBLEM_FORMAT", "as_id", "from_dict"]
