import json
import re
import warnings

import cftime
import h5py
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tenaxlib as tx
from tenaxlib.errors import DrizzleWarning, FitWarning

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")


@pytest.fixture(scope="module")
def real_dates(grid):
    return grid.assign_coords(
        time=pd.date_range("2001-01-01", periods=grid.sizes["time"], freq="h")
    )


def reasons(levels):
    return np.array(levels["status"].attrs["flag_meanings"].split())[levels["status"][0]]


def test_a_cell_equals_tenax_fit_on_its_series(tenax, real_dates, tmp_path):
    cell = real_dates.isel(lat=1, lon=2)
    rain = 3600 * cell["pr"].to_series().astype(float)
    table = pd.DataFrame(
        {"rain": rain, "temperature": cell["tas"].to_series().astype(float) - 273.15}
    )
    table.to_parquet(tmp_path / "cell.parquet")
    options = ("--duration", "3h", "--delta-mu", 2, "--bootstrap", 40, "--json")
    rows = json.loads(tenax("fit", tmp_path / "cell.parquet", *options).stdout)["return_levels"]
    found = tx.fit_grid(real_dates, ["3h"], delta_mu=2, replicates=40).isel(
        duration=0, lat=1, lon=2
    )
    for ours, theirs in {
        "return_level": "depth",
        "upper": "upper",
        "projected": "projected",
    }.items():
        assert found[ours].to_numpy() == pytest.approx([row[theirs] for row in rows], rel=1e-4)


def test_annual_rain_is_the_mean_of_the_valid_years(grid):
    data = grid.copy(deep=True)
    data["pr"][:8760, 0, 1] = np.nan
    found = tx.fit_grid(data, model="smev", wet_threshold=1e-5, min_storm="0min").isel(duration=0)
    years = np.array([[8, 7, 8], [8, 8, 8]])
    assert (found["years"] == years).all()
    totals = 3600 * data["pr"].astype(float).sum("time").to_numpy()
    assert found["annual_rain"].to_numpy() == pytest.approx(totals / years, rel=1e-4)


def test_the_future_interval_holds_the_warmed_replicates(real_dates):
    """With b = 0, warming multiplies each replicate's depths by its own exp(a * warming)."""
    cell = real_dates.isel(lat=1, lon=2)
    options = {"b": "zero", "delta_mu": 1.7, "replicates": 50, "level": 0.8, "seed": 3}
    found = tx.fit_grid(cell, periods=[30], paper=True, **options).squeeze()
    events = tx.ordinary_events(tx.Record(cell), paper=True)
    resampled = tx.bootstrap(tx.Tenax.fit(events, "zero", paper=True), events, 50, seed=3)
    present = resampled.return_levels([30])[30]
    future = present * np.exp(1.7 * resampled.parameters["a"])
    ends = [found[name].item() for name in ("lower", "upper", "projected_lower", "projected_upper")]
    assert ends == pytest.approx(
        [*present.quantile([0.1, 0.9]), *future.quantile([0.1, 0.9])], 1e-5
    )


@pytest.fixture(scope="module")
def dutch_gauges(reference):
    """Twelve real gauges as a list of stations. They differ in their gaps and their events."""
    names = sorted({path.name[:10] for path in reference.glob("knmi/*.zip")})[:12]
    with warnings.catch_warnings(action="ignore"):
        records = [tx.read_record(*sorted(reference.glob(f"knmi/{name}*"))) for name in names]
    rain = pd.concat([record.rain for record in records], axis=1, sort=True)
    warmth = pd.concat([record.temperature for record in records], axis=1, sort=True)
    axes = ("time", "station")
    variables = {
        "pr": (axes, rain.to_numpy()),
        "tas": (axes, warmth.reindex(rain.index).to_numpy()),
    }
    return records, xr.Dataset(variables, {"time": rain.index.tz_localize(None)})


@pytest.mark.parametrize(
    "choices", [{}, {"b": "free", "link": "exponential", "resolution": "auto"}, {"b": -0.01}]
)
def test_real_gauges_in_a_grid_equal_those_fitted_alone(dutch_gauges, choices):
    records, stations = dutch_gauges
    found = tx.fit_grid(stations, ["1h", "6h"], [100], **choices)
    for station, record in enumerate(records):
        for row, duration in enumerate(["1h", "6h"]):
            alone = tx.Tenax.fit(tx.ordinary_events(record, duration), **choices)
            cell = found.isel(station=station, duration=row, period=0)
            assert cell["return_level"].item() == pytest.approx(alone.return_level(100), rel=1e-8)
            assert cell["b"].item() == pytest.approx(alone.magnitude.b, abs=1e-10)


