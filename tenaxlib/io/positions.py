"""A table of the gauges' positions, which lies among their files."""

import re

from tenaxlib._text import name_key
from tenaxlib._units import plain
from tenaxlib.io.piece import Piece
from tenaxlib.io.tables.delimited import Row, plain_rows
from tenaxlib.io.tables.sources import NETCDF, Source
from tenaxlib.io.tables.table import number

_NORTH = r"(lat|latitude|breite|breitengrad)\b"
_EAST = r"(lon|long|lng|longitude|lange|laenge|langengrad)\b"
_NAMES = "station|gauge|site", "name", "code", r"\bid\b"  # the earlier has the first say
_ROW_NUMBER = r"(f|o|g|object ?|row ?)id"
_MOST_BYTES = 20_000_000


class Positions:
    """A layout that gives no rain. It keeps each row under every name that the row has."""

    def __init__(self) -> None:
        self.places: dict[str, tuple[float, float]] = {}
        self.names: dict[str, list[str]] = {}  # all the names of the same row
        self.files: list[str] = []

    def recognises(self, source: Source) -> bool:
        """A record may have positions too, but it repeats its station in row after row."""
        if len(source.content) > _MOST_BYTES or source.content.startswith(NETCDF):
            return False
        if not re.search("(?i)lat|breite", source.head):
            return False
        header, *rows = _table(source) or [[]]
        distinct = [len({row[k] for row in rows}) for k in _name_columns(header)]
        return 2 * max(distinct, default=0) >= max(len(rows), 2)

    def read(self, source: Source) -> list[Piece]:
        header, *rows = _table(source)
        columns = _name_columns(header)
        degrees = _column(header, _NORTH), _column(header, _EAST)
        found = []
        for row in rows:
            names = [name_key(row[k]) for k in columns]
            north, east = (number(row[k].rstrip("° ")) for k in degrees)
            if abs(north) <= 90 and abs(east) <= 360:
                found.append((names, (north, east)))
            elif found or any(re.search(r"[\d?]", row[k]) for k in degrees):  # no row of units
                source.notes.warn(
                    f"The latitude and longitude of {row[columns[0]]} are not degrees: "
                    f"{[row[k] for k in degrees]}. Give them as 52.1 and 5.18."
                )
        for column in range(len(columns)):
            places: dict[str, set[tuple[float, float]]] = {}
            for names, place in found:
                places.setdefault(names[column], set()).add(place)
            for names, place in found:
                if names[column] and len(places[names[column]]) == 1:  # or it names neither place
                    self.places.setdefault(names[column], place)
                    self.names.setdefault(names[column], names)
        self.files.append(source.name)
        return []


def _table(source: Source) -> list[Row]:
    """The header that names a latitude and a longitude, and the rows below it."""
    for start, line in enumerate(source.head.split("\n")):
        (header,) = plain_rows([line]) or [[]]
        if _column(header, _NORTH) >= 0 and _column(header, _EAST) >= 0:
            rows = plain_rows(source.text.decode().split("\n")[start:])
            return [row + [""] * (len(header) - len(row)) for row in rows]
    return []


def _column(header: Row, pattern: str) -> int:
    return next((k for k, name in enumerate(header) if re.match(pattern, plain(name))), -1)


def _name_columns(header: Row) -> list[int]:
    names = {k: plain(x) for k, x in enumerate(header) if not re.fullmatch(_ROW_NUMBER, x.lower())}
    found = [k for pattern in _NAMES for k, name in names.items() if re.search(pattern, name)]
    return list(dict.fromkeys(found))
