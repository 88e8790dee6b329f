"""The changes in mu, sigma and n that a climate model's daily series imply (Section 4.1)."""

import calendar
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, MissingDataWarning, ShortRecordWarning, about, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import agreeing, counted, spell_years
from tenaxlib.events.years import is_valid
from tenaxlib.models.base import SHORT_RECORD
from tenaxlib.record import cf
from tenaxlib.record.quality import COLDEST, HOTTEST

Daily: TypeAlias = pd.DataFrame | Mapping[str, Any]
Years = tuple[int, int]

_FEWEST_WET_DAYS = 30
_DATE = ["year", "month", "day"]
_ALL_MONTHS = range(1, 13)
_WETTEST = 5000  # mm; more than this in a day is a code for a missing value


def climate_shift(
    daily: Daily,
    future_daily: Daily | None = None,
    *,
    reference: Years | None = None,
    future: Years | None = None,
    wet_threshold: float = 1.0,
    season: Iterable[int] | None = None,
    max_missing: float = 0.1,
) -> pd.Series:
    """Compare the wet days of a future period with those of a reference period.

    Parameters
    ----------
    daily : pandas.DataFrame, dict of arrays or xarray.Dataset
        One row a day, with `rain` (mm) and `temperature` (daily mean, °C). The dates are the
        columns `year`, `month` and `day`, or the index. The calendar (real, 365-day or 360-day)
        follows from them. `year` alone will do when there is no `season`. A Dataset of one
        place has `pr` and `tas` with their units, in steps of a day or less.
    future_daily : pandas.DataFrame or dict of arrays, optional
        The future's days, if they come in a table of their own.
    reference : (int, int), optional
        The first and last year of the reference period. With two tables, the default is all the
        years of `daily`.
    future : (int, int), optional
        The first and last year of the future period. With two tables, the default is all the years
        of `future_daily`.
    wet_threshold : float
        A day is wet from this depth (mm) up.
    season : iterable of int, optional
        The months to keep. Give those that the events were taken from.
    max_missing : float
        A year that lacks a larger share of its days is dropped, with a warning.

    Returns
    -------
    pandas.Series
        For `Tenax.shifted`: `delta_mu`, the change in the wet days' mean temperature (°C), and
        `sigma_factor` and `n_factor`, the ratios of its standard deviation and of their frequency.

    Examples
    --------
    >>> year = np.repeat(np.arange(2001, 2041), 360)
    >>> cycle = 10 * np.sin(np.arange(len(year)) * np.pi / 180)
    >>> daily = {"year": year, "rain": 2.0, "temperature": cycle + 3 * (year > 2020)}
    >>> tx.climate_shift(daily, reference=(2001, 2020), future=(2021, 2040)).round(2).to_dict()
    {'delta_mu': 3.0, 'sigma_factor': 1.0, 'n_factor': 1.0}
    """
    if future_daily is None and (reference is None or future is None):
        raise InputError("Give both periods, as in reference=(1981, 2020), future=(2080, 2099).")
    wet_threshold = check.number("wet_threshold", wet_threshold, above=0)
    months = None
    if season is not None:
        months = sorted({check.whole("A month of season", m, least=1, most=12) for m in season})
    early = _checked_days(daily)
    late = early if future_daily is None else _checked_days(future_daily)
    early = _select_period(early, "reference", reference, months, max_missing)
    before = _wet_day_temperatures(early, "reference", wet_threshold)
    late = _select_period(late, "future", future, months, max_missing)
    after = _wet_day_temperatures(late, "future", wet_threshold)
    return shift_between(before, after, (len(after) / len(late)) / (len(before) / len(early)))


