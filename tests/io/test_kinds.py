"""Kinds of header and of row that people bring. Each is made from a record whose values we know."""

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx

SIMULATED = tx.datasets.simulate_record(years=2, start=2001, seed=1)
FINE = SIMULATED.rain["2001-01-01 00:10":"2002-12-31 23:00"]
RAIN = FINE.resample("1h", closed="right", label="right").sum().round(1)
AIR = SIMULATED.temperature[RAIN.index]


def table(rain=RAIN, **columns):
    return {"time": rain.index, "rain": rain.to_numpy()} | columns


def same(found, expected):
    assert found.index.tz_localize(None).as_unit("s").equals(expected.index.as_unit("s"))
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("header", ["TA_F", "Tair_f", "temp_f", "AirTC_Avg", "T_air", "Dry Bulb"])
def test_celsius_under_many_headers(heard, header):
    same(heard(table(**{header: AIR.to_numpy()}))[0].temperature, AIR)


@pytest.mark.parametrize("header", ["temp_f", "TA_F", "AirTF_Avg", "temp (F)"])
def test_fahrenheit_is_still_converted(heard, header):
    same(heard(table(**{header: AIR.to_numpy() * 1.8 + 32}))[0].temperature, AIR)


def test_an_unknown_temperature_column_is_named(heard):
    record, said = heard(table(probe=AIR.to_numpy(), row=np.arange(len(AIR))))
    assert record.temperature is None and "['probe']" in said and "--temperature-column" in said
    same(heard(table(dewpt=AIR.to_numpy()))[0].dew_point, AIR)


@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("rain (0.2mm)", 0.2),
        ("rain [0.254 mm]", 0.254),
        ("precip (0.01 in)", 0.254),
        ("Regen (0,5 mm)", 0.5),
        ("rain (1/100 inch)", 0.254),
        ("rain (hundredths of an inch)", 0.254),
        ("tips (0.2 mm/tip)", 0.2),
    ],
)
def test_a_number_in_the_unit(heard, header, size):
    tips = (RAIN / size).round()
    same(heard({"time": RAIN.index, header: tips.to_numpy()})[0].rain, tips * size)
    same(heard(table(tips), rain_unit=f"{size}mm")[0].rain, tips * size)


@pytest.mark.parametrize("header", ["rain (0.1 mm)", "rain (mm; resolution 0.1 mm)"])
def test_a_resolution_is_no_unit(heard, header):
    same(heard({"time": RAIN.index, header: RAIN.to_numpy()})[0].rain, RAIN)


@pytest.mark.parametrize(
    ("above", "factor"),
    [
        ("rain   corrected precipitation (mm/day)\n", 24),
        ("# Units: inches\n", 1 / 25.4),
        ("Precipitation unit: 0.1 mm\n", 10),
        ("rain gauge at a height of 2 m\n", 1),
    ],
)
def test_a_unit_above_the_header(heard, above, factor):
    same(heard(table((RAIN * factor).round(7)), above)[0].rain, RAIN)


def test_stamps_in_the_middle_or_at_both_ends(heard):
    half = pd.Timedelta("30min")
    same(heard({"time (middle)": RAIN.index - half, "rain": RAIN.to_numpy()})[0].rain, RAIN)
    same(heard(table(RAIN.shift(freq=-half)), stamp="middle")[0].rain, RAIN)
    both = {"start": RAIN.index - 2 * half, "end": RAIN.index, "rain": RAIN.to_numpy()}
    same(heard(both)[0].rain, RAIN)


