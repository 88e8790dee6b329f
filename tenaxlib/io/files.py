"""`read_record`: gather the files' pieces, prepare each, and join them into a `Record`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from tenaxlib.errors import InputError, about, caution, note, noted
from tenaxlib.errors.checks import Duration, seconds
from tenaxlib.errors.text import option, spell
from tenaxlib.io import zones
from tenaxlib.io.cleaning import faults, preparing
from tenaxlib.io.gathering import File, gather
from tenaxlib.io.options import DEW_POINT, RAIN, TEMPERATURE, Options, require_span
from tenaxlib.io.piece import Piece
from tenaxlib.io.providers import models
from tenaxlib.record.record import Record


def read_record(
    *files: File,
    time_column: str | None = None,
    time_format: str | None = None,
    station_column: str | None = None,
    rain_column: str | None = None,
    temperature_column: str | None = None,
    dew_point_column: str | None = None,
    step: Duration | None = None,
    stamp: Literal["end", "start", "middle"] | None = None,
    rain_unit: str | None = None,
    temperature_unit: str | None = None,
    time_zone: str | None = None,
    temperature_time_zone: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    missing_values: Sequence[str | float] | str | float = (),
    dry_steps: Literal["zero", "absent", "empty"] | None = None,
    cumulative: bool | None = None,
    max_rain: float | None = None,
    max_dry: Duration | None = None,
    overlap: Literal["first", "last"] | None = None,
    station_id: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    keep_suspect: bool = False,
    drop_suspect: bool = False,
) -> Record:
    """Read a gauge's record from its files as they were downloaded or saved, zipped or not.

    The layouts of many providers and loggers need no options, nor do most CSV, xlsx and
    Parquet tables. Where a file is ambiguous, the error names the option that settles it.
    Whatever is dropped, converted or mended is counted in `Record.notes`.

    Parameters
    ----------
    *files : path
        Each holds rain, temperature, dew point or several of them, for any part of the record.
    time_column : str, optional
        The header of the stamps. A stamp in several columns is named like "date,hour".
    time_format : str, optional
        How the stamps are spelled, in the codes of `strftime`, such as "%Y%m%d:%H%M". Several
        columns are joined by spaces.
    station_column : str, optional
        The header of the column that tells the stations apart.
    rain_column : str, optional
        The header of the rain, if it is not recognised.
    temperature_column : str, optional
        The header of the air temperature, if it is not recognised.
    dew_point_column : str, optional
        The header of the dew point, if it is not recognised.
    step : str or timedelta, optional
        The rain's step. Finer rain is summed to it, and coarser stretches are left out.
    stamp : {"end", "start", "middle"}, optional
        The part of its step that a rain stamp marks: "end", unless the header says otherwise.
    rain_unit : str, optional
        Such as "in", "0.1mm" or "mm/h". It overrules the header. Without either, the unit is mm.
    temperature_unit : str, optional
        Such as "F" or "K", for the dew point too. It overrules the header. The default is °C.
    time_zone : str, optional
        The clock of stamps that carry no zone, such as "Europe/Zurich" or "UTC+1". The record is
        then in UTC.
    temperature_time_zone : str, optional
        The clock of the thermometer, if it is not the gauge's.
    date_order : {"dmy", "mdy", "ymd"}, optional
        For dates such as 01/02/2020.
    missing_values : str, float or a list of them
        Marks for a missing value, besides the usual ones such as -999 and NA.
    dry_steps : {"zero", "absent", "empty"}, optional
        How the file shows a dry step: as a zero, by leaving out the row, or by an empty cell.
    cumulative : bool, optional
        Whether the rain is a running total.
    max_rain : float, optional
        A larger depth in one step, in mm, is missing. The default is about the world record.
    max_dry : str or timedelta, optional
        A longer run of zeros, such as "60D", is missing. The default follows the gauge's climate.
    overlap : {"first", "last"}, optional
        The file, or the row, to believe where two of them conflict.
    station_id : str or int, optional
        The station to read, in files that hold several.
    sheet : str, optional
        The workbook's sheet. The default is to read them all.
    encoding : str, optional
        The text's encoding, such as "cp1250". UTF-8, UTF-16 and Windows-1252 need no option.
    keep_suspect : bool
        Keep what is otherwise missing: a repeated code, a stuck sensor, totals over several steps
        or over a gap, and months of zeros. Keep a lone huge value too.
    drop_suspect : bool
        Take as missing what could be real: a lone huge value, which is otherwise refused, an
        unusually long dry spell, and what the provider flags as doubtful.

    Returns
    -------
    Record
        In mm and °C, with each rain stamp at the end of its step.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "gauge.csv")
    ...     _ = path.write_text("Datum;Regen\\n30.06.2020 23:50;0,4\\n30.06.2020 24:00;1,2\\n")
    ...     record = tx.read_record(path)
    >>> record.rain.tolist(), str(record.rain.index[-1])
    ([0.4, 1.2], '2020-07-01 00:00:00')
    """
    options = Options(**{name: value for name, value in locals().items() if name != "files"})
    with noted() as notes:
        return assemble(gather(files, options), options, notes)


def assemble(pieces: list[Piece], options: Options, notes: list[str]) -> Record:
    """One gauge's record from its pieces. `notes` is the list that the caller's `noted` fills."""
    pieces = preparing.one_station(pieces, options)
    models.require_one_run(pieces)
    settled = all(piece.series.index.tz and piece.provider != "GSDR" for piece in pieces)
    if (options.time_zone or options.temperature_time_zone) and settled:
        caution(f"The files state their own time zone, so {option('time_zone')} was not used.")
    for k, piece in enumerate(pieces):
        with about(piece.file):
            pieces[k] = preparing.ordered(piece, options)
    _put_days_on_one_clock(pieces)
    _check_clocks(pieces)
    first, *others = (piece.series.index[[0, -1]] for piece in pieces)
    require_span(first.append([ends.tz_convert(first.tz) if ends.tz else ends for ends in others]))
    gauge = [piece for piece in pieces if piece.role == RAIN]
    length, rain = _rain(gauge, options)
    air = _readings(pieces, TEMPERATURE, options)
    dew = _readings(pieces, DEW_POINT, options)
    unused = list(dict.fromkeys(header for piece in pieces for header in piece.passed_over))
    if unused:
        remedy = f"Name any {option('temperature_column')} or {option('dew_point_column')}."
        say = caution if air is None else note
        say(f"The columns {unused[:8]} were not recognised, and may hold temperatures. {remedy}")
    facts = {fact: _first(gauge, fact) for fact in ("station", "provider", "location")}
    name = _first(gauge, "station_name")
    if name:
        facts["station"] = f"{name} ({facts['station']})" if facts["station"] else name
    # The same checks have been put already, with advice that names the options.
    record = Record(rain, air, dew, step=spell(length), notes=notes, question=False, **facts)
    record.model_calendar = gauge[0].calendar or "standard"
    return record


def _first(pieces: list[Piece], fact: str) -> Any:
    return next((getattr(piece, fact) for piece in pieces if getattr(piece, fact)), None)


def _put_days_on_one_clock(pieces: list[Piece]) -> None:
    """A provider's daily mean belongs to a date, so it goes with rain in any time zone."""
    zone = next(piece.series.index.tz for piece in pieces if piece.role == RAIN)
    for k, piece in enumerate(pieces):
        if piece.role != RAIN and piece.step == 86400 and piece.series.index.tz is None:
            pieces[k] = replace(piece, series=piece.series.tz_localize(zone))


