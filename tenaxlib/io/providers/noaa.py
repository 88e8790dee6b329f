"""The files of NOAA and the Iowa Environmental Mesonet.

NOAA's hourly precipitation data come as version 2, as DSI-3240 and as extracts of Climate Data
Online, all on local standard time. The two older ones list little but the wet hours, and bracket
each gap and each accumulation between flags. Airports' reports come as NOAA's Local Climatological
Data and from Iowa. The Climate Reference Network's files have no header.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from tenaxlib.errors import InputError, note
from tenaxlib.errors.text import counted, option
from tenaxlib.io import options
from tenaxlib.io.cleaning.steps import lateness, routine_rows
from tenaxlib.io.options import RAIN, TEMPERATURE
from tenaxlib.io.piece import Piece
from tenaxlib.io.providers.layout import Layout
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord, Table, altered, as_text
from tenaxlib.record import units
from tenaxlib.record.quality import HOUR
from tenaxlib.record.stamps import epoch_seconds, from_epoch_seconds

_OPENS = list("a[{,")  # a gap or an accumulation
_CLOSES = list("A]}")
_DOUBTED = list("QqR")  # before 1996, Q marks any hour above the state's 100-year depth
_FAILED = list("XNYKGOZAMD")  # in version 2
_Hours = dict[str, list[pa.Array]]  # for each new column, the 24 old ones
_NOT_HOURLY = "FM-12|FM-16|SOD|SOM|SAOSP|SHEF"  # synoptic and special reports, and summaries
# The station, then the date and time in UTC and in local standard time, and the logger's version.
_USCRN_ROW = r"^[ \t]*\d{4,5}(?:[ \t,;]+\d{8}[ \t,;]+\d{1,4}){2}[ \t,;]+\S.*"
_RAIN_FIELD = {23: 10, 38: 13}  # by the number of fields in a row


def _by_hour(source: Source, days: list[str], cells: _Hours, station: str) -> Source:
    """Rewrite a table with a row for each day as one with a row for each hour."""
    dates = source.stamps(days).to_numpy()
    ends = (dates[:, None] + np.arange(1, 25) * np.timedelta64(1, "h")).ravel()
    order = np.arange(len(ends)).reshape(24, -1).T.ravel()
    long = {name: as_text(pa.concat_arrays(hours)).take(order) for name, hours in cells.items()}
    long["DATE"] = pa.array(ends)
    long["STATION"] = source.table[station].take(np.arange(len(ends)) // 24)
    return source.with_table(Table(list(long), list(long.values())))


def _version_2(source: Source) -> Source:
    table = source.table
    cells = {}
    for name, ending in {"HPCP": "Val", "Measurement Flag": "MF", "Quality Flag": "QF"}.items():
        hours = table.matching(rf"HR\d\d{ending}")
        if len(hours) == 24:
            cells[name] = [table[header] for header in sorted(hours)]
    days = table.matching("DATE|Year-Month-Day") or ["Year", "Month", "Day"]
    return _by_hour(source, days, cells, table.find("STATION") or "StnID")


def _dsi_3240(source: Source) -> Source:
    table = source.table
    hours = [table.headers.index(header) for header in table.matching(r"HOUR\d\d")]
    if len(hours) != 24 or len(table.headers) <= hours[-1] + 2:
        raise altered("Some hours or their flags are gone.")
    names = ("HPCP", "Measurement Flag", "Quality Flag")
    cells = {name: [table.cells[k + after] for k in hours] for after, name in enumerate(names)}
    return _by_hour(source, ["YEAR", "MO", "DA"], cells, "COOPID")


def _flags(table: Table) -> tuple[pd.Series | None, pd.Series]:
    """The flags of measurement, if the file has them, and of quality."""
    both = table.labels_like(".PCP_ATTRIBUTES")
    if both is not None:
        return both.str.rpartition(",")[0].str.strip(), both.str.rpartition(",")[2].str.strip()
    quality = table.labels_like("Quality Flag")
    blank = pd.Series("", range(len(table.cells[0])))
    return table.labels_like("Measurement Flag"), blank if quality is None else quality


def _checked(source: Source, pieces: list[Piece]) -> list[Piece]:
    measurement, quality = _flags(source.table)
    bad = quality.isin(_FAILED) | (measurement is not None and measurement == "A")
    rain = pieces[0].series
    dropped = rain[bad.to_numpy()].count()
    if dropped:
        note(f"Accumulations and failed values were taken as missing: {dropped}.")
    depths = source.flagged(rain.mask(bad.to_numpy()), quality.isin(_DOUBTED), "doubtful")
    return [replace(pieces[0], series=depths)]


def _with_dry_hours(source: Source, pieces: list[Piece]) -> list[Piece]:
    """An hour without a row is dry, unless it lies in a gap, an accumulation or an absent month."""
    (piece,) = pieces
    step = 900 if piece.column == "QPCP" else HOUR
    measurement, quality = _flags(source.table)
    depths = source.flagged(piece.series, quality.isin(_DOUBTED), "doubtful").to_numpy()
    time = epoch_seconds(piece.series.index)
    options.require_rows((time.max() - time.min()) // step)
    ends = np.arange(time.min(), time.max() + 1, step)
    rows = (time - ends[0]) // step
    months = (ends - 1).astype("M8[s]").astype("M8[M]")
    rain = np.where(np.isin(months, months[rows]), 0.0, np.nan)
    rain[rows] = depths
    if measurement is None:  # an unknown amount opens something, and the next row closes it
        opens = piece.series.isna().to_numpy()
        closes = np.ones(len(rows), dtype=bool)
    else:
        opens = measurement.isin(_OPENS).to_numpy()
        closes = measurement.isin(_CLOSES).to_numpy()
    start = None
    for k in np.argsort(rows, kind="stable"):
        if closes[k] and (start is not None or measurement is not None):
            rain[rows[k] if start is None else start : rows[k] + 1] = np.nan
            start = None
        elif opens[k] and start is None:
            start = rows[k]
    rain[len(rain) if start is None else start :] = np.nan
    note(f"Steps without a row were taken as dry. Gaps leave {np.isnan(rain).sum()} missing.")
    # Climate Data Online states no unit. Its millimetres are multiples of a hundredth of an inch.
    wet = depths[depths > 0]
    off_a_hundredth = np.abs(wet - 0.254 * np.rint(wet / 0.254))
    metric = len(wet) and np.mean(off_a_hundredth < 0.006) > 0.95 and wet.min() > 0.2
    unit = piece.unit or units.chosen("mm" if metric else "in", RAIN)
    series = pd.Series(rain, from_epoch_seconds(ends, piece.series.index), name=RAIN)
    return [replace(piece, series=series, unit=unit, step=step)]


VERSION_2 = Layout(
    "NOAA HPD",
    sign=r"\A.*\b(STATION|StnID)\b.*HR00Val.*HR23Val",
    time=("DATE",),
    rain={"HPCP": "0.01 in"},
    station="STATION",
    step=HOUR,
    missing=(-9999,),
    text=_version_2,
    finish=_checked,
)
DSI_3240 = replace(
    VERSION_2,
    sign=r"\A\W*COOPID.*HOUR01.*HOUR24",
    missing=(99999,),
    text=_dsi_3240,
    finish=_with_dry_hours,
)
ONLINE = Layout(
    "NOAA HPD",
    sign=r"\A\W*STATION\b.*\bDATE\b.*\b[HQ]PCP\b",
    time=("DATE",),
    rain={"HPCP": None, "QPCP": None},
    station="STATION",
    name="STATION_NAME|NAME",
    location=("LATITUDE", "LONGITUDE"),
    missing=(999.99, 25399.75, 99999, -9999),
    finish=_with_dry_hours,
)


# Airports' reports: NOAA's Local Climatological Data, and the Iowa Environmental Mesonet.


def _hourly(source: Source, pieces: list[Piece]) -> list[Piece]:
    """Keep the report that closes each hour. Those between hold that hour's rain so far."""
    kind = source.table.labels_like("REPORT_TYPE")
    rows = np.arange(len(pieces[0].series))
    if kind is not None:
        rows = rows[~kind.str.fullmatch(_NOT_HOURLY).to_numpy(dtype=bool)]
    if not len(rows):
        raise NotARecord("This file has summaries only. Download the hourly reports.")
    first = pieces[0].series.iloc[rows]
    rain = first.to_numpy() if pieces[0].role == RAIN else np.zeros(len(first))
    rows = rows[routine_rows(first.index, rain)]
    others = len(pieces[0].series) - len(rows)
    note(f"Special reports and summaries were left out: {counted(others, 'row')}.")
    # The routine minute can change over the years, and all the hours must share one grid.
    time = epoch_seconds(pieces[0].series.index[rows])
    late = lateness(time - np.bincount(time % HOUR).argmax(), HOUR)
    index = from_epoch_seconds(time - late, first.index)
    last = ~index.duplicated(keep="last")  # a correction follows the report that it corrects
    return [replace(p, series=p.series.iloc[rows].set_axis(index)[last]) for p in pieces]


