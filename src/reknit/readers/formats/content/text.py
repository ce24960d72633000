"""Bytes as text, in whichever encoding they were saved."""

import codecs
import re

from reknit.readers.messages import as_format
from reknit.support.errors import InputError, warn
from reknit.support.messages import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(name: str, data: bytes, given: str | None) -> str:
    """The content in the encoding that it marks, the one given, UTF-8, or else Windows-1252."""
    encoding = _marked_encoding(name, data) or given
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{name} is not {encoding} text throughout. Save it as UTF-8, or give {option('encoding')}."
            ) from error
        text = _legacy_text(name, data)
    text = _without_padding(name, text)
    if text.rstrip("\0").count("\0") == 1:
        line = len(text[: text.index("\0") + 1].splitlines())
        raise InputError(f"{name}, line {line} holds a NUL character, which text does not. Remove it.")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name} is not text, nor in a format that Reknit reads. Save it as CSV.")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if text.startswith("```") and text.rstrip().endswith("```"):
        # A Markdown fence that was copied along. Its line stays, so that rows keep their numbers.
        text = re.sub(r"\A```[\w-]*", "", text.rstrip()[:-3])
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    return text


def _without_padding(name: str, text: str) -> str:
    """The text without its NUL characters, if all are at the ends of lines, as some programs leave them."""
    if "\0" not in text.rstrip("\0") or re.search(r"\0[^\0\r\n]", text):
        return text
    line = len(text[: text.index("\0") + 1].splitlines())
    warn(f"{name}, line {line} ends in a NUL character, which is passed over. Check that nothing is lost.")
    return text.replace("\0", "")


def _marked_encoding(name: str, data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", head)
    if declared and not declared[1].lower().startswith(b"utf"):
        with as_format(name, "XML"):
            "a".encode(declared[1].decode())
        return declared[1].decode()
    return None


def _legacy_text(name: str, data: bytes) -> str:
    """Windows-1252; or, for UTF-8 with a few stray bytes, just those bytes in it."""
    # Windows itself reads the five bytes that its code page leaves undefined as Latin-1 does.
    letters = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
    text = data.decode(errors="surrogateescape")
    first = re.search("[\udc80-\udcff]", text)
    assert first is not None
    sound = data.decode(errors="ignore")
    if len(sound) - len(sound.encode("ascii", "ignore")) >= len(text) - len(sound):
        text, at = (text.translate({0xDC00 + byte: letters[byte] for byte in range(128, 256)}), first.start())
    else:
        text, at = data.decode("latin-1").translate(letters), len(text[: first.start()].encode())
    if "\0" not in text:
        warn(
            f"{name}, line {len(text[: at + 1].splitlines())} is not UTF-8, and was read as "
            f"Windows-1252. If {text[max(0, at - 10) : at + 10]!r} looks wrong, give {option('encoding')}, "
            "such as cp1250, cp1251, mac_roman or shift_jis."
        )
    return text
