"""Grids and models' files that would give a wrong number without a word, or a traceback."""

import json
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tenaxlib as tx

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
QUICK = ("--workers", 1, "--b", "zero", "--return-periods", 20)


@pytest.fixture(scope="module")
def cell(grid):
    """Hourly depths in mm, on real dates."""
    one = grid.isel(lat=[1], lon=[2])
    one = one.assign(pr=(3600 * one["pr"].astype(float)).round(1).assign_attrs(units="mm"))
    stamps = pd.date_range("2001-01-01 01:00", periods=one.sizes["time"], freq="h")
    return one.assign_coords(time=stamps).drop_vars("tas")


@pytest.fixture
def run(tenax, tmp_path):
    """`tenax grid` on the parts, saved as 0.nc, 1.nc and so on."""

    def run(*parts, options=()):
        files = [tmp_path / f"{number}.nc" for number in range(len(parts))]
        for part, file in zip(parts, files, strict=True):
            part.to_netcdf(file)
        return tenax("grid", *files, "-o", tmp_path / "out.nc", *QUICK, *options)

    return run


def daily_level(data, **options):
    return tx.fit_grid(data, ["24h"], [20], model="smev", **options)["return_level"].item()


def flagged(levels, name):
    bit = levels["doubts"].attrs["flag_meanings"].split().index(name)
    return (levels["doubts"] & 2**bit > 0).to_numpy()


@pytest.mark.parametrize(("hours", "first"), [(24, 0), (12, 8), (6, 3), (10**6, 0)])
def test_a_running_total_has_no_answer_until_its_differences_are_taken(cell, hours, first):
    rain = cell["pr"].to_numpy().ravel()
    total = pd.Series(rain).groupby((np.arange(len(rain)) - first) // hours).cumsum()
    metres = (total.to_numpy() / 1000).astype("float32").reshape(-1, 1, 1)
    data = cell.assign(pr=(cell["pr"].dims, metres, {"units": "m"}))
    with pytest.warns(tx.TenaxWarning, match="running total.*cumulative=True"):
        assert np.isnan(daily_level(data))
    assert daily_level(data, cumulative=True) == pytest.approx(daily_level(cell), rel=0.005)


def test_real_era5_land_is_refused_and_then_read_right(tenax, reference, tmp_path):
    (file,) = reference.glob("exports/era5-land-hourly/*.nc")
    place = {"station_id": "6.917,-10.903"}
    with pytest.raises(tx.InputError, match="running total"):
        tx.read_record(file, **place)
    rain = tx.read_record(file, cumulative=True, **place).rain
    assert (rain.sum(), rain.max()) == pytest.approx((59.393, 6.521), abs=0.01)
    assert "running total" in tenax("grid", file, "-o", tmp_path / "a.nc", *QUICK).stderr


def bounded(data, hours):
    ends = data["time"].to_numpy()
    starts = ends - np.asarray(hours).astype("timedelta64[h]")
    result = data.assign(edges=(("time", "side"), np.column_stack([starts, ends])))
    return result.assign_coords(time=result["time"].assign_attrs(bounds="edges"))


@pytest.mark.parametrize(
    ("every", "hours", "cause"),
    [(1, 3, "covers 3h"), (6, 1, "covers 1h"), (1, np.arange(480) % 24 + 1, "running total")],
)
def test_time_bounds_must_match_the_step(cell, every, hours, cause):
    data = bounded(cell.isel(time=slice(0, 480 * every, every)), hours)
    for read in (tx.fit_grid, tx.Record):
        with pytest.raises(tx.InputError, match=f"time bounds.*{cause}"):
            read(data)


def test_bounds_from_the_first_to_the_last_hour_of_a_day_are_accepted(cell):
    days = cell.coarsen(time=24, coord_func="max").sum()
    assert tx.Record(bounded(days, 23)).rain.sum() == pytest.approx(cell["pr"].sum())


def test_wrong_bounds_can_be_overruled(cell):
    assert daily_level(bounded(cell, 3), cumulative=False) == daily_level(cell)


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ({"cell_methods": "time: maximum"}, "not all the rain"),
        ({"cell_methods": "time: sum (interval: 6 hours)"}, "covers 6h"),
        ({"units": "mm/3h"}, "covers 3h"),
    ],
)
def test_attributes_that_contradict_the_step_are_refused(cell, attributes, cause):
    with pytest.raises(tx.InputError, match=cause):
        tx.fit_grid(cell.assign(pr=cell["pr"].assign_attrs(attributes)))


