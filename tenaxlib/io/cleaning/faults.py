"""Act on quality control, for a file or a grid's cell. Each message names the option that helps."""

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, MissingDataWarning, caution, note, warn
from tenaxlib.errors.checks import Flags, Floats, seconds
from tenaxlib.errors.text import counted, option, spell
from tenaxlib.io.options import DROP_SUSPECT, KEEP_SUSPECT, Options
from tenaxlib.record import quality, units
from tenaxlib.record.quality import DAY
from tenaxlib.record.stamps import JITTER, epoch_seconds, restarts

_LONGEST_DROPOUT = 2 * DAY  # unless the counter comes back with more than any step's rain
# The sizes at which counters roll over, in mm: round numbers of mm or inches, or 2^n tips.
_ROUND = np.outer([1, 2, 2.5, 5], 10.0 ** np.arange(6)).ravel()
_BINARY = np.outer([0.01, *quality.BUCKETS], 2.0 ** np.array([8, 10, 12, 14, 15, 16])).ravel()
_CAPACITIES = np.sort([*_ROUND, *25.4 * 10.0 ** np.arange(4), *_BINARY])


def refuse_wet_only(rain: pd.Series) -> None:
    """Rain that is hardly ever zero, and whose rows are far apart, lacks its dry steps."""
    values = rain.to_numpy()
    time = epoch_seconds(rain.index)
    wet = np.flatnonzero(values > 0)
    if len(wet) < 20 or np.sum(values == 0) > len(wet) / 20:
        return
    if 2 * len(wet) * max(1, np.diff(time[wet]).min()) < time[-1] - time[0]:
        how = "empty" if np.isnan(values).sum() > len(wet) else "absent"
        raise InputError(
            f"The rain seems to list only the wet steps. If the {how} ones were dry, give "
            f"{option('dry_steps', how)}; if they are missing, {option('dry_steps', 'zero')}."
        )


def without_traces(rain: pd.Series, unit: units.Unit) -> pd.Series:
    """A negative amount too small to measure, such as -0.1 mm or -0.01 in, stands for a trace."""
    values = rain.to_numpy()
    negative = values < 0
    codes = np.unique(values[negative])
    if len(codes) != 1 or codes[0] * unit.factor < -0.26:
        return rain
    finding = f"The code {codes[0]:g}, in {counted(negative.sum(), 'step')}, was taken for a trace"
    caution(f"{finding}, and so as dry. If it means 'missing', give {option('missing_values')}.")
    return rain.mask(negative, 0.0)


def refuse_negative(rain: pd.Series) -> None:
    remedy = f"Name it with {option('missing_values')} or, if it marks a trace, replace it with 0."
    quality.refuse(rain, rain.to_numpy() < 0, "negative value", remedy)


def question_period(header: str, step: int) -> None:
    """A header may outlive a resampling, so one that contradicts the rows is only questioned."""
    periods = units.periods(header)
    if periods and step not in periods:
        finding = quality.cover_finding(f"By the header {header!r}", periods[0], step)
        remedy = f"Choose another {option('rain_column')}, or confirm with {option('rain_unit')}."
        caution(f"{finding} They were taken for depths in {spell(step)} all the same. {remedy}")


def checked_rain(rain: pd.Series, step: int, read_as: str | None, options: Options) -> pd.Series:
    """Take the faults as missing. Refuse what could be real, unless the options settle it.

    `read_as` names the unit, unless the user or a provider vouches for it.
    """
    max_dry = seconds("max_dry", options.max_dry) if options.max_dry else None
    wet = quality.Rain(_without_spikes(rain, step, options.max_rain), step)
    if options.keep_suspect:
        for suspect in wet.faults(max_dry):
            if suspect.kind == "zeros" and max_dry:
                wet = quality.Rain(_dropped(suspect, wet.series), step)
            else:
                note(f"{suspect.finding} These steps were kept, as you asked.")
        return wet.series
    wet = quality.without_faults(wet, KEEP_SUSPECT, max_dry)
    rain = wet.series
    for suspect in wet.doubts():
        if suspect.kind == "unit" and read_as:
            raise quality.SuspectError(
                f"{suspect.finding} It was read as {read_as}. State the unit, such as in, 0.1mm or "
                f"mm/h, or confirm it, as with {option('rain_unit', 'mm')}."
            )
        if suspect.kind != "unit" and options.drop_suspect:
            rain = _dropped(suspect, rain)
        elif suspect.kind == "spike" and not options.max_rain:
            remedy = f"If that rain fell, give {KEEP_SUSPECT}; if not, {DROP_SUSPECT}."
            raise quality.SuspectError(f"{suspect.finding} Check a gauge nearby. {remedy}")
        elif suspect.kind == "drought" and not max_dry:
            remedy = f"To take them as missing, give {option('max_dry', suspect.setting)}."
            caution(f"{suspect.finding} So does a drought, and these steps were kept. {remedy}")
    return rain


