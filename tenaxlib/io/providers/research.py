"""Data sets for research, and logs that list only the rain.

They are the flux towers of FLUXNET and AmeriFlux, with exports that are stamped in mid-step; the
daily files of the European Climate Assessment & Dataset, one element a file; NASA POWER; HOBO
loggers; and SWMM's rain files.
"""

import re
from dataclasses import replace

import numpy as np

from tenaxlib.errors import InputError, note
from tenaxlib.errors.checks import seconds
from tenaxlib.errors.text import option
from tenaxlib.io.options import RAIN
from tenaxlib.io.piece import Piece
from tenaxlib.io.providers.layout import Layout
from tenaxlib.io.tables import times
from tenaxlib.io.tables.delimited import plain_rows
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord
from tenaxlib.record.quality import DAY

_PLACE = r"(_\d+_\d+_\d+|_\d+)"  # of a sensor on a flux tower
_FLUX_RAIN = ["P_F", "P", f"P(_PI)?(_F)?{_PLACE}?", f"P_RAIN{_PLACE}?", "PREC(_.*)?"]
_FLUX_AIR = ["TA_F", "TA", "Tair(_f)?", f"TA(_PI)?(_F)?(_MDS)?{_PLACE}?", "TA_.*"]
_ECAD_HEADER = r"^\W*(?:STAID\W+)?SOUID\W+DATE\W+([A-Z]{2})\b"
_SUSPECT = 1  # ECA&D's quality code; 0 is valid, and 9 goes with the missing mark


def _measured(source: Source, pieces: list[Piece]) -> list[Piece]:
    """FLUXNET fills the gaps in P_F from a reanalysis, which has no downpours."""
    rain = pieces[0]
    if rain.column == "P_F" and source.table.has("P_F_QC"):
        filled = source.numbers("P_F_QC", [-9999]) == 2
        depths = source.flagged(rain.series, filled, "filled in from a reanalysis")
        pieces[0] = replace(rain, series=depths)
    return pieces


FLUXNET = Layout(
    "FLUXNET",
    sign=r"^\W?(?=.*TIMESTAMP_END\b).*[,;\t\"](P|TA|PREC|Tair)(_[^,;]*)?([,;\t\"]|$)",
    time=("TIMESTAMP_END",),
    rain=dict.fromkeys(_FLUX_RAIN, "mm"),
    temperature=dict.fromkeys(_FLUX_AIR, "C"),
    station=r"^# *Site: *([\w-]+)",
    missing=(-9999,),
    finish=_measured,
)
_MIDDLE = FLUXNET.sign.replace("_END", "_MIDDLE")
MID_STEP = replace(FLUXNET, sign=_MIDDLE, time=("TIMESTAMP_MIDDLE",), stamp="middle")


def _table_only(source: Source) -> Source:
    header = next(re.finditer(_ECAD_HEADER.encode(), source.text, re.I | re.M))
    element = header[1].decode().upper()
    if element not in ("TG", "RR"):
        raise NotARecord(f"This ECA&D file holds {element}. Give RR or mean temperature (TG).")
    return source.rewritten(source.text[header.start() :])


def _whole_days(source: Source, pieces: list[Piece]) -> list[Piece]:
    (piece,) = pieces
    is_suspect = np.zeros(len(piece.series), dtype=bool)
    for header in source.table.matching(f"Q_{piece.column}"):
        is_suspect = source.numbers(header) == _SUSPECT
    if piece.role == RAIN:
        return [replace(piece, series=source.flagged(piece.series, is_suspect, "suspect"))]
    note("Each day's mean temperature was stamped at its noon.")
    if is_suspect.any():  # unlike a downpour, one day's temperature is no loss
        note(f"Days marked as suspect were taken as missing: {is_suspect.sum()}.")
    series = piece.series.mask(is_suspect)
    # ECA&D numbers its stations itself, so the number would not match that of the rain gauge.
    return [replace(piece, series=series.shift(freq="12h"), station=None)]


ECAD = Layout(
    "ECA&D",
    sign=_ECAD_HEADER,
    time=("DATE",),
    rain={"RR": "0.1mm"},
    temperature={"TG": "0.1C"},
    station="STAID",
    name=r"series of station ([^,(\n]+)",
    stamp="start",
    step=DAY,
    missing=(-9999,),
    text=_table_only,
    finish=_whole_days,
)