def test_means_of_hourly_depths_draw_advice_that_works(cell):
    sums = cell.coarsen(time=3, coord_func="max").sum()
    means = (sums["pr"] / 3).assign_attrs(units="mm", cell_methods="area: time: mean")
    with pytest.warns(tx.TenaxWarning, match="rain_unit='mm/h'"):
        daily_level(means)
    assert daily_level(means, rain_unit="mm/h") == pytest.approx(daily_level(sums))


def test_every_third_hour_of_era5_is_questioned_until_it_is_confirmed(cell):
    third = (cell["pr"][::3] / 1000).rename("tp").assign_attrs(units="m")
    with pytest.warns(tx.TenaxWarning, match="ERA5 accumulates each over one hour"):
        daily_level(third)
    with warnings.catch_warnings(record=True, action="always") as heard:
        daily_level(third, rain_unit="m")
    assert not any("ERA5" in str(each.message) for each in heard)


def test_a_grid_that_is_far_too_wet_is_questioned(cell):
    with pytest.warns(tx.TenaxWarning, match="mm a year.*rain_unit"):
        daily_level(cell.assign(pr=cell["pr"] + 12 * (cell["pr"] > 0)))


@pytest.mark.parametrize(
    ("name", "values", "unit"),
    [
        ("delta_mu", [2, -9999, 2], "K"),
        ("delta_mu", [287, 288, 289], "K"),
        ("delta_mu", [3, 4, 5], "degF"),
        ("n_factor", [95, 96, 97], "1"),
        ("n_factor", [1, 2, 3], "%"),
        ("sigma_factor", [0.05, 1, 1], "1"),
    ],
)
def test_a_map_of_change_is_checked_like_a_number(grid, name, values, unit):
    change = xr.DataArray(values, {"lon": grid["lon"]}, attrs={"units": unit})
    with pytest.raises(tx.InputError, match=name):
        tx.fit_grid(grid, **{name: change})


def as_stations(data):
    return data.stack(station=("lat", "lon")).reset_index("station")


@pytest.mark.parametrize("by_period", [True, False])
def test_coordinates_that_are_no_index_are_compared(run, grid, by_period):
    stations = as_stations(grid)
    backwards = stations.isel(station=slice(None, None, -1))
    renamed = backwards.reset_coords().rename(lat="latitude", lon="longitude")
    if by_period:
        done = run(stations.isel(time=slice(8760)), backwards.isel(time=slice(8760, None)))
    else:
        done = run(stations[["pr"]], renamed.drop_vars("pr"))
    assert done.exit_code == 2 and "1.nc are not on one grid" in done.stderr
    with pytest.raises(tx.InputError, match="differs from the grid"):
        tx.fit_grid(stations, delta_mu=0 * backwards["tas"].isel(time=0, drop=True))


def test_single_precision_and_a_sensors_height_are_no_disagreement(run, grid):
    data = grid.assign_coords(lat=[47.1, 47.6])
    warmth = data[["tas"]].assign_coords(lat=np.float32([47.1, 47.6]), height=2)
    assert "6 of 6 cells" in run(data[["pr"]].assign_coords(height=0), warmth).stdout


def test_calendars_must_agree_in_every_reader(run, grid, tmp_path):
    one = grid.isel(lat=[0], lon=[0], time=slice(0, 24 * 800, 24))
    other = one[["tas"]].assign_coords(time=one["time"].assign_attrs(calendar="360_day"))
    assert "calendars differ" in run(one[["pr"]], other).stderr
    for read in (tx.read_record, tx.read_daily_model):
        with pytest.raises(tx.InputError, match="calendars differ"):
            read(tmp_path / "0.nc", tmp_path / "1.nc")
    with pytest.raises(tx.InputError, match="calendars differ"):
        tx.fit_grid(one.assign(tas=other["tas"].rename(time="days")))
    with pytest.raises(tx.InputError, match="calendars differ"):
        tx.Record(one["pr"], other["tas"])


