"""Act on quality control, for a file or a grid's cell. Each message names the option that helps."""

import numpy as np
import pandas as pd

from tenaxlib import _units as units
from tenaxlib import quality
from tenaxlib._checks import seconds
from tenaxlib._notes import Notes
from tenaxlib._stamps import epoch_seconds
from tenaxlib._text import agreeing, counted, option, spell
from tenaxlib.errors import InputError
from tenaxlib.io.options import DROP_SUSPECT, KEEP_SUSPECT, Options


def refuse_wet_only(rain: pd.Series) -> None:
    values, time = rain.to_numpy(), epoch_seconds(rain.index)
    wet = np.flatnonzero(values > 0)
    if len(wet) < 20 or np.sum(values == 0) > len(wet) / 20:
        return
    if 2 * len(wet) * max(1, np.diff(time[wet]).min()) < time[-1] - time[0]:
        how = "empty" if np.isnan(values).sum() > len(wet) else "absent"
        raise InputError(
            f"The rain seems to list only the wet steps: {len(wet)} of its {len(rain)} rows are "
            f"wet, and {np.sum(values == 0)} are zero. If the {how} ones were dry, say so with "
            f"{option('dry_steps', how)}; if they are missing, with {option('dry_steps', 'zero')}."
        )


def without_traces(rain: pd.Series, unit: units.Unit, notes: Notes) -> pd.Series:
    """A negative amount too small to measure, such as -0.1 mm or -0.01 in, stands for a trace."""
    values = rain.to_numpy()
    negative = values < 0
    codes = np.unique(values[negative])
    if len(codes) != 1 or codes[0] * unit.factor < -0.26:
        return rain
    notes.warn(
        f"The code {codes[0]:g}, in {counted(negative.sum(), 'step')}, was taken for a trace of "
        f"rain, and so as dry. If it means 'missing', say so with {option('missing_values')}."
    )
    return rain.mask(negative, 0.0)


def refuse_negative(rain: pd.Series) -> None:
    remedy = (
        f"If that marks a missing value, name it with {option('missing_values')}. If it marks a "
        "trace, replace it with 0."
    )
    quality.refuse(rain, rain.to_numpy() < 0, "negative value", remedy)


def question_period(header: str, step: int, notes: Notes) -> None:
    """A header may outlive a resampling, so one that contradicts the rows is only questioned."""
    periods = units.periods(header)
    if periods and step not in periods:
        notes.warn(
            f"{quality.cover_finding(f'By the header {header!r}', periods[0], step)} They were "
            f"taken for depths in {spell(step)} all the same. Choose another "
            f"{option('rain_column')}, or confirm this one with {option('rain_unit')}."
        )


def checked_rain(
    rain: pd.Series, step: int, read_as: str | None, options: Options, notes: Notes
) -> pd.Series:
    """Take the faults as missing. Refuse what could be real, unless the options settle it.

    `read_as` names the unit, unless the user or a provider vouches for it.
    """
    max_dry = seconds("max_dry", options.max_dry) if options.max_dry else None
    wet = quality.Rain(_without_spikes(rain, step, options.max_rain, notes), step)
    if options.keep_suspect:
        for suspect in wet.faults(max_dry):
            if suspect.kind == "zeros" and max_dry:
                notes.missing(f"{suspect.finding} These steps were taken as missing, as you asked.")
                wet = quality.Rain(suspect.blanked(wet.series), step)
            else:
                notes.add(f"{suspect.finding} These steps were kept, as you asked.")
        return wet.series
    wet = quality.without_faults(wet, notes, KEEP_SUSPECT, max_dry)
    rain = wet.series
    for suspect in wet.doubts():
        if suspect.kind == "unit":
            if read_as:
                raise quality.SuspectError(
                    f"{suspect.finding} It was read as {read_as}. If that is wrong, state the unit "
                    f"with {option('rain_unit')}, such as in, 0.1mm or mm/h. If it is right, "
                    f"confirm it in the same way, as with {option('rain_unit', 'mm')}."
                )
        elif options.drop_suspect:
            notes.missing(f"{suspect.finding} These steps were taken as missing, as you asked.")
            rain = suspect.blanked(rain)
        elif suspect.kind == "spike" and not options.max_rain:
            raise quality.SuspectError(
                f"{suspect.finding} Check a gauge nearby. If that rain fell, give {KEEP_SUSPECT}; "
                f"if not, {DROP_SUSPECT}."
            )
        elif suspect.kind == "drought" and not max_dry:
            notes.warn(
                f"{suspect.finding} So does a drought, and these steps were kept. To take them as "
                f"missing, give {option('max_dry', suspect.setting)}."
            )
    return rain


def _without_spikes(rain: pd.Series, step: int, most: float | None, notes: Notes) -> pd.Series:
    values = rain.to_numpy()
    limit = most or quality.world_record(step)
    if (spikes := values > limit).any():
        found = f"{counted(spikes.sum(), 'rain value', 'exceed')} {limit:.4g} mm in {spell(step)}"
        found += "" if most else ", about the world record"
        found += f"; {quality.first_of(rain, spikes)}."
        if not most and spikes.sum() > max(3, np.sum(values > 0) / 1000):
            raise InputError(
                f"{found} Check {option('rain_unit')} and {option('missing_values')}, or take "
                f"them as missing with {option('max_rain')}."
            )
        notes.warn(f"{found} They were taken as missing; {option('max_rain')} sets this limit.")
        return rain.mask(spikes)
    return rain


def plausible_temperature(series: pd.Series, stated: bool, notes: Notes) -> pd.Series:
    bad = quality.is_impossible_temperature(series)
    # A comparison is much quicker than a median, and a grid makes one for every cell.
    too_warm = np.count_nonzero(series.to_numpy() > (quality.HOTTEST if stated else 36))
    if np.count_nonzero(bad) > max(3, len(series) / 1000) or (
        too_warm and 2 * too_warm > series.count()
    ):
        middle = series.median()
        likely = "K" if 200 < middle < 330 else "F" if series.max() < 135 else "0.1C"
        raise InputError(
            f"The {series.name} runs from {series.min():g} to {series.max():g}, which does not "
            f"look like °C. State its unit, perhaps {option('temperature_unit', likely)}, or the "
            f"marks for missing values with {option('missing_values')}."
        )
    if bad.any():
        notes.warn(
            f"{counted(bad.sum(), f'{series.name} value')} {quality.OUTSIDE} "
            f"{agreeing(bad.sum(), 'were')} taken as missing; {quality.first_of(series, bad)}."
        )
        series = series.mask(bad)
    return quality.without_stuck_readings(series, notes, f"Check {option('temperature_unit')}.")


def question_strays(series: pd.Series, notes: Notes) -> None:
    """A mistyped year leaves a few rows far from all the others."""
    time = epoch_seconds(series.index)
    for row in np.flatnonzero(np.diff(time) > 5 * quality.YEAR):
        if min(row + 1, len(time) - row - 1) <= 3 and len(time) > 20:
            notes.warn(
                f"The {series.name} jumps from {series.index[row]} to {series.index[row + 1]}, "
                "with hardly a row on one side. Check that year."
            )