def _on_its_clock(source: Source, pieces: list[Piece]) -> list[Piece]:
    """POWER's rain is a rate, in the unit that the preamble gives."""
    if pieces[0].role == RAIN and not pieces[0].unit:
        raise InputError(f"The preamble is gone. Give {option('rain_unit', 'mm/h')} or 'mm/day'.")
    note("This is a reanalysis, whose downpours are much lighter than a gauge's.")
    if not re.search(r"\bin UTC\b", source.head):  # the other clock is local solar time
        return pieces
    return [replace(p, series=p.series.set_axis(times.utc(p.series.index))) for p in pieces]


POWER = Layout(
    "NASA POWER",
    sign=r"^\W*YEAR\W+MO\W+DY\b.*\b(PRECTOT(CORR)?|T2M)\b",
    time=("YEAR", "MO", "DY", "HR"),
    rain={"PRECTOT(CORR)?": None},
    temperature={"T2M": "C"},
    dew_point={"T2MDEW": "C"},
    location=(r"Latitude +([-\d.]+)", r"Longitude +([-\d.]+)"),
    stamp="start",
    missing=(-999,),
    finish=_on_its_clock,
)


# Logs that list only the rain: a HOBO logger's count of tips, and SWMM's rain files.


def _without_details(source: Source) -> Source:
    """HOBOware writes the logger's details in extra fields after the first rows."""
    lines = source.text.decode().split("\n")
    first = next(k for k, line in enumerate(lines) if re.search(r"(?i)\bDate\b.*GMT", line))
    rows = plain_rows(lines[first:])
    tabbed = ("\t".join(row[: len(rows[0])]) for row in rows)
    return source.rewritten("\n".join(tabbed).encode())


def _tips(source: Source, pieces: list[Piece]) -> list[Piece]:
    """Each row has one sensor's reading. An event logger counts on, and a station logs depths."""
    pieces = [replace(piece, series=piece.series.dropna()) for piece in pieces]
    rain = pieces[0]
    if rain.role != RAIN or rain.series.empty:
        return pieces
    if not rain.unit:
        remedy = f"Give {option('rain_unit', '0.2mm')} or '0.01in', with {option('step', '10min')}."
        raise InputError(f"The logger's tips are of unknown size. {remedy}")
    cumulative = source.options.cumulative
    rises = rain.series.diff().fillna(0)
    mostly_dry = (rain.series == 0).mean() > 0.5
    # Depths fall as often as they rise, and a count only when the logger is launched again.
    counts_on = (rises > 0).sum() > (rises < 0).sum() * (10 if mostly_dry else 2)
    if cumulative is None and counts_on:
        rain = replace(rain, series=rises.mask(rises < 0, rain.series))
    elif mostly_dry and not cumulative:
        return pieces
    return [replace(rain, wet_only=True), *pieces[1:]]


HOBO = Layout(
    "HOBO",
    sign=r"^\W*Date\b.*GMT.*LGR S/N|\A\W*Plot Title:.*\n.*\bDate\b.*GMT",
    time=(r"Date\b.*", r"Time\b.*"),
    rain={r"(Event|Rain|Precip|Tip).*": None},
    temperature={r"Temp.*": None},
    name=r"Plot Title: *([^\"\n,]+)",
    date_order="mdy",
    text=_without_details,
    finish=_tips,
)


def _with_header(source: Source) -> Source:
    if not source.options.rain_unit or not source.options.step:
        remedy = f"Give {option('rain_unit', 'in/h')}, or 'mm' for depths, and {option('step')}."
        raise InputError(f"SWMM keeps a rain file's unit and step in [RAINGAGES]. {remedy}")
    rows = re.sub(rb"(?m)^\s*;.*\n", b"", source.text)
    return source.rewritten(b"station year month day hour minute rain\n" + rows)


def _wet_steps(source: Source, pieces: list[Piece]) -> list[Piece]:
    return [replace(pieces[0], wet_only=True, step=seconds("step", source.options.step or ""))]


SWMM = Layout(
    "SWMM",
    sign=r"\A(\s*;.*\n)*\s*\S+[ \t]+[12]\d{3}([ \t]+\d\d?){4}[ \t]+\d*\.?\d+(e-?\d+)?[ \t]*$",
    time=("year", "month", "day", "hour", "minute"),
    rain={"rain": None},
    station="station",
    stamp="start",
    text=_with_header,
    finish=_wet_steps,
)