def _check_clocks(pieces: list[Piece]) -> None:
    naive = [piece for piece in pieces if piece.series.index.tz is None]
    if 0 < len(naive) < len(pieces):
        name = "time_zone" if naive[0].role == RAIN else "temperature_time_zone"
        finding = f"The {naive[0].role} in {naive[0].file} has no time zone, unlike other stamps."
        raise InputError(f"{finding} To line them up, name it with {option(name)}.")
    with_rain = {piece.file for piece in naive if piece.role == RAIN}
    for piece in [p for p in naive if p.role == TEMPERATURE and p.file not in with_rain][:1]:
        with about(piece.file):
            zones.question_daily_cycle(piece.series)


def _rain(pieces: list[Piece], options: Options) -> tuple[int, pd.Series]:
    wanted = None if options.step is None else seconds("step", options.step)
    parts = []
    for piece in pieces:
        with about(piece.file):
            parts += preparing.rain(piece, wanted, options)
    step, rain = preparing.joined_rain(parts, wanted, options.overlap)
    has_unit = bool(options.rain_unit) or all(piece.provider for piece in pieces)
    read_as = None if has_unit else getattr(pieces[0].unit, "name", "mm")
    return step, faults.checked_rain(rain, step, read_as, options)


def _readings(pieces: list[Piece], role: str, options: Options) -> pd.Series | None:
    parts = []
    for piece in pieces:
        if piece.role == role:
            with about(piece.file):
                parts.append(preparing.temperature(piece))
    return preparing.joined_readings(parts, options.overlap) if parts else None
