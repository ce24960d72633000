from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The first example of a test may have to wait for the compiler.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture
def benchmark_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the benchmark files are not in ../shared/data")
    return folder
