"""A design's storms, as CSV or for SWMM, and its workbook."""

import io
import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tenaxlib.cli import design_text as words
from tenaxlib.cli.formats import as_csv
from tenaxlib.design_table.result import Design
from tenaxlib.errors import InputError
from tenaxlib.errors.text import spell_minutes

_START = pd.Timestamp("2000-01-01")  # of a storm for SWMM
_LONGEST_NAME = 100  # SWMM cuts long lines
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LITRES_A_HECTARE = 10_000  # in a millimetre


@dataclass(frozen=True)
class Storms:
    """`table` has a row for each station and step's end, and the mm of each climate's storm."""

    design: Design
    table: pd.DataFrame
    kind: str
    period: float

    @property
    def title(self) -> str:
        """The storms' type, period, length and step, in words."""
        ends = self.table.index.get_level_values("minutes")
        length = f"{spell_minutes(ends.max())} in steps of {spell_minutes(ends.min())}"
        period = words.period_name(self.period)
        return f"Type {self.kind}, return period {period}, {length}"

    def as_csv(self) -> bytes:
        """The storms, with the assumptions behind them in further columns."""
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
            future = f"The future has {words.changes(self.design)}."
            meanings["recommended"] = f"{words.degrees(self.design)} warmer: the one to design with"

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


def as_workbook(
    result: Design, lead: pd.DataFrame, warnings: list[str], command: str, settings: pd.DataFrame
) -> bytes:
    """The depths, intensities, formulas, intervals and settings, each on a sheet of its own."""
    import openpyxl  # slow to load, and most runs write no workbook

    depths = _by_duration_and_period(result)
    minutes = depths.index.get_level_values("minutes")
    formula = words.formulas(result).replace({"column": words.climates(result)})
    formula = formula.rename(columns={"column": "climate", "worst_error": "worst error (%)"})
    formula["worst error (%)"] *= 100
    formula["formula"] = "i (mm/h) = a / (d (min) + b)^c"

    remarks = [("summary", sentence) for sentence in words.summary(result, lead)]
    remarks.append(("depths", words.about_depths(result)))
    if result.shifts is not None:
        remarks.append(("future", words.about_warming(result, lead["period"].iloc[0])))
    remarks += [("warning", message) for message in warnings]
    remarks.append(("command", command))
    about = pd.concat([pd.DataFrame(remarks, columns=settings.columns), settings])

    book = openpyxl.Workbook()
    book.properties.creator = "tenaxlib"
    book.remove(book.active)
    _add_sheet(book, "Depth, mm", depths.reset_index())
    _add_sheet(book, "Intensity, mm per h", depths.mul(60 / minutes, axis=0).reset_index())
    flows = depths.mul(_LITRES_A_HECTARE / (60 * minutes), axis=0)
    _add_sheet(book, "Intensity, L per (s·ha)", flows.reset_index())
    _add_sheet(book, "Formula", formula)
    _add_sheet(book, "Intervals, mm", words.full_table(result).dropna(axis=1, how="all"))
    _add_sheet(book, "Settings", about.astype(str))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _by_duration_and_period(result: Design) -> pd.DataFrame:
    """For each station, today's table above the future's."""
    blocks = {
        (station, climate): rows.pivot(
            index=["borrowed", "minutes"], columns="period", values=column
        ).sort_index(level="minutes")
        for station, rows in result.table.groupby("station", sort=False)
        for column, climate in words.climates(result).items()
    }
    return pd.concat(blocks, names=["station", "climate"]).rename(columns=words.period_name)


def _add_sheet(book: Any, title: str, table: pd.DataFrame) -> None:
    from openpyxl.styles import Font

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, name in enumerate(table, 1):
        header = sheet.cell(1, column, name)
        header.font = Font(bold=True)
        texts = [value for value in table[name] if isinstance(value, str)]
        width = max(map(len, [name, *texts]))
        sheet.column_dimensions[header.column_letter].width = min(max(width + 2, 10), 100)
        for row, value in enumerate(table[name], 2):
            if isinstance(value, str):
                printable = value.encode(errors="backslashreplace").decode()
                cell = sheet.cell(row, column, _NOT_IN_XML.sub("?", printable))
                cell.data_type = "s"  # or a name such as =A1 would be a formula
            elif pd.notna(value):
                cell = sheet.cell(row, column, value)
                if name not in ("minutes", "period", "borrowed", "a", "b", "c"):
                    cell.number_format = "0.0"
