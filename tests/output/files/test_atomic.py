import errno
import os

import pytest

from reknit import InputError
from reknit.output import check_plan_path, check_problem_path
from reknit.output.atomic import replacing


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    return path


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_no_litter(old, failure, raised):
    def write_half():
        with replacing(old) as draft:
            draft.write_text("half")
            raise failure

    with pytest.raises(raised):
        write_half()
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]


@pytest.mark.unix
def test_replacing_keeps_links_and_permissions(old):
    old.chmod(0o640)
    link = old.with_name("link.csv")
    link.symlink_to(old)
    with replacing(link) as draft:
        draft.write_text("new")
    assert link.is_symlink()
    assert old.read_text() == "new"
    assert old.stat().st_mode & 0o777 == 0o640


def test_checking_changes_nothing(old):
    check_plan_path(old, [old.with_name("absent.csv")])
    check_plan_path(old.with_name("new.json"))
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("plan.txt", r"end in \.json, \.csv, \.html, .* or \.pdf"),
        ("plan", "end in"),
        ("absent/plan.csv", "no folder"),
        ("folder.csv", "is a folder"),
        ("x" * 300 + ".csv", "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_unusable_names_are_refused(tmp_path, name, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=message):
        check_plan_path(tmp_path / name)


def test_a_problem_is_written_only_as_json(old):
    with pytest.raises(InputError, match=r"end in \.json\."):
        check_problem_path(old)


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_refused_under_any_name(old, link):
    link(old, old.with_name("alias.csv"))
    with pytest.raises(InputError, match="one of the inputs"):
        check_plan_path(old.with_name("alias.csv"), [old])


def test_a_folder_that_refuses_new_files_is_found(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    # File modes do not bind root, who often runs the tests.
    monkeypatch.setattr("pathlib.Path.touch", refuse)
    with pytest.raises(InputError, match="Permission denied"):
        check_plan_path(tmp_path / "plan.csv")


def test_a_tilde_is_the_home_folder(old, monkeypatch):
    monkeypatch.setenv("HOME", str(old.parent))
    with pytest.raises(InputError, match="one of the inputs"):
        check_plan_path("~/plan.csv", ["~/plan.csv"])