def _without_marks(source: Source) -> Source:
    """An s after a value marks it as suspect. Two values run together are no value."""
    table = source.table
    cells = list(table.cells)
    for header in table.matching("Hourly(Precipitation|DryBulbTemperature|DewPointTemperature)"):
        text = table.labels(header).str.replace(r"^.*\..*\..*$", "M", regex=True)
        suspect = text.str.endswith("s").to_numpy(dtype=bool)
        kept = source.flagged(text.str.rstrip("sV"), suspect, f"suspect in {header}")
        cells[table.headers.index(header)] = pa.array(kept.fillna(""), pa.string())
    return source.with_table(Table(table.headers, cells, table.title))


def _with_units(source: Source, pieces: list[Piece]) -> list[Piece]:
    """The file states no units. Its pressures are near 30 in inches, and near 1,000 in hPa."""
    pressures = pd.Series(dtype=float)
    for header in source.table.matching("Hourly(AltimeterSetting|(Station|SeaLevel)Pressure)"):
        pressures = pd.to_numeric(source.table.labels(header), errors="coerce").dropna()
        if len(pressures):
            break
    for number, piece in enumerate(pieces):
        kind = RAIN if piece.role == RAIN else TEMPERATURE
        if not piece.unit and pressures.empty:
            raise InputError(f"The units may be metric or US ones. Give {option(kind + ' unit')}.")
        if not piece.unit and pressures.median() < 100:
            pieces[number] = replace(piece, unit=units.chosen("in" if kind == RAIN else "F", kind))
    return _hourly(source, pieces)


