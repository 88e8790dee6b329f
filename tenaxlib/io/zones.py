"""Time zones, and the doubled and the missing hour of daylight saving."""

import datetime
import re
import zoneinfo

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, caution, note
from tenaxlib.errors.text import counted, option
from tenaxlib.record.quality import HOUR
from tenaxlib.record.stamps import epoch_seconds

_ADVICE = f"If the clock follows daylight saving, name it: {option('time_zone', 'Europe/Zurich')}."


def named(name: str) -> datetime.tzinfo:
    """A zone from its name, such as 'Europe/Zurich', or its offset, such as 'UTC+1' or '-05:00'."""
    found = re.fullmatch(r"(?i)(?:utc|gmt)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name.strip())
    if found:
        offset = datetime.timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return datetime.timezone(-offset if found[1] == "-" else offset)
    try:
        return datetime.UTC if name.lower() in ("utc", "gmt") else zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        remedy = "Give a name such as 'Europe/Zurich', or 'UTC+1' if there is no daylight saving."
        raise InputError(f"The time zone {name!r} is unknown. {remedy}") from None


def to_utc(series: pd.Series, name: str) -> pd.Series:
    """Convert stamps read from a local clock. Of two equal stamps, the first is in summer time."""
    zone = named(name)
    # A logger may end the last step before the change by the old clock: 02:00 and not 03:00.
    for nudge in (pd.Timedelta(0, "s"), pd.Timedelta(1, "s")):
        local = series.index - nudge
        is_summer = np.ones(len(local), bool)
        summer = local.tz_localize(zone, ambiguous=is_summer, nonexistent="NaT")
        winter = local.tz_localize(zone, ambiguous=~is_summer, nonexistent="NaT")
        skipped = summer.isna()
        impossible = skipped & series.notna().to_numpy()
        if not impossible.any():
            break
    else:
        raise InputError(
            f"The stamp {series.index[impossible][0]} does not exist in {name}. If the logger "
            f"ignores daylight saving, give its offset, such as {option('time_zone', 'UTC+1')}."
        )
    doubled = np.flatnonzero(summer.asi8 != winter.asi8)
    ticks = local.asi8[doubled]
    second = np.zeros(len(local), bool)
    second[doubled[1:]] = ticks[1:] <= np.maximum.accumulate(ticks)[:-1]
    index = summer.tz_convert("UTC").where(~second, winter.tz_convert("UTC")) + nudge
    stamps = counted(len(index), f"{series.name} stamp", "were")
    note(f"{stamps} converted from {name} to UTC, {second.sum()} of them in the repeated hour.")
    lone = np.sum(~local[doubled].duplicated(keep=False) & ~second[doubled])
    if lone:
        stamps = counted(lone, f"{series.name} stamp")
        caution(f"{stamps} in the doubled hour came only once, so the winter hour is missing.")
    if skipped.any():
        caution(f"Left out: {counted(skipped.sum(), 'empty row')} in the hour that {name} skips.")
    return series.set_axis(index.as_unit("s"))[~skipped]


def question_clock(series: pd.Series) -> None:
    """Look for the traces of daylight saving in stamps that have no time zone."""
    index = series.index
    gaps = np.diff(epoch_seconds(index))
    step = int(np.median(gaps[:1001])) if len(gaps) else 0
    if not 0 < step <= HOUR:
        return

    def changes(gap: int) -> pd.DatetimeIndex:
        """Clocks change in spring and autumn, in the night before a Sunday."""
        at = index[np.flatnonzero(gaps == gap)] + pd.Timedelta(hours=2)
        night = (at.day_of_week == 6) & (at.hour <= 5) & at.month.isin([3, 4, 9, 10, 11])
        return at[night] - pd.Timedelta(hours=2)

    back = changes(step - HOUR)
    ahead = changes(step + HOUR)
    if len(back) and 2 * len(back) > np.sum(gaps <= 0):
        count = counted(len(back), "such hour")
        raise InputError(f"The hour up to {back[0]} occurs twice ({count} in all). {_ADVICE}")
    if len(ahead) and 4 * len(ahead) > np.sum(gaps == step + HOUR):
        count = counted(len(ahead), "such hour")
        caution(f"The {series.name} lacks the hour after {ahead[0]} ({count} in all). {_ADVICE}")


def question_daily_cycle(temperature: pd.Series) -> None:
    """Air is warmest in the afternoon, so another hour betrays a distant time zone."""
    sample = temperature.iloc[:100_000].dropna()
    means = sample.groupby(sample.index.hour).mean()
    enough = len(sample) > 1000 and len(means) >= 8 and means.max() - means.min() > 2
    if enough and not 10 <= means.idxmax() <= 18:
        caution(
            f"The temperature peaks at {means.idxmax()}:00, so its clock is not local time. To "
            f"match the rain, give {option('time_zone')} and {option('temperature_time_zone')}."
        )
