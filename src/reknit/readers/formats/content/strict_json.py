"""JSON, with a repeated key refused: all but one of its values would be lost."""

import json
import re
from functools import partial
from typing import Any

from reknit.support.errors import InputError
from reknit.support.text import show

_COLON_OF_NO_KEY = re.compile(r':(?<!["\s]:)')


def parse_json(name: str, text: str) -> Any:
    """What a file's text holds."""
    try:
        return _parsed(name, text)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        remedy = "The file seems to be cut short." if cut else "Correct it there."
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). {remedy}"
        ) from None
    except RecursionError:
        raise InputError(f"{name} is nested too deeply: real files have fewer than 10 levels.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name} holds a number of thousands of digits. Shorten it.") from None


def _parsed(name: str, text: str) -> Any:
    """Parse the text. A repeated key, which is slow to find, is looked for only if one may have been lost."""
    keys = 0

    def count_keys(item: dict[str, Any]) -> dict[str, Any]:
        nonlocal keys
        keys += len(item)
        return item

    content = json.loads(text, object_hook=count_keys)
    spare_colons = text.count(":") - keys
    if spare_colons and spare_colons > len(_COLON_OF_NO_KEY.findall(text)):
        del content
        return json.loads(text, object_pairs_hook=partial(_object, name))
    return content


def _object(name: str, items: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(items)
    if len(result) < len(items):
        seen: set[str] = set()
        for key, _ in items:
            if key in seen:
                raise InputError(f"{name}: the key {show(key)} is twice in {show(result)}. Keep one.")
            seen.add(key)
    return result
