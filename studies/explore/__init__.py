"""The two explorers: numbers from the library, wrapped in HTML that needs no kernel."""

import html
import json
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import HTML

import tenaxlib as tx
from studies import book

WARMING = [k / 4 for k in range(17)]
SPREAD = [k / 50 for k in range(45, 61)]
COUNT = [k / 10 for k in range(5, 21)]
PERIODS = [2, 3, 5, 10, 20, 50, 100, 200]
YEARS = [5, 10, 20, 38, 75, 150, 300]
RECORDS = 200


def climate() -> HTML:
    """Sliders for the three changes, on the published Aadorf model."""
    model = tx.datasets.published_model()
    grid = np.linspace(-15, 35, 101)
    data = {
        "mu": model.temperature.mean(),
        "temperatures": grid,
        "density": model.temperature.pdf(grid),
        "periods": PERIODS,
        "today": model.return_level(PERIODS),
        "warming": WARMING,
        "spread": SPREAD,
        # With b = 0, warming multiplies every level by one factor, so it needs no table.
        "growth": np.exp(model.magnitude.a * np.array(WARMING)),
        "levels": [[model.shifted(0, s, n).return_level(PERIODS) for n in COUNT] for s in SPREAD],
    }
    sliders = [
        _slider("Warming", [f"+{value:.2f} °C" for value in WARMING], WARMING.index(2)),
        _slider("Spread", [f"× {value:.2f}" for value in SPREAD], SPREAD.index(1)),
        _slider("Storms a year", [f"× {value:.1f}" for value in COUNT], COUNT.index(1)),
    ]
    key = f"Dashed blue: today. Solid orange: your climate. {book.PUBLISHED}."
    return _explorer("climate", sliders, data, key)


def hook() -> HTML:
    """A slider for the length of records simulated from the published Aadorf model."""
    model = tx.datasets.published_model()
    records = []
    for years in YEARS:
        bins = tx.simulate_hook(model, round(model.n * years), records=RECORDS, seed=0)
        peak = bins["median"].idxmax()
        summary = f"The curve peaks at {peak:g} °C and {bins['median'][peak]:.1f} mm."
        curves = {name: bins[name].to_numpy() for name in ("median", "lower", "upper")}
        records.append(curves | {"temperatures": bins.index.tolist(), "summary": summary})
    grid = [10, 35]
    data = {"temperatures": grid, "truth": model.magnitude.quantile(0.99, grid), "records": records}
    slider = _slider("Record length", [f"{years} years" for years in YEARS], YEARS.index(38))
    key = (
        f"Dashed blue: the true percentile. Solid orange: the median of {RECORDS} records, with a "
        f"band that holds 90 % of them. {book.SIMULATED}."
    )
    return _explorer("hook", [slider], data, key)


def _slider(name: str, labels: list[str], start: int) -> str:
    return (
        f'<label>{name}: <b></b><input type="range" aria-label="{name}" min="0" '
        f'max="{len(labels) - 1}" value="{start}" data-labels="{html.escape(json.dumps(labels))}">'
        "</label>"
    )


def _explorer(name: str, sliders: list[str], data: dict[str, Any], key: str) -> HTML:
    here = Path(__file__).parent
    style, script = ((here / f"explorer.{end}").read_text("utf-8") for end in ("css", "js"))
    # The last digits differ between CPUs, and nbval compares this text.
    numbers = json.dumps(data, default=lambda array: array.round(5).tolist())
    return HTML(
        f'<style>{style}</style><div class="explorer" id="{name}-explorer">{"".join(sliders)}'
        f'<output aria-live="polite"></output><div class="charts"></div><small>{key}</small></div>'
        f'<script>(() => {{{script}\n{name}(document.getElementById("{name}-explorer"), {numbers});'
        "})();</script>"
    )
