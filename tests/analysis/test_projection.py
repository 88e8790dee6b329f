import json
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from tenaxlib import plots

PUBLISHED = tx.datasets.published_model()


@pytest.fixture(scope="module")
def model(events):
    return tx.Tenax.fit(events, b="zero", paper=True)


@pytest.fixture(scope="module")
def resampled(model, events):
    return tx.bootstrap(model, events, 100)


@pytest.fixture(scope="module")
def gauge(tmp_path_factory):
    path = tmp_path_factory.mktemp("projection") / "simulated.parquet"
    record = tx.datasets.simulate_record(years=12)
    rain = record.rain.resample("1h").sum()
    table = pd.DataFrame({"rain": rain, "temperature": record.temperature})
    table.rename_axis("time").reset_index().to_parquet(path)
    return path


def test_with_b_zero_warming_multiplies_every_level():
    result = tx.project(PUBLISHED, {"delta_mu": [1, 2, 6]}, [2, 100])
    factors = np.exp(0.1112 * np.array([[1], [2], [6]]))
    assert result.members.to_numpy() == pytest.approx(factors * PUBLISHED.return_level([2, 100]))
    assert result.table["change"].tolist() == pytest.approx([np.expm1(0.2224)] * 2)
    lowest = 0.9 * factors[0, 0] + 0.1 * factors[1, 0]
    assert (result.table["ensemble_lower"] / result.table["present"]).tolist() == pytest.approx(
        [lowest] * 2
    )


def test_a_factor_on_n_relabels_the_return_period():
    doubled = tx.project(PUBLISHED, pd.Series({"n_factor": 2}), 10).table["projected"][10]
    assert doubled == pytest.approx(PUBLISHED.return_level(1 / (1 - 0.9**0.5)))


@pytest.mark.parametrize("b", [-0.005, 0.005])
def test_warming_with_b_is_a_change_of_the_parameters_at_zero(b):
    sloping = replace(PUBLISHED, magnitude=replace(PUBLISHED.magnitude, b=b))
    same = tx.Magnitude(0.3131 * np.exp(0.1112 * 3), 0.1112, 0.8655 + 3 * b, b)
    found = tx.project(sloping, {"delta_mu": 3}, [10, 100]).table
    expected = replace(PUBLISHED, magnitude=same).return_level([10, 100])
    assert found["projected"].tolist() == pytest.approx(expected)
    assert (np.sign(np.expm1(0.1112 * 3) - found["change"]) == np.sign(b)).all()


def test_intervals_carry_both_spreads(model, resampled):
    warming = np.array([1.5, 2.0, 3.0, 4.5])
    table = tx.project(model, {"delta_mu": warming}, 50, bootstrap=resampled).table.loc[50]
    factors = np.exp(np.outer(resampled.parameters["a"], warming))
    levels = resampled.return_levels(50).to_numpy() * factors
    for prefix, values in {
        "projected_": levels,
        "sampling_": np.median(levels, axis=1),
        "change_": factors - 1,
    }.items():
        found = [table[f"{prefix}lower"], table[f"{prefix}upper"]]
        assert found == pytest.approx(np.quantile(values, [0.05, 0.95]))
    assert table["projected_lower"] < min(table["sampling_lower"], table["ensemble_lower"])
    assert table["projected_upper"] > max(table["sampling_upper"], table["ensemble_upper"])


@pytest.mark.parametrize("paper", [True, False])
def test_one_shift_equals_the_bootstrap_of_the_shifted_model(events, paper):
    model = tx.Tenax.fit(events, paper=paper)
    resampled = tx.bootstrap(model, events, 100)
    shift = {"delta_mu": 2.8, "sigma_factor": 0.99, "n_factor": 0.93}
    table = tx.project(model, shift, [10, 100], bootstrap=resampled).table
    direct = tx.bootstrap(model.shifted(**shift), events, 100).interval([10, 100])
    assert table[["projected_lower", "projected_upper"]].to_numpy() == pytest.approx(direct)


def test_the_extrapolated_share_agrees_with_counting(model, events):
    future = model.shifted(2.8, 1.05)
    drawn = tx.datasets.simulate_events(future, years=20_000)
    heavy = drawn.temperature[drawn.depth > future.return_level(10)]
    counted = np.mean(heavy > events.temperature.max())
    assert future.extrapolated_share(10) == pytest.approx(counted, abs=0.03)


@pytest.mark.parametrize(
    "ask",
    [
        lambda m: m.shifted(12).return_level([2, 100]),
        lambda m: m.shifted(6).shifted(6).return_level(100),
        lambda m: m.shifted(sigma_factor=2).return_level(100),
        lambda m: m.shifted(12).return_period(140),
        lambda m: m.shifted(12).cdf([0, 140, 1e4]),
        lambda m: m.shifted(12).monte_carlo_return_level(100),
        lambda m: tx.project(m, {"delta_mu": [0, 12, 14]}),
    ],
)
def test_resting_on_unobserved_temperatures_warns_once(model, events, ask):
    with pytest.warns(tx.TenaxWarning, match="beyond the observed temp") as caught:
        ask(model)
    assert len(caught) == 1
    assert f"{events.temperature.max():.1f} °C" in str(caught[0].message)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("family", ["generalized-normal", "normal"])
@pytest.mark.parametrize("shift", [(), (0.1,), (0, 1.005), (0, 1, 1.1), (-2,)])
def test_a_trivial_shift_does_not_warn(events, family, shift, recwarn):
    future = tx.Tenax.fit(events, b="zero", temperature=family).shifted(*shift)
    future.return_level([2, 100, 1000])
    future.cdf([0, 30, 1e4])
    assert not recwarn.list