def test_positions_that_are_repeated_at_every_step_are_compared(run, grid):
    day = grid.isel(time=slice(24))
    day = day.assign(XLAT=day["lat"] + 0 * day["tas"]).drop_vars(["lat", "lon"])
    done = run(day.drop_vars("tas"), day.drop_vars("pr").assign(XLAT=day["XLAT"] + 0.01))
    assert "differ in 'lat'" in done.stderr


def test_design_takes_one_cell_as_the_remedy_for_crossing_curves_says(tenax, grid, tmp_path):
    grid.to_netcdf(tmp_path / "run.nc")
    words = ("--station-id", "45.25,5.5", "--bootstrap", 0, "--durations", "1h,2h")
    assert tenax("design", tmp_path / "run.nc", *words).exit_code == 0


def test_one_record_from_two_places_is_questioned(grid, tmp_path):
    year = grid.isel(time=slice(8760))
    year[["pr"]].isel(lat=0, lon=0).to_netcdf(tmp_path / "pr.nc")
    year[["tas"]].isel(lat=1, lon=2).to_netcdf(tmp_path / "tas.nc")
    with pytest.warns(tx.TenaxWarning, match="48 km away"):
        tx.read_record(tmp_path / "pr.nc", tmp_path / "tas.nc")


def test_each_file_that_gives_nothing_is_named(run, grid):
    early, late = grid.isel(time=slice(52560)), grid.isel(time=slice(52560, None))
    done = run(early, late.rename(pr="P", tas="T"), grid.isel(time=slice(0)), late[["tas"]])
    idle = [line for line in done.stderr.splitlines() if "Nothing was used" in line]
    assert done.exit_code == 0 and len(idle) == 3
    assert all(f"{number}.nc" in line for number, line in enumerate(idle, 1))


def test_a_zip_is_read_whatever_its_name(tenax, grid, tmp_path):
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        for name in grid:
            archive.writestr(f"{name}.nc", bytes(grid[[name]].to_netcdf(engine="h5netcdf")))
    tenax("grid", tmp_path / "download.nc", "-o", tmp_path / "out.nc", *QUICK)
    right = tx.fit_grid(grid, periods=[20], b="zero")
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "out.nc")["a"], right["a"])
    assert len(list(tmp_path.iterdir())) == 2


def test_the_julian_calendar_has_the_usual_dates(cell):
    clock = {"units": "hours since 2001-01-01", "calendar": "julian"}
    julian = cell.assign_coords(time=("time", 1 + np.arange(cell.sizes["time"]), clock))
    assert tx.Record(julian).rain.equals(tx.Record(cell).rain)


@pytest.mark.parametrize(
    ("times", "clock"),
    [
        ([0, 1, 2], {"units": "months since 2001-01-01"}),
        ([0, 1, 2], {"units": "hours since the start"}),
        ([0, 1, 2], {"units": "hours since 2001-01-01", "calendar": "none"}),
        ([0, 1, 2], {"units": 1}),
        ([0, np.nan, 2], {"units": "hours since 2001-01-01"}),
        ([0, 1, 1e36], {"units": "hours since 2001-01-01"}),
        ([0, 1, 2], {"units": "hours since 2001-01-01", "bounds": "lat"}),
    ],
)
def test_an_unusual_time_axis_gets_a_message(run, grid, tmp_path, times, clock):
    done = run(grid.isel(time=slice(3)).assign_coords(time=("time", times, clock)))
    assert done.exit_code == 2 and "time" in done.stderr
    for read, place in ((tx.read_record, "station_id"), (tx.read_daily_model, "point")):
        with pytest.raises(tx.InputError):
            read(tmp_path / "0.nc", **{place: 0})


@pytest.mark.parametrize("names", [("period", "n"), ("edge", "my lon"), ("duration", "change")])
def test_a_dimension_may_have_any_name(run, grid, tmp_path, names):
    data = grid.rename(dict(zip(("lat", "lon"), names, strict=True)))
    done = run(data, options=("--delta-mu", 1, "--plot", tmp_path / "map.png"))
    assert "6 of 6 cells" in done.stdout