def ensemble_shifts(
    members: Mapping[str, Daily],
    future_members: Mapping[str, Daily] | None = None,
    *,
    reference: Years | None = None,
    future: Years | None = None,
    wet_threshold: float = 1.0,
    season: Iterable[int] | None = None,
    max_missing: float = 0.1,
) -> pd.DataFrame:
    """Apply `climate_shift` to each member of an ensemble.

    Parameters
    ----------
    members : dict
        Each member's daily table under its name. `climate_shift` describes the tables.
    future_members : dict, optional
        The future's days under the same names, if they come in tables of their own.
    reference : (int, int), optional
        The first and last year of the reference period. With two tables, the default is all the
        years.
    future : (int, int), optional
        The first and last year of the future period, with the same default.
    wet_threshold : float
        A day is wet from this depth (mm) up.
    season : iterable of int, optional
        The months to keep. Give those that the events were taken from.
    max_missing : float
        A year that lacks a larger share of its days is dropped, with a warning.

    Returns
    -------
    pandas.DataFrame
        `delta_mu` (°C), `sigma_factor` and `n_factor`, with a row for each member. Pass the table
        to `project`. Its `.median()` is what the paper's Table 1 lists, and its `.describe()` gives
        the spread.

    Examples
    --------
    >>> year = np.repeat(np.arange(2001, 2041), 365)
    >>> today = {"year": year, "rain": 2.0, "temperature": np.arange(len(year)) % 20}
    >>> warmer = {k: today | {"temperature": today["temperature"] + k} for k in (1, 2, 6)}
    >>> shifts = tx.ensemble_shifts(dict.fromkeys(warmer, today), warmer)
    >>> shifts.median().round(2).to_dict()
    {'delta_mu': 2.0, 'sigma_factor': 1.0, 'n_factor': 1.0}
    """
    if not isinstance(members, Mapping) or not members:
        raise InputError("Give a dict of daily tables by name, or use climate_shift for one model.")
    if future_members is not None and set(members) != set(future_members):
        lone = ", ".join(sorted(map(str, set(members) ^ set(future_members))))
        raise InputError(f"Only one of the two periods has {lone}. Give the same members for both.")
    months = None if season is None else list(season)
    rows = {}
    for name, daily in members.items():
        with about(f"Member {name}"):
            rows[name] = climate_shift(
                daily,
                None if future_members is None else future_members[name],
                reference=reference,
                future=future,
                wet_threshold=wet_threshold,
                season=months,
                max_missing=max_missing,
            )
    return pd.DataFrame(rows).T.rename_axis("member")


def shift_between(before: Floats, after: Floats, n_factor: float) -> pd.Series:
    """The arguments of `Tenax.shifted`, from the temperatures of two periods."""
    delta_mu = after.mean() - before.mean()
    sigma_factor = after.std(ddof=1) / before.std(ddof=1)
    return pd.Series({"delta_mu": delta_mu, "sigma_factor": sigma_factor, "n_factor": n_factor})


def _checked_days(daily: Daily) -> pd.DataFrame:
    """The columns rain, temperature and year, and month and day if they are known."""
    if cf.is_xarray(daily):
        daily = cf.daily_table(daily)
    try:
        table = pd.DataFrame(daily)
        dates = {name: table[name] for name in _DATE if name in table}
        if not dates:  # this serves pandas's stamps and cftime's alike
            stamps = table.index.tolist()
            dates = {name: [getattr(stamp, name) for stamp in stamps] for name in _DATE}
        columns = {"year": dates["year"], **dates, **table[["rain", "temperature"]]}
        days = pd.DataFrame({name: check.unmasked(v) for name, v in columns.items()})
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            "Give a table with the numeric columns 'rain' and 'temperature', and dates as its "
            f"index or in the columns 'year', 'month' and 'day' ({error})."
        ) from None
    if days.empty or (check.floats("The date", days[list(dates)]) % 1).any():
        raise InputError("The daily table is empty, or its dates are not whole numbers. Check it.")
    days = days.astype(dict.fromkeys(dates, int))
    repeated = len(dates) == 3 and days.duplicated(_DATE).any()
    if repeated or days["year"].value_counts().max() > 366:
        raise InputError(
            "Some days occur more than once. Give one row a day, for one model and one place."
        )
    if (days["rain"] < -cf.NOISE).any() or (days["rain"] > _WETTEST).any():
        raise InputError(
            f"The rain runs from {days['rain'].min():g} to {days['rain'].max():g} mm a day. "
            "Replace codes for missing values by NaN."
        )
    if (days["temperature"] < COLDEST).any() or (days["temperature"] > HOTTEST).any():
        raise InputError(
            f"The temperature runs from {days['temperature'].min():g} to "
            f"{days['temperature'].max():g}. Give °C (subtract 273.15 from kelvin), with NaN for "
            "missing values."
        )
    return days