def test_a_failure_or_a_doubt_stays_with_its_own_cell(grid):
    data = grid.copy(deep=True)
    data["tas"][:, 0, 0] = 280  # it fails before the solver
    data["tas"][:, 0, 2] = 560 - data["tas"][:, 0, 2]  # it rains harder in the cold
    found = tx.fit_grid(data, b="zero")
    usual = tx.fit_grid(grid, b="zero")
    assert reasons(found).ravel().tolist() == ["fit_failed", *["fitted"] * 5]
    assert found["a"][0, 0, 2].item() == pytest.approx(-usual["a"][0, 0, 2].item(), rel=1e-4)
    bit = found["doubts"].attrs["flag_meanings"].split().index("doubtful_fit")
    assert np.flatnonzero(found["doubts"] & 2**bit).tolist() == [2]
    xr.testing.assert_allclose(found["a"][:, 1], usual["a"][:, 1], rtol=1e-12)


def test_lazy_input_gives_lazy_output_whatever_its_chunks_and_order(grid, levels):
    lazy = tx.fit_grid(grid.chunk(time=8760).transpose("lon", "time", "lat"), tile_cells=2)
    assert lazy["return_level"].chunks is not None
    xr.testing.assert_allclose(
        lazy["return_level"].transpose(..., "lat", "lon"), levels["return_level"]
    )


def test_stations_members_and_a_rotated_pole(grid, levels):
    stations = grid.stack(station=("lat", "lon")).reset_index("station").expand_dims(member=2)
    found = tx.fit_grid(stations)
    assert found["return_level"].dims == ("duration", "period", "member", "station")
    assert np.allclose(found["return_level"][0, :, 1], levels["return_level"][0].data.reshape(7, 6))
    rotated = grid.rename(lat="rlat", lon="rlon").assign(
        pole=((), 0, {"grid_north_pole_latitude": 39})
    )
    rotated["pr"] = rotated["pr"].assign_attrs(grid_mapping="pole")
    assert tx.fit_grid(rotated)["pole"].attrs == {"grid_north_pole_latitude": 39}
    assert len(tx.plots.grid(found, ax=plt.figure().subplots()).collections[0].get_array()) == 6


@pytest.mark.parametrize("cut", [{"lat": [1]}, {"lon": [2]}, {"lat": 1}, {"lat": [1], "lon": [2]}])
def test_the_map_of_a_single_row_shows_each_cell_at_its_place(levels, cut):
    row = levels.isel(cut)
    (dots,) = tx.plots.grid(row, ax=plt.figure().subplots()).collections
    places = dots.get_offsets()
    assert len(places) == row["lat"].size * row["lon"].size
    depths = levels["return_level"].isel(duration=0).sel(period=100)
    for (lon, lat), shown in zip(places, dots.get_array(), strict=True):
        assert shown == depths.sel(lat=lat, lon=lon).item()


def test_a_360_day_calendar_has_its_own_years_and_months(grid):
    data = grid.isel(time=slice(8 * 8640), lat=[0], lon=[0]).copy(deep=True)
    data["time"].attrs["calendar"] = "360_day"
    for hour in (54, 55):  # so that no storm is too light to count
        data["pr"][hour::120] += 0.5 / 3600
    found = tx.fit_grid(
        xr.decode_cf(data), season=[2], max_missing=0, model="smev", threshold_quantile=0.5
    )
    # One storm in five days makes six in a February of 30.
    assert (found["years"].item(), found["events"].item()) == (8, 48)


def test_time_bounds_say_when_a_step_ends(grid):
    data = grid.isel(lat=0, lon=0)
    hours = data["time"].to_numpy()
    bounded = data.assign(edges=(("time", "side"), np.column_stack([hours, hours + 1])))
    bounded["time"] = bounded["time"].assign_attrs(bounds="edges")
    assert tx.Record(bounded).rain.index[0] == pd.Timestamp("1991-01-01 01:00")