def test_a_further_dimension_draws_advice_that_works_and_expver_needs_none(cell, tmp_path):
    is_early = cell["time"] < np.datetime64("2003-05-01")
    halves = [cell.where(is_early), cell.where(~is_early)]
    xr.concat(halves, pd.Index([1, 5], name="expver")).to_netcdf(tmp_path / "era5.nc")
    assert tx.read_record(tmp_path / "era5.nc").rain.sum() == pytest.approx(cell["pr"].sum())
    both = xr.concat([cell, cell], pd.Index([1, 5], name="level"))
    both.to_netcdf(tmp_path / "both.nc")
    with pytest.raises(tx.InputError, match="level=1, in a file of its own") as refusal:
        tx.read_record(tmp_path / "both.nc")
    assert "select" not in str(refusal.value)
    both.sel(level=1).to_netcdf(tmp_path / "one.nc")
    assert tx.read_record(tmp_path / "one.nc").rain.sum() == pytest.approx(cell["pr"].sum())


def test_crossing_curves_and_explosive_changes_are_flagged(grid):
    with pytest.warns(tx.TenaxWarning, match="implausible change"):
        steep = tx.fit_grid(grid, periods=[100], b=-0.025, delta_mu=2)
    beyond = (steep["change"] > 1.21**2 - 1).squeeze("period").to_numpy()
    assert beyond.any() and (flagged(steep, "implausible_change") == beyond).all()
    assert not flagged(tx.fit_grid(grid, b="zero", delta_mu=2), "implausible_change").any()


def test_real_gauges_curves_cross_only_with_the_papers_settings(reference):
    records = [tx.read_record(*reference.glob(f"knmi/uurgeg_{name}*")) for name in (260, 283, 380)]
    columns = {"pr": "rain", "tas": "temperature"}
    tables = {k: pd.concat([getattr(r, v) for r in records], axis=1) for k, v in columns.items()}
    stations = xr.Dataset(
        {name: (("time", "station"), table.to_numpy()) for name, table in tables.items()},
        {"time": tables["pr"].index.tz_localize(None)},
    )
    hour, longer = tx.fit_grid(stations, ["1h", "3h"], [1000], b="free")["return_level"][:, 0]
    assert ((hour < longer) & (longer < 3 * hour)).all()
    levels = tx.fit_grid(stations, ["1h", "3h"], [1000], b="free", paper=True)
    hour, longer = levels["return_level"].to_numpy()[:, 0]
    crossing = (longer < hour) | (longer > 3 * hour)
    assert crossing.any() and (flagged(levels, "curves_cross") == crossing).all()


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 365), ("360_day", 360)])
def test_evaluate_on_a_short_dry_model_without_leap_days(tenax, tmp_path, calendar, days):
    for name, seed, factor in (("gauge", 1, 1), ("model", 2, 0.85)):
        rain = tx.datasets.simulate_grid(1, 1, years=9, seed=seed)["pr"][: 9 * 24 * days]
        rain = rain.assign_coords(time=(rain["time"] + 1).assign_attrs(rain["time"].attrs))
        rain["time"].attrs["calendar"] = calendar
        (factor * rain).assign_attrs(rain.attrs).to_netcdf(tmp_path / f"{name}.nc")
    sides = ("--observed", tmp_path / "gauge.nc", "--simulated", tmp_path / "model.nc")
    done = tenax("evaluate", *sides)
    assert "gaps" not in done.stderr
    assert "Failed: none, but the records are too short to tell" in done.stdout
    assert json.loads(tenax("evaluate", *sides, "--json").stdout)["too_short"]


def test_evaluate_names_the_models_own_flags(tenax, cell, tmp_path):
    cell.to_netcdf(tmp_path / "gauge.nc")
    cell["pr"].cumsum("time").assign_coords(cell.coords).to_netcdf(tmp_path / "model.nc")
    sides = ("--observed", tmp_path / "gauge.nc", "--simulated", tmp_path / "model.nc")
    assert "(--simulated-cumulative)" in tenax("evaluate", *sides).stderr
    assert "Failed: none" in tenax("evaluate", *sides, "--simulated-cumulative").stdout
