"""One place in a climate model's or a reanalysis's NetCDF file, as a gauge's record."""

from dataclasses import replace
from typing import cast

from tenaxlib.errors import caution, note
from tenaxlib.errors.text import option, renamed_options
from tenaxlib.io import netcdf
from tenaxlib.io.options import RAIN, TEMPERATURE
from tenaxlib.io.piece import Piece
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord
from tenaxlib.record import cf
from tenaxlib.record.units import STANDARD

recognises = netcdf.recognises


def read(source: Source) -> list[Piece]:
    """`station_id` chooses the place: by name, by position, or as "latitude,longitude"."""
    options = source.options
    point = None if options.station_id is None else str(options.station_id)
    pieces = []
    with netcdf.opened(source) as data, renamed_options({"point": "station_id"}):
        for role in (RAIN, TEMPERATURE):
            wanted = options.columns.get(role)
            name = cf.variable_name(data, role, wanted if wanted in data else None)
            if name is None:
                continue
            stamp = cast(cf.Stamp, options.stamp)
            field = cf.field_of(data, name, role, options.unit(role), stamp, options.cumulative)
            variable = netcdf.at_one_place(data, name, [field.dimension], point, can_select=False)
            note(f"{name} was read in {field.unit.name}.")
            if field.unit is STANDARD and role == RAIN:
                caution(f"{name} states no unit, and was read as mm. Give {option('rain_unit')}.")
            series = cf.on_real_dates(field, field.converted(variable.to_numpy())).rename(role)
            series = series.tz_localize("UTC")
            piece = Piece(role, series, "NetCDF", point, stamp="end", unit=STANDARD, column=name)
            place = netcdf.location_of(variable)
            pieces.append(replace(piece, calendar=field.calendar, location=place))
    if not pieces:
        raise NotARecord("The NetCDF file has no rain (pr) or temperature (tas). Name them.")
    return pieces


def require_one_run(pieces: list[Piece]) -> None:
    """The NetCDF files of one record must share their calendar and their place."""
    modelled = [piece for piece in pieces if piece.calendar]
    cf.require_one_calendar({piece.file: str(piece.calendar) for piece in modelled})
    netcdf.question_places({piece.file: piece.location for piece in modelled})
