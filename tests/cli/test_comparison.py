from threading import Event

import pytest

from reknit.cli import comparison


@pytest.fixture
def no_time(monkeypatch):
    monkeypatch.setattr(comparison, "_MOST_LINKS_ALWAYS_COMPARED", 0)
    monkeypatch.setattr(comparison, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(comparison, "_SHARE_OF_THE_SEARCH", 0)


def test_the_summary_does_not_wait_for_slow_rules(run, no_time, monkeypatch):
    over = Event()
    monkeypatch.setattr(comparison, "rules_of_thumb", lambda plan: over.wait())
    result = run("solve", "problem.json")
    over.set()
    assert (result.status, "not worked out" in result.out) == (0, True)


def test_a_report_waits_for_them(run, no_time):
    assert "the best rule of thumb" in run("solve", "problem.json", "--out", "plan.html").out
