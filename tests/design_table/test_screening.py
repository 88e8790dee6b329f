"""One gauge must not spoil a region."""

import threading

import numpy as np
import pytest

import tenaxlib as tx
from studies.experiments.regions import HOURS, WORLDS, simulate_region
from tenaxlib._numerics.weibull import Tail
from tenaxlib.design_table.warming import log_factors
from tenaxlib.errors import FitWarning, collected, warn

MODEL = WORLDS["b = 0"]


def heard(gauges, **options):
    with collected() as caught:
        result = tx.design(gauges, periods=[2, 100], replicates=0, **options)
    return result, " ".join(str(warning) for warning in caught)


def changed(gauge, **columns):
    return {name: tx.Events(events.table.assign(**columns)) for name, events in gauge.items()}


@pytest.fixture(scope="module")
def region():
    return simulate_region([MODEL] * 4, 13, 11, hours=HOURS[:1])


def test_a_few_years_with_temperature_do_not_set_the_growth_of_many_without():
    dry = simulate_region([MODEL] * 5, 20, 12, thermometers=0, hours=HOURS[:1])
    before = heard(dry)[0].depths("0")
    for seed in range(6):
        (short,) = simulate_region([WORLDS["b = -0.03"]], 4, seed, hours=HOURS[:1]).values()
        result, said = heard(dry | {"short": short})
        assert result.depths("0").to_numpy() == pytest.approx(before.to_numpy(), rel=0.05)
        assert "Only 4 years have a temperature" in said


def test_a_few_fine_years_do_not_move_the_hourly_growth_of_many():
    network = tx.datasets.observed_network("Franconia")
    (fine,) = tx.datasets.observed_network("rio").values()
    fine = {name: events.in_years(events.years[:4]) for name, events in fine.items()}
    before = heard(network)[0].depths("812")
    after = heard(network | {"fine": fine})[0].depths("812").loc[60:]
    assert (after[100] / after[2]).tolist() == pytest.approx(before[100] / before[2], rel=0.03)


@pytest.mark.parametrize("flicker", [0, 0.02, 0.6])
def test_a_dead_thermometer_counts_as_none(region, flicker):
    noise = np.random.default_rng(0).normal(12, flicker, len(region["3"]["1h"]))
    result, said = heard(region | {"3": changed(region["3"], temperature=noise)}, warming=2)
    right, _ = heard(region | {"3": changed(region["3"], temperature=np.nan)}, warming=2)
    assert result.table.equals(right.table) and "temperature at 3 hardly varies" in said


def test_a_thermometer_that_died_keeps_its_good_years(region):
    def with_late(value):
        table = region["3"]["1h"].table
        late = table["temperature"].mask(table["year"] > 8, value)
        return heard(region | {"3": changed(region["3"], temperature=late)}, warming=2)

    result, said = with_late(-7.0)
    assert result.table.equals(with_late(np.nan)[0].table) and "in 9-12" in said
    assert result.stations["has_temperature"].all()


def test_a_thermometer_that_misses_the_heavy_storms_is_named(region):
    table = region["3"]["1h"].table
    light = table["temperature"].mask(table["depth"] > table["depth"].quantile(0.85))
    result, said = heard(region | {"3": changed(region["3"], temperature=light)})
    assert not result.stations["has_temperature"]["3"] and "under half" in said


def test_rain_is_kept_when_its_temperatures_are_from_other_years():
    record = tx.datasets.simulate_record(years=5, seed=1)
    result, said = heard(tx.Record(record.rain, record.temperature.shift(freq="7305D")))
    assert result.table.equals(heard(tx.Record(record.rain))[0].table) and "rain alone" in said


def test_a_fit_that_fails_is_named(region, monkeypatch):
    log_depths = Tail.log_depths

    def failing(tail, *arguments):
        found = log_depths(tail, *arguments)
        return found * np.nan if found.max() > np.log(500) else found

    monkeypatch.setattr(Tail, "log_depths", failing)
    huge = changed(region["3"], depth=lambda table: 100 * table["depth"])
    assert "The fit of huge failed" in heard(region | {"huge": huge})[1]


def test_the_count_of_cores_changes_no_number_and_no_warning(monkeypatch):
    """The longest duration is fitted first, and is held up until another has finished."""
    gauges = simulate_region([MODEL] * 2, 8, 13)
    del gauges["1"]["1h"]
    threads = set()
    overtaken = threading.Event()

    def noisy_factors(tenax, dew_points, shifts, duration, replicates):
        threads.add(threading.get_ident())
        if duration == 86400:
            assert overtaken.wait(60)
        warn(FitWarning, f"A doubt at {duration} s.")
        factors = log_factors(tenax, dew_points, shifts, duration, replicates)
        overtaken.set()
        return factors

    def design_on(cores):
        monkeypatch.setattr("tenaxlib.design_table.durations.thread_count", lambda: cores)
        threads.clear()
        shares = []
        with collected() as caught:
            result = tx.design(gauges, warming=2, replicates=300, progress=shares.append)
        assert sum(shares) == pytest.approx(1) and (len(threads) > 1) == (cores > 1)
        return result.table, [str(warning) for warning in caught]

    monkeypatch.setattr("tenaxlib.design_table.durations.log_factors", noisy_factors)
    overtaken.set()
    table, said = design_on(1)
    assert said[:3] == [f"For {h}h: A doubt at {3600 * h} s." for h in (24, 6, 1)]
    for cores in (2, 16):
        overtaken.clear()
        other_table, other_said = design_on(cores)
        assert other_table.equals(table) and other_said == said


def test_a_copy_is_skipped_though_it_has_fewer_years_and_comes_first(region):
    part = {"1h": region["2"]["1h"].in_years(range(3, 9))}
    result, said = heard({"part": part} | region)
    assert result.table.equals(heard(region)[0].table) and "same storms as 2" in said
    with pytest.raises(tx.InputError, match="part was skipped.*copy"):
        result.at("part")


def test_gauges_far_apart_share_nothing():
    places = tx.datasets.observed_gauges()
    networks = [tx.datasets.observed_network(name) for name in ("Netherlands", "Santa Catarina")]
    networks = [{name: {"1h": each["1h"]} for name, each in n.items()} for n in networks]
    both, _ = heard(networks[0] | networks[1], positions=places)
    assert both.stations["group"].value_counts().tolist() == [20, 9]
    for network in networks:
        alone, _ = heard(network, positions=places)
        assert both.depths(min(network)).equals(alone.depths(min(network)))


@pytest.mark.parametrize("network", ["Netherlands", "Santa Catarina", "Franconia"])
def test_real_networks_raise_no_alarm_about_their_data(network):
    gauges = tx.datasets.observed_network(network)
    result, said = heard(gauges, positions=tx.datasets.observed_gauges())
    assert not result.skipped
    assert not any(words in said for words in ("temperature at", "too far", "look too", "moved"))
