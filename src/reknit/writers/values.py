"""How numbers are spelt in every file."""

from typing import Any

# Beyond this, Python spells a float with an exponent and so without ".0".
_PLAIN_BELOW = 1e16
_AS_THEY_ARE = frozenset({int, str, bool})


def plain(value: Any) -> Any:
    """The same data with each whole float as an int, so that 3.0 is written as 3. Nothing is rounded."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < _PLAIN_BELOW else value
    if isinstance(value, dict):
        return {key: item if type(item) in _AS_THEY_ARE else plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value