def test_bad_cells_are_nan_with_a_reason_and_counted_once(grid, levels):
    data = grid.copy(deep=True)
    data["pr"][:, 0, 0] = np.nan
    data["pr"][:, 0, 1] = 0
    data["pr"][:, 0, 2] += np.resize([0.11, 0.15, 0.13], data.sizes["time"]) / 3600
    data["tas"][:, 1, 0] = np.nan
    data["pr"][5, 1, 1] = -999
    with pytest.warns(FitWarning, match="No answer in 1 of 6 cells: drizzle.*wet_threshold"):
        found = tx.fit_grid(data)
    assert reasons(found).tolist() == [
        ["no_data", "too_few_events", "drizzle_joins_storms"],
        ["no_temperature", "impossible_values", "fitted"],
    ]
    assert found["return_level"].count() == 7
    sound, usual = (each["return_level"][..., 1, 2] for each in (found, levels))
    xr.testing.assert_allclose(sound, usual, rtol=1e-12)
    with pytest.warns(DrizzleWarning, match="wet_threshold=0.2 "):
        tx.ordinary_events(tx.Record(data.isel(lat=0, lon=2)))
    assert reasons(tx.fit_grid(data, wet_threshold=0.2))[0, 2] == "fitted"


def doubted(levels, name):
    bit = levels["doubts"].attrs["flag_meanings"].split().index(name)
    return np.flatnonzero(levels["doubts"] & 2**bit).tolist()


def test_a_cell_loses_the_values_that_a_file_would_and_says_so(grid):
    faulty = grid.copy(deep=True)
    blanked = grid.copy(deep=True)
    for name, steps, cell, value in [
        ("pr", [654], (0, 1), 555 / 3600),
        ("tas", [654], (1, 0), 400),
        ("tas", range(3000, 3400), (1, 2), 290),
    ]:
        faulty[name][steps, *cell] = value
        blanked[name][steps, *cell] = np.nan
    with pytest.warns(tx.errors.DataWarning, match="In 3 of 6 cells: suspect values"):
        found = tx.fit_grid(faulty)
    assert doubted(found, "suspect_values") == [1, 3, 5]
    xr.testing.assert_allclose(found["return_level"], tx.fit_grid(blanked)["return_level"])


def test_the_remedy_for_suspect_values_shows_them(tenax, real_dates, tmp_path):
    data = real_dates.copy(deep=True)
    data["pr"][654, 1, 2] = 555 / 3600
    data.to_netcdf(tmp_path / "run.nc")
    run = tenax("grid", tmp_path / "run.nc", "-o", tmp_path / "out.nc", "--workers", 1)
    assert "tenax fit (--station-id LAT,LON)" in run.stderr
    run = tenax("fit", tmp_path / "run.nc", "--station-id", "45.25,5.5", "--bootstrap", 0)
    assert "the first is 555 at" in run.stderr


def test_the_dew_point_is_used_if_it_is_named_and_refused_if_not(grid, levels):
    both = grid.assign(d2m=(grid["tas"] - 4).assign_attrs(units="K"))
    for name in (None, "tas"):
        with pytest.raises(tx.InputError, match="dew point, name its variable"):
            tx.fit_grid(both, covariate="dew-point", temperature=name)
    found = tx.fit_grid(both, covariate="dew-point", temperature="d2m")
    assert found["mu"].to_numpy() == pytest.approx(levels["mu"].to_numpy() - 4, abs=1e-4)
    assert tx.fit_grid(both, covariate=None).attrs["model"] == "smev"
    with pytest.raises(tx.InputError, match="covariate is 'dew'"):
        tx.fit_grid(both, covariate="dew")


@pytest.mark.parametrize("kind", [pd.TimedeltaIndex, np.array, pd.Series, iter])
def test_durations_may_come_in_any_collection(grid, kind):
    found = tx.fit_grid(grid.isel(lat=0, lon=0), kind(["6h", "60min"]))
    assert found["duration"].to_numpy().tolist() == [60, 360]


def test_a_cell_has_its_own_counts_choices_and_factors(real_dates):
    cell = real_dates.isel(lat=0, lon=1)
    events = tx.ordinary_events(tx.Record(cell))
    found = tx.fit_grid(cell, model="smev", threshold_quantile=0.7).squeeze()
    assert found["n"].item() == len(events) / 8
    assert found["shape"].item() == pytest.approx(tx.Smev.fit(events, threshold_quantile=0.7).shape)
    found = tx.fit_grid(cell, periods=[20], sigma_factor=1.2, n_factor=0.7).squeeze()
    right = tx.Tenax.fit(events).shifted(sigma_factor=1.2, n_factor=0.7).return_level(20)
    assert found["projected"].item() == pytest.approx(right)


