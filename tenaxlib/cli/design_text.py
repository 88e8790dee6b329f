"""A design in words, as a table for the terminal, and as plain data for `--json`."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib.cli.formats import depth_lines, plain, plain_rows
from tenaxlib.design_table.result import Design
from tenaxlib.design_table.storms import intensity_formula
from tenaxlib.errors.text import aligned, counted, spell_minutes

_WIDTH = 100  # of a paragraph in the terminal
# The heading of each column of `Design.forms`.
FORMS = {
    "recommended": "Recommended",
    "projected": "TENAX, b = 0",
    "projected_shared_b": "TENAX, shared b",
    "projected_dew_point": "TENAX, dew point",
    "seven_percent": "7 % per degree",
    "australian": "Australian rule",
}


def summary(result: Design, lead: pd.DataFrame) -> list[str]:
    """The value, its range, and how far to trust it. `lead` is each station's leading row."""
    value = f"The {subject(lead)} is {_span(lead['depth'])}"
    if len(lead) > 1:
        value += f" at the {len(lead)} gauges"
    elif result.region is not None:
        value += f" at {place(result)}"
    if result.shifts is not None:
        value += f", and {_span(lead['recommended'])} after {degrees(result)} of local warming"
    return [f"{value}.", _spread(result, lead), trust(result)]


def subject(lead: pd.DataFrame) -> str:
    """Such as "100-year depth in 1h"."""
    first = lead.iloc[0]
    mark = " (borrowed)" if lead["borrowed"].all() else ""
    return f"{first['period']:g}-year depth in {spell_minutes(first['minutes'])}{mark}"


def place(result: Design) -> str:
    """The site's name, or how many gauges there are."""
    name, *others = result.stations.index
    if others:
        return counted(len(result.stations), "gauge")
    return f"gauge {name}" if name.isdecimal() else name


def _spread(result: Design, lead: pd.DataFrame) -> str:
    """A sentence on the leading depth's interval."""
    first = lead.iloc[0]
    interval = f"{100 * result.level:g} % interval"
    if np.isnan(first["lower"]):
        return "No interval was asked for."
    if len(lead) > 1:
        below = 100 * (1 - lead["lower"] / lead["depth"]).median()
        above = 100 * (lead["upper"] / lead["depth"] - 1).median()
        return f"A typical gauge's {interval} runs from {below:.0f} % below to {above:.0f} % above."
    spread = f"Today's {interval} runs from {first['lower']:.0f} to {first['upper']:.0f} mm"
    if result.shifts is not None:
        lower, upper = first[["recommended_lower", "recommended_upper"]]
        spread += f", and the future's from {lower:.0f} to {upper:.0f}"
    return f"{spread}."


def trust(result: Design) -> str:
    """What the depths rest on, and whether the observed maxima bear them out."""
    gauges = result.stations if result.region is None else result.region
    years = gauges["years"].sum()
    basis = f"{years} years at {counted(len(gauges), 'gauge')}"
    if len(gauges) > 1 and result.region is not None and result.gauges:
        basis += f" ({result.stations['years'].iloc[0]} at this one)"
    rests = f"It rests on {basis} and on a Weibull tail, whose error the interval leaves out."
    if len(result.stations) == 1:
        return f"{rests} {result.verdict()}"
    groups = result.stations["group"].max()
    if groups > 1:
        rests += f" The gauges lie far apart, so they form {groups} groups"
        rests += " with curves of their own."
    misfits = _misfits(result)
    if misfits:
        return " ".join([rests, *map(result.verdict, misfits)])
    if (result.stations["verdict"] == "fits").any():
        return f"{rests} The depths fit the maxima at every gauge with enough years to tell."
    return f"{rests} No record is long enough to test the depths against its maxima."


def _misfits(result: Design) -> list[str]:
    """The gauges whose annual maxima contradict their depths."""
    return list(result.stations.index[result.stations["verdict"].isin(["too low", "too high"])])


def about_depths(result: Design) -> str:
    """How to read the table."""
    if result.sliding:
        kind = "The depths are for sliding windows, as in national tables."
    else:
        kind = "The depths are for fixed steps, which miss part of each peak."
    kind += " A period is the mean time between the storms that exceed the depth."
    if result.table["borrowed"].any():
        kind += " A star marks depths below the gauge's step: borrowed from finer gauges or ratios."
    return kind


def about_warming(result: Design, period: float | None = None) -> str:
    """The future, and where the recommended factor stands in the table of `Design.forms`."""
    future = f"The future has {changes(result)}."
    forms = result.forms(period).round(2)
    if "projected" not in forms:
        return (
            f"{future} No gauge has a temperature, so the recommended factor follows the growth "
            "measured at other gauges, in Europe and Brazil, and at least 7 % per degree."
        )
    durations: dict[str, list[str]] = {}  # by the reason for their factor
    for minutes, row in forms.iterrows():
        lowest, highest = sorted(row[["projected", "projected_shared_b"]])
        if lowest <= row["recommended"] <= highest:
            reason = "lies between TENAX's with b = 0 and with the shared b"
        elif row["recommended"] == row["seven_percent"]:
            reason = "is the floor of 7 % per degree"
        else:
            reason = "is set by the neighbouring durations, so that the curves do not cross"
        durations.setdefault(reason, []).append(spell_minutes(minutes))
    sentences = [future]
    for reason, names in durations.items():
        opening = "The" if len(durations) == 1 else f"At {', '.join(names)} the"
        sentences.append(f"{opening} recommended factor {reason}.")
    return " ".join(sentences)


