"""A design as tables: for files, for `--json` and for a terminal."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib._text import aligned, counted, spell_minutes
from tenaxlib.design_table.formula import intensity_formula
from tenaxlib.design_table.result import Design
from tenaxlib.report import design_words as words
from tenaxlib.report.formats import by_duration, depth_lines, plain, plain_rows

_WIDTH = 100


def full_table(result: Design) -> pd.DataFrame:
    """The table with its kind of window and, where the maxima contradict it, a GEV's depths."""
    table = result.table.assign(gev=np.nan)
    table.insert(table.columns.get_loc("intensity") + 1, "windows", result.windows)
    for station in words.misfits(result):
        is_own = table["station"] == station
        cells = pd.MultiIndex.from_frame(table.loc[is_own, ["period", "minutes"]])
        table.loc[is_own, "gev"] = result.gev(station).unstack().reindex(cells).to_numpy()
    return table


def formulas(result: Design) -> pd.DataFrame:
    """The coefficients of i = a / (d + b)^c for each station, column to design with, and period."""
    found = {
        (station, column): intensity_formula(result.depths(station, column))
        for station in result.stations.index
        for column in words.climates(result)
    }
    return pd.concat(found, names=["station", "column", "period"]).reset_index().dropna()


def design_as_data(result: Design, lead: pd.DataFrame) -> dict[str, Any]:
    table = full_table(result).drop(columns="windows").set_index("station")
    coefficients = formulas(result)
    years = {gauge.name: gauge.years for gauge in result.gauges}
    stations = []
    for facts in plain_rows(result.stations.reset_index()):
        name = facts["station"]
        facts["valid_years"] = years.get(name, ())
        facts["notes"] = result.notes.get(name, ())
        facts["durations"] = [
            {"minutes": plain(minutes), "return_levels": plain_rows(levels.drop(columns="minutes"))}
            for minutes, levels in table.loc[[name]].groupby("minutes")
        ]
        own = coefficients[coefficients["station"] == name]
        facts["formula"] = plain_rows(own.drop(columns="station"))
        stations.append(facts)
    return {
        "summary": words.summary(result, lead),
        "sliding": result.sliding,
        "windows": result.windows,
        "level": result.level,
        "shifts": None if result.shifts is None else plain_rows(result.shifts.reset_index()),
        "warming": None
        if result.shifts is None
        else words.about_warming(result, lead["period"].iloc[0]),
        "b": plain_rows(result.b.reset_index()),
        "stations": stations,
        "region": None if result.region is None else plain_rows(result.region.reset_index()),
        "skipped": [{"station": name, "reason": why} for name, why in result.skipped.items()],
    }


def design_as_text(result: Design, lead: pd.DataFrame) -> str:
    period = lead["period"].iloc[0]
    paragraphs = [_filled(words.summary(result, lead))]
    for station, rows in full_table(result).groupby("station", sort=False):
        years = result.stations["years"][station]
        record = counted(years, "year") if years else "no gauge"
        today = _table(rows, "depth", "lower", "upper")
        if rows["gev"].notna().any():
            gev = rows["gev"][rows["period"] == period]
            cells = [f"GEV, {words.period_name(period)}", *gev.map("{:.1f}".format)]
            beside = zip(today, cells, strict=True)
            today = aligned([(line, cell.replace("nan", "-")) for line, cell in beside])
        paragraphs.append("\n".join([f"{station}, {record}: depth in mm", *today]))
        if result.shifts is not None:
            future = _table(rows, "recommended", "recommended_lower", "recommended_upper")
            title = f"{station}, {words.degrees(result)} warmer: recommended depth in mm"
            paragraphs.append("\n".join([title, *future]))
    remarks = [words.about_depths(result)]
    if result.shifts is not None:
        paragraphs.append(_forms(result, period))
        remarks.append(words.about_warming(result, period))
    if result.skipped and result.region is None:
        remarks.append(f"Skipped: {', '.join(result.skipped)}.")
    if notes := sum(map(len, result.notes.values())):
        remarks.append(f"--json and -o list {counted(notes, 'note')} on gaps and on the reading.")
    if len(result.stations) > 1:
        remarks.append("--site gives one gauge or one place alone.")
    return "\n\n".join([*paragraphs, _filled(remarks)])


def _table(rows: pd.DataFrame, *columns: str) -> list[str]:
    depths, lower, upper = (by_duration(rows, column) for column in columns)
    ends = (lower, upper) if lower.notna().any(axis=None) else None
    depths.index += np.where(by_duration(rows, "borrowed").any(axis=1), "*", "")
    return depth_lines(depths.rename(columns=words.period_name).rename_axis("Duration"), ends)


def _forms(result: Design, period: float) -> str:
    factors = result.forms(period)
    lines = [[f"Factor at {words.period_name(period)}", *map(spell_minutes, factors.index)]]
    for form in factors:
        lines.append([words.FORMS[form], *factors[form].map("{:.2f}".format)])
    return "\n".join(aligned(lines))


def _filled(sentences: list[str]) -> str:
    return textwrap.fill(" ".join(sentences), _WIDTH, break_on_hyphens=False)
