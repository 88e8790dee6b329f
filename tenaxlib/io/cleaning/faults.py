"""Act on quality control, for a file or a grid's cell. Each message names the option that helps."""

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, MissingDataWarning, caution, note, warn
from tenaxlib.errors.checks import Flags, Floats, seconds
from tenaxlib.errors.text import agreeing, counted, option, spell
from tenaxlib.io.options import DROP_SUSPECT, KEEP_SUSPECT, Options
from tenaxlib.record import quality, units
from tenaxlib.record.quality import DAY
from tenaxlib.record.stamps import JITTER, epoch_seconds, restarts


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


def without_traces(rain: pd.Series, unit: units.Unit) -> pd.Series:
    """A negative amount too small to measure, such as -0.1 mm or -0.01 in, stands for a trace."""
    values = rain.to_numpy()
    negative = values < 0
    codes = np.unique(values[negative])
    if len(codes) != 1 or codes[0] * unit.factor < -0.26:
        return rain
    caution(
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


def question_period(header: str, step: int) -> None:
    """A header may outlive a resampling, so one that contradicts the rows is only questioned."""
    periods = units.periods(header)
    if periods and step not in periods:
        caution(
            f"{quality.cover_finding(f'By the header {header!r}', periods[0], step)} They were "
            f"taken for depths in {spell(step)} all the same. Choose another "
            f"{option('rain_column')}, or confirm this one with {option('rain_unit')}."
        )


def checked_rain(rain: pd.Series, step: int, read_as: str | None, options: Options) -> pd.Series:
    """Take the faults as missing. Refuse what could be real, unless the options settle it.

    `read_as` names the unit, unless the user or a provider vouches for it.
    """
    max_dry = seconds("max_dry", options.max_dry) if options.max_dry else None
    wet = quality.Rain(_without_spikes(rain, step, options.max_rain), step)
    if options.keep_suspect:
        for suspect in wet.faults(max_dry):
            if suspect.kind == "zeros" and max_dry:
                warn(
                    MissingDataWarning,
                    f"{suspect.finding} These steps were taken as missing, as you asked.",
                )
                wet = quality.Rain(suspect.blanked(wet.series), step)
            else:
                note(f"{suspect.finding} These steps were kept, as you asked.")
        return wet.series
    wet = quality.without_faults(wet, KEEP_SUSPECT, max_dry)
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
            warn(
                MissingDataWarning,
                f"{suspect.finding} These steps were taken as missing, as you asked.",
            )
            rain = suspect.blanked(rain)
        elif suspect.kind == "spike" and not options.max_rain:
            raise quality.SuspectError(
                f"{suspect.finding} Check a gauge nearby. If that rain fell, give {KEEP_SUSPECT}; "
                f"if not, {DROP_SUSPECT}."
            )
        elif suspect.kind == "drought" and not max_dry:
            caution(
                f"{suspect.finding} So does a drought, and these steps were kept. To take them as "
                f"missing, give {option('max_dry', suspect.setting)}."
            )
    return rain


def _without_spikes(rain: pd.Series, step: int, most: float | None) -> pd.Series:
    values = rain.to_numpy()
    limit = most or quality.world_record(step)
    spikes = values > limit
    if spikes.any():
        found = f"{counted(spikes.sum(), 'rain value', 'exceed')} {limit:.4g} mm in {spell(step)}"
        found += "" if most else ", about the world record"
        found += f"; {quality.first_of(rain, spikes)}."
        if not most and spikes.sum() > max(3, np.sum(values > 0) / 1000):
            raise InputError(
                f"{found} Check {option('rain_unit')} and {option('missing_values')}, or take "
                f"them as missing with {option('max_rain')}."
            )
        caution(f"{found} They were taken as missing; {option('max_rain')} sets this limit.")
        return rain.mask(spikes)
    return rain


def plausible_temperature(series: pd.Series, stated: bool) -> pd.Series:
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
        caution(
            f"{counted(bad.sum(), f'{series.name} value')} {quality.OUTSIDE} "
            f"{agreeing(bad.sum(), 'were')} taken as missing; {quality.first_of(series, bad)}."
        )
        series = series.mask(bad)
    return quality.without_stuck_readings(series, f"Check {option('temperature_unit')}.")


def question_strays(series: pd.Series) -> None:
    """A mistyped year leaves a few rows far from all the others."""
    time = epoch_seconds(series.index)
    for row in np.flatnonzero(np.diff(time) > 5 * quality.YEAR):
        if min(row + 1, len(time) - row - 1) <= 3 and len(time) > 20:
            caution(
                f"The {series.name} jumps from {series.index[row]} to {series.index[row + 1]}, "
                "with hardly a row on one side. Check that year."
            )


# Turn running totals and moving sums into each step's own depth, or refuse them.

_LONGEST_DROPOUT = 2 * DAY  # unless the counter comes back with more than any step's rain
# The sizes at which counters roll over, in mm: round numbers of mm or inches, or 2^n tips.
_ROUND = np.outer([1, 2, 2.5, 5], 10.0 ** np.arange(6)).ravel()
_BINARY = np.outer([0.01, *quality.BUCKETS], 2.0 ** np.array([8, 10, 12, 14, 15, 16])).ravel()
_CAPACITIES = np.sort([*_ROUND, *25.4 * 10.0 ** np.arange(4), *_BINARY])


def as_depths(rain: pd.Series, step: int, cumulative: bool | None) -> pd.Series:
    """Rain in mm, from a file or a grid's cell, as depths. Unless told, refuse what is not."""
    if cumulative:
        return differences(rain, step)
    if cumulative is None and (found := quality.Rain(rain, step).recounted()):
        remedy = f"Take its differences with {option('cumulative', True)}"
        if found.kind == "moving":
            remedy = (
                f"Keep one value in every {found.setting}, as {option('step', found.setting)} "
                "does for a gauge's files"
            )
        raise quality.NotDepthsError(
            f"{found.finding} {remedy}, or keep it as it is with {option('cumulative', False)}."
        )
    return rain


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
    how = f"It falls back {counted(fell.sum(), 'time')}"
    if restarted.any():
        how = "It restarts by the clock"
    elif capacity := _capacity(values, depths, fell):
        how = f"It rolls over at {capacity:g} mm"
        depths = (depths + capacity * fell).round(8)
        fell = depths < -JITTER
    rises = np.sum(depths > JITTER)
    if rises >= 20 and fell.sum() > rises / 2:
        raise quality.NotDepthsError(
            f"The rain rises {rises} times and falls {fell.sum()}, so it is no running total. "
            f"Leave out {option('cumulative', True)}."
        )
    unknown = fell & (values > 0)  # a reset during rain, or an emptied gauge: there is no telling
    _refuse_falls_in_rain(total, depths, unknown, fell.sum() + restarted.sum())
    if step:
        unknown[1:] |= (np.diff(epoch_seconds(total.index)) > step) & (depths[1:] != 0)
    unknown &= ~restarted
    depths = np.where(restarted, values, depths.clip(0))
    caution(
        f"The running total was turned into depths. {how}. Missing are the first step, "
        f"{unknown.sum()} that follow a gap or fall to more than zero, and {dropouts} in which "
        "the counter drops out or jumps and then carries on."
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
            f"{total.index[in_rain.argmax()]}, and neither on a timetable nor at a round capacity. "
            "The rain of those steps cannot be recovered. Give each step's own depth instead, "
            "with a blank where it is unknown."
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
            brief = time[starts[k + 1]] - time[starts[k]] <= _LONGEST_DROPOUT
            if (
                not (brief or levels[k - 1] - levels[k] > 50)
                or restarted[starts[k] : starts[k + 1] + 1].any()
            ):
                continue
            first, after = starts[k], starts[k + 1]
        elif k >= 2 and levels[k] >= levels[k - 2] > 0 and starts[k] - starts[k - 1] <= 3:
            first, after = starts[k - 1], starts[k]  # it was the rise before that was false
        else:
            continue
        values[first:after] = np.nan
        blanked += after - first
    return values, int(blanked)
