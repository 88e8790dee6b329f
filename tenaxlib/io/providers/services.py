"""National services whose files are plain tables, or nearly so.

They are Brazil's INMET (hourly stations) and CEMADEN (rain gauges), the Met Office's MIDAS Open
(hourly rain and hourly weather), and the RDB files of the U.S. Geological Survey.
"""

import re
from dataclasses import replace

import numpy as np

from tenaxlib.errors import InputError, note
from tenaxlib.io.cleaning.steps import between_reports
from tenaxlib.io.options import RAIN
from tenaxlib.io.piece import Piece
from tenaxlib.io.providers.layout import Layout
from tenaxlib.io.tables import times
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import NotARecord
from tenaxlib.record.quality import HOUR

# The zones of USGS files, in hours ahead of UTC.
_HOURS = {"UTC": 0, "GMT": 0, "AST": -4, "AKST": -9, "AKDT": -8, "HST": -10, "GST": 10, "ChST": 10}
_HOURS |= {"EST": -5, "CST": -6, "MST": -7, "PST": -8, "EDT": -4, "CDT": -5, "MDT": -6, "PDT": -7}

INMET = Layout(
    "INMET",
    sign=r'^"?data\b.*;"?hora\b.*(precipita|chuva)',
    time=("data.*", "hora.*"),
    rain={"precipita.* total.*": "mm", r"chuva.*": "mm"},
    temperature={"temperatura do ar.*": "C", r"temp\. ins.*": "C"},
    dew_point={"temperatura do ponto de orvalho.*": "C", r"pto orvalho ins.*": "C"},
    station=r"^codigo[^:]*:;? *(\w+)",
    name=r"^(?:esta[^:;]*|nome):;? *([^;\n]+)",
    location=(r"^latitude:;? *([-\d.,]+)", r"^longitude:;? *([-\d.,]+)"),
    utc=True,
    missing=(-9999, "null"),
)


def _every_ten_minutes(_: Source, pieces: list[Piece]) -> list[Piece]:
    """Rows come every 10 minutes in rain and hourly otherwise. A longer silence is a gap."""
    (piece,) = pieces
    repeats = piece.series.reset_index().duplicated().to_numpy()
    return [replace(piece, series=between_reports(piece.series[~repeats], 600, longest=3600))]


CEMADEN = Layout(
    "CEMADEN",
    sign=r"codEstacao.*datahora.*valorMedida",
    time=("datahora",),
    rain={"valorMedida": "mm"},
    station="codEstacao",
    name="nomeEstacao",
    location=("latitude", "longitude"),
    step=600,
    utc=True,
    finish=_every_ten_minutes,
)


def _between_data_marks(source: Source) -> Source:
    found = re.search(rb"(?ms)^data[, ]*\n(.*?)(^end data|\Z)", source.text)
    if not found:
        raise NotARecord("This MIDAS file has no line 'data'. Use it as it was downloaded.")
    return source.rewritten(found[1])


def _single_hours(source: Source, pieces: list[Piece]) -> list[Piece]:
    """Keep the checked version of each row, and no total over 12 or 24 hours."""
    kept = np.ones(len(pieces[0].series), dtype=bool)
    for header in source.table.matching("version_num|ob_hour_count"):
        kept &= source.numbers(header, ["na"]) == 1
    if not kept.all():
        note(f"Totals over several hours, and old versions, were left out: {np.sum(~kept)}.")
    result = []
    for piece in pieces if kept.any() else []:
        series = piece.series
        if piece.role == RAIN and source.table.has("prcp_amt_q"):
            # The third digit from the right is the status, and 1 is "observed and suspect".
            status = source.numbers("prcp_amt_q", ["na"]) // 100 % 10
            series = source.flagged(series, kept & (status == 1), "suspect")
        # A site's thermometer has identifiers of its own, under which its readings can repeat.
        station = piece.station if piece.role == RAIN else None
        result.append(replace(piece, series=series[kept], station=station))
    return result


MIDAS = Layout(
    "Met Office",
    sign=r"\AConventions,G,BADC-CSV[\s\S]*uk-hourly-(rain|weather)",
    time=("ob_end_time|ob_time",),
    rain={"prcp_amt": "mm"},
    temperature={"air_temperature": "C"},
    dew_point={"dewpoint": "C"},
    station="id",
    name=r"^observation_station,G,([^,\n]+)",
    location=(r"^location,G,([-\d.]+)", r"^location,G,[-\d.]+,([-\d.]+)"),
    step=HOUR,
    utc=True,
    missing=("na",),
    text=_between_data_marks,
    finish=_single_hours,
)


def _without_comments(source: Source) -> Source:
    """The row of field widths under the header goes too."""
    text = re.sub(rb"(?m)^(#.*|\d+s\t.*)\n", b"", source.text)
    if len(set(re.findall(rb"(?m)^agency_cd.*", text))) > 1:
        raise InputError("This file holds sites with different columns. Download one site a file.")
    return source.rewritten(text)


def _in_utc(source: Source, pieces: list[Piece]) -> list[Piece]:
    zone = source.table.labels_like("tz_cd")
    if zone is None:
        raise NotARecord("This USGS file has daily values. Download the instantaneous ones.")
    unknown = set(zone) - set(_HOURS)
    if unknown:
        raise InputError(f"The zones {unknown} are not known. Download the file in UTC.")
    offset = zone.map(_HOURS).to_numpy(dtype="m8[h]").astype("m8[s]")
    index = times.utc(pieces[0].series.index - offset)
    return [replace(piece, series=piece.series.set_axis(index)) for piece in pieces]


USGS = Layout(
    "USGS",
    sign=r"^agency_cd\tsite_no|\A#[\s\S]*U\.S\. Geological Survey",
    time=("datetime",),
    rain={".*_00045": "in", ".*_99772": "mm"},  # each is named by its parameter's code
    temperature={".*_00020": "C", ".*_00021": "F"},
    station="site_no",
    name=r"^# +USGS \d+ (.*)",
    missing=("eqp", "ice", "ssn", "mnt", "dis", "bkw", "rat", "fld", "tst", "***", -999999),
    text=_without_comments,
    finish=_in_utc,
)
