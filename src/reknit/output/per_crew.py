"""Names with {crew} in them, which stand for a file for each crew."""

import re
from pathlib import Path

MARK = "{crew}"


def file_of(pattern: Path, crew: int) -> Path:
    return pattern.with_name(pattern.name.replace(MARK, str(crew)))


def existing(pattern: Path) -> dict[int, Path]:
    """The files that already have a name of this pattern, by crew."""
    first, *rest = map(re.escape, pattern.name.split(MARK))
    shape = re.compile(first + r"([1-9][0-9]{0,17})" + r"(?:\1)".join(rest), re.IGNORECASE)
    try:
        matches = [shape.fullmatch(path.name) for path in pattern.parent.iterdir()]
    except OSError:
        return {}  # Checking the first crew's file says what is wrong with the folder.
    files = {int(match[1]): file_of(pattern, int(match[1])) for match in matches if match}
    return {crew: files[crew] for crew in sorted(files) if files[crew].exists()}
