"""All wet intervals of a fixed length: the sample that ordinary events improve on."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration
from tenaxlib.errors.text import spell
from tenaxlib.events.ordinary import require_multiple
from tenaxlib.events.sample import Events
from tenaxlib.events.storms import DECIMALS, is_wet, rainy_steps
from tenaxlib.events.years import Calendar, valid_years
from tenaxlib.record.record import Record, require_record
from tenaxlib.record.stamps import from_epoch_seconds


def wet_intervals(
    record: Record,
    duration: Duration,
    *,
    max_missing: float = 0.1,
    wet_threshold: float = 0.1,
    season: Iterable[int] | None = None,
    year_start: int = 1,
    paper: bool = False,
) -> Events:
    """Cut the record into back-to-back intervals of `duration`, and keep the wet ones.

    One storm gives many intervals, and fewer the longer they are. They are not independent, so
    fit them to compare tails, as Marra et al. 2020 do, and never for return levels.
    Intervals that divide a day start at midnight.

    Parameters
    ----------
    record : Record
        The gauge's rain.
    duration : str or timedelta
        The length of an interval, a multiple of the record's step.
    max_missing : float
        A year with a larger share of missing steps is dropped.
    wet_threshold : float
        The smallest depth, in mm, that makes a step wet, as in `ordinary_events`.
    season : iterable of int, optional
        The months to keep (1 is January).
    year_start : int
        The month that starts the year.
    paper : bool
        Count a step below `wet_threshold` as zero, even in a wet interval.

    Returns
    -------
    Events
        A row for each wet interval, with its `year`, its `month` and its `depth` in mm.

    Examples
    --------
    >>> record = tx.datasets.stand_in()  # a simulated record
    >>> tx.wet_intervals(record, "10min").n > 10 * tx.wet_intervals(record, "6h").n
    True
    """
    require_record(record)
    rain = record.sparse_rain
    length = check.seconds("duration", duration)
    require_multiple(length, rain.step)
    calendar = Calendar(year_start, season)
    years = valid_years(calendar.coverage(rain, max_missing), max_missing)
    time, depth = rainy_steps(rain, calendar, years)
    in_season = calendar.in_season(time)
    wet = in_season & is_wet(time, depth, wet_threshold, paper)
    if not wet.any():
        raise InputError("The valid years hold no wet step. Check the rain, or wet_threshold.")
    interval = (time - 1) // length  # a stamp ends its step
    kept = wet if paper else in_season & np.isin(interval, interval[wet])
    _, first = np.unique(interval[kept], return_index=True)
    stamps = time[kept][first]
    table = {
        "year": calendar.year(stamps),
        "month": from_epoch_seconds(stamps, rain.index).month,
        "depth": np.add.reduceat(depth[kept], first),
    }
    return Events(pd.DataFrame(table).round(DECIMALS), years=years, duration=spell(length))
