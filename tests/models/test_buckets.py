"""A coarse bucket, on simulated rain whose fine depths are known."""

import numpy as np
import pytest

import tenaxlib as tx

FINE = tx.datasets.simulate_record(years=200, start=1850, resolution=0.001)


def tipped(size):
    tips = np.floor(FINE.rain.cumsum() / size + 1e-6).diff().fillna(0)
    return tx.ordinary_events(tx.Record((size * tips).round(6), FINE.temperature, question=False))


@pytest.mark.parametrize("size", [0.2, 0.254, 0.5, 1.0])
def test_the_bucket_is_found_and_most_of_its_bias_is_removed(size):
    right = tx.Tenax.fit(tx.ordinary_events(FINE), "zero").return_level(100)
    events = tipped(size)
    assert events.resolution == size
    usual = tx.Tenax.fit(events, "zero", paper=True).return_level(100)
    allowed = tx.Tenax.fit(events, "zero")
    assert abs(allowed.return_level(100) - right) < (right - usual) / 2
    lower, upper = tx.bootstrap(allowed, events, 40).interval(100).iloc[0]
    assert lower < allowed.return_level(100) < upper


def test_mev_says_that_it_suffers():
    with pytest.warns(tx.errors.ConventionWarning, match="Use Smev"):
        tx.Mev.fit(tipped(0.5))
