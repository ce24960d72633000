"""Compiled kernels on disk: a file for each kernel and signature, which is either whole or ignored.

It takes the place of Numba's cache, which misses a change in a function's callees, fails on a damaged file or
a full disk, and can mix up the numbered files of two processes that compile at once.
"""

import hashlib
import os
import pickle
import time
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from secrets import token_hex
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from reknit.support.jit.stamp import stamp

_SUFFIX = ".reknit-kernel"
_UNUSED_SECONDS = 90 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CodeCache(NullCache):  # type: ignore[misc]
    """The files of one kernel, which has this name in this module."""

    def __init__(self, name: str, module: str) -> None:
        self._name, self._module = name.strip("<>"), module

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            path = self._path(signature, context.codegen())
            content = path.read_bytes()
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(payload).digest():
                return None
            stored_signature, parts = pickle.loads(payload)
        except (OSError, RuntimeError, ImportError, AttributeError):  # The last two: a class has moved.
            return None
        if stored_signature != signature:
            return None
        with suppress(OSError):
            os.utime(path)
        return CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return  # It holds addresses in this process.
        payload = dumps((signature, result._reduce()))
        try:
            path = self._path(signature, result.codegen)
            path.parent.mkdir(parents=True, exist_ok=True)
            _prune(path.parent)
            _write(path, hashlib.sha256(payload).digest() + payload)
        except (OSError, RuntimeError) as error:  # The second: the user has no home.
            _warn_once(getattr(error, "strerror", None) or str(error))

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((stamp(self._module, signature), signature, codegen.magic_tuple())).encode()
        folder = os.environ.get("REKNIT_CACHE_DIR") or numba.config.CACHE_DIR
        home = Path(folder or user_cache_path("reknit", appauthor=False)).expanduser()
        return home / f"{self._name}-{hashlib.sha256(key).hexdigest()[:24]}{_SUFFIX}"


def _write(path: Path, content: bytes) -> None:
    draft = path.with_name(token_hex(8) + _SUFFIX)
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except PermissionError:
        if not path.exists():  # Windows does not replace a file that another process is reading.
            raise
    finally:
        draft.unlink(missing_ok=True)


@cache
def _prune(folder: Path) -> None:
    """Delete the kernels that nobody has loaded for a long time, such as those of earlier releases."""
    for path in folder.glob(f"*{_SUFFIX}"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _UNUSED_SECONDS:
                path.unlink()


@cache
def _warn_once(cause: str) -> None:
    warnings.warn(
        f"The compiled search cannot be kept in the cache folder ({cause}), so the next run will compile "
        "it again. Set REKNIT_CACHE_DIR to a folder that can be written.",
        RuntimeWarning,
        stacklevel=1,
    )
