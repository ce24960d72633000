"""A single file that was compressed with gzip, bzip2 or xz."""

import re
from importlib import import_module
from io import BytesIO

from reknit.readers import limits
from reknit.readers.messages import as_format

SUFFIXES = (".gz", ".bz2", ".xz")
_MODULES = {"gzip": rb"\x1f\x8b\x08", "bz2": rb"BZh\d1AY&SY", "lzma": rb"\xfd7zXZ\0"}


def unpacked(name: str, data: bytes) -> bytes:
    """What the data hold, within the limits; the data themselves if they are not compressed."""
    if data[:1] not in (b"\x1f", b"B", b"\xfd"):
        return data
    module = next((module for module, magic in _MODULES.items() if re.match(magic, data)), None)
    if module is None:
        return data
    whole = BytesIO()
    with as_format(name, "a compressed file"), import_module(module).open(BytesIO(data)) as stream:
        while whole.write(stream.read(2**24)):
            limits.check_unpacked(name, len(data), whole.tell(), so_far=True)
    return whole.getvalue()
