import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The first example of a test may have to wait for the compiler.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

# The tests' own processes fill the cores already.
os.environ.setdefault("REKNIT_COMPILE_HELPERS", "0")

# Python's default has the collector go through Numba's and pytest's millions of objects again and again.
gc.set_threshold(50_000)

# These get the mark `slow`, as do the browser's tests. Each is a file's name, or the start of a test's.
SLOW = (
    "test_batches.py",
    "test_documents.py",
    "test_faults.py",
    "test_process.py",
    "test_properties.py",
    "test_a_change_in_any_callee_is_noticed",
    "test_a_path_of_a_million_nodes",
    "test_a_second_process_compiles_nothing",
    "test_a_star_of_a_million_nodes",
    "test_a_users_lateness_gets_what_ours_gets",
    "test_denser_networks_against_brute_force",
    "test_long_cycles_and_hubs",
    "test_one_huge_edge",
    "test_the_annealing_alone",
    "test_the_proof_alone",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name in SLOW or item.name.startswith(SLOW) or "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        if item.get_closest_marker("unix") and os.name != "posix":
            item.add_marker(pytest.mark.skip("it needs a Unix"))


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def chromium():
    named = os.environ.get("REKNIT_BROWSER")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("nothing is tested in a browser: install Chromium, or name one in REKNIT_BROWSER")
    return path


@pytest.fixture(scope="session")
def benchmark_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the benchmark files are not in ../shared/data")
    return folder
