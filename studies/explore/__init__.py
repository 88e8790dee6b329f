"""The two explorers: numbers from the library, wrapped in HTML that needs no kernel."""

import html
import json
import warnings
from pathlib import Path
from typing import Any

from IPython.display import HTML

import tenaxlib as tx
from studies import book

# The steps are fine enough to set the changes of the paper's Table 1.
WARMING = [k / 10 for k in range(41)]
SPREAD = [k / 100 for k in range(90, 121)]
COUNT = [k / 100 for k in range(50, 201)]
CUTS = [k / 2 for k in range(48, 73)]
PERIODS = [2, 3, 5, 10, 20, 50, 100, 200]
YEARS = [5, 10, 20, 38, 75, 150, 300]
RECORDS = 100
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
        _slider("Warming", [f"+{value:.1f} °C" for value in WARMING], WARMING.index(2)),
        _slider("Spread", [f"× {value:.2f}" for value in SPREAD], SPREAD.index(1)),
        _slider("Storms a year", [f"× {value:.2f}" for value in COUNT], COUNT.index(1)),
        _slider("Cut", [*(f"{value:.1f} °C" for value in CUTS), "none"], len(CUTS)),
    ]
    key = "Dashed blue: today. Solid orange: your climate. The warming is that of storm days."
    return _explorer("climate", sliders, data, key)


def hook() -> HTML:
    """A slider for the length of records simulated from a gauge's model."""
    gauges = {}
    for name, model in models().items():
        records = []
        for years in YEARS:
            bins = tx.simulate_hook(model, round(model.n * years), records=RECORDS, seed=0)
            peak = bins["median"].idxmax()
            summary = f"The curve peaks at {peak:g} °C and {bins['median'][peak]:.1f} mm."
            curves = {name: bins[name].to_numpy() for name in ("median", "lower", "upper")}
            records.append(curves | {"temperatures": bins.index.tolist(), "summary": summary})
        coldest = 5 * round(model.temperature.mean() / 5)
        ticks = list(range(coldest, 5 * int(bins.index.max() // 5) + 6, 5))
        truth = model.magnitude.quantile(0.99, ticks)
        gauges[name] = {"temperatures": ticks, "truth": truth, "records": records}
    slider = _slider("Record length", [f"{years} years" for years in YEARS], YEARS.index(38))
    key = (
        f"Dashed blue: the true percentile. Solid orange: the median of {RECORDS} records, with a "
        f"band that holds 90 % of them. {book.SIMULATED}."
    )
    return _explorer("hook", [slider], {"gauges": gauges}, key)


# Going Back, a browser would restore the controls and tell no script: hence autocomplete="off".
def _choice(names: list[str]) -> str:
    options = "".join(f"<option>{name}</option>" for name in names)
    return f'<label>Gauge: <select aria-label="Gauge" autocomplete="off">{options}</select></label>'


def _slider(name: str, labels: list[str], start: int) -> str:
    return (
        f'<label>{name}: <b></b><input type="range" aria-label="{name}" autocomplete="off" '
        f'min="0" max="{len(labels) - 1}" value="{start}" '
        f'data-labels="{html.escape(json.dumps(labels))}"></label>'
    )


def _explorer(name: str, sliders: list[str], data: dict[str, Any], key: str) -> HTML:
    here = Path(__file__).parent
    style, script = ((here / f"explorer.{end}").read_text("utf-8") for end in ("css", "js"))
    # The last digits differ between CPUs, and nbval compares this text.
    numbers = json.dumps(data, default=lambda array: array.round(5).tolist())
    controls = _choice(list(data["gauges"])) + "".join(sliders)
    return HTML(
        f'<style>{style}</style><div class="explorer" id="{name}-explorer">{controls}'
        f'<output aria-live="polite"></output><div class="charts"></div><small>{key}</small></div>'
        f'<script>(() => {{{script}\n{name}(document.getElementById("{name}-explorer"), {numbers});'
        "})();</script>"
    )
