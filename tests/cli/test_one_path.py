"""One series and one set of options give one answer, whichever way they take."""

import contextlib
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tenaxlib as tx
from tenaxlib import errors
from tenaxlib.errors import collected, quietly

COLUMNS = ["depth", "lower", "upper", "projected", "projected_lower", "projected_upper"]
PERIODS = [2.5, 30]
CONVENTIONS = {"dry_gap": "9h", "min_storm": "2h", "year_start": 10, "window": "12h", "tie": "last"}
CHOICES = {"b": -0.004, "link": "exponential", "threshold_quantile": 0.85}
SHIFT = {"delta_mu": 4.5, "sigma_factor": 1.1, "n_factor": 0.8}
RESAMPLING = {"replicates": 40, "seed": 7}
LEVEL = 0.8
FLAGS = [
    *(f"--{k.replace('_', '-')}={v}" for k, v in (CONVENTIONS | CHOICES | SHIFT).items()),
    *("--return-periods=2.5,30", "--bootstrap=40", "--seed=7", f"--level={LEVEL}"),
]
KINDS = {
    errors.DataWarning,
    errors.MissingDataWarning,
    errors.ShortRecordWarning,
    errors.FitWarning,
    errors.ExtrapolationWarning,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A short record with a gap, an impossible hour, and rain that grows too fast with warmth."""
    record = tx.datasets.simulate_record(years=9, seed=5)
    rain = record.rain.resample("1h", closed="right", label="right").sum()
    temperature = record.temperature.reindex(rain.index) / 4
    table = pd.DataFrame({"rain": rain.round(1), "temperature": temperature}).rename_axis("time")
    table.iloc[20_000:20_300, 0] = np.nan
    table.iloc[30_000, 0] = 555
    folder = tmp_path_factory.mktemp("one_path")
    table.to_parquet(folder / "gauge.parquet")
    table.to_xarray().to_netcdf(folder / "cell.nc")
    return folder


def fit_in_python(folder, tenax):
    events = tx.ordinary_events(tx.read_record(folder / "gauge.parquet"), "3h", **CONVENTIONS)
    model = tx.Tenax.fit(events, **CHOICES)
    resampled = tx.bootstrap(model, events, **RESAMPLING)
    present = resampled.interval(PERIODS, LEVEL)
    future = resampled.shifted(**SHIFT).interval(PERIODS, LEVEL)
    depths = model.return_level(PERIODS), model.shifted(**SHIFT).return_level(PERIODS)
    return np.column_stack([depths[0], present, depths[1], future])


def idf_in_python(folder, tenax):
    record = tx.read_record(folder / "gauge.parquet")
    events = tx.events_by_duration(record, ["3h"], **CONVENTIONS)
    idf = tx.Idf.fit(events, tx.Tenax, **RESAMPLING, **CHOICES)
    tables = idf.interval(PERIODS, LEVEL), idf.shifted(**SHIFT).interval(PERIODS, LEVEL)
    return np.hstack([table[COLUMNS[:3]] for table in tables])


def of_a_grid(levels):
    levels = levels.rename(return_level="depth")
    return np.column_stack([levels[name].squeeze() for name in COLUMNS])


def grid_in_python(folder, tenax):
    options = CONVENTIONS | CHOICES | SHIFT | RESAMPLING
    cell = xr.load_dataset(folder / "cell.nc")
    return of_a_grid(tx.fit_grid(cell, ["3h"], PERIODS, level=LEVEL, **options))


def fit_command(folder, tenax):
    run = tenax("fit", folder / "gauge.parquet", "--duration=3h", *FLAGS, "--json")
    return pd.DataFrame(json.loads(run.stdout)["return_levels"])[COLUMNS]


def idf_command(folder, tenax):
    words = "--durations=3h", "--model=tenax", "--no-sliding", "--csv", folder / "idf.csv"
    tenax("idf", folder / "gauge.parquet", *words, *FLAGS)
    return pd.read_csv(folder / "idf.csv")[COLUMNS]


def report_command(folder, tenax):
    words = "--duration=3h", "--durations=3h", "--no-sliding", "-o", folder / "page.html"
    tenax("report", folder / "gauge.parquet", *words, *FLAGS)

    def table(name):
        return pd.read_csv(folder / "page_tables" / f"{name}.csv").query("method == 'TENAX'")

    present = table("return_levels")[COLUMNS[:3]]
    future = table("projection")[["projected", "lower", "upper"]]
    assert table("idf")[COLUMNS[:3]].to_numpy() == pytest.approx(np.vstack([present, future]))
    return np.hstack([present, future])


def grid_command(folder, tenax):
    words = "--durations=3h", "--workers=1", "-o", folder / "levels.nc"
    tenax("grid", folder / "cell.nc", *words, *FLAGS)
    return of_a_grid(xr.load_dataset(folder / "levels.nc"))


@pytest.mark.parametrize(
    "way",
    [
        fit_in_python,
        idf_in_python,
        grid_in_python,
        fit_command,
        idf_command,
        report_command,
        grid_command,
    ],
)
def test_every_way_gives_the_same_numbers_and_kinds_of_warning(way, folder, tenax, monkeypatch):
    # A command would print its warnings, and keep their kinds from us.
    monkeypatch.setattr("tenaxlib.cli.terminal.listening", contextlib.nullcontext)
    # The report would keep the warnings of its diagnostics for its page.
    monkeypatch.setattr("tenaxlib.cli.study._is_urgent", lambda section, warning: True)
    with quietly():
        right = fit_in_python(folder, tenax)
    with collected() as heard:
        found = way(folder, tenax)
    assert np.asarray(found) == pytest.approx(right, rel=1e-7)
    # A kind of the report's or the grid's own counts as the public one that it refines.
    public = {
        next(k for k in type(each).__mro__ if k.__module__ == errors.__name__) for each in heard
    }
    assert public == KINDS


def test_the_report_keeps_its_diagnostics_warnings_for_the_page(folder, tenax, tmp_path):
    words = "--duration=3h", "--durations=3h", "-o", tmp_path / "page.html"
    run = tenax("report", folder / "gauge.parquet", *words, *FLAGS, "--bootstrap=0")
    filed = pd.read_csv(tmp_path / "page_tables" / "warnings.csv", index_col="section")["warning"]
    beyond = "The projection lies beyond the observed temperatures"
    assert filed.loc[["Projection"]].str.contains(beyond).any()
    assert beyond in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert beyond not in run.stderr and "remarks on the single fits" in run.stderr


@pytest.mark.parametrize("command", ["fit", "idf", "report", "grid", "design"])
def test_every_command_takes_warming_for_delta_mu(command, folder, tenax, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    words = {
        "fit": ["--json"],
        "idf": ["--json", "--model=tenax", "--durations=1h"],
        "report": ["--durations=1h"],
        "grid": ["--workers=1"],
        "design": ["--json", "--durations=1h"],
    }[command]
    file = folder / ("cell.nc" if command == "grid" else "gauge.parquet")

    def answer(*flags):
        run = tenax(command, file, *words, "--bootstrap=0", "--return-periods=5", *flags)
        if command == "grid" and run.exit_code == 0:
            return xr.load_dataset("levels.nc")["projected"].item()
        return run.stdout or run.stderr

    assert answer("--warming=0.3") == answer("--delta-mu=0.3") != answer("--delta-mu=0.6")
    assert "Give one of them" in answer("--warming=1", "--delta-mu=1")
