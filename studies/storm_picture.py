"""Draw Görlitz's heaviest ten minutes from the raw record: python -m studies.storm_picture

The chapter on ordinary events shows the picture, since the record is not part of the project.
"""

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

import tenaxlib as tx
from tenaxlib.errors import quietly
from tenaxlib.plots import STYLE

from . import records
from .tables import DATA

PICTURE = DATA / "figures" / "goerlitz_storm.png"
DURATION = pd.Timedelta("10min")
DRY_GAP = pd.Timedelta("24h")


def draw(record: tx.Record) -> Figure:
    """The storm that holds the largest event: the whole of it above, and its burst below."""
    with quietly():  # the record's first two years are mostly missing
        events = tx.ordinary_events(record, DURATION, dry_gap=DRY_GAP, paper=True).table
    storm = events.loc[events["depth"].idxmax()]
    began = storm["start"] - record.step  # a stamp ends its step
    rain = record.rain[began - DRY_GAP : storm["end"] + DRY_GAP]
    burst_end = rain.rolling(DURATION).sum().idxmax()
    burst_start = burst_end - DURATION
    colours = pd.Series("C0", rain.index)
    colours[burst_start + record.step : burst_end] = "C1"

    figure, (whole, close) = plt.subplots(2, figsize=(5.6, 5.4), layout="constrained")
    whole.axvspan(began, storm["end"], color="0.9")
    whole.vlines(rain.index, 0, rain, colors=colours, linewidth=1.2)
    middle = began + (storm["end"] - began) / 2
    label = f"One storm:\n{storm['total']:.1f} mm"
    whole.text(middle, 0.7 * rain.max(), label, ha="center")
    for centre in (began - DRY_GAP / 2, storm["end"] + DRY_GAP / 2):
        whole.text(centre, 0.7 * rain.max(), "24 hours with\nno wet step", ha="center")
    whole.set(xlim=rain.index[[0, -1]], xlabel=f"Date in {began.year}")
    whole.xaxis.set_major_locator(mdates.DayLocator())
    whole.xaxis.set_major_formatter(mdates.DateFormatter("%d %b"))

    near = slice(burst_start - pd.Timedelta("15min"), burst_end + pd.Timedelta("35min"))
    steps = rain[near]
    close.bar(steps.index - record.step / 2, steps, 0.92 * record.step, color=colours[near])
    label = f"Its wettest 10 minutes:\n{storm['depth']:.1f} mm"
    close.text(burst_end + record.step / 2, 0.7 * rain.max(), label, color="C1")
    close.set(xlabel=f"Time (UTC) on {burst_end.day} {burst_end:%B}")
    close.xaxis.set_major_formatter(mdates.DateFormatter("%H:%M"))
    for axis in (whole, close):
        axis.set(ylabel="Rain in 5 minutes (mm)", ylim=(0, None))
        axis.locator_params(axis="y", nbins=4)
    return figure


if __name__ == "__main__":
    with plt.rc_context(STYLE | {"font.size": 11}):
        draw(records.goerlitz()).savefig(PICTURE, dpi=220)
    print(f"{PICTURE.name} was written")
