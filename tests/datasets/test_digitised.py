"""Aadorf's digitised events, against the published numbers, none of which went into them."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from studies import digitising
from studies.experiments.cut import cut_levels

EVENTS = tx.datasets.observed_events("Aadorf", "10min")
MODEL = tx.Tenax.fit(EVENTS, paper=True)


def test_the_counts_and_sums_are_the_published_ones():
    assert (len(EVENTS), len(EVENTS.years)) == (2634, 38)
    assert (EVENTS.depth.sum(), EVENTS.annual_maxima().sum()) == pytest.approx((4042.0, 474.2))
    assert EVENTS.temperature.mean() == pytest.approx(27_096.004 / 2634, abs=0.1)


def test_the_fits_are_the_published_ones_within_the_error_of_digitising():
    """At Görlitz that error is up to 1 % of a parameter, and 2 % of the regression's rate."""
    published = tx.datasets.published_model().parameters
    assert MODEL.parameters.tolist() == pytest.approx(published.tolist(), rel=0.01)
    assert tx.quantile_scaling(EVENTS, replicates=0).rate == pytest.approx(0.123, rel=0.02)
    smev = tx.Smev.fit(EVENTS)
    assert (smev.scale, smev.shape) == pytest.approx((0.8803, 0.6005), abs=1e-4)


def test_the_stored_events_are_those_of_the_figures(reference):
    pd.testing.assert_frame_equal(digitising.aadorf(), EVENTS.table, check_dtype=False, atol=0.011)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: tx.hindcast(EVENTS),
        lambda: tx.bootstrap(MODEL, EVENTS, 20),
        lambda: tx.bootstrap(tx.Smev.fit(EVENTS), EVENTS, 20),
        lambda: tx.quantile_scaling(EVENTS, resample="years"),
        lambda: tx.tail_test(EVENTS),
        lambda: tx.Mev.fit(EVENTS),
        lambda: tx.MultiType.fit(EVENTS, {"summer": range(5, 11), "winter": [11, 12, 1, 2, 3, 4]}),
        lambda: tx.design({"10min": EVENTS}),
        lambda: EVENTS.in_years([1990, 1991]),
    ],
)
def test_what_needs_dates_says_so(ask):
    with pytest.raises((tx.InputError, tx.FitError), match="no dates"):
        ask()


def test_the_checks_that_need_no_dates_are_made():
    verdicts = tx.diagnose(MODEL, EVENTS)["verdict"]
    assert verdicts.pop("Weibull tail") == "skipped" and (verdicts == "pass").all()
    assert "year" not in EVENTS.table


def test_no_figure_shows_an_invented_pair():
    read = EVENTS.table.query("source == 'dot'")
    dots = tx.plots.magnitude(MODEL, EVENTS, ax=plt.figure().gca()).lines[0]
    np.testing.assert_array_equal(dots.get_xydata(), read[["temperature", "depth"]])
    dots = tx.plots.qq(MODEL, EVENTS, ax=plt.figure().gca()).lines[0]
    assert len(dots.get_xdata()) == (read["depth"] >= 3.6).sum() < 268
    plt.close("all")


def test_a_cut_at_26_5_degrees_gives_the_papers_table_2():
    published = tx.datasets.published_model()
    periods = [2.33, 5, 10, 20, 30, 50, 100]
    printed = [12.0, 16.1, 19.8, 23.7, 26.0, 29.1, 33.4]
    assert cut_levels(published, periods, 26.5).round(1).tolist() == printed
    assert cut_levels(published, periods, 60) == pytest.approx(published.return_level(periods))
