"""Whatever happens to the cache, a kernel gives the right answer."""

import errno
import os
import signal
import threading
import time
import warnings
from pathlib import Path

import numba
import numpy as np
import pytest

from reknit.support.jit import cache as code_cache
from reknit.support.jit import claim
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.events import on_compile
from reknit.support.jit.standard import PipelineError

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
    def fill(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "replace", fill)
    with pytest.warns(RuntimeWarning, match="No space left"):
        assert compiles()
    assert not list(folder.iterdir())


def test_a_read_only_cache_is_used(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    assert compiles()
    monkeypatch.setattr(os, "utime", refuse)
    monkeypatch.setattr(Path, "touch", refuse)
    monkeypatch.setattr(Path, "replace", refuse)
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


def triple(number):
    return 3 * number


def test_one_kernel_is_never_taken_for_another(folder):
    assert kernel(triple)(21) == 63
    assert compiles()
    next(folder.glob("triple*")).replace(next(folder.glob("double*")))
    assert compiles()


posix = pytest.mark.skipif(os.name != "posix", reason="files have no owner or mode")


@posix
@pytest.mark.parametrize("mode", [0o664, 0o646])
def test_a_file_that_others_can_write_is_not_loaded(folder, mode):
    assert compiles()
    (file,) = folder.iterdir()
    file.chmod(mode)
    with pytest.warns(RuntimeWarning, match="other users can write"):
        assert compiles()
    assert not compiles()


@posix
def test_another_users_file_is_not_loaded(monkeypatch):
    def of_a_stranger(descriptor, fstat=os.fstat):
        facts = fstat(descriptor)
        return os.stat_result((*facts[:4], os.geteuid() + 54321, *facts[5:]))

    assert compiles()
    monkeypatch.setattr(os, "fstat", of_a_stranger)
    with pytest.warns(RuntimeWarning, match="other users can write"):
        assert compiles()


@posix
def test_a_lax_umask_does_not_open_the_cache_to_others(folder):
    before = os.umask(0)
    try:
        assert [compiles(), compiles()] == [True, False]
    finally:
        os.umask(before)
    assert [path.stat().st_mode & 0o022 for path in (folder, *folder.iterdir())] == [0, 0]


@pytest.fixture
def claimed(folder):
    """Another process is compiling the kernel: the file of its claim, and a function that ends its work."""
    assert compiles()
    (file,) = folder.iterdir()
    result, mark = file.rename(folder.parent / "result"), file.with_name(f"claim-{file.name}")
    mark.touch()
    return mark, lambda: (result.rename(file), mark.unlink())


def while_waiting(monkeypatch, action):
    monkeypatch.setattr(claim, "_SILENT_SECONDS", 1000)
    monkeypatch.setattr(time, "sleep", lambda _: action())


def test_a_kernel_that_another_process_is_compiling_is_waited_for(claimed, monkeypatch):
    while_waiting(monkeypatch, claimed[1])
    assert not compiles()


def test_ctrl_c_ends_the_wait(claimed, monkeypatch):
    while_waiting(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            compiles()
    finally:
        signal.signal(signal.SIGINT, before)
    assert claimed[0].exists()


@pytest.mark.parametrize("offset", [-60, 3600], ids=["silent", "by a wrong clock"])
def test_the_claim_of_a_dead_or_stopped_process_is_taken_over(claimed, offset):
    os.utime(claimed[0], (time.time() + offset,) * 2)
    assert compiles()
    assert not claimed[0].exists()


def test_no_claim_is_waited_for_without_end(claimed, monkeypatch):
    while_waiting(monkeypatch, claimed[0].touch)
    monkeypatch.setattr(claim, "_MOST_SECONDS", 0.01)
    assert compiles()


def test_a_holder_keeps_its_claim_fresh(tmp_path, monkeypatch):
    touched = threading.Event()
    monkeypatch.setattr(claim, "_BEAT_SECONDS", 0.001)
    monkeypatch.setattr(os, "utime", lambda path: path == tmp_path / "claim" and touched.set())
    with claim.claiming(tmp_path / "claim"):
        assert touched.wait(60)


def test_a_failed_compilation_leaves_no_claim(folder):
    with pytest.raises(PipelineError):
        kernel(double).dispatcher(None)
    assert not list(folder.iterdir())


@inline
def store(array, index):
    array[index] = 1


@routine
def store_next(array, index):
    store(array, index + 1)


def overrun(array):
    store_next(array, len(array) - 1)


def test_bounds_checking_reaches_into_what_a_kernel_calls(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)  # What NUMBA_BOUNDSCHECK=1 sets.
    with pytest.raises(IndexError):
        kernel(overrun)(np.zeros(4)[:3])
