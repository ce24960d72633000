"""The JSON files that experiments keep. Each names its format and that format's version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reknit.output.atomic import replacing
from reknit.readers.formats.files import File
from reknit.support.errors import InputError, refuse_newer_format


def save(path: Path, format: str, content: Mapping[str, Any]) -> None:
    """Write a document all at once, with a line for each key."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in {"format": format, **content}.items()
    )
    with replacing(path) as draft:
        draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="ascii")


def load(path: Path, format: str, remedy: str) -> dict[str, Any]:
    """The document in a file. `remedy` is for a file of another kind."""
    document = File(path).json
    found = document.get("format") if isinstance(document, dict) else None
    if found == format:
        return dict(document)
    refuse_newer_format(path, found, format)
    raise InputError(f"{path} is not a {format} file. {remedy}")
