"""A change in any code that a kernel can call must make it compile again."""

import inspect
import os
import pkgutil
import subprocess
import sys
from importlib import import_module
from types import CodeType, ModuleType

import numba
import pytest

import reknit
from reknit.support.jit.decorators import Kernel
from reknit.support.jit.stamp import sources

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

HEAD = "from typing import NamedTuple\nfrom reknit.support.jit.decorators import generic, inline, kernel\n"
PACKAGE = {
    "__init__.py": "",
    "far/__init__.py": "",
    "far/away/__init__.py": "",
    "far/away/constant.py": "FACTOR = 1\n",
    "far/callee.py": """
from toy.far.away.constant import (
    FACTOR,
)
@inline
def hundreds():
    return 100 * FACTOR
""",
    "far/by_module.py": "@inline\ndef tens():\n    return 10\n",
    "declaration.py": "@generic\ndef ones(box):\n    return 0\n",
    "box.py": "class Box(NamedTuple):\n    content: int\n",
    "implementation.py": """
from toy.box import Box
from toy.declaration import ones
@ones.register(Box)
def _ones(box):
    return box.content * 1
""",
    "unrelated.py": "NUMBER = 1\n",
    "caller.py": """
from toy.declaration import ones
from toy.far import by_module
from toy.far.callee import hundreds
@kernel
def total(box):
    return hundreds() + by_module.tens() + ones(box)
""",
}
CALL = """
import toy.implementation, toy.unrelated
from reknit.support.jit.events import on_compile
from toy.box import Box
from toy.caller import total
with on_compile(lambda: print("compiled")):
    print(total(Box(1)))
"""


def test_a_change_in_any_callee_is_noticed_and_no_other(tmp_path):
    for name, text in PACKAGE.items():
        (tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "toy" / name).write_text(HEAD + text)
    settings = os.environ | {"REKNIT_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}

    def call():
        command = [sys.executable, "-c", CALL]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).split()

    assert call() == ["compiled", "111"]
    for name, old, new, printed in [
        ("unrelated.py", "= 1", "= 2", ["111"]),
        ("far/away/constant.py", "= 1", "= 2", ["compiled", "211"]),
        ("far/by_module.py", "10", "20", ["compiled", "221"]),
        ("implementation.py", "* 1", "* 2", ["compiled", "222"]),
    ]:
        file = tmp_path / "toy" / name
        file.write_text(file.read_text().replace(old, new))
        assert call() == printed, name


def callees(function, seen):
    """The functions of ours that a function names, and those that they name, by their bytecode."""
    function = inspect.unwrap(function)
    if inspect.isfunction(function) and function.__module__.startswith("reknit") and function not in seen:
        seen.add(function)
        codes = [function.__code__, *(c for c in function.__code__.co_consts if isinstance(c, CodeType))]
        names = [name for code in codes for name in code.co_names]
        for thing in map(function.__globals__.get, names):
            members = [getattr(thing, name, None) for name in names] if isinstance(thing, ModuleType) else []
            for each in (thing, *members):
                callees(each, seen)
    return seen


def test_the_stamp_of_each_of_our_kernels_covers_all_that_it_calls():
    kernels = {
        thing
        for module in pkgutil.walk_packages(reknit.__path__, "reknit.")
        if module.name != "reknit.__main__"
        for thing in vars(import_module(module.name)).values()
        if isinstance(thing, Kernel)
    }
    assert len(kernels) > 20
    for each in kernels:
        covered = sources(each.__module__, ())
        assert "reknit.support.jit.lowering" in covered
        assert {callee.__module__ for callee in callees(each, set())} <= set(covered), each
