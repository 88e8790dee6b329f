"""Draw the README's figure: python -m tools.readme_figure

It shows TENAX as fitted at Görlitz, that model warmed, and the observed annual maxima.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import tenaxlib as tx
from studies.book import GOERLITZ
from tenaxlib import plots
from tenaxlib.plots.style import STYLE

WARMING = 2  # °C

if __name__ == "__main__":
    plt.rcParams.update(STYLE)
    events = tx.datasets.observed_events("goerlitz", "10min")
    today = tx.Tenax.fit(events)
    warmer = today.shifted(delta_mu=WARMING)
    periods = np.geomspace(1.02, 100, 80)

    figure, (left, right) = plt.subplots(
        1, 2, figsize=(9, 3.3), width_ratios=(2, 3), layout="constrained"
    )
    curves = [(warmer, f"{WARMING} °C warmer", "--", "C1"), (today, "Today", "-", "C0")]
    for model, label, line, colour in curves:
        plots.temperature(model.temperature, ax=left, linestyle=line, color=colour)
        plots.return_levels(
            model, periods=periods, ax=right, label=label, linestyle=line, color=colour
        )
    plots.annual_maxima(events, ax=right, label="Observed annual maxima")
    left.set(title="Storms move to warmer days", ylim=(0, None))
    right.set(title="and rare 10-minute depths grow", ylim=(0, None))
    right.legend()
    figure.supxlabel(GOERLITZ, x=0.995, ha="right", fontsize=8.5, color="0.3")
    figure.savefig(Path(__file__).parents[1] / "docs/warming.png", dpi=130)
