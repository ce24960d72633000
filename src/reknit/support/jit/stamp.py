"""The stamp of a kernel: a digest of all the source that its machine code can have come from.

Compiled code reaches other code in two ways only: by a name that its module imports, and through a generic
function, whose implementations register themselves from modules that the caller need not import.
"""

import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

# Imports at the top level. Those inside a function or under TYPE_CHECKING give compiled code no name.
_IMPORT = re.compile(rb"^from[ ]([\w.]+)[ ]import[ ](\([^)]*\)|.*)|^import[ ]([\w.]+)", re.MULTILINE)
_COMPILER = "reknit.support.jit.dispatcher"  # It shapes every kernel, and is not imported at the top level.


class Implementation(NamedTuple):
    """The modules that declare a generic function, define a class, and implement the one for the other."""

    declared_in: str
    class_in: str
    implemented_in: str


IMPLEMENTATIONS: set[Implementation] = set()


def stamp(module: str, signature: Iterable[Any]) -> str:
    """The stamp of a kernel of `module` for these Numba types. Raises OSError if there is no source."""
    tools = numba.__version__, np.__version__, sys.implementation.cache_tag, numba.config.BOUNDSCHECK
    digest = hashlib.sha256(repr(tools).encode())
    for name, file in sorted(sources(module, signature).items()):
        digest.update(name.encode() + _read(file)[0])
    return digest.hexdigest()


def sources(module: str, signature: Iterable[Any]) -> dict[str, Path]:
    """The file of each module that such a kernel can reach."""
    packages = {name: _folder(name) for name in (_package(__name__), _package(module))}
    found: dict[str, Path] = {}
    waiting = [module, _COMPILER, *_class_modules(signature)]
    while waiting:
        while waiting:
            name = waiting.pop()
            if name not in found and _package(name) in packages:
                if file := _file(packages[_package(name)], name):
                    found[name] = file
                    waiting += _read(file)[1]
                elif name == module:
                    raise FileNotFoundError(module)
        waiting = [
            each.implemented_in
            for each in IMPLEMENTATIONS.copy()
            if each.declared_in in found and each.class_in in found and each.implemented_in not in found
            if _package(each.implemented_in) in packages
        ]
    return found


def _package(module: str) -> str:
    return module.partition(".")[0]


def _folder(package: str) -> Path:
    """The folder from which a top-level package or module was imported."""
    file = Path(getattr(sys.modules.get(package), "__file__", None) or "")
    return file.parent.parent if file.stem == "__init__" else file.parent


@cache
def _file(folder: Path, module: str) -> Path | None:
    path = folder.joinpath(*module.split("."))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def _read(file: Path) -> tuple[bytes, list[str]]:
    """A file's digest, and the names of the modules that it may import."""
    source, names = file.read_bytes(), []
    for package, members, module in _IMPORT.findall(source):
        names.append(package or module)
        names += [package + b"." + member for member in re.findall(rb"\w+", members)]
    return hashlib.sha256(source).digest(), [name.decode() for name in names]


def _class_modules(types: Iterable[Any]) -> Iterator[str]:
    """The modules that define the named tuples among these types, however deeply they are nested."""
    for kind in types:
        if isinstance(kind, numba.types.BaseNamedTuple):
            yield kind.instance_class.__module__
        if isinstance(kind, numba.types.BaseTuple):
            yield from _class_modules(kind)
