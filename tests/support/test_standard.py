"""Standard Numba takes over when it is asked for or when our pipeline fails, and gives the same results."""

import os
import subprocess
import sys

import numba
import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")]

SOLVE = """
import reknit
from reknit.support.jit import standard

plan = reknit.solve(reknit.generate(25, objective="weighted-time"), "ts-net", iterations=5)
print(standard.is_in_use, plan.value, plan.schedule)
"""

TOY = """
from typing import NamedTuple
import numpy as np
{at_import}
from reknit.support.jit import standard
from reknit.support.jit.decorators import generic, inline, kernel, routine

class Box(NamedTuple):
    numbers: np.ndarray

@generic
def first(box):
    return 0

@first.register(Box)
def _first(box):
    return box.numbers[0]

@inline
def double(number):
    return 2 * number

@kernel
def inner(box):
    return double(first(box))

@routine
def plus_one(box):
    return inner(box) + 1

@kernel
def outer(box):
    return plus_one(box)

box = Box(np.array([20]))
print(inner(box))
{later}
print(outer(box), inner(box), standard.is_in_use)
"""


def python(*arguments, **environment):
    settings = os.environ | {"REKNIT_COMPILER": ""} | environment
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=settings)
    assert result.returncode == 0, result.stderr
    return result


def test_both_compilers_give_the_same_plan():
    ours, theirs = python("-c", SOLVE), python("-c", SOLVE, REKNIT_COMPILER="numba")
    assert ours.stdout.startswith("False ")
    assert theirs.stdout == ours.stdout.replace("False", "True", 1)
    assert theirs.stderr == ""


@pytest.mark.parametrize(
    ("at_import", "later"),
    [
        ("import numba; numba.njit(lambda: 0)(); del numba.core.caching.NullCache", ""),
        (
            "from reknit.support.jit import dispatcher; dispatcher.sources = None",
            "",
        ),
        ("", "from reknit.support.jit import linking; linking.llvm = None"),
    ],
    ids=["at import", "when a kernel is declared", "when a kernel is compiled"],
)
def test_a_change_in_the_internals_gives_one_notice_and_the_right_result(tmp_path, at_import, later):
    (tmp_path / "toy.py").write_text(TOY.format(at_import=at_import, later=later))
    result = python("-W", "always::RuntimeWarning", tmp_path / "toy.py", REKNIT_CACHE_DIR=str(tmp_path))
    assert result.stdout.split() == ["40", "41", "40", "True"]
    assert result.stderr.count("Standard Numba is used instead") == 1
    assert "Traceback" not in result.stderr
