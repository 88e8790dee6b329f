"""How far the intervals of short records reach."""

import pytest

import tenaxlib as tx
from tenaxlib.errors import IntervalWarning, quietly

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.errors.ShortRecordWarning")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("gauge", ["286", "348"])
def test_a_dutch_gauge_alone_has_a_usable_upper_end(gauge, seed):
    gauges = tx.datasets.observed_network(gauge)
    (row,) = tx.design(
        gauges, ["1h"], [100], warming=4, replicates=200, seed=seed
    ).table.itertuples()
    assert 1.3 < row.recommended_upper / row.recommended < 2.2


def test_a_place_among_unlike_gauges_is_warned_of_its_own_interval():
    gauges = tx.datasets.observed_network(260, 240, 344)
    gauges = {name: {"1h": gauge["1h"]} for name, gauge in gauges.items()}
    table = gauges["344"]["1h"].table
    gauges["344"] = {"1h": tx.Events(table.assign(depth=4 * table["depth"]))}
    with quietly():
        region = tx.design(gauges, positions=tx.datasets.observed_gauges(), replicates=100)
    with pytest.warns(IntervalWarning, match="For 52 N 5 E: The interval reaches"):
        region.at((52, 5))