def test_a_start_stamp_is_moved_a_step_forward(real_dates):
    rain = tx.Record(real_dates.isel(lat=0, lon=0), stamp="start").rain
    assert rain.index[0] == pd.Timestamp("2001-01-01 01:00")


def test_doubts_are_counted_only_in_cells_that_have_an_answer(grid):
    data = grid.copy(deep=True)
    data["pr"][2000:, 1, 1] = 0
    with pytest.warns(tx.errors.ShortRecordWarning, match="In 5 of 6 cells: short record"):
        found = tx.fit_grid(data, keep_suspect=True)
    assert 4 in doubted(found, "short_record")
    assert found["n"][0, 1, 1] == found["events"][0, 1, 1] / 8 > 0


def test_a_future_that_fails_leaves_the_cells_present(grid):
    found = tx.fit_grid(grid, periods=[10], b=-0.02, delta_mu=15, sigma_factor=4).squeeze()
    assert found["return_level"].count() == 6 and found["projected"].count() == 0
    assert doubted(found, "doubtful_fit") == list(range(6))


def test_a_cell_whose_temperature_misses_every_storm_lacks_temperature(grid):
    data = grid.copy(deep=True)
    data["pr"][:200] = 0
    data["tas"][100:, 0, 1] = np.nan
    assert reasons(tx.fit_grid(data))[0].tolist() == ["fitted", "no_temperature", "fitted"]


@pytest.mark.parametrize("tile_cells", [1, 2, None])
def test_a_map_of_warming_scales_each_cell_by_its_own_rate(grid, tile_cells):
    warming = xr.DataArray(
        [[1.0, np.nan, 3], [4, 0.5, 2]], {"lat": grid["lat"], "lon": grid["lon"]}
    )
    warming = warming[0].drop_vars("lat") if tile_cells is None else warming
    found = tx.fit_grid(
        grid, periods=[50], b="zero", delta_mu=warming, tile_cells=tile_cells
    ).squeeze()
    assert np.allclose(found["change"], np.expm1(found["a"] * warming), equal_nan=True)
    with pytest.raises(tx.InputError, match="differs from the grid"):
        tx.fit_grid(grid, delta_mu=warming[..., ::-1])


@pytest.mark.parametrize("options", [{"b": "nil"}, {"tie": "middle"}, {"durations": ["90min"]}])
def test_a_wrong_option_is_an_error_and_not_a_failed_cell(grid, options):
    with pytest.raises(tx.InputError):
        tx.fit_grid(grid.chunk(), **options)


def test_era5_is_read_right_and_found_too_short(tenax, reference, tmp_path):
    (file,) = reference.glob("era5/*.nc")
    run = tenax("grid", file, "-o", tmp_path / "levels.nc")
    assert run.exit_code == 2 and "too short" in run.stderr and "2800 mm" in run.stderr


@pytest.mark.parametrize("how", [("--workers", 1), ("--workers", 2, "--tile-cells", 1)])
def test_the_command_joins_files_and_leaves_no_scratch(tenax, files, levels, tmp_path, how):
    run = tenax("grid", *files, "-o", tmp_path / "out.nc", "--plot", tmp_path / "map.png", *how)
    assert "answers in 6 of 6 cells" in run.stdout and not list(tmp_path.glob(".*"))
    with xr.open_dataset(tmp_path / "out.nc") as found:
        xr.testing.assert_allclose(found["return_level"], levels["return_level"])
        assert "tenax grid" in found.attrs["history"]


@pytest.mark.parametrize("how", [("--workers", 1), ("--workers", 2, "--tile-cells", 1)])
def test_a_damaged_chunk_is_an_error_that_names_its_file(tenax, files, tmp_path, how):
    with h5py.File(tmp_path / "tas3.nc", "a") as file:
        file["tas"].id.write_direct_chunk((240, 0, 0), b"no deflated data")
    run = tenax("grid", *files, "-o", tmp_path / "out.nc", *how)
    assert run.exit_code == 2
    assert re.fullmatch(r"Error: .*tas3\.nc cannot be read.*download it again\.\n", run.stderr)


