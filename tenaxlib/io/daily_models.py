"""A climate model's daily output, as one table for each ensemble member.

The files may be ordinary tables, those of the Swiss scenarios CH2025, or NetCDF.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from tenaxlib.errors import InputError, caution, note, noted
from tenaxlib.errors.checks import Ints
from tenaxlib.errors.text import counted, option
from tenaxlib.io import netcdf
from tenaxlib.io.gathering import File, read_each
from tenaxlib.io.options import DEW_POINT, RAIN, TEMPERATURE, YEARS, Options
from tenaxlib.io.piece import Run
from tenaxlib.io.providers import generic
from tenaxlib.io.tables import columns, times
from tenaxlib.io.tables.sources import Source
from tenaxlib.record import units
from tenaxlib.record.cf import MAXIMUM, NOISE, require_one_calendar
from tenaxlib.record.quality import COLDEST, HOTTEST, world_record

_MEMBER = r"member|model|reali[sz]ation|run|simulation|ensemble( member)?"
_MAXIMUM = r"\b(tasmax|tmax|tx)\b|max.*temp|temp.*max"
_FACTS = {"GWL": "warming level", "STATION_ABBR": "station", "CALENDAR": "calendar"}
_VARIABLES = {"precipitation": RAIN, "max.*temp": MAXIMUM, "^(?!.*min).*temp": TEMPERATURE}


def read_daily_model(
    *files: File,
    point: str | int | tuple[float, float] | None = None,
    select: Mapping[str, str | float] | None = None,
    time_column: str | None = None,
    rain_column: str | None = None,
    temperature_column: str | None = None,
    rain_unit: str | None = None,
    temperature_unit: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
) -> dict[str, pd.DataFrame]:
    """Read a climate model's daily rain and temperature from CSV, CH2025 or NetCDF files.

    Parameters
    ----------
    *files : path
        Of one place and one scenario or warming level. Rain and temperature, periods and
        members may be in files of their own. Any calendar will do, 360 and 365 days included.
    point : str, int or (float, float), optional
        For a NetCDF file with several points: a name, a position from 0, or a latitude and a
        longitude, which choose the nearest.
    select : dict, optional
        For a NetCDF file with further dimensions, the entry of each: {"scenario": "ssp245"}.
    time_column : str, optional
        The header of the date, or those of its parts, such as "year,month,day".
    rain_column : str, optional
        The header of the rain or, in NetCDF, its variable.
    temperature_column : str, optional
        The header of the daily mean temperature or, in NetCDF, its variable.
    rain_unit : str, optional
        Such as "mm/s" or "m/h". It overrules the file. A table's default is mm a day.
    temperature_unit : str, optional
        Such as "K". It overrules the file. A table's default is °C.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in dates such as 01/02/2080.

    Returns
    -------
    dict of pandas.DataFrame
        For each ensemble member's name, the columns year, month, day, rain (mm) and temperature
        (°C). ``attrs["notes"]`` lists what was converted or left out.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.csv")
    ...     _ = path.write_text("date,pr,tas (K)\\n2080-02-29,0,280.15\\n2080-02-30,4.5,278.65\\n")
    ...     members = tx.read_daily_model(path)
    >>> members["model"]
       year  month  day  rain  temperature
    0  2080      2   29   0.0          7.0
    1  2080      2   30   4.5          5.5
    """
    keywords = {k: v for k, v in locals().items() if k not in ("files", "point", "select")}
    options = Options(**keywords)

    def read(source: Source) -> list[Run]:
        if netcdf.recognises(source):
            return netcdf.read(source, point, select or {})
        return _read_table(source)

    with noted() as notes:
        runs = list(read_each(files, read, options))
        frames = _frames(runs)
    for frame in frames.values():
        frame.attrs["notes"] = tuple(dict.fromkeys(notes))
        frame.attrs["locations"] = tuple({run.location for run in runs if run.location})
    return frames


def _frames(runs: list[Run]) -> dict[str, pd.DataFrame]:
    for fact in {fact for run in runs for fact in run.facts}:
        found = sorted({run.facts[fact] for run in runs if fact in run.facts})
        if len(found) > 1:
            raise InputError(f"The files mix the {fact}s {found}. Read each in a call of its own.")
    for file, role, unit in dict.fromkeys((run.file, run.role, run.unit) for run in runs):
        if unit and (unit.factor != 1 or unit.offset or unit.per not in (None, 86400)):
            note(f"{file}: The {role} was converted from {unit.name}.")
    members = _members(runs)
    complete = {name: held for name, held in members.items() if RAIN in held and len(held) > 1}
    if not complete:
        roles = " and ".join(sorted({run.role for run in runs}))
        finding = f"The files hold {roles} for {counted(len(members), 'member')}"
        raise InputError(f"{finding}, but none has both rain and temperature. Give pr and tas.")
    lacking = [name for name in members if name not in complete]
    if lacking:
        caution(f"Members that lack rain or temperature were left out: {lacking}.")
    maxima = sum(TEMPERATURE not in held for held in complete.values())
    if maxima:
        finding = f"For {counted(maxima, 'member')} the daily maximum temperature (tasmax)"
        caution(f"{finding} stands in for the absent mean. Maxima may warm and spread differently.")
    return {name: _frame(held, name) for name, held in complete.items()}


def _members(runs: list[Run]) -> dict[str, dict[str, list[Run]]]:
    """Unnamed runs are one member, unless their files each hold a whole run of the same days."""
    unnamed = [run for run in runs if run.member is None]
    rain = [np.unique(run.days) for run in unnamed if run.role == RAIN]
    with_rain = {run.file for run in unnamed if run.role == RAIN}
    whole = with_rain == {run.file for run in unnamed if run.role != RAIN}
    apart = whole and len(rain) > 1 and len(np.intersect1d(rain[0], rain[1])) > len(rain[0]) / 2
    members: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        members[run.member or (Path(run.file).stem if apart else "model")][run.role].append(run)
    return members


def _frame(held: dict[str, list[Run]], name: str) -> pd.DataFrame:
    both = {RAIN: held[RAIN], TEMPERATURE: held.get(TEMPERATURE) or held[MAXIMUM]}
    _require_one_run([run for runs in both.values() for run in runs])
    joined = {role: _joined(runs, name) for role, runs in both.items()}
    frame = pd.concat(joined, axis="columns").sort_index()
    _check_values(frame[RAIN], frame[TEMPERATURE], name)
    days = frame.index.to_numpy(np.int64)
    dates = {"year": days // 10_000, "month": days // 100 % 100, "day": days % 100}
    frame[RAIN] = frame[RAIN].clip(lower=0)
    return pd.DataFrame(dates).join(frame.reset_index(drop=True))


def _check_values(rain: pd.Series, temperature: pd.Series, name: str) -> None:
    if not (rain.notna() & temperature.notna()).any():
        raise InputError(f"{name} has no day with both rain and temperature. Check the periods.")
    if temperature.min() < COLDEST or temperature.max() > HOTTEST or temperature.median() > 42:
        raise InputError(
            f"The temperature of {name} runs from {temperature.min():g} to {temperature.max():g}, "
            f"which does not look like °C. State its unit: {option('temperature_unit', 'K')}."
        )
    flux = len(rain) > 30 and 0 < rain.max() < 0.05
    if flux or rain.min() < -NOISE or rain.max() > world_record(86400):
        raise InputError(
            f"The rain of {name} runs from {rain.min():g} to {rain.max():g}, which does not look "
            f"like mm a day. State its unit, perhaps {option('rain_unit', 'mm/s')}."
        )
    too_light = rain.mean() < 0.25 or (rain.count() > 1000 and rain.max() < 8)
    if rain.count() > 300 and (too_light or rain.mean() > 15):
        caution(
            f"{name}: The rain averages {rain.mean():.2g} mm a day, and reaches {rain.max():.2g}. "
            f"Check {option('rain_unit')}: ERA5's hourly tp, averaged by day, is in 'm/h'."
        )
    negative = (rain < 0).sum()
    if negative:
        note(f"{name}: {counted(negative, 'slightly negative rain value', 'were')} set to zero.")
    missing = (rain.isna() | temperature.isna()).sum()
    if missing:
        caution(f"{name}: {missing} of {len(rain)} days lack rain or temperature.")


def _require_one_run(runs: list[Run]) -> None:
    netcdf.question_places({run.file: run.location for run in runs})
    calendars = {}
    for run in runs:
        if (run.days % 10_000 == 230).any():
            calendars[run.file] = "30 days in February"
        elif (run.days % 100 == 31).any():
            calendars[run.file] = "months of 31 days"
    require_one_calendar(calendars)


def _joined(runs: list[Run], name: str) -> pd.Series:
    series = pd.concat([run.series for run in runs])
    if len(runs) > 1 and not any(len(np.unique(run.days)) < len(run.days) for run in runs):
        # Files may overlap. A day counts once if they agree, and a value wins over a gap.
        by_day = series.groupby(level=0)
        if not (by_day.max() - by_day.min() > 1e-3).any():
            series = by_day.first()
    days = series.index
    if days.has_duplicates:
        day = f"{days[days.duplicated()][0]:08}"
        raise InputError(
            f"{name} has more than one {series.name} value for {day[:-4]}-{day[-4:-2]}-{day[-2:]}. "
            "Give daily values of one scenario, and name members in a column 'member'."
        )
    years = (days.max() - days.min()) // 10_000
    if years > YEARS:
        raise InputError(f"{name} spans {years} years, and the limit is {YEARS:,}. Check them.")
    if len(days) > 3 and np.median(np.diff(np.sort(days))) > 1:
        raise InputError(f"The {series.name} of {name} is not daily. Give daily output.")
    return series


# From a table to runs.


def _days(source: Source, headers: list[str]) -> Ints:
    order = source.options.date_order
    return times.dates_and_clocks(source.table, headers, order, any_calendar=True)[0]


def _read_table(source: Source) -> list[Run]:
    """An ordinary table has a date, then rain and temperature, and perhaps a member."""
    if "CH2025" in source.head and re.search(r"(?im)^\W?VARIABLE\W", source.head):
        return _ch2025(source)
    table = source.table
    clock = times.find(table, source.options)
    others = [header for header in table.headers if header not in clock]
    chosen = columns.values(table, others, source.options)
    chosen.pop(DEW_POINT, None)
    maxima = [header for header in others if re.search(_MAXIMUM, units.plain(header))]
    if maxima and chosen.get(TEMPERATURE, maxima[0]) in maxima:
        chosen[MAXIMUM] = chosen.pop(TEMPERATURE, maxima[0])
    if not chosen:
        raise columns.unrecognised(others)
    dates = _days(source, clock)
    labels = [table.labels(h) for h in others if re.fullmatch(_MEMBER, units.plain(h))]
    members = labels[0].str.cat(labels[1:], sep=" ") if labels[1:] else next(iter(labels), None)
    groups = {None: np.arange(len(dates))} if members is None else members.groupby(members).indices
    runs = []
    for role, header in chosen.items():
        unit = generic.unit_of(source, header, role)
        values = generic.column(source, header, role, unit)
        if unit and unit.doubtful and np.mean(values > 55) < 0.001:
            unit = None  # the F means gap-filled
        runs += [Run(m, role, dates[k], values[k], unit, source.name) for m, k in groups.items()]
    return runs


def _ch2025(source: Source) -> list[Run]:
    """DAILY-LOCAL has 'KEY;value' lines, then a column for each model."""
    table = source.table
    pairs = (re.match(r'"?(\w+)"?[;,\t|](.*)', line) for line in table.title)
    header = {pair[1].upper(): pair[2].strip(' ";,\t|') for pair in pairs if pair}
    variable = header.get("VARIABLE", "")
    role = next((r for words, r in _VARIABLES.items() if re.search(words, variable.lower())), None)
    unit = role and units.stated(header.get("UNIT", ""), role)
    if not role or not unit or not table.has("DATE"):
        finding = f"This CH2025 file holds {variable!r} in {header.get('UNIT')!r}."
        raise InputError(f"{finding} Give the daily rain (pr) and mean temperature (tas).")
    days = _days(source, ["DATE"])
    facts = {name: header[key] for key, name in _FACTS.items() if key in header}
    models = [column for column in table.headers if column != table.find("DATE")]
    return [Run(m, role, days, source.numbers(m, ["NA"]), unit, source.name, facts) for m in models]
