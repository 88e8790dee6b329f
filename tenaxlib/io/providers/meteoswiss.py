"""MeteoSwiss's open data (ogd-smn_*.csv) and its IDAWEB orders: mm and °C, stamped in UTC."""

import re

import pandas as pd

from tenaxlib.errors import caution, note
from tenaxlib.io.options import DEW_POINT, RAIN, TEMPERATURE
from tenaxlib.io.piece import Piece, split
from tenaxlib.io.tables import times
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord

# Each parameter's role, and the hours from its stamp to the end of its interval. A daily
# stamp starts its day, and the day of rre150d0 runs from 06:00 to 06:00.
_PARAMETERS = {
    "rre150z0": (RAIN, 0),
    "rre150h0": (RAIN, 0),
    "rre150d0": (RAIN, 30),
    "rka150d0": (RAIN, 24),
    "tre200s0": (TEMPERATURE, 0),
    "tre200h0": (TEMPERATURE, 0),
    "tre200d0": (TEMPERATURE, 24),
    "tde200s0": (DEW_POINT, 0),
    "tde200h0": (DEW_POINT, 0),
}
_OPEN_DATA = ("station_abbr", "reference_timestamp")  # the headers of the station and the stamp
_IDAWEB = ("stn", "time")
_BLOCK = re.compile(rb'(?im)^(?=[ "]*stn[\s";,|]+time[\s";,|]+[a-z]{3}[a-z\d]{5}\b)')
_KNOWN = re.compile("|".join(_PARAMETERS).encode(), re.IGNORECASE)


def recognises(source: Source) -> bool:
    if source.options.describes_the_table:
        return False
    if _BLOCK.search(source.head.encode()) and _KNOWN.search(source.text):
        return True
    first = source.head.partition("\n")[0]
    if "station_canton" in first or "parameter_shortname" in first:
        raise NotARecord("This MeteoSwiss list holds no readings. Give a station's data files.")
    is_order = any(source.has_columns(*_IDAWEB, name) for name in _PARAMETERS)
    return is_order or source.has_columns(*_OPEN_DATA)


def is_metadata(source: Source) -> bool:
    """The legend that comes with each order."""
    return bool(re.search(r"order_?\d+.*_legend\.txt$", source.name))


def read(source: Source) -> list[Piece]:
    """An order has a block of rows, with its own header, for each station."""
    blocks = _BLOCK.split(source.text)[1:] if _BLOCK.search(source.head.encode()) else []
    if len(blocks) < 2:
        return _read_block(source)
    pieces = []
    for block in map(source.rewritten, blocks):
        try:
            pieces += _read_block(block)
        except NotARecord as error:
            caution(f"The block that starts {block.head[:40]!r} was left out. {error}")
    return pieces


def _read_block(source: Source) -> list[Piece]:
    table = source.table
    station, time = _OPEN_DATA if table.has(*_OPEN_DATA) else _IDAWEB
    index = times.utc(source.stamps([time]))
    names = table.labels(station)
    pieces: list[Piece] = []
    for name, (role, hours) in _PARAMETERS.items():
        named = source.options.columns.get(role)
        is_taken = any(piece.role == role for piece in pieces)
        if table.has(name) and not is_taken and (named or name).lower() == name:
            values = {role: source.numbers(name, documented=["-"])}
            ends = index + pd.Timedelta(hours, "h").as_unit("s")
            pieces += split(ends, values, names, provider="MeteoSwiss", stamp="end", column=named)
            if hours:
                note(f"The stamps of {name} were moved {hours} h on, to its day's end.")
    if not pieces:
        raise NotARecord(f"This MeteoSwiss file has none of {list(_PARAMETERS)}. Download those.")
    return pieces
