"""Invariants, on models and records that Hypothesis draws with a fixed seed."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tenaxlib as tx

from .test_bootstrap import resample

seeds = st.integers(0, 10_000)
counts = st.floats(5, 200)
magnitudes = st.builds(
    tx.Magnitude,
    st.floats(0.1, 5),
    st.floats(-0.05, 0.15),
    st.floats(0.6, 1.5),
    st.floats(-0.01, 0.01),
    st.just("exponential"),
)
temperatures = st.one_of(
    st.builds(tx.GeneralizedNormal, st.floats(-5, 28), st.floats(2, 14), st.floats(2, 8)),
    st.builds(tx.SkewNormal, st.floats(0, 28), st.floats(2, 8), st.floats(-8, 8)),
)
models = st.builds(tx.Tenax, magnitudes, temperatures, counts) | st.builds(
    tx.Smev, st.floats(0.1, 20), st.floats(0.4, 2), counts
)


@given(models, st.floats(1.01, 1e4), st.floats(1.001, 10))
def test_levels_rise_with_the_period(model, period, factor):
    assert 0 < model.return_level(period) < model.return_level(period * factor) < np.inf


@given(models, st.floats(1.01, 1e5))
def test_return_period_inverts_return_level(model, period):
    assert model.return_period(model.return_level(period)) == pytest.approx(period, rel=1e-5)


@given(seeds, st.integers(1, 72), st.integers(1, 72))
def test_depth_rises_with_the_duration_and_no_faster(seed, steps, more):
    record = tx.datasets.simulate_record(years=1, seed=seed)
    short, long = (tx.ordinary_events(record, f"{10 * k}min") for k in (steps, steps + more))
    assert (short.depth <= long.depth).all()
    assert (long.depth <= np.ceil(1 + more / steps) * short.depth + 1e-6).all()
    assert (long.depth <= long.table["total"]).all()


@pytest.mark.filterwarnings("ignore:The gauge's bucket")
@settings(max_examples=10)
@given(seeds, st.floats(0.05, 2))
def test_scaling_the_rain_scales_the_levels(seed, factor):
    record = tx.datasets.simulate_record(years=12, seed=seed)
    scaled = tx.Record(record.rain * factor, record.temperature, question=False)
    events = tx.ordinary_events(record), tx.ordinary_events(scaled, wet_threshold=0.1 * factor)
    smev = [tx.Smev.fit(sample) for sample in events]
    # The bucket scales with the rain. Left to itself, a fit would take 0.0999 mm for 0.1.
    tenax = (
        tx.Tenax.fit(events[0], resolution=0.1),
        tx.Tenax.fit(events[1], resolution=0.1 * factor),
    )
    for plain, other in (smev, tenax):
        expected = factor * plain.return_level([2, 100])
        assert other.return_level([2, 100]) == pytest.approx(expected, rel=1e-5)


@pytest.mark.filterwarnings("ignore:.*shape reaches zero", "ignore:The scaling rate")
@settings(max_examples=12)
@given(seeds, st.integers(10, 30), st.sampled_from(["test", "zero", "free"]), st.floats(0.7, 0.9))
def test_the_batched_bootstrap_equals_refitting_each_resample(seed, years, b, quantile):
    events = tx.ordinary_events(tx.datasets.simulate_record(years=years, seed=seed))
    options = {"b": b, "threshold_quantile": quantile, "paper": True}
    result = tx.bootstrap(tx.Tenax.fit(events, **options), events, replicates=8, seed=seed)
    levels = result.return_levels([10])
    for number, drawn in result.year_counts.iterrows():
        alone = tx.Tenax.fit(resample(events, drawn), **options)
        for name in ("lambda0", "a", "kappa0", "b"):
            want = getattr(alone.magnitude, name)
            assert result.parameters.loc[number, name] == pytest.approx(want, rel=1e-5, abs=1e-8)
        assert levels.loc[number, 10] == pytest.approx(alone.return_level(10), rel=1e-5)
