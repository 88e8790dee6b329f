"""Ordinary events: one peak depth, and one temperature, for each storm (Marra et al. 2020).

1. Keep the rain of the valid years.
2. Start a new storm after each dry gap between the wet steps.
3. A storm's event is its largest depth in any window of the chosen duration.
4. The event's temperature is the mean of the readings in the day before that peak.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from tenaxlib.errors import ConventionWarning, DataWarning, DrizzleWarning, InputError, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Floats, Ints
from tenaxlib.errors.text import option, spell, spell_years
from tenaxlib.events.sample import Events
from tenaxlib.events.storms import StormRules, rainy_steps, window_means
from tenaxlib.events.years import Calendar, valid_years
from tenaxlib.record.record import Record, require_record
from tenaxlib.record.stamps import from_epoch_seconds

_LONGEST_STORMS = 12 * 86400  # seconds, on average; real gauges give two to four days


def ordinary_events(
    record: Record,
    duration: Duration | None = None,
    *,
    max_missing: float = 0.1,
    wet_threshold: float = 0.1,
    dry_gap: Duration = "24h",
    min_storm: Duration | None = None,
    storm_year: Literal["end", "start"] = "end",
    tie: Literal["first", "last"] = "first",
    season: Iterable[int] | None = None,
    cut_storms: bool | None = None,
    year_start: int = 1,
    covariate: Literal["air", "dew-point"] | None = "air",
    window: Duration = "24h",
    lead: Duration = "0h",
    near: Duration | None = None,
    paper: bool = False,
) -> Events:
    """Split a record into storms and take each storm's largest depth over `duration`.

    Parameters
    ----------
    record : Record
        The gauge's rain, and its temperature if there is one.
    duration : str or timedelta, optional
        A multiple of the record's step, which is the default.
    max_missing : float
        A year with a larger share of missing steps is dropped. In others they count as dry.
    wet_threshold : float
        The smallest depth, in mm, that makes a step wet. Steps shorter than ten minutes are judged
        by the last ten minutes' rain. The wet steps mark the storms, and lighter rain counts
        towards the depths of the nearest storm.
    dry_gap : str or timedelta
        Wet stamps further apart than this belong to different storms.
    min_storm : str or timedelta, optional
        Shorter storms are dropped. By default all are kept.
    storm_year : {"end", "start"}
        The stamp that decides a storm's year and season.
    tie : {"first", "last"}
        Which of a storm's equal windows is its peak.
    season : iterable of int, optional
        The months to keep (1 is January). Only they count towards `max_missing`.
    cut_storms : bool, optional
        By default storms are cut at the season's edges. With False each is in or out as a whole.
    year_start : int
        The month that starts the year. A year is named after the calendar year it starts in.
    covariate : {"air", "dew-point", None}
        The temperature that goes with each event. None leaves temperature out.
    window : str or timedelta
        An event's temperature is the mean of the readings over this time.
    lead : str or timedelta
        How long before the peak that window ends.
    near : str or timedelta, optional
        How far the nearest temperature stamp may be from the window's end. The default is the
        temperature's own step.
    paper : bool
        Follow Marra et al. 2024: a step below `wet_threshold` is zero, `min_storm` is 30 minutes,
        and storms are not cut. An argument that you give still wins.

    Returns
    -------
    Events
        A row for each storm, with its `depth` in mm, its `temperature` in °C, and the `month` in
        which it ends.

    Examples
    --------
    >>> events = tx.ordinary_events(tx.datasets.stand_in(), "1h")  # a simulated record
    >>> len(events.years), list(events.table)
    (38, ['year', 'month', 'start', 'end', 'total', 'peak', 'depth', 'temperature'])
    """
    require_record(record)
    min_storm, cut_storms = _storm_defaults(min_storm, cut_storms, paper)
    # From here on, times and lengths of time are whole seconds.
    rain = record.sparse_rain
    step = rain.step
    length = step if duration is None else check.seconds("duration", duration)
    gap = check.seconds("dry_gap", dry_gap)
    check_lengths(length, gap, step)
    shortest = check.seconds("min_storm", min_storm, zero=True)
    span = check.seconds("window", window, zero=True)
    ahead = check.seconds("lead", lead, zero=True)
    reach = None if near is None else check.seconds("near", near, zero=True)
    check.choice("storm_year", storm_year, ("end", "start"))
    check.choice("tie", tie, ("first", "last"))
    readings = _covariate(record, covariate)

    # 1. The rain of the valid years.
    calendar = Calendar(year_start, season, record.calendar)
    coverage = calendar.coverage(rain, max_missing)
    years = valid_years(coverage, max_missing)
    time, depth = rainy_steps(rain, calendar, years)

    # 2. The storms.
    rules = StormRules(step, wet_threshold, gap, shortest, storm_year, cut_storms, calendar, paper)
    storms, short = rules.storms(time, depth)
    if not storms:
        raise InputError(
            "The valid years hold no storm. Check that the rain is in mm for each step, or "
            "lower wet_threshold or min_storm."
        )

    # 3 and 4. Each storm's peak and temperature.
    peak_depth, peak = storms.peaks(length, step, tie)
    columns = {
        "year": rules.year(storms),
        "start": from_epoch_seconds(storms.start, rain.index),
        "end": from_epoch_seconds(storms.end, rain.index),
        "total": storms.total,
        "peak": from_epoch_seconds(peak, rain.index),
        "depth": peak_depth,
    }
    if readings is not None:
        columns["temperature"] = window_means(readings, peak - ahead, span, reach)
    empty = np.setdiff1d(years, columns["year"]).tolist()
    if empty:
        warn(
            DataWarning,
            f"No storm falls in {spell_years(empty)}, which lowers the number of events a year. "
            "If the gauge was not working then, mark that rain as missing, not zero.",
        )
    table = pd.DataFrame(columns)
    events = Events(
        table, years=years, duration=spell(length), coverage=coverage, short_storms=len(short)
    )
    _warn_of_drizzle(rules, time, depth, events.n)
    return events


def _storm_defaults(
    min_storm: Duration | None, cut_storms: bool | None, paper: bool
) -> tuple[Duration, bool]:
    """Fill in `min_storm` and `cut_storms`.

    The paper's rules are not the defaults: they can lose a cloudburst, or a storm that outlasts the
    season.
    """
    if min_storm is None:
        min_storm = "30min" if paper else "0min"
    if cut_storms is None:
        cut_storms = not paper
    return min_storm, cut_storms


def require_multiple(duration: int, step: int) -> None:
    if duration % step:
        below = max(duration // step, 1) * step
        raise InputError(
            f"The duration {spell(duration)} is not a multiple of the record's step, "
            f"{spell(step)}. Use a multiple, such as {spell(below)} or "
            f"{spell(below + step)}, or a record with a finer step."
        )


def check_lengths(duration: int, dry_gap: int, step: int) -> None:
    """Check that the duration and the dry gap suit the step. All three are in seconds."""
    require_multiple(duration, step)
    if dry_gap < step:
        raise InputError(
            f"dry_gap is shorter than the record's step, {spell(step)}, so every wet step "
            "would be a storm of its own. Lengthen it."
        )
    if duration > dry_gap:
        warn(
            ConventionWarning,
            f"The duration {spell(duration)} is longer than the dry gap, "
            f"{spell(dry_gap)}. An event holds one storm's rain only, so depths may be "
            "too low. Lengthen dry_gap.",
        )


def _covariate(record: Record, covariate: str | None) -> pd.Series | None:
    """The readings that give each event its temperature, if there are any."""
    if covariate is None:
        return None
    check.choice("covariate", covariate, ("air", "dew-point"))
    if covariate == "air":
        return record.temperature
    if record.dew_point is None:
        raise InputError("The record has no dew point. Add one, or use covariate='air'.")
    return record.dew_point


def check_conventions(given: dict[str, Any]) -> dict[str, Any]:
    """The options of `ordinary_events` with their defaults, for a caller that passes them on."""
    defaults = ordinary_events.__kwdefaults__ or {}
    unknown = sorted(set(given) - set(defaults))
    if unknown:
        raise InputError(f"There is no option {unknown[0]}. Those for storms are {list(defaults)}.")
    options = defaults | given
    options["min_storm"], options["cut_storms"] = _storm_defaults(
        options["min_storm"], options["cut_storms"], options["paper"]
    )
    return options


def _warn_of_drizzle(rules: StormRules, time: Ints, depth: Floats, n: float) -> None:
    """Warn if light rain joins the storms, as the drizzle of a climate model does."""

    def mean_length(wet_threshold: float) -> float:
        storms, _ = replace(rules, wet_threshold=wet_threshold).storms(time, depth)
        return float(np.mean(storms.end - storms.start)) if storms else 0.0

    if n * _LONGEST_STORMS > 366 * 86400:  # n storms that long would not fit into a year
        return
    length = mean_length(rules.wet_threshold)
    if length <= _LONGEST_STORMS:
        return
    remedy = "Shorten dry_gap."
    for threshold in (0.2, 0.5, 1, 2, 5):
        if threshold > rules.wet_threshold and mean_length(threshold) < _LONGEST_STORMS / 3:
            remedy = f"Set {option('wet_threshold', threshold)}, or shorten dry_gap."
            break
    warn(
        DrizzleWarning,
        f"Light rain joins the storms: they last {length / 86400:.0f} days on average, so there "
        f"are too few events. {remedy}",
    )
