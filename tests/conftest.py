import os
import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent
os.environ["MPLBACKEND"] = "Agg"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_configure(config):
    for category in ("graphens.ConvergenceWarning", "RuntimeWarning"):
        config.addinivalue_line("filterwarnings", f"error::{category}")


@pytest.fixture
def networks():
    """The folder of real networks. None states a licence, so none is part of the project."""
    folder = os.environ.get("GRAPHENS_TEST_DATA")
    if not folder:
        pytest.skip("GRAPHENS_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture
def shared_loop(monkeypatch):
    """Saves compiling a loop for each space. test_modes.py shows that the chains are the same."""
    monkeypatch.setattr("graphens.engine.build._MIN_EDGES_TO_SPECIALISE", 10**9)
    monkeypatch.setattr("graphens.engine.indexing._MIN_EDGES_FOR_OWN_INDEX", 10**9)


@pytest.fixture
def python(tmp_path):
    """Runs a script in a new interpreter, with these variables set, and returns what it printed."""

    def run(script, path=ROOT, **variables):
        file = tmp_path / f"script_{threading.get_ident()}.py"
        file.write_text(textwrap.dedent(script))
        environment = os.environ | {"PYTHONPATH": str(path)} | variables
        command = [sys.executable, str(file)]
        done = subprocess.run(
            command, capture_output=True, text=True, env=environment, cwd=tmp_path
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
