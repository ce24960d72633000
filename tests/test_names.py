"""No two public classes of the source share a name, unless there is a reason for it here."""

import ast
from collections import defaultdict
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src" / "reknit"
REASONS = {}


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for file in SOURCE.rglob("*.py"):
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                files[node.name].append(file.relative_to(SOURCE).as_posix())
    shared = {name: own for name, own in files.items() if len(own) > 1}
    assert len(files) > 100
    assert {name: own for name, own in shared.items() if name not in REASONS} == {}
    assert REASONS.keys() <= shared.keys(), "these reasons are no longer needed"