@pytest.mark.parametrize("decimals", [4, 5, 10])
def test_serial_dates(heard, decimals):
    serials = ((FINE.index - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")).to_numpy()
    record, said = heard({"date": serials.round(decimals), "rain": FINE.to_numpy()})
    same(record.rain, FINE)
    assert "1904" in said


def test_a_spreadsheets_errors_are_missing_and_counted(heard):
    cells = RAIN.astype(object)
    cells.iloc[[3, 5, 9, 30]] = "#DIV/0!", "#DIV/0!", "#VALUE!", "#NAME?"
    record, said = heard(table(cells))
    assert record.rain.isna().sum() == 4 and "'#DIV/0!'" in said


@pytest.mark.parametrize("how", ["overlapping", "swapped", "shuffled"])
def test_downloads_pasted_together(heard, how):
    pasted = {
        "overlapping": pd.concat([RAIN[:"2002-01"], RAIN["2002":]]),
        "swapped": pd.concat([RAIN["2002":], RAIN[:"2001"]]),
        "shuffled": RAIN.sample(frac=1, random_state=0),
    }[how]
    record, said = heard(table(pasted))
    same(record.rain, RAIN)
    assert "sorted" in said


def test_pasted_downloads_on_a_local_clock_or_in_conflict(heard):
    local = RAIN.tz_localize("UTC").tz_convert("Europe/Zurich").tz_localize(None)
    pasted = pd.concat([local.iloc[:8000], local.iloc[7000:]])
    same(heard(table(pasted), time_zone="Europe/Zurich")[0].rain, RAIN)
    revised = pd.concat([RAIN.iloc[:200] + 1, RAIN])
    with pytest.raises(tx.InputError, match="conflict in 200.*--overlap"):
        heard(table(revised))
    same(heard(table(revised), overlap="last")[0].rain, RAIN)


@pytest.mark.parametrize(("period", "at"), [("h", "0h"), ("D", "0h"), ("D", "9h")])
def test_a_total_that_restarts_by_the_clock_loses_no_rain(heard, period, at):
    total = FINE.groupby((FINE.index - pd.Timedelta(at)).ceil(period)).cumsum().round(1)
    with pytest.raises(tx.InputError, match="running total.*--cumulative"):
        heard(table(total))
    same(heard(table(total), cumulative=True)[0].rain[1:], FINE[1:])


@pytest.mark.parametrize(("rows", "reads"), [(1, 0), (5, 0), (300, 0), (1, 5000), (2, 17.3)])
def test_a_counter_that_drops_out_makes_no_cloudburst(heard, rows, reads):
    total = RAIN.cumsum().round(1)
    total.iloc[9000 : 9000 + rows] = reads
    found = heard(table(total), cumulative=True)[0].rain
    assert found.isna().sum() == rows + 2
    same(found.dropna(), RAIN[found.notna()])


@pytest.mark.parametrize("options", [{}, {"dry_steps": "absent", "step": "1h"}])
def test_reports_within_the_hour_are_not_counted_twice(heard, options):
    wet = RAIN[RAIN > 0.3]
    minutes = pd.to_timedelta(np.random.default_rng(0).integers(5, 50, len(wet)), "min")
    specials = pd.Series((wet.to_numpy() / 2).round(1), wet.index - minutes)
    same(heard(table(pd.concat([RAIN, specials]).sort_index()), **options)[0].rain, RAIN)


def faulty(kind):
    rain = RAIN.copy()
    if kind == "stuck":
        rain["2002-05-03":"2002-05-04"] = 6.3
    elif kind == "accumulated":
        rain["2002-05-03":"2002-05-09"] = np.nan
        rain["2002-05-10 00:00"] = 77.7
    elif kind == "code":
        rain.iloc[[100, 5000, 9000]] = 99.9
    else:
        totals = RAIN.rolling(kind).sum().round(1) * (RAIN.index.hour % kind == 0)
        rain["2002-03":"2002-08"] = totals["2002-03":"2002-08"]
    return rain


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("stuck", "stuck"),
        ("accumulated", "after a gap"),
        ("code", "code"),
        (24, "once a day"),
        (6, "every 6 hours"),
    ],
)
def test_a_fault_is_missing_in_a_file_and_in_a_series_unless_it_is_kept(heard, kind, words):
    rain = faulty(kind)
    with pytest.warns(tx.errors.MissingDataWarning, match=words):
        mended = tx.Record(rain).rain
    assert (mended > RAIN).sum() <= 1 and mended.count() > 0.7 * len(RAIN)
    record, said = heard(table(rain))
    same(record.rain, mended)
    assert words in said and "--keep-suspect" in said
    same(heard(table(rain), keep_suspect=True)[0].rain, rain)
    same(tx.Record(rain, question=False).rain, rain)


def test_months_of_zeros_are_missing():
    with pytest.warns(tx.errors.MissingDataWarning, match="zeros"):
        rain = tx.Record(RAIN.mask(RAIN.index > "2002-05", 0)).rain
    assert rain["2002-05-02":].isna().all()
    same(rain[:"2002-04-15"], RAIN[:"2002-04-15"])


@pytest.mark.parametrize(("rain", "words"), [(FINE * 6, "mm/h"), (RAIN / 25.4, "inches")])
def test_a_series_in_another_unit_is_refused_until_it_is_confirmed(rain, words):
    with pytest.raises(tx.InputError, match=f"{words}.*question=False"):
        tx.Record(rain)
    same(tx.Record(rain, question=False).rain, rain)


def test_a_packed_models_constant_for_dry_is_no_stuck_sensor():
    same(tx.Record(RAIN + 0.0004).rain, RAIN + 0.0004)


def test_rates_at_a_dry_site_are_seen_in_their_steps():
    with pytest.raises(tx.InputError, match="multiples of 0.6"):
        tx.Record((6 * FINE.clip(upper=4)).where(FINE.index.day % 4 == 0, 0))


@pytest.mark.parametrize(("rain", "seconds"), [(FINE, 20), (RAIN, 300)])
def test_stamps_off_the_grid(heard, rain, seconds):
    late = pd.to_timedelta(np.random.default_rng(0).integers(-seconds, seconds, len(rain)), "s")
    record, said = heard(table(rain.set_axis(rain.index + late)))
    same(record.rain, rain)
    assert "off the steps" in said


@pytest.mark.parametrize("rounded", ["s", "min"])
def test_a_row_for_each_tip_even_two_in_one_stamp(heard, rounded):
    counts = (FINE / 0.2).round().astype(int)
    ends = counts.index.repeat(counts)
    early = pd.to_timedelta(np.random.default_rng(0).integers(0, 540, len(ends)), "s")
    tips = pd.Series(0.2, (ends - early).ceil(rounded).sort_values())
    found = heard(table(tips), step="10min")[0].rain
    same(found, 0.2 * counts[ends[0] : ends[-1]])


def test_masked_values_stay_out_of_a_fit():
    maxima = np.random.default_rng(0).gumbel(20, 5, 30)
    masked = np.ma.masked_equal(np.append(maxima, 9999.0), 9999.0)
    for fit in (tx.Gev.fit, tx.Normal.fit):
        with pytest.warns(tx.errors.MissingDataWarning, match="1 of the 31"):
            assert fit(masked) == fit(maxima)
    with pytest.raises(tx.InputError, match="missing"):
        tx.evaluation.mann_kendall(masked)