def changes(result: Design) -> str:
    """All that drives the projection. A plain warming leaves the spread and the count alone."""
    assert result.shifts is not None
    text = f"{degrees(result)} of local warming on wet days since the record"
    factors = result.shifts[["sigma_factor", "n_factor"]]
    is_from_models = isinstance(factors.index[0], str)  # a model's members have names
    if is_from_models or (factors != 1).any(axis=None):
        spread, count = factors.median()
        text += f", {spread:.2f} times the spread of their temperatures"
        text += f" and {count:.2f} times as many storms"
    if len(factors) > 1:
        text += f" (the median of {len(factors)} members)"
    return text


def degrees(result: Design) -> str:
    """The median warming, such as "2 °C"."""
    assert result.shifts is not None
    return f"{round(result.shifts['delta_mu'].median(), 2):g} °C"


def climates(result: Design) -> dict[str, str]:
    """The columns to design with, and the name of each one's climate."""
    if result.shifts is None:
        return {"depth": "today"}
    return {"depth": "today", "recommended": f"{degrees(result)} warmer"}


def period_name(period: float) -> str:
    """Such as "10 years", or "2 a year" for a period of half a year."""
    return f"{1 / period:.3g} a year" if period <= 1 else f"{period:g} years"


def _span(depths: pd.Series) -> str:
    low = f"{depths.min():.0f}"
    high = f"{depths.max():.0f}"
    return f"{low} mm" if low == high else f"{low} to {high} mm"


def full_table(result: Design) -> pd.DataFrame:
    """The table with its kind of window and, where the maxima contradict it, a GEV's depths."""
    table = result.table.assign(gev=np.nan)
    table.insert(table.columns.get_loc("intensity") + 1, "windows", result.windows)
    for station in _misfits(result):
        is_station = table["station"] == station
        cells = pd.MultiIndex.from_frame(table.loc[is_station, ["period", "minutes"]])
        table.loc[is_station, "gev"] = result.gev(station).unstack().reindex(cells).to_numpy()
    return table


def formulas(result: Design) -> pd.DataFrame:
    """The coefficients of i = a / (d + b)^c for each station, column to design with, and period."""
    found = {
        (station, column): intensity_formula(result.depths(station, column))
        for station in result.stations.index
        for column in climates(result)
    }
    return pd.concat(found, names=["station", "column", "period"]).reset_index().dropna()


def design_as_data(result: Design, lead: pd.DataFrame) -> dict[str, Any]:
    """The JSON of `tenax design`."""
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
        "summary": summary(result, lead),
        "sliding": result.sliding,
        "windows": result.windows,
        "level": result.level,
        "shifts": None if result.shifts is None else plain_rows(result.shifts.reset_index()),
        "warming": None if result.shifts is None else about_warming(result, lead["period"].iloc[0]),
        "b": plain_rows(result.b.reset_index()),
        "stations": stations,
        "region": None if result.region is None else plain_rows(result.region.reset_index()),
        "skipped": [{"station": name, "reason": why} for name, why in result.skipped.items()],
    }


def design_as_text(result: Design, lead: pd.DataFrame) -> str:
    """The summary, each station's tables, and remarks on how to read them."""
    period = lead["period"].iloc[0]
    paragraphs = [_paragraph(summary(result, lead))]
    for station, rows in full_table(result).groupby("station", sort=False):
        years = result.stations["years"][station]
        record = counted(years, "year") if years else "no gauge"
        today = _table(rows, "depth", "lower", "upper")
        if rows["gev"].notna().any():
            gev = rows["gev"][rows["period"] == period]
            cells = ["-" if np.isnan(depth) else f"{depth:.1f}" for depth in gev]
            today = aligned(list(zip(today, [f"GEV, {period_name(period)}", *cells], strict=True)))
        paragraphs.append("\n".join([f"{station}, {record}: depth in mm", *today]))
        if result.shifts is not None:
            future = _table(rows, "recommended", "recommended_lower", "recommended_upper")
            title = f"{station}, {degrees(result)} warmer: recommended depth in mm"
            paragraphs.append("\n".join([title, *future]))
    remarks = [about_depths(result)]
    if result.shifts is not None:
        paragraphs.append(_forms(result, period))
        remarks.append(about_warming(result, period))
    if result.skipped and result.region is None:
        remarks.append(f"Skipped: {', '.join(result.skipped)}.")
    notes = sum(map(len, result.notes.values()))
    if notes:
        remarks.append(f"--json and -o list {counted(notes, 'note')} on gaps and on the reading.")
    if len(result.stations) > 1:
        remarks.append("--site gives one gauge or one place alone.")
    return "\n\n".join([*paragraphs, _paragraph(remarks)])


def _table(rows: pd.DataFrame, *columns: str) -> list[str]:
    """One station's table. `columns` name the depth and the two ends of its interval."""
    depths, lower, upper = (_by_duration(rows, column) for column in columns)
    ends = (lower, upper) if lower.notna().any(axis=None) else None
    depths.index += np.where(_by_duration(rows, "borrowed").any(axis=1), "*", "")
    return depth_lines(depths.rename(columns=period_name).rename_axis("Duration"), ends)


def _by_duration(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """One column of a long table: a row for each duration, and the periods in their own order."""
    table = rows.pivot(index="minutes", columns="period", values=column)[rows["period"].unique()]
    return table.rename(index=spell_minutes)


def _forms(result: Design, period: float) -> str:
    """The table of the factor for warming, by each form and rule."""
    factors = result.forms(period)
    lines = [[f"Factor at {period_name(period)}", *map(spell_minutes, factors.index)]]
    for form in factors:
        lines.append([FORMS[form], *factors[form].map("{:.2f}".format)])
    return "\n".join(aligned(lines))


def _paragraph(sentences: list[str]) -> str:
    return textwrap.fill(" ".join(sentences), _WIDTH, break_on_hyphens=False)
