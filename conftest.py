"""Settings for everything that pytest runs: the tests, the docstrings and the chapters."""

import os
from typing import Any

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx

# The committed outputs come from the stand-in, whatever is in this machine's cache.
os.environ["TENAXLIB_RECORD"] = "stand-in"


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace: dict[str, Any]) -> None:
    doctest_namespace.update(np=np, pd=pd, tx=tx)