@pytest.mark.filterwarnings("always::xarray.SerializationWarning")
def test_what_xarray_says_on_opening_comes_back_from_the_workers_once(tenax, files, tmp_path):
    for path in tmp_path.glob("pr*.nc"):
        with h5py.File(path, "a") as file:
            file["pr"].attrs["missing_value"] = np.float32([1e20, -9])
    run = tenax("grid", *files, "-o", tmp_path / "out.nc", "--workers", 2)
    assert run.stderr.count("Warning: variable 'pr' has multiple fill values") == 1


def test_a_zarr_store(tenax, grid, levels, tmp_path):
    grid.to_zarr(tmp_path / "run.zarr", consolidated=False)
    tenax("grid", tmp_path / "run.zarr", "-o", tmp_path / "out.nc")
    with xr.open_dataset(tmp_path / "out.nc") as found:
        xr.testing.assert_allclose(found["return_level"], levels["return_level"])


def test_climate_shift_takes_an_hourly_dataset(grid):
    today = grid.isel(lat=0, lon=0)
    warmer = today.assign(tas=(today["tas"] + 3).assign_attrs(units="K"))
    assert tx.climate_shift(today, warmer).tolist() == pytest.approx([3, 1, 1], abs=1e-4)


def test_a_coastal_point_takes_the_nearest_cell_with_data(grid, tmp_path):
    data = grid.isel(time=slice(8760)).copy(deep=True)
    for name in data:
        data[name][:, 0, 0] = np.nan
    data.to_netcdf(tmp_path / "coast.nc")
    with pytest.warns(tx.TenaxWarning, match="nearest that has is 45.00, 5.25, 20 km"):
        record = tx.read_record(tmp_path / "coast.nc", station_id="45,5")
    assert record.rain.sum() == pytest.approx(3600 * data["pr"][:, 0, 1].sum().item(), rel=1e-4)


def test_evaluate_takes_hourly_netcdf_on_360_days(tenax, real_dates, grid, tmp_path):
    model = grid.isel(time=slice(8 * 8640))
    dates = cftime.num2date(np.arange(8 * 8640), "hours since 2001-01-01", "360_day")
    model.assign_coords(time=dates).to_netcdf(tmp_path / "model.nc")
    real_dates.isel(lat=0, lon=0).to_netcdf(tmp_path / "gauge.nc")
    sides = ("--observed", tmp_path / "gauge.nc", "--simulated", tmp_path / "model.nc")
    run = tenax("evaluate", *sides, "--point", "45,5")
    assert run.exit_code == 0 and "Scorecard for 1 site" in run.stdout


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat")])
def test_a_tile_reads_no_more_than_its_own_cells(tenax, grid, levels, tmp_path, monkeypatch, order):
    from xarray.backends.h5netcdf_ import H5NetCDFArrayWrapper as Stored

    for half in (0, 1):
        part = grid.isel(time=slice(35040 * half, 35040 * (half + 1))).transpose(*order)
        part.to_netcdf(tmp_path / f"{half}.nc")
    sizes, read = [], Stored.__getitem__

    def counting(self, key):
        values = read(self, key)
        sizes.append(values.size * (self.ndim == 3))
        return values

    monkeypatch.setattr(Stored, "__getitem__", counting)
    options = ("-o", tmp_path / "out.nc", "--workers", 1, "--tile-cells", 1)
    tenax("grid", tmp_path / "0.nc", tmp_path / "1.nc", *options)
    assert max(sizes) == 35040 and sum(sizes) <= 2 * grid["pr"].size + 100
    with xr.open_dataset(tmp_path / "out.nc") as found:
        depths = found["return_level"].transpose(..., "lat", "lon")
        xr.testing.assert_allclose(depths, levels["return_level"])


def test_chunks_that_span_many_tiles_draw_advice_that_works():
    wide = tx.datasets.simulate_grid(20, 20, years=2)
    with pytest.warns(tx.TenaxWarning, match="chunks={'lat': 1, 'lon': 20}"):
        tx.fit_grid(wide.chunk(), tile_cells=20)
    with warnings.catch_warnings(action="error", category=tx.TenaxWarning):
        tx.fit_grid(wide.chunk(lat=1, lon=20), tile_cells=20)
