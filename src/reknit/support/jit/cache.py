"""Compiled kernels on disk: a file for each kernel and signature, which is either whole or ignored.

It takes the place of Numba's cache, which misses a change in a function's callees, fails on a damaged file or
a full disk, and can mix up the numbered files of two processes that compile at once.

Loading a file runs the code in it, so one that another user could have written is ignored.
"""

import hashlib
import os
import pickle
import stat
import time
import warnings
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from secrets import token_hex
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from reknit.support.jit.claim import claiming
from reknit.support.jit.stamp import stamp

_SUFFIX = ".reknit-kernel"
_FOLDER_MODE, _FILE_MODE = 0o755, 0o644  # However lax the umask is.
_UNUSED_SECONDS = 90 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_NO_LINK_NO_PIPE = getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0)


class CodeCache(NullCache):  # type: ignore[misc]
    """The files of one kernel, which has this name in this module."""

    def __init__(self, name: str, module: str) -> None:
        self._name, self._module = name.strip("<>"), module
        self.claims = ExitStack()  # A miss takes one, which the dispatcher ends.

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (result := self._load(signature, context)) is not None:
            return result
        try:
            path = self.path(signature, context.codegen())
            path.parent.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
        except (OSError, RuntimeError):
            return None  # Saving it will say why.
        self.claims.enter_context(claiming(claim_on(path)))
        return self._load(signature, context)

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            path = self.path(signature, context.codegen())
            content = _read_trusted(path)
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != _checksum(path, payload):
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
            path = self.path(signature, result.codegen)
            path.parent.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
            _prune(path.parent)
            _write(path, _checksum(path, payload) + payload)
        except (OSError, RuntimeError) as error:  # The second: the user has no home.
            _warn_once(getattr(error, "strerror", None) or str(error))

    def path(self, signature: Any, codegen: Any) -> Path:
        key = repr((stamp(self._module, signature), signature, codegen.magic_tuple())).encode()
        return cache_folder() / f"{self._name}-{hashlib.sha256(key).hexdigest()[:24]}{_SUFFIX}"


def cache_folder() -> Path:
    folder = os.environ.get("REKNIT_CACHE_DIR") or numba.config.CACHE_DIR
    return Path(folder or user_cache_path("reknit", appauthor=False)).expanduser()


def claim_on(file: Path) -> Path:
    return file.with_name(f"claim-{file.name}")


def _checksum(path: Path, payload: bytes) -> bytes:
    """A digest of the content and the name, so that a renamed file is not taken for another kernel."""
    return hashlib.sha256(path.name.encode() + payload).digest()


def _read_trusted(path: Path) -> bytes:
    """The file's content, or nothing if another user could have written it.

    The open file is checked and not its folder, as a name can be given to another file at any moment.
    """
    with open(path, "rb", opener=lambda name, flags: os.open(name, flags | _NO_LINK_NO_PIPE)) as file:
        if _is_trusted(os.fstat(file.fileno())):
            return file.read()
    _warn_once("other users can write its files")
    return b""


def _is_trusted(file: os.stat_result) -> bool:
    if not hasattr(os, "geteuid"):
        return True  # Windows gives no owner here. Its default folder is the user's own.
    # Root, and whoever installed Reknit, could as well change its source.
    owners = os.geteuid(), 0, Path(__file__).stat().st_uid
    is_private = not file.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return stat.S_ISREG(file.st_mode) and file.st_uid in owners and is_private


def _write(path: Path, content: bytes) -> None:
    draft = path.with_name(token_hex(8) + _SUFFIX)
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, _FILE_MODE)) as file:
            file.write(content)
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
        "it again. Set REKNIT_CACHE_DIR to a folder of your own that can be written.",
        RuntimeWarning,
        stacklevel=1,
    )
