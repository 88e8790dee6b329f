"""Read files and folders that hold several gauges, and sort them by station.

A station is named by the provider's identifier or a station column. Files without either belong
to the station of their folder. A table of the gauges' positions may lie among the files.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow as pa

from tenaxlib.errors import (
    InputError,
    TenaxWarning,
    caution,
    collected,
    noted,
    pass_on,
)
from tenaxlib.errors.checks import require_few, thread_count
from tenaxlib.errors.text import name_key
from tenaxlib.events.durations import for_each
from tenaxlib.io.files import assemble
from tenaxlib.io.gathering import pieces_in, usable
from tenaxlib.io.options import EVERY_COLUMN, RAIN, Options
from tenaxlib.io.piece import Piece
from tenaxlib.io.tables.delimited import Row, plain_rows
from tenaxlib.io.tables.sources import NETCDF, Source
from tenaxlib.io.tables.table import number
from tenaxlib.record.record import Record
from tenaxlib.record.units import plain

_NORTH = r"(lat|latitude|breite|breitengrad)\b"
_EAST = r"(lon|long|lng|longitude|lange|laenge|langengrad)\b"
_NAMES = "station|gauge|site", "name", "code", r"\bid\b"  # the earlier has the first say
_ROW_NUMBER = r"(f|o|g|object ?|row ?)id"
_MOST_BYTES = 20_000_000
_PAPERS = (".md", ".pdf", ".html", ".png", ".jpg", ".docx")
_YEARS = re.compile(r"(19|20)\d\d([-_](19|20)\d\d)?")


@dataclass
class _Positions:
    """A layout that gives no rain. It keeps each row under every name that the row has."""

    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    names: dict[str, list[str]] = field(default_factory=dict)  # all the names of the same row
    files: list[str] = field(default_factory=list)

    def add(self, later: "_Positions") -> None:
        self.places = later.places | self.places
        self.names = later.names | self.names
        self.files += later.files

    def recognises(self, source: Source) -> bool:
        """A record may have positions too, but it repeats its station in row after row."""
        if len(source.content) > _MOST_BYTES or source.content.startswith(NETCDF):
            return False
        header, *rows = _table(source)
        distinct = [len({row[k] for row in rows}) for k in _name_columns(header)]
        return 2 * max(distinct, default=0) >= max(len(rows), 2)

    def read(self, source: Source) -> list[Piece]:
        header, *rows = _table(source)
        columns = _name_columns(header)
        found = []
        for row in rows:
            degrees = [row[_column(header, _NORTH)], row[_column(header, _EAST)]]
            north, east = (number(cell.rstrip("° ")) for cell in degrees)
            if abs(north) <= 90 and abs(east) <= 360:
                found.append(([name_key(row[k]) for k in columns], (north, east)))
            elif found or re.search(r"[\d?]", "".join(degrees)):  # it is no row of units
                caution(f"{degrees} of {row[columns[0]]} are not degrees, such as 52.1 and 5.18.")
        for column in range(len(columns)):
            # A name that two places share names neither of them.
            pairs = {(names[column], place) for names, place in found}
            place_counts = Counter(name for name, _ in pairs)
            for names, place in found:
                if names[column] and place_counts[names[column]] == 1:
                    self.places.setdefault(names[column], place)
                    self.names.setdefault(names[column], names)
        self.files.append(source.name)
        return []


def _table(source: Source) -> list[Row]:
    """The header that names a latitude and a longitude, and the rows below it; or an empty row."""
    for start, line in enumerate(source.head.split("\n")):
        header = plain_rows([line])[0] if re.search("(?i)lat|breite", line) else []
        if _column(header, _NORTH) >= 0 and _column(header, _EAST) >= 0:
            return plain_rows(source.text.decode().split("\n")[start:])
    return [[]]


def _column(header: Row, pattern: str) -> int:
    return next((k for k, name in enumerate(header) if re.match(pattern, plain(name))), -1)


def _name_columns(header: Row) -> list[int]:
    names = {k: plain(x) for k, x in enumerate(header) if not re.fullmatch(_ROW_NUMBER, x.lower())}
    found = [k for pattern in _NAMES for k, name in names.items() if re.search(pattern, name)]
    return list(dict.fromkeys(found))


@dataclass
class Stations:
    """The records by station, the reason for each that failed, and all the files."""

    records: dict[str, Record] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)  # from the table of positions, by key


@dataclass
class _Readings:
    """What the files gave for one station, with what was said while they were read."""

    pieces: list[Piece] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[TenaxWarning] = field(default_factory=list)

    @property
    def has_rain(self) -> bool:
        return any(piece.role == RAIN for piece in self.pieces)

    def add(self, other: "_Readings") -> None:
        self.pieces += other.pieces
        self.notes += other.notes
        self.warnings += other.warnings


_ByFolder = dict[tuple[Path, str | None], _Readings]  # by folder, and by station if one is named


def read_stations(
    paths: Sequence[Path], options: Options, is_result: Callable[[Path], bool] = lambda _: False
) -> Stations:
    """`is_result` tells the outputs of an earlier run, which may lie in a folder of inputs."""
    found = Stations()
    by_folder: _ByFolder = defaultdict(_Readings)
    positions = _Positions()
    failures = []
    files = [
        (folder, file) for folder, file in _files(paths) if file in paths or not is_result(file)
    ]
    found.files = [file for _, file in files]
    for (folder, file), result in zip(files, _read_side_by_side(found.files, options), strict=True):
        if isinstance(result, InputError):
            failures.append((folder, file, str(result)))
            continue
        readings, listed = result
        positions.add(listed)
        if not readings.pieces:  # the warnings are about a table of positions
            for warning in readings.warnings:
                pass_on(warning)
        for station in dict.fromkeys(piece.station for piece in readings.pieces):
            own = [piece for piece in readings.pieces if piece.station == station]
            by_folder[folder, station].add(replace(readings, pieces=own))

    found.notes += [f"The gauges' coordinates were taken from {name}." for name in positions.files]
    labels = _folder_names(by_folder)
    by_name = _by_station(by_folder, labels, wide=options.rain_column == EVERY_COLUMN)
    require_few("gauges", len(by_name))
    for folder, file, reason in failures:
        # A sub-folder with nothing readable is a lost station. Otherwise only the file is lost.
        is_station = folder not in labels and file.parent not in paths and file not in paths
        lost = folder if is_station else file
        name = lost.name
        if name in by_name or name in found.skipped:  # another folder or file has that name
            name = lost.as_posix()
        found.skipped.setdefault(name, reason.removeprefix(f"{name}: "))

    def read(name: str) -> None:
        try:
            record = _record(by_name[name], options, positions.places.get(name_key(name)))
        except InputError as error:
            found.skipped[name] = str(error)
        else:
            found.records[record.station or name] = record
            others = positions.names.get(name_key(name), [])
            found.aliases |= dict.fromkeys(others, record.station or name)

    for_each(filter(options.wants, by_name), read, are_stations=True)
    return found


def _read_side_by_side(
    files: list[Path], options: Options
) -> list[tuple[_Readings, _Positions] | InputError]:
    """What each file holds, or why it cannot be read. Large files are read one at a time."""

    def read(file: Path) -> tuple[_Readings, _Positions] | InputError:
        positions = _Positions()
        try:
            with collected() as warnings, noted() as notes:
                pieces = pieces_in([file], options, first=[positions])
        except InputError as error:
            return error
        return _Readings(pieces, notes, warnings), positions

    are_small = all(file.stat().st_size < _MOST_BYTES for file in files)
    with ThreadPoolExecutor(thread_count() if are_small else 1) as pool:
        results = list(pool.map(read, files))
    pa.default_memory_pool().release_unused()  # Arrow would keep what each thread has used
    return results


def _files(paths: Sequence[Path]) -> Iterator[tuple[Path, Path]]:
    """Each file once, after the folder that stands for its station."""
    seen = set()
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file or folder {path}. Check its path.")
        inside = [path] if path.is_file() else sorted(path.rglob("*"))
        for file in inside:
            parts = file.relative_to(path).parts
            is_aside = any(part.startswith((".", "__MACOSX")) for part in parts)
            if parts and (is_aside or file.suffix.lower() in _PAPERS):
                continue
            if file.is_file() and file.resolve() not in seen:
                seen.add(file.resolve())
                yield path.resolve() / parts[0] if len(parts) > 1 else file.resolve().parent, file


def _folder_names(by_folder: _ByFolder) -> dict[Path, str]:
    """Each folder's own name, or as much of its path as tells it from another gauge's folder.

    So Alpha/data and Beta/data are two gauges. 2019/north and 2020/north are one, and so are
    rain/north and temperature/north.
    """
    with_rain = defaultdict(set)
    for (folder, station), readings in by_folder.items():
        if station is None and readings.has_rain:
            with_rain[folder.name].add(_without_years(folder))
    names = {}
    for folder, _ in by_folder:
        names[folder] = folder.name
        namesakes = with_rain[folder.name]
        if len(namesakes) > 1:
            parts = _without_years(folder)
            length = 2
            while any(other != parts and other[-length:] == parts[-length:] for other in namesakes):
                length += 1
            names[folder] = "/".join(parts[-length:])
    return names


def _without_years(folder: Path) -> tuple[str, ...]:
    return *(part for part in folder.parent.parts if not _YEARS.fullmatch(part)), folder.name


def _by_station(by_folder: _ByFolder, names: dict[Path, str], wide: bool) -> dict[str, _Readings]:
    """Join what belongs to each station, and give each thermometer to the gauges that it serves."""
    entries = [(names[folder], station, each) for (folder, station), each in by_folder.items()]
    unnamed = {folder for folder, station, _ in entries if station is None}
    gauges: dict[str, list[str]] = defaultdict(list)  # the stations that have rain, by folder
    for folder, station, readings in entries:
        if station and readings.has_rain and station not in gauges[folder]:
            gauges[folder].append(station)
    with_rain = set().union(*gauges.values())
    named: dict[str, _Readings] = defaultdict(_Readings)
    for folder, station, readings in entries:
        served = [station or folder]
        is_thermometer = served[0] not in with_rain and not readings.has_rain
        if is_thermometer and gauges[folder] and (wide or len(gauges[folder]) == 1):
            served = gauges[folder]  # the folder's only gauge, or all those of a wide table
        elif is_thermometer and not gauges[folder] and folder in unnamed:
            served = [folder]
        for name in served:
            named[name].add(readings)
    return _with_lone_thermometer(named)


def _with_lone_thermometer(named: dict[str, _Readings]) -> dict[str, _Readings]:
    """One gauge and one thermometer are one station, wherever their files lie."""
    roles = {name: {piece.role for piece in readings.pieces} for name, readings in named.items()}
    gauges = [name for name in named if RAIN in roles[name]]
    every_role = [role for own in roles.values() for role in own]
    if len(gauges) != 1 or len(every_role) > len(set(every_role)):
        return named
    station = _Readings()
    for readings in named.values():
        station.add(readings)
    return {gauges[0]: station}


def _record(readings: _Readings, options: Options, place: tuple[float, float] | None) -> Record:
    for warning in readings.warnings:
        pass_on(warning)
    pieces = [replace(piece, location=place or piece.location) for piece in readings.pieces]
    try:
        with noted() as notes:
            notes += dict.fromkeys(readings.notes)
            return assemble(usable(pieces), replace(options, station_id=None), notes)
    except InputError as error:
        files = {piece.file for piece in pieces if piece.role == RAIN and not piece.station}
        if len(files) < 2:
            raise
        remedy = "If these files are different gauges, put each in a sub-folder of its own."
        raise InputError(f"{error} {remedy}") from None
