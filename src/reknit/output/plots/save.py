"""Saving a Matplotlib figure."""

from io import BytesIO
from pathlib import Path
from typing import Any


def save_picture(figure: Any, path: Path, **options: Any) -> None:
    """Save a figure by way of memory, since on a full disk Matplotlib's PDF writer fails obscurely."""
    content = BytesIO()
    figure.savefig(content, format=path.suffix[1:].lower(), dpi=150, **options)
    path.write_bytes(content.getvalue())
