import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def networks():
    """The folder of real networks. None states a licence, so none is part of the project."""
    folder = os.environ.get("GRAPHENS_TEST_DATA")
    if not folder:
        pytest.skip("GRAPHENS_TEST_DATA is not set")
    return Path(folder)
