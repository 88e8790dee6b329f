import json
import os
from pathlib import Path

import hypothesis
import matplotlib
import pytest
from typer.testing import CliRunner

import tenaxlib as tx
from tenaxlib.cli import app

matplotlib.use("agg")
hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of real records, which is not part of the project."""
    folder = os.environ.get("TENAXLIB_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs real records: set TENAXLIB_REFERENCE_DATA (see data/README.md)")
    return Path(folder)


@pytest.fixture(scope="session")
def expected(reference):
    return json.loads((reference / "expected.json").read_text())


@pytest.fixture(scope="session")
def record():
    """The simulated stand-in."""
    return tx.datasets.stand_in()


@pytest.fixture(scope="session")
def events(record):
    return tx.ordinary_events(record, paper=True)


@pytest.fixture(scope="session")
def tenax():
    """Run the command; the result has exit_code, stdout and stderr."""
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
