"""Finding rows by their time."""

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from tenaxlib.record.stamps import rows_before


@given(st.sets(st.integers(0, 40), min_size=1), st.sampled_from(["s", "ns"]))
def test_rows_before_counts_the_earlier_stamps_whatever_the_gaps(steps, unit):
    seconds = [600 * step for step in sorted(steps)]
    index = pd.to_datetime(seconds, unit="s").as_unit(unit)
    times = pd.RangeIndex(-900, 25000, 300).to_numpy()
    expected = [sum(stamp < time for stamp in seconds) for time in times]
    assert rows_before(index, times).tolist() == expected
