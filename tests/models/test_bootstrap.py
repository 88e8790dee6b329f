import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx


def resample(events, counts):
    """The drawn years as a record of their own."""
    table, drawn = events.table, counts.index.repeat(counts)
    years = [table[table["year"] == year].assign(year=k) for k, year in enumerate(drawn)]
    return tx.Events(pd.concat(years), years=range(len(drawn)))


@pytest.mark.filterwarnings("ignore:One model is left out")
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"b": "free", "link": "exponential"},
        {"b": -0.005, "threshold_quantile": 0.75},
        {"significance": 0.5, "beta": "free"},
        {"b": "zero", "temperature": "normal"},
        {"b": "zero", "temperature": "skew-normal"},
        {"b": "zero", "temperature": "two-season"},
        {"b": "zero", "temperature": "aic"},
    ],
    ids=str,
)
def test_each_replicate_repeats_the_users_choices(events, options):
    options = options | {"paper": True}
    result = tx.bootstrap(tx.Tenax.fit(events, **options), events, replicates=6, seed=1)
    for number, counts in result.year_counts.iterrows():
        alone = tx.Tenax.fit(resample(events, counts), **options)
        assert result.models[number].return_level(100) == pytest.approx(alone.return_level(100))


def test_smev_replicates_equal_refits(events):
    result = tx.bootstrap(tx.Smev.fit(events, threshold_quantile=0.8), events, replicates=6)
    alone = [
        tx.Smev.fit(resample(events, counts), threshold_quantile=0.8).return_level(50)
        for _, counts in result.year_counts.iterrows()
    ]
    assert result.return_levels([50])[50].tolist() == pytest.approx(alone)


def test_the_papers_interval_is_the_5th_to_the_95th_percentile(events):
    result = tx.bootstrap(tx.Tenax.fit(events, paper=True), events, replicates=101, seed=2)
    levels = sorted(model.return_level(10) for model in result.models.values())
    assert result.interval([10]).loc[10].tolist() == pytest.approx([levels[5], levels[95]])
    assert (result.year_counts.sum(axis=1) == 38).all()


def test_the_seed_decides_the_draws(events):
    model = tx.Smev.fit(events)
    first, again, other = (tx.bootstrap(model, events, 5, seed).parameters for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_a_shift_is_repeated_in_each_replicate(events):
    model = tx.Tenax.fit(events)
    now, then = (tx.bootstrap(m, events, 5).parameters for m in (model, model.shifted(0.2, 1, 0.9)))
    assert then["mu"].tolist() == pytest.approx((now["mu"] + 0.2).tolist())
    assert then["n"].tolist() == pytest.approx((now["n"] * 0.9).tolist())


@pytest.mark.parametrize("family", [tx.Tenax, tx.Smev])
def test_failed_replicates_are_counted_and_reported(family):
    """All storms fall in two of twelve years, so a resample that misses both cannot be fitted."""
    events = tx.Events(tx.datasets.simulate_events(years=4).table.assign(year=[0, 1] * 138 + [0]))
    events = tx.Events(events.table, years=range(12))
    model = family.fit(events, "zero") if family is tx.Tenax else family.fit(events)
    with pytest.warns(tx.TenaxWarning, match=r"\d+ of 200 bootstrap replicates failed.*Too few"):
        result = tx.bootstrap(model, events, 200)
    empty = result.year_counts.index[result.year_counts[[0, 1]].sum(axis=1) == 0]
    assert list(result.failures) == list(empty)
    assert len(result.models) == 200 - len(empty)


def test_progress_counts_every_replicate(events):
    done = []
    tx.bootstrap(tx.Smev.fit(events), events, 30, progress=done.append)
    assert sum(done) == 30


def test_bad_input_names_the_cause_and_the_remedy(events):
    model = tx.Tenax.fit(events)
    for other in (tx.datasets.published_model(), tx.Smev.fit(tx.datasets.simulate_events())):
        with pytest.raises(tx.InputError, match="not fitted to these events"):
            tx.bootstrap(other, events)
    with pytest.raises(tx.InputError, match="replicates is 0"):
        tx.bootstrap(model, events, 0)
    with pytest.raises(tx.InputError, match="level is 90"):
        tx.bootstrap(model, events, 5).interval([10], level=90)
    with pytest.warns(tx.TenaxWarning, match="5 replicates are too few"):
        assert np.isfinite(tx.bootstrap(model, events, 5).interval([10])).all(axis=None)


def test_the_expanded_interval_allows_for_the_years_and_not_the_replicates():
    """For 10 years it runs from the percentile 2.67, since Student's t is 1.8331."""
    events = tx.datasets.simulate_events(years=10)
    model = tx.Tenax.fit(events, "zero")
    resampled = tx.bootstrap(model, events, 300)
    right = resampled.return_levels([20])[20].quantile([0.02666, 0.97334]).tolist()
    assert resampled.interval([20]).loc[20].tolist() == pytest.approx(right, 1e-4)
    future = tx.project(model, {"delta_mu": 0}, [20], bootstrap=resampled).table
    assert future.loc[20, ["projected_lower", "projected_upper"]].tolist() == pytest.approx(
        right, 1e-4
    )
