"""The Global Sub-Daily Rainfall data set: 'Key: value' lines, then one depth on each line."""

import datetime
import re

import pandas as pd
import pyarrow as pa

from tenaxlib.errors import InputError, caution, note
from tenaxlib.errors import checks as check
from tenaxlib.errors.text import option
from tenaxlib.io import options, zones
from tenaxlib.io.options import RAIN
from tenaxlib.io.piece import Piece, split
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import Table, altered
from tenaxlib.record import units


def recognises(source: Source) -> bool:
    head = source.head.lower()
    return "station id:" in head and "start datetime:" in head


def read(source: Source) -> list[Piece]:
    options.require_rows(source.text.count(b"\n"))
    lines = [line.strip(' \t",;') for line in source.text.decode().split("\n")]
    first = 1 + max(k for k, line in enumerate(lines[:100]) if ":" in line)
    pairs = (line.partition(":") for line in lines[:first])
    header = {key.strip().lower(): value.strip() for key, _, value in pairs}
    try:
        start = datetime.datetime.strptime(header["start datetime"], "%Y%m%d%H")
        end = datetime.datetime.strptime(header["end datetime"], "%Y%m%d%H")
        step = check.seconds("New Timestep", header["new timestep"])
        missing = float(header["no data value"])
        unit = header["new units"]
    except (KeyError, ValueError) as error:
        raise altered(f"The GSDR header cannot be read ({error}).") from None
    depths = [line for line in lines[first:] if line]
    steps = int((end - start).total_seconds()) // step + 1
    if len(depths) != steps or not depths:
        raise altered(f"The GSDR header spans {steps} steps, but {len(depths)} values follow.")
    values = source.with_table(Table([RAIN], [pa.array(depths)])).numbers(RAIN, [missing])
    index = pd.date_range(start, periods=steps, freq=f"{step}s", unit="s")
    index = _in_utc(index, source.options.time_zone or header.get("time zone", ""))
    name = header.get("original station name", "NA")
    facts = {"station": header["station id"], "station_name": None if name == "NA" else name}
    return split(index, {RAIN: values}, provider="GSDR", unit=units.chosen(unit, RAIN), **facts)


def _in_utc(index: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    """The values are evenly spaced, so they follow the zone's standard time all year."""
    try:
        clock = zones.named(re.sub(r"\s+", "", zone))
    except InputError:
        caution(f"The unknown zone {zone!r} was not applied. Give {option('time_zone')}.")
        return index
    days = (datetime.datetime(index[0].year, month, 15) for month in (1, 7))
    offset = min(clock.utcoffset(day) or datetime.timedelta() for day in days)
    fixed = datetime.timezone(offset)
    note(f"The stamps were converted to UTC from {zone}, taken as {fixed} all year.")
    return index.tz_localize(fixed).tz_convert("UTC")
