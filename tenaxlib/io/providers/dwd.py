"""DWD's hourly, 10-minute and 5-minute station files (produkt_*.txt), zipped or not."""

import re

import numpy as np
import pandas as pd

from tenaxlib.errors import caution, note
from tenaxlib.errors.checks import Flags
from tenaxlib.errors.text import counted, option
from tenaxlib.io.options import DEW_POINT, RAIN, TEMPERATURE
from tenaxlib.io.piece import Piece, split
from tenaxlib.io.tables import times
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord

_COLUMNS = {  # each with the name that the archive's metadata give it
    RAIN: {"R1": "R1", "NIEDERSCHLAGSHOEHE": "R1", "RWS_10": "RWS_10", "RS_05": "RS_05"},
    TEMPERATURE: {"TT_TU": "TT_TU", "LUFTTEMPERATUR": "TT_TU", "TT": "TT", "TT_10": "TT_10"},
    DEW_POINT: {"TD": "TD", "TD_10": "TD_10"},
}
_KEYS = ("STATIONS_ID", "MESS_DATUM")
_METADATA = re.compile(r"(Metadaten|Stationsmetadaten|Beschreibung)_[^/]*$")
_HOUR = pd.Timedelta(3600, "s").as_unit("s")
_MISSING = -999
_YEAR_2000 = 2000_00_00  # as YYYYMMDD; older stamps may be in MEZ


def recognises(source: Source) -> bool:
    return not source.options.describes_the_table and source.has_columns(*_KEYS)


def is_metadata(source: Source) -> bool:
    return bool(_METADATA.search(source.name))


def read(source: Source) -> list[Piece]:
    table = source.table
    local = source.stamps(["MESS_DATUM"])
    metadata = _metadata(source)
    names = [row[6] for row in metadata if len(row) == 7 and row[4].isdigit()]  # of each site
    facts = {"provider": "DWD", "stamp": "end", "station_name": names[-1] if names else None}
    stations = table.labels("STATIONS_ID").str.lstrip("0")
    pieces = []
    for role, columns in _COLUMNS.items():
        named = source.options.columns.get(role)
        header = next(filter(table.has, [named] if named else columns), None)
        if header:
            index, kept = _in_utc(local, _in_mez(local, columns.get(header, header), metadata))
            values = {role: source.numbers(header, documented=[_MISSING])[kept]}
            pieces += split(index[kept], values, stations[kept], column=named, **facts)
    if not pieces:
        remedy = f"Download 'precipitation' or 'air_temperature', or give {option('rain_column')}."
        raise NotARecord(f"There is no rain, temperature or dew point that we know. {remedy}")
    return pieces


def _in_utc(local: pd.DatetimeIndex, mez: Flags) -> tuple[pd.DatetimeIndex, Flags]:
    """The stamps, and the rows to keep. Where UTC changes to MEZ, one hour gets two rows."""
    index = times.utc(local.where(~mez, local - _HOUR))
    doubled = mez & index.isin(index[~mez])
    if mez.any():
        note(f"{counted(mez.sum(), 'stamp', 'were')} moved from MEZ to UTC.")
    if doubled.any():
        note(f"{counted(doubled.sum(), 'row')} in MEZ gave way to a row in UTC at the same time.")
    return index, ~doubled


def _metadata(source: Source) -> list[list[str]]:
    """The rows of the tables beside the data file, which are text or, in 2016, HTML."""
    rows = []
    for sibling in filter(is_metadata, source.siblings):
        text = sibling.text.decode()
        if sibling.name.endswith(".html"):
            text = re.sub(r"(?i)</td>", ";", text.replace("\n", "").replace(";", " "))
            text = re.sub(r"<[^<>]*>", "", re.sub(r"(?i)<tr", "\n<tr", text))
        for line in text.split("\n"):
            rows.append([cell.strip() for cell in line.rstrip("; ").split(";")])
    return rows


def _in_mez(stamps: pd.DatetimeIndex, parameter: str, metadata: list[list[str]]) -> Flags:
    """Which stamps are in Central European standard time, and not in UTC."""
    days = np.asarray(stamps.year * 10_000 + stamps.month * 100 + stamps.day)
    if parameter.endswith("_10"):
        # A file that opens in the last hour of 1999 holds the year 2000 of MEZ, stamped in UTC.
        return (days < _YEAR_2000) & (stamps.min() < pd.Timestamp("1999-12-31 23:00"))
    zones = {zone: np.zeros(len(days), bool) for zone in ("MEZ", "UTC", "unsure")}
    for row in metadata:
        period = [int(cell) for cell in row if re.fullmatch(r"\d{8}", cell)]
        named = set(re.findall(r"\b(?:MEZ|UTC)\b", " ".join(row[8:9])))
        if parameter in row and len(period) == 2 and len(named) == 1:
            within = (days >= period[0]) & (days <= period[1])
            zones["unsure"] |= within & (named == {"MEZ"} and "(MD)" not in row[8])
            zones[named.pop()] |= within
    unsure = np.sum(zones["unsure"] & ~zones["UTC"])
    if unsure:
        caution(
            f"The label 'in MEZ' is reported to be unreliable, so {counted(unsure, 'stamp')} may "
            "be an hour early. That changes no depth, and an event's temperature hardly at all."
        )
    unknown = np.sum((days < _YEAR_2000) & ~zones["MEZ"] & ~zones["UTC"])
    if unknown:
        remedy = "Give the zip archive, whose metadata name the zone."
        caution(f"{counted(unknown, 'stamp')} before 2000, taken as UTC, may be in MEZ. {remedy}")
    return zones["MEZ"] & ~zones["UTC"]
