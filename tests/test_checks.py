"""Checks on arguments."""

import numpy as np
import pytest

from tenaxlib.errors import InputError
from tenaxlib.errors.checks import seconds


def test_a_length_without_a_unit_is_refused_even_after_an_equal_one_with_a_unit():
    assert seconds("duration", np.timedelta64(600, "s")) == 600
    with pytest.raises(InputError, match="with its unit"):
        seconds("duration", np.timedelta64(600))
