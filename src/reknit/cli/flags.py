"""The library's messages name Python keywords. The command's name its flags."""

import re

_UNUSUAL = {"improve": "--no-improve"}

# Each pattern is tied to a message's own words, so that it cannot touch a name that the message quotes.
_KEYWORD = re.compile(
    r"^[a-z_]+(?= must be (?:a finite number|a whole number|two whole numbers|from \d))"
    r"|^[a-z_]+(?= has no meaning for | needs coordinates, )"
    r"|(?<= has no parameter )[a-z_]+(?=\. Leave it out)"
)
_ACCESS = re.compile(r"(?:^A|(?<=, or use )a)ccess '(\w+)'")


def with_flags(message: str) -> str:
    message = _KEYWORD.sub(lambda match: _UNUSUAL.get(match[0], f"--{match[0].replace('_', '-')}"), message)
    return _ACCESS.sub(r"--access \1", message)
