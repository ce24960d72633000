"""Any name as text that can be shown. The command's help imports this, so it needs nothing heavy."""

import re

# Control characters, line separators, overrides of the writing direction, and halves of surrogate pairs.
_ACTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text with the characters that cannot be drawn spelt out."""
    return _ACTIVE.sub(lambda match: ascii(match[0])[1:-1], text)
