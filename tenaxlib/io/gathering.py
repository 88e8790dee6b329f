"""Open any number of files, and recognise each by its content."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from tenaxlib.errors import DataWarning, InputError, Note, about, blaming, caution, warn
from tenaxlib.errors.text import option
from tenaxlib.io.options import (
    EVERY_COLUMN,
    RAIN,
    ROLES,
    TEMPERATURE,
    Options,
    require_rows,
)
from tenaxlib.io.piece import Piece
from tenaxlib.io.providers import LAYOUTS, generic
from tenaxlib.io.tables import columns
from tenaxlib.io.tables.sources import Source, open_all
from tenaxlib.io.tables.table import NotARecord

File = str | os.PathLike[str]
T = TypeVar("T")


def read_each(
    files: Sequence[File], read: Callable[[Source], list[T]], options: Options
) -> Iterator[T]:
    """Apply `read` to all that the files hold. An archive may have other things in it too."""
    if not files or not all(isinstance(file, str | os.PathLike) for file in files):
        raise InputError("Give one or more paths. A star unpacks a list of them: *paths.")
    for file in files:
        with blaming(str(file)):
            sources = open_all(Path(file), options)
        asides = [getattr(layout, "is_metadata", lambda _: False) for layout in LAYOUTS]
        data = [s for s in sources if not any(aside(s) for aside in asides)] or sources
        passed_over = []
        for source in data:
            with about(source.name):
                try:
                    found = read(source)
                except NotARecord as error:
                    passed_over.append((source, error))
                    continue
                finally:
                    source.release()
            yield from found
        for source, reason in passed_over:
            if len(passed_over) == len(data):
                raise InputError(f"{source.name}: {reason}")
            caution(f"{source.name}: It was passed over. {reason}")


def gather(files: Sequence[File], options: Options) -> list[Piece]:
    """One gauge's pieces. Each column that the options name must be in some file."""
    named = {"time": options.time_column, "station": options.station_column} | options.columns
    unseen = {role: name for role, name in named.items() if name not in (None, EVERY_COLUMN)}
    pieces = pieces_in(files, options, unseen)
    known = [f"{piece.provider}'s" for piece in pieces if piece.provider]
    for role, name in unseen.items():
        fixed = f" In {known[0]} files the columns are fixed." if known else ""
        remedy = f"Correct {option(role + ' column')}.{columns.if_garbled([name])}"
        raise InputError(f"No table has a column {name!r}.{fixed} {remedy}")
    for name, role in (("rain_unit", RAIN), ("temperature_unit", TEMPERATURE)):
        group = [piece for piece in pieces if piece.role == role]
        if getattr(options, name) and group and not any(piece.column for piece in group) and known:
            raise InputError(f"The units of {known[0]} files are known. Leave out {option(name)}.")
    return usable(pieces)


def pieces_in(
    files: Sequence[File],
    options: Options,
    unseen: dict[str, Any] | None = None,
    first: Sequence[Any] = (),
) -> list[Piece]:
    """All that the files hold. Columns are struck off `unseen` as they are found.

    The layouts in `first` are tried before the providers'.
    """
    unseen = {} if unseen is None else unseen

    def read(source: Source) -> list[Piece]:
        layout = next((each for each in (*first, *LAYOUTS) if each.recognises(source)), generic)
        for role, name in list(unseen.items()) if layout is generic else []:
            if any(columns.named(source.table, n) for n in (name, name.split(",")[0])):
                del unseen[role]
        return [replace(piece, file=source.name) for piece in layout.read(source)]

    pieces = []
    rows = dict.fromkeys(ROLES, 0)
    for piece in read_each(files, read, options):
        if piece.column and piece.provider:
            unseen.pop(piece.role, None)
        rows[piece.role] += len(piece.series)
        require_rows(rows[piece.role])
        pieces.append(piece)
    return pieces


def usable(pieces: list[Piece]) -> list[Piece]:
    """The pieces that have values. Some must be rain."""
    empty = [piece for piece in pieces if not piece.series.count()]
    for piece in empty:
        kind = Note if piece.provider else DataWarning  # providers list unmeasured columns too
        warn(kind, f"{piece.file}: All {len(piece.series)} {piece.role} values are missing.")
    pieces = [piece for piece in pieces if piece.series.count()]
    if not any(piece.role == RAIN for piece in pieces):
        blank = [piece.file for piece in empty if piece.role == RAIN]
        held = " and ".join(sorted({piece.role for piece in pieces}))
        cause = f"The files hold {held} but no rain" if held else "The files hold no values"
        cause = f"The rain column of {blank[0]} is empty" if blank else cause
        raise InputError(f"{cause}. Add a file with rain, or name its {option('rain_column')}.")
    return pieces
