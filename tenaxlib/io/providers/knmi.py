"""KNMI's hourly station files (uurgeg_*.txt), as described in their own preamble."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from tenaxlib.errors import InputError, note
from tenaxlib.errors.text import counted
from tenaxlib.io.options import DEW_POINT, RAIN, TEMPERATURE
from tenaxlib.io.piece import Piece, split
from tenaxlib.io.tables import times
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import altered, numbers

_VARIABLES = {"RH": RAIN, "T": TEMPERATURE, "TD": DEW_POINT}  # all in tenths
_TRACE = -1  # under 0.05 mm, which is dry by any gauge's resolution
_STATION_LINE = re.compile(r"# *(\d+):? +(-?[\d.]+) +(-?[\d.]+) +-?[\d.]+ +(.*\w)")  # east, north


def recognises(source: Source) -> bool:
    return source.has_columns("STN", "YYYYMMDD")


def read(source: Source) -> list[Piece]:
    table = source.table
    hour = table.find("HH") or table.find("H")
    held = {role: name for name, role in _VARIABLES.items() if table.has(name)}
    if not hour or not held:
        raise InputError("This KNMI file lacks HH, or RH, T and TD. Download the hourly data.")
    hours = numbers(table, hour)
    if not ((hours >= 1) & (hours <= 24)).all():
        raise altered("KNMI's hours run from 1 to 24, and these do not.")
    index = source.stamps(["YYYYMMDD", hour])
    tenths = {role: source.numbers(name) for role, name in held.items()}
    if any((column % 1 > 0).any() for column in tenths.values()):
        raise InputError("KNMI gives whole tenths. If converted, rename STN and the columns.")
    traces = np.count_nonzero(tenths.get(RAIN) == _TRACE)
    if traces:
        tenths[RAIN] = np.where(tenths[RAIN] == _TRACE, 0, tenths[RAIN])
        note(f"{counted(traces, 'trace')} of rain, under 0.05 mm, counted as dry.")
    note("KNMI's tenths were converted to mm and °C.")
    values = {role: column / 10 for role, column in tenths.items()}
    facts: dict[str | None, dict[str, Any]] = {}
    for found in filter(None, map(_STATION_LINE.match, table.title)):
        facts[found[1]] = {"station_name": found[4], "location": (float(found[3]), float(found[2]))}
    pieces = split(times.utc(index), values, table.labels("STN"), provider="KNMI", stamp="end")
    # To name the column that is read anyway is no error.
    named = {role: name for role, name in source.options.columns.items() if name == held.get(role)}
    return [replace(p, column=named.get(p.role), **facts.get(p.station, {})) for p in pieces]
