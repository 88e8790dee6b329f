"""What the figures share: their look and their axes."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullFormatter

# Okabe and Ito's colours, which stay apart under colour blindness. They are "C0" to "C6".
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=_COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "legend.frameon": False,
}


def logarithmic(axis: Axis) -> None:
    """Make `ax.xaxis` or `ax.yaxis` logarithmic, with plain ticks at 1, 2 and 5."""
    if isinstance(axis, XAxis):
        axis.axes.set_xscale("log")
    else:
        axis.axes.set_yscale("log")
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def period_axes(ax: Axes | None) -> Axes:
    """Axes for depth against return period."""
    ax = ax or plt.gca()
    ax.set(xlabel="Return period (years)", ylabel="Depth (mm)")
    logarithmic(ax.xaxis)
    return ax