def _dropped(suspect: quality.Suspect, rain: pd.Series) -> pd.Series:
    warn(MissingDataWarning, f"{suspect.finding} These steps were taken as missing, as you asked.")
    return suspect.blanked(rain)


def _without_spikes(rain: pd.Series, step: int, most: float | None) -> pd.Series:
    values = rain.to_numpy()
    limit = most or quality.world_record(step)
    spikes = values > limit
    if not spikes.any():
        return rain
    found = f"{counted(spikes.sum(), 'rain value', 'exceed')} {limit:.4g} mm in {spell(step)}"
    found += f"{'' if most else ', about the world record'}; {quality.first_of(rain, spikes)}."
    if not most and spikes.sum() > max(3, np.sum(values > 0) / 1000):
        remedy = f"Check {option('rain_unit')} and {option('missing_values')}"
        raise InputError(f"{found} {remedy}, or take them as missing with {option('max_rain')}.")
    caution(f"{found} They were taken as missing; {option('max_rain')} sets this limit.")
    return rain.mask(spikes)


def plausible_temperature(series: pd.Series, stated: bool) -> pd.Series:
    """Refuse readings in another unit than °C, and take a few impossible ones as missing."""
    bad = quality.is_impossible_temperature(series)
    too_warm = np.count_nonzero(series.to_numpy() > (quality.HOTTEST if stated else 36))
    if np.count_nonzero(bad) > max(3, len(series) / 1000) or 2 * too_warm > series.count():
        middle = series.median()
        likely = "K" if 200 < middle < 330 else "F" if series.max() < 135 else "0.1C"
        raise InputError(
            f"The {series.name}, {series.min():g} to {series.max():g}, does not look like °C. Try "
            f"{option('temperature_unit', likely)}, or name the {option('missing_values')}."
        )
    if bad.any():
        values = f"{counted(bad.sum(), f'{series.name} value')} {quality.OUTSIDE}"
        caution(f"Taken as missing: {values}; {quality.first_of(series, bad)}.")
        series = series.mask(bad)
    return quality.without_stuck_readings(series, f"Check {option('temperature_unit')}.")


def question_strays(series: pd.Series) -> None:
    """A mistyped year leaves a few rows far from all the others."""
    time = epoch_seconds(series.index)
    for row in np.flatnonzero(np.diff(time) > 5 * quality.YEAR):
        if min(row + 1, len(time) - row - 1) <= 3 and len(time) > 20:
            before, after = series.index[row : row + 2]
            caution(f"The {series.name} jumps from {before} to {after}. Check for a mistyped year.")


# Turn running totals and moving sums into each step's own depth, or refuse them.


def as_depths(rain: pd.Series, step: int, cumulative: bool | None) -> pd.Series:
    """Rain in mm, from a file or a grid's cell, as depths. Unless told, refuse what is not."""
    if cumulative:
        return differences(rain, step)
    found = quality.Rain(rain, step).recounted() if cumulative is None else None
    if not found:
        return rain
    remedy = f"Take its differences with {option('cumulative', True)}"
    if found.kind == "moving":
        remedy = f"Keep one value in every {found.setting}, as {option('step', found.setting)} does"
    remedy += f", or keep it as it is with {option('cumulative', False)}."
    raise quality.NotDepthsError(f"{found.finding} {remedy}")