def test_bad_input(model, events, resampled):
    for call, words in [
        (lambda: tx.project(model, {"delta_t": 2}), "unknown column.* delta_t"),
        (lambda: tx.project(model, {}), "empty"),
        (lambda: tx.project(model, 2.8), "cannot be read"),
        (lambda: tx.project(model, {"delta_mu": [1, np.nan]}), "delta_mu holds missing"),
        (lambda: tx.project(model, {"n_factor": [1, -7]}), "Member 1: n_factor"),
        (lambda: tx.project(model, {"delta_mu": 0}, []), "at least one"),
        (lambda: tx.project(tx.Smev.fit(events), {"delta_mu": 1}), "not a Tenax"),
        (lambda: tx.project(PUBLISHED, {"delta_mu": 1}, bootstrap=resampled), "not this model's"),
        (lambda: PUBLISHED.extrapolated_share(10), "built from parameters"),
    ]:
        with pytest.raises(tx.InputError, match=words):
            call()


def test_the_plot_shows_members_and_interval(model, resampled):
    result = tx.project(model, {"delta_mu": [1, 2, 3]}, [100, 2, 10], bootstrap=resampled)
    ax = plt.figure().add_subplot()
    assert plots.projection(result, ax=ax) is ax
    assert (len(ax.lines), len(ax.collections)) == (5, 1)
    assert ax.lines[-1].get_ydata() == pytest.approx(result.members.loc[1, [2, 10, 100]].tolist())
    plt.close()


def test_the_command_projects_with_intervals_and_warns(tenax, gauge):
    words = ("fit", gauge, "--b", "zero", "--bootstrap", 50, "--delta-mu", 12)
    done = tenax(*words, "--json")
    result = json.loads(done.stdout)
    assert "beyond the observed temp" in done.stderr
    assert sum("beyond the observed temp" in message for message in result["warnings"]) == 1
    assert result["shift"] == {"delta_mu": 12, "sigma_factor": 1, "n_factor": 1}
    for row in result["return_levels"]:
        assert row["projected"] == pytest.approx(
            row["depth"] * np.exp(12 * result["magnitude"]["a"])
        )
        assert row["lower"] < row["projected_lower"] < row["projected"] < row["projected_upper"]
        assert row["change_lower"] < row["change"] < row["change_upper"]
        assert row["ensemble_lower"] is None
    shown = f"{row['projected']:.1f} {100 * row['change']:+.1f} {row['projected_lower']:.1f}"
    assert shown in " ".join(tenax(*words).stdout.split())


def test_the_command_is_quiet_without_a_real_shift(tenax, gauge):
    for flags in (("--delta-mu", 0.05), ()):
        done = tenax("fit", gauge, "--bootstrap", 0, "--b", "zero", "--json", *flags)
        assert "beyond" not in done.stderr
        row = json.loads(done.stdout)["return_levels"][0]
        assert (row["projected"] is None, row["projected_lower"]) == (not flags, None)


def test_the_command_takes_an_ensemble(tenax, gauge, tmp_path):
    path = tmp_path / "shifts.csv"
    path.write_text("member, delta_mu\ncool, 1\nmiddle, 2\nhot, 6\n")
    words = ("fit", gauge, "--b", "zero", "--ensemble", path)
    result = json.loads(tenax(*words, "--bootstrap", 50, "--json").stdout)
    assert [member["name"] for member in result["ensemble"]["members"]] == ["cool", "middle", "hot"]
    row = result["return_levels"][-1]
    assert row["change"] == pytest.approx(np.expm1(2 * result["magnitude"]["a"]))
    assert row["projected_upper"] > row["ensemble_upper"] > row["projected"]
    assert "without sampling error" in tenax(*words, "--bootstrap", 0).stdout


def test_the_command_refuses_bad_changes(tenax, gauge, tmp_path):
    (tmp_path / "names.csv").write_text("warming\n2\n")
    (tmp_path / "commas.csv").write_text("delta_mu\n2,8\n")
    for flags, words in [
        (("--n-factor", -7), "--n-factor is -7"),
        (("--delta-mu", "nan"), "--delta-mu is nan"),
        (("--ensemble", tmp_path / "none.csv"), "cannot be used"),
        (("--ensemble", tmp_path / "names.csv"), "unknown column"),
        (("--ensemble", tmp_path / "commas.csv"), "more fields"),
        (("--ensemble", tmp_path / "names.csv", "--delta-mu", 1), "either"),
    ]:
        done = tenax("fit", gauge, *flags)
        assert (done.exit_code, done.stdout) == (2, "")
        assert words in done.stderr


def test_a_fit_by_seasons_is_projected(events):
    """With one rate for both types, warming multiplies every depth by exp(a x warming)."""
    summer = replace(PUBLISHED, temperature=tx.Normal(15, 4), n=30)
    winter = replace(PUBLISHED, temperature=tx.Normal(4, 4), n=40)
    table = tx.project(
        tx.MultiType({"s": summer, "w": winter}), {"delta_mu": [1, 2, 4]}, [5, 50]
    ).table
    assert table["change"].tolist() == pytest.approx([np.expm1(0.2224)] * 2)

    seasons = {"summer": range(5, 11), "winter": [11, 12, 1, 2, 3, 4]}
    both = tx.MultiType.fit(events, seasons, tx.Tenax)
    resampled = tx.bootstrap(both, events, 30)
    table = tx.project(both, {"delta_mu": 2}, [50], bootstrap=resampled).table
    right = resampled.shifted(2).interval([50]).to_numpy()
    assert table[["projected_lower", "projected_upper"]].to_numpy() == pytest.approx(right)
    with pytest.raises(tx.InputError, match="knows nothing of temperature"):
        tx.project(tx.MultiType.fit(events, seasons), {"delta_mu": 2})
