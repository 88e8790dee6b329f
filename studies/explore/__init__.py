"""The two explorers: numbers from the library, wrapped in HTML that needs no kernel."""

import html
import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from IPython.display import HTML

import tenaxlib as tx
from studies import book
from studies.explore.percentiles import QUANTILE, RECORDS, binned_percentiles

# The steps are fine enough to set the changes of the paper's Table 1.
WARMING = [k / 10 for k in range(41)]
SPREAD = [k / 100 for k in range(90, 121)]
COUNT = [k / 100 for k in range(50, 201)]
CUTS = [k / 2 for k in range(48, 73)]
PERIODS = [2, 3, 5, 10, 20, 50, 100, 200]
YEARS = [5, 10, 20, 38, 75, 150, 300]
MINUTES = {"Aadorf": 10, "Görlitz": 10, "Rio": 15}


def models() -> dict[str, tx.Tenax]:
    """The gauges to choose from. The paper's test keeps b = 0 at all three."""
    found = {"Aadorf": tx.datasets.published_model()}
    for name, gauge in {"Görlitz": "goerlitz", "Rio": "rio"}.items():
        events = tx.datasets.observed_events(gauge, f"{MINUTES[name]}min")
        with warnings.catch_warnings(action="ignore", category=tx.errors.MissingDataWarning):
            found[name] = tx.Tenax.fit(events, b="zero", paper=True).with_origin(None)
    return found


def climate() -> HTML:
    """Sliders for the three changes and for a cut of the warmest storms, at a choice of gauges."""
    gauges = {}
    for name, model in models().items():
        parameters = {key: round(value, 6) for key, value in model.parameters.items()}
        gauges[name] = parameters | {"minutes": MINUTES[name]}
    steps = {"warming": WARMING, "spread": SPREAD, "count": COUNT, "cuts": CUTS}
    data = steps | {"periods": PERIODS, "gauges": gauges}
    sliders = [
        _slider("Warming", "warming", "+{:.1f} °C", WARMING, 2),
        _slider("Spread", "spread", "× {:.2f}", SPREAD, 1),
        _slider("Storms a year", "storms", "× {:.2f}", COUNT, 1),
        _slider("Cut", "cut", "{:.1f} °C", [*CUTS, None], None),
    ]
    key = "Dashed blue: today. Solid orange: your climate. The warming refers to days with storms."
    return _explorer("climate", sliders, data, key)


def hook() -> HTML:
    """A slider for the length of records simulated from a gauge's model."""
    gauges = {}
    for name, model in models().items():
        records = []
        for bins in binned_percentiles(model, [round(model.n * years) for years in YEARS]):
            peak = bins["median"].idxmax()
            summary = f"The curve peaks at {peak:g} °C and {bins['median'][peak]:.1f} mm."
            curves = {name: bins[name].to_numpy() for name in ("median", "lower", "upper")}
            records.append(curves | {"temperatures": bins.index.tolist(), "summary": summary})
        coldest = 5 * round(model.temperature.mean() / 5)
        ticks = list(range(coldest, 5 * int(bins.index.max() // 5) + 6, 5))
        truth = model.magnitude.quantile(QUANTILE, ticks)
        gauges[name] = {"temperatures": ticks, "truth": truth, "records": records}
    slider = _slider("Record length", "years", "{} years", YEARS, 38)
    key = (
        f"Dashed blue: the true percentile. Solid orange: the median of {RECORDS:,} records, with "
        f"a band that holds 90 % of them. {book.SIMULATED}."
    )
    return _explorer("hook", [slider], {"gauges": gauges}, key)


# A control's name is its key in the page's address, from which the script restores it. The browser
# must not restore it too, since that would tell no script: hence autocomplete="off".
def _choice(key: str, names: list[str]) -> str:
    options = "".join(f"<option>{name}</option>" for name in names)
    select = f'<select name="{key}" aria-label="Gauge" autocomplete="off">{options}</select>'
    return f"<label>Gauge: {select}</label>"


def _slider(name: str, key: str, form: str, values: Sequence[Any], start: float | None) -> str:
    labels = ["none" if value is None else form.format(value) for value in values]
    return (
        f'<label>{name}: <b></b><input type="range" name="{key}" aria-label="{name}" '
        f'autocomplete="off" min="0" max="{len(values) - 1}" value="{values.index(start)}" '
        f'data-labels="{html.escape(json.dumps(labels))}"></label>'
    )


def _explorer(name: str, sliders: list[str], data: dict[str, Any], key: str) -> HTML:
    here = Path(__file__).parent
    style, script = ((here / f"explorer.{end}").read_text("utf-8") for end in ("css", "js"))
    # The last digits differ between CPUs, and nbval compares this text.
    numbers = json.dumps(data, default=lambda array: array.round(5).tolist())
    controls = _choice(f"{name}-gauge", list(data["gauges"])) + "".join(sliders)
    return HTML(
        f'<style>{style}</style><div class="explorer" id="{name}-explorer">{controls}'
        f'<output aria-live="polite"></output><div class="charts"></div><small>{key}</small></div>'
        f'<script>(() => {{{script}\n{name}(document.getElementById("{name}-explorer"), {numbers});'
        "})();</script>"
    )
