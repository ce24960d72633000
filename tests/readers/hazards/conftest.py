import warnings

import pytest

from reknit import InputWarning


@pytest.fixture
def quietly(in_empty_folder):
    """For random and real networks, which earn notices that are beside the point."""
    warnings.simplefilter("ignore", InputWarning)
