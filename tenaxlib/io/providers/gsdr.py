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
from tenaxlib.io.piece import Piece
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import Table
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
        start, end = (
            datetime.datetime.strptime(header[f"{edge} datetime"], "%Y%m%d%H")
            for edge in ("start", "end")
        )
        step = check.seconds("New Timestep", header["new timestep"])
        missing, unit = float(header["no data value"]), header["new units"]
    except (KeyError, ValueError) as error:
        raise InputError(
            f"The GSDR header cannot be read ({error}). Use the file as it was downloaded."
        ) from None
    depths = [line for line in lines[first:] if line]
    steps = int((end - start).total_seconds()) // step + 1
    if len(depths) != steps or not depths:
        raise InputError(
            f"The GSDR header spans {steps} steps, but {len(depths)} values follow, so their "
            "times are unknown. Use the file as it was downloaded."
        )
    values = source.with_table(Table([RAIN], [pa.array(depths)])).numbers(RAIN, [missing])
    index = pd.date_range(start, periods=steps, freq=f"{step}s", unit="s")
    index = _in_utc(index, source.options.time_zone or header.get("time zone", ""), source)
    name = header.get("original station name", "NA")
    return [
        Piece(
            RAIN,
            pd.Series(values, index, name=RAIN),
            provider="GSDR",
            station=header["station id"],
            station_name=None if name == "NA" else name,
            unit=units.chosen(unit, RAIN),
        )
    ]


def _in_utc(index: pd.DatetimeIndex, zone: str, source: Source) -> pd.DatetimeIndex:
    """The values are evenly spaced, so they follow the zone's standard time all year."""
    try:
        clock = zones.named(re.sub(r"\s+", "", zone))
    except InputError:
        caution(
            f"The header's time zone, {zone!r}, is not known, so the stamps were left as they "
            f"are. To line them up with another file, give {option('time_zone')}."
        )
        return index
    days = (datetime.datetime(index[0].year, month, 15) for month in (1, 7))
    offset = min(clock.utcoffset(day) or datetime.timedelta() for day in days)
    fixed = datetime.timezone(offset)
    note(f"The stamps were converted to UTC from {zone}, taken as {fixed} all year.")
    return index.tz_localize(fixed).tz_convert("UTC")