def _select_period(
    days: pd.DataFrame,
    name: str,
    years: Years | None,
    months: list[int] | None,
    max_missing: float,
) -> pd.DataFrame:
    """The complete days in the period's valid years."""
    if months is not None and not (months and "month" in days):
        raise InputError("A season needs at least one month, and a 'month' for each day.")
    span = int(days["year"].min()), int(days["year"].max())
    first, last = span if years is None else _checked_years(name, years, span)
    lengths = _year_lengths(days, range(first, last + 1), months or _ALL_MONTHS)
    days = days[days["month"].isin(months)] if months else days
    days = days.dropna()
    lacking = (lengths - days["year"].value_counts().reindex(lengths.index, fill_value=0)).clip(0)
    valid = is_valid(lacking, lengths, max_missing)
    cause = f"more than {100 * max_missing:g} % of their days"
    if not valid.any():
        raise InputError(
            f"All years of the {name} period lack {cause}. Give daily values for whole years."
        )
    if not valid.all():
        dropped = spell_years(lengths.index[~valid].tolist())
        message = f"Years dropped from the {name} period because they lack {cause}: {dropped}."
        warn(MissingDataWarning, message)
    count = lacking[valid].sum()
    if count:
        warn(
            MissingDataWarning,
            f"{counted(count, 'day')} of the {name} period {agreeing(count, 'lack')} a value and "
            f"{agreeing(count, 'are')} left out.",
        )
    if valid.sum() < SHORT_RECORD:
        warn(
            ShortRecordWarning,
            f"The {name} period has only {counted(valid.sum(), 'valid year')}, so the changes "
            "reflect weather as much as climate. Use 20 years or more.",
        )
    return days[days["year"].isin(lengths.index[valid])]


def _checked_years(name: str, years: Years, span: Years) -> Years:
    if np.shape(years) != (2,):
        raise InputError(f"{name} is {years!r}. Give its first and last year, as in (1981, 2020).")
    first = check.whole(f"The first year of {name}", years[0], least=0)
    last = check.whole(f"The last year of {name}", years[1], least=first)
    if first < span[0] or last > span[1]:
        raise InputError(
            f"The {name} period is {first}-{last}, but the series covers {span[0]}-{span[1]}. "
            "Choose years within it."
        )
    return first, last


def _year_lengths(days: pd.DataFrame, years: range, months: Sequence[int]) -> pd.Series:
    """How many days of `months` each year should have, on the calendar that the dates reveal."""
    if "month" in days and "day" in days:
        february = days["day"][days["month"] == 2].max()
    else:  # the length of February follows from that of the longest year
        february = {360: 30, 366: 29}.get(days["year"].value_counts().max(), 28)
    if february == 30:
        return pd.Series(30 * len(months), years)
    leap = np.array([calendar.isleap(year) and february == 29 and 2 in months for year in years])
    common_year = sum(calendar.monthrange(2001, month)[1] for month in months)
    return pd.Series(common_year + leap, years)


def _wet_day_temperatures(days: pd.DataFrame, name: str, wet_threshold: float) -> pd.Series:
    # A file in single precision may hold the threshold itself as a slightly smaller number.
    wet = days["temperature"][days["rain"] >= wet_threshold * (1 - 1e-6)]
    if len(wet) < _FEWEST_WET_DAYS or wet.std() < 1e-6:
        raise InputError(
            f"The {name} period has {len(wet)} days with {wet_threshold:g} mm or more, and "
            f"needs {_FEWEST_WET_DAYS} whose temperatures vary. Check that the rain is in mm "
            "a day: multiply kg m-2 s-1 by 86400."
        )
    return wet