LCD = Layout(
    "NOAA LCD",
    sign=r"\A.*REPORT_?TYPE.*Hourly(Precipitation|DryBulbTemperature)",
    time=("DATE",),
    rain={"HourlyPrecipitation": None},
    temperature={"HourlyDryBulbTemperature": None},
    dew_point={"HourlyDewPointTemperature": None},
    station="STATION",
    name="NAME",
    location=("LATITUDE", "LONGITUDE"),
    step=HOUR,
    missing=("m", "*"),
    text=_without_marks,
    finish=_with_units,
)

IEM = Layout(
    "Iowa Environmental Mesonet",
    sign=r"^\W?station\W+valid\b.*\b(p01[im]|tmp[fc])\b",
    time=("valid.*",),
    rain={"p01i": "in", "p01m": "mm"},
    temperature={"tmpf": "F", "tmpc": "C"},
    dew_point={"dwpf": "F", "dwpc": "C"},
    station="station",
    location=("lat", "lon"),
    step=HOUR,
    missing=("m", "null"),
    finish=_hourly,
)


# The U.S. Climate Reference Network's 5-minute and hourly files, which have no header.


def _with_header(source: Source) -> Source:
    first = next(re.finditer(_USCRN_ROW.encode(), source.text, re.M))
    separator = next((mark for mark in ";\t," if mark.encode() in first[0]), " ")
    width = len(first[0].decode().split(None if separator == " " else separator))
    if width not in _RAIN_FIELD:
        raise altered(f"A USCRN row has 23 fields (subhourly01) or 38 (hourly02), and not {width}.")
    names = {1: "station", 2: "date", 3: "hhmm", 9: "temperature", _RAIN_FIELD[width]: "rain"}
    header = separator.join(names.get(field, f"field{field}") for field in range(1, width + 1))
    return source.rewritten(header.encode() + b"\n" + source.text[first.start() :])


def _named_after_the_file(source: Source, pieces: list[Piece]) -> list[Piece]:
    found = re.search(r"CRN[SH]\d{4}-(?:05-)?\d{4}-(\w+)", source.name)
    name = found[1].replace("_", " ") if found else None
    return [replace(p, station=str(p.station).zfill(5), station_name=name) for p in pieces]


USCRN = Layout(
    "NOAA USCRN",
    sign=_USCRN_ROW,
    time=("date", "hhmm"),
    rain={"rain": "mm"},
    temperature={"temperature": "C"},
    station="station",
    utc=True,
    missing=(-9999,),
    text=_with_header,
    finish=_named_after_the_file,
)