def thinned(rain: pd.Series, step: int, wanted: int) -> tuple[int, pd.Series]:
    """Of moving sums that fit into the wanted step, those that do not overlap; and their step."""
    window = quality.Rain(rain, step).window()
    if not window or wanted % window:
        return step, rain
    caution(f"The rain holds moving sums, so one value in every {spell(window)} was used.")
    return window, rain[(epoch_seconds(rain.index) + step // 2) % window < step]


def differences(total: pd.Series, step: int | None) -> pd.Series:
    """Depths from a running total. With a `step`, a rise across a longer gap is of unknown time."""
    restarted = restarts(total)
    values, dropouts = _without_dropouts(total, restarted)
    depths = np.diff(values, prepend=np.nan).round(8)
    if not step:  # in a log of wet steps, an empty row hides no rain
        depths = np.where(np.isnan(values), np.nan, pd.Series(values).ffill().diff().round(8))
    fell = (depths < -JITTER) & ~restarted
    capacity = _capacity(values, depths, fell)
    how = f"It falls back {counted(fell.sum(), 'time')}"
    if restarted.any():
        how = "It restarts by the clock"
    elif capacity:
        how = f"It rolls over at {capacity:g} mm"
        depths = np.where(fell, depths + capacity, depths).round(8)
        fell = depths < -JITTER
    rises = np.sum(depths > JITTER)
    if rises >= 20 and fell.sum() > rises / 2:
        finding = f"The rain rises {rises} times and falls {fell.sum()}, so it is no running total."
        raise quality.NotDepthsError(f"{finding} Leave out {option('cumulative', True)}.")
    unknown = fell & (values > 0)  # a reset during rain, or an emptied gauge: there is no telling
    _refuse_falls_in_rain(total, depths, unknown, fell.sum() + restarted.sum())
    if step:
        unknown[1:] |= (np.diff(epoch_seconds(total.index)) > step) & (depths[1:] != 0)
    unknown &= ~restarted
    depths = np.where(restarted, values, depths.clip(0))
    caution(
        f"The running total was turned into depths. {how}. Missing are the first step, "
        f"{unknown.sum()} after a gap or a fall, and {dropouts} where the counter drops out."
    )
    return pd.Series(np.where(unknown, np.nan, depths), total.index, name=total.name)


def _capacity(values: Floats, depths: Floats, fell: Flags) -> float:
    """The total (mm) at which the counter rolls over, or 0 if its falls are something else.

    At the right capacity, every fall becomes a step's rain like the others.
    """
    larger = _CAPACITIES[np.nanmax(values, initial=0) <= _CAPACITIES]
    if not (values[fell] > 0).any() or not len(larger):
        return 0.0
    implied = depths[fell] + larger[0]
    usual_fall = np.median(-depths[fell])
    is_like_rain = implied.max() <= 2 * np.nanmax(depths) and usual_fall > 0.8 * larger[0]
    return float(larger[0]) if is_like_rain else 0.0


def _refuse_falls_in_rain(total: pd.Series, depths: Floats, unknown: Flags, resets: int) -> None:
    """A counter that mostly falls in rain would lose just the steps that matter."""
    rainy = depths > JITTER
    in_rain = unknown & (np.roll(rainy, 1) | np.roll(rainy, -1))
    # Evaporation and a weighing gauge's noise are small falls.
    in_rain &= depths < -1
    if in_rain.sum() >= 3 and in_rain.sum() > resets / 4:
        raise quality.NotDepthsError(
            f"The running total falls {in_rain.sum()} times during rain, first at "
            f"{total.index[in_rain.argmax()]}, so rain is lost. Give each step's own depth instead."
        )


def _without_dropouts(total: pd.Series, restarted: Flags) -> tuple[Floats, int]:
    """Blank the rows in which the counter leaves its level and then returns to it."""
    values = total.to_numpy(copy=True)
    time = epoch_seconds(total.index)
    known = np.flatnonzero(~np.isnan(values))
    # Each level is a run of equal values. It starts at one of these rows.
    starts = known[np.diff(values[known], prepend=np.nan) != 0]
    levels = values[starts]
    blanked = 0
    for k in np.flatnonzero(np.diff(levels) < -JITTER) + 1:
        if restarted[starts[k]]:
            continue
        if k + 1 < len(starts) and levels[k + 1] >= levels[k - 1] >= 1:
            first, after = starts[k : k + 2]
            is_brief = time[after] - time[first] <= _LONGEST_DROPOUT
            is_deep = levels[k - 1] - levels[k] > 50
            if not (is_brief or is_deep) or restarted[first : after + 1].any():
                continue
        elif k >= 2 and levels[k] >= levels[k - 2] > 0 and starts[k] - starts[k - 1] <= 3:
            first, after = starts[k - 1 : k + 1]  # it was the rise before that was false
        else:
            continue
        values[first:after] = np.nan
        blanked += after - first
    return values, int(blanked)
