"""What a user meets at a prompt: imports, parameters, summaries and kinds of warning."""

import subprocess
import sys

import pytest

import tenaxlib as tx


def modules_after(code):
    program = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_help_loads_no_numerical_library():
    code = "from tenaxlib.cli import app; app(['fit', '--help'], standalone_mode=False)"
    assert not modules_after(code) & {"numpy", "pandas", "scipy"}


def test_a_grid_is_fitted_without_scipys_slow_modules(tmp_path):
    tx.datasets.simulate_grid(1, 1, years=8).to_netcdf(tmp_path / "run.nc")
    words = ["grid", str(tmp_path / "run.nc"), "-o", str(tmp_path / "out.nc"), "--b", "free"]
    words += ["--workers", "1"]  # so that the fit runs in the process whose modules are listed
    loaded = modules_after(f"from tenaxlib.cli import app; app({words}, standalone_mode=False)")
    assert (tmp_path / "out.nc").exists()
    assert not loaded & {"scipy.stats", "scipy.optimize", "scipy.signal"}


def test_matplotlib_is_loaded_by_the_first_plot():
    fit = "import tenaxlib as tx; tx.Tenax.fit(tx.datasets.simulate_events())"
    assert "matplotlib" not in modules_after(fit)
    assert "matplotlib" in modules_after("import tenaxlib as tx; tx.plots.return_levels")


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        (tx.Smev(2, 0.8, 70), {"scale": 2, "shape": 0.8, "n": 70}),
        (tx.Gev(10, 4, 0.1), {"location": 10, "scale": 4, "xi": 0.1}),
        (tx.Tcev(15, 8, 0.5, 20), {"lambda1": 15, "theta1": 8, "lambda2": 0.5, "theta2": 20}),
        (tx.Mev([1, 3], [1, 1], [60, 80]), {"mean_scale": 2, "mean_shape": 1, "n": 70}),
        (tx.MultiType({"x": tx.Smev(2, 1, 9)}), {"x_scale": 2, "x_shape": 1, "x_n": 9}),
        (
            tx.Tenax(tx.Magnitude(0.3, 0.1, 0.9), tx.Normal(9, 6), 70),
            {"lambda0": 0.3, "a": 0.1, "kappa0": 0.9, "b": 0, "mu": 9, "sd": 6, "n": 70},
        ),
    ],
)
def test_every_model_has_parameters_and_a_summary(model, parameters):
    assert model.parameters.to_dict() == parameters
    assert all(name in str(model) and name in model._repr_html_() for name in parameters)


def test_summaries_give_the_facts(record, events):
    assert "10-year depth   20.3 mm" in str(tx.datasets.published_model())
    model = tx.Smev.fit(events)
    assert str(model).startswith("Smev, fitted to 2634 events in 1981-2018")
    assert str(tx.bootstrap(model, events, 50)).startswith("Bootstrap of 38 years, with 50")
    assert "up to 30.5 mm in a step" in str(record)
    assert "&lt;b&gt;" in tx.Record(record.rain[:9], station="<b>")._repr_html_()


def test_a_model_without_an_answer_still_prints():
    model = tx.Tenax(tx.Magnitude(0.3, 0.1, 0.9, b=-0.06), tx.Normal(9, 6), 70)
    assert "kappa0" in str(model) and "depth" not in str(model)


def test_a_warning_keeps_its_kind_through_the_durations():
    short = tx.datasets.simulate_events(years=5)
    with pytest.warns(tx.errors.ShortRecordWarning, match="For 1h: "):
        tx.Idf.fit({"1h": short, "2h": tx.datasets.simulate_events()}, replicates=0)
