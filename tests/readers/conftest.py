import warnings
from pathlib import Path

import pytest

from reknit import InputWarning


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Each test has its own working folder, and a notice that it does not expect fails it."""
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture
def data():
    folder = Path(__file__).resolve().parents[3] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the benchmarks and real files are not in ../shared/data")
    return folder
