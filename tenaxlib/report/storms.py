"""A design's storms, as files that say what they hold."""

import re
from dataclasses import dataclass

import pandas as pd

from tenaxlib._text import spell_minutes
from tenaxlib.design_table.result import Design
from tenaxlib.errors import InputError
from tenaxlib.report.design_words import changes, degrees, period_name
from tenaxlib.report.formats import as_csv

_START = pd.Timestamp("2000-01-01")
_LONGEST_NAME = 100  # SWMM cuts long lines


@dataclass(frozen=True)
class Storms:
    """`table` has a row for each station and step's end, and some of the design's columns."""

    design: Design
    table: pd.DataFrame
    kind: str
    period: float

    @property
    def title(self) -> str:
        ends = self.table.index.get_level_values("minutes")
        length = f"{spell_minutes(ends.max())} in steps of {spell_minutes(ends.min())}"
        return f"Type {self.kind}, return period {period_name(self.period)}, {length}"

    def as_csv(self) -> bytes:
        rows = self.table.reset_index().assign(period=self.period, type=self.kind, warming=0)
        if self.design.shifts is not None:
            change = self.design.shifts.median()
            rows["warming"] = change["delta_mu"]
            rows["sigma_factor"] = change["sigma_factor"]
            rows["n_factor"] = change["n_factor"]
        return as_csv(rows.assign(windows=self.design.windows), marked=False)

    def as_swmm(self) -> bytes:
        """A rain file for EPA's Storm Water Management Model, in its user-prepared format.

        That is station, year, month, day, hour, minute and depth in mm. It stamps a step's start.
        """
        step = self.table.index.get_level_values("minutes").min()
        if step % 1:
            raise InputError(
                "SWMM's rain files count whole minutes. Give --storm-step 1min or more."
            )
        future = "No warming."
        meanings = {"depth": "today"}
        if self.design.shifts is not None:
            future = f"The future has {changes(self.design)}."
            warmer = f"{degrees(self.design)} warmer"
            meanings["recommended"] = f"{warmer}: the one to design with"

        hours, minutes = divmod(int(step), 60)
        windows = self.design.windows
        # SWMM must find data within the first five lines, or it does not know the format.
        lines = [
            f"; Depths from {windows}. In [RAINGAGES]: VOLUME {hours}:{minutes:02} 1.0 FILE, MM. "
            f"Set START_DATE {_START:%m/%d/%Y}: in a model with other dates no rain falls.",
            f"; {self.title}. {future} Written by tenaxlib.",
        ]
        taken: set[str] = set()
        for station, rows in self.table.groupby(level="station", sort=False):
            starts = _START + pd.to_timedelta(rows.index.get_level_values("minutes") - step, "min")
            name = " ".join(str(station).split())[:_LONGEST_NAME]
            for column, label in zip(rows, _labels(name, list(rows), taken), strict=True):
                lines.append(f"; Series {label} is {name}, {meanings[column]}")
                for start, depth in zip(starts, rows[column], strict=True):
                    lines.append(f"{label} {start:%Y %m %d %H %M} {depth:.4f}")
        return ("\n".join(lines) + "\n").encode(errors="backslashreplace")


def _labels(station: str, columns: list[str], taken: set[str]) -> list[str]:
    """One ASCII word for each column, which is added to those `taken`. SWMM ignores case."""
    word = re.sub(r"[^A-Za-z0-9]+", "_", station).strip("_") or "gauge"
    endings = ["" if column == "depth" else f"_{column}" for column in columns]
    name = word
    number = 1
    while any((name + ending).upper() in taken for ending in endings):
        number += 1
        name = f"{word}_{number}"
    taken.update((name + ending).upper() for ending in endings)
    return [name + ending for ending in endings]
