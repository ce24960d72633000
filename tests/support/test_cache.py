"""Whatever happens to the cache, a kernel gives the right answer."""

import errno
import os
import warnings
from pathlib import Path

import numba
import numpy as np
import pytest

from reknit.support.jit import cache as code_cache
from reknit.support.jit.decorators import inline, kernel, on_compile, routine

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def double(number):
    return 2 * number


def compiles(number=21):
    """Call the kernel as a new process would, and say whether it had to be compiled."""
    notices = []
    with on_compile(lambda: notices.append(True)):
        assert kernel(double)(number) == 2 * number
    return bool(notices)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("REKNIT_CACHE_DIR", str(tmp_path / "cache"))
    code_cache._warn_once.cache_clear()
    return tmp_path / "cache"


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:1000] + bytes(64 * [255]) + content[1064:],
    ],
    ids=["emptied", "cut short", "overwritten"],
)
def test_a_damaged_file_is_made_anew(folder, damage):
    assert compiles()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_one_signature_is_never_taken_for_another(folder):
    assert compiles(21)
    assert compiles(0.25)
    assert not compiles(21)
    one, other = folder.iterdir()
    contents = one.read_bytes(), other.read_bytes()
    other.write_bytes(contents[0])
    one.write_bytes(contents[1])
    assert compiles(21)
    assert compiles(0.25)


def test_a_folder_that_cannot_be_made_gives_one_warning(folder):
    folder.write_text("a file is in the way")
    with pytest.warns(RuntimeWarning, match="Set REKNIT_CACHE_DIR") as caught:
        assert [compiles(), compiles()] == [True, True]
    assert len(caught) == 1


def test_a_full_disk_leaves_nothing_behind(folder, monkeypatch):
    def fill(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.warns(RuntimeWarning, match="No space left"):
        assert compiles()
    assert not list(folder.iterdir())


def test_a_read_only_cache_is_used(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    assert compiles()
    monkeypatch.setattr(os, "utime", refuse)
    monkeypatch.setattr(Path, "write_bytes", refuse)
    with warnings.catch_warnings(action="error"):
        assert not compiles()


def test_only_kernels_that_have_long_been_unused_are_deleted(folder):
    assert compiles()
    (used,) = folder.iterdir()
    unused, foreign = used.with_stem("unused"), folder / "notes.txt"
    for file in used, unused, foreign:
        file.touch()
        os.utime(file, (10**9, 10**9))
    assert not compiles()
    code_cache._prune.cache_clear()
    assert compiles(0.25)
    assert [file.exists() for file in (used, unused, foreign)] == [True, False, True]


@inline
def store(array, index):
    array[index] = 1


@routine
def store_next(array, index):
    store(array, index + 1)


def overrun(array):
    store_next(array, len(array) - 1)


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="NUMBA_BOUNDSCHECK is not set")
def test_bounds_checking_reaches_into_what_a_kernel_calls():
    with pytest.raises(IndexError):
        kernel(overrun)(np.zeros(4)[:3])
