"""Draw events whose temperatures we know as the two figures do, to test the reading."""

import io

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

import tenaxlib as tx

from . import HISTOGRAM_AXES, SCATTER_AXES


def drawn(events: tx.Events) -> tuple[io.BytesIO, io.BytesIO]:
    """The scatter plot and the histogram as JPEG files, with the fitted curves over the ink."""
    model = tx.Tenax.fit(events, "zero", paper=True)
    middles = np.arange(events.temperature.min(), 31)
    with plt.style.context("default"):
        scatter = Figure(figsize=(6, 4), dpi=300)
        axes = scatter.add_axes((0.12, 0.13, 0.775, 0.755), yscale="log")
        axes.scatter(events.temperature, events.depth, s=1.5, color="red")
        axes.axhline(model.magnitude_fit.threshold, color="black", alpha=0.5, linestyle="--")
        for probability in (0.85, 0.95, 0.99, 0.999):
            axes.plot(middles, model.magnitude.quantile(probability, middles), color="blue")
        axes.set(xlim=SCATTER_AXES[0], ylim=np.power(10.0, SCATTER_AXES[1]))

        histogram = Figure(figsize=(6, 4), dpi=300)
        axes = histogram.add_axes((0.12, 0.13, 0.775, 0.755))
        edges = np.append(middles - 0.5, middles[-1] + 0.5)
        axes.plot(middles, np.histogram(events.temperature, edges, density=True)[0], "r--")
        axes.plot(middles, model.temperature.pdf(middles), color="blue")
        axes.set(xlim=HISTOGRAM_AXES[0], ylim=HISTOGRAM_AXES[1])
        return _as_jpeg(scatter), _as_jpeg(histogram)


def _as_jpeg(figure: Figure) -> io.BytesIO:
    file = io.BytesIO()
    figure.savefig(file, format="jpeg")
    file.seek(0)
    return file
