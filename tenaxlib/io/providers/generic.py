"""Any table with a time column that is no provider's layout."""

import contextlib
import re
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib.errors import (
    InputError,
    MissingDataWarning,
    caution,
    note,
    quietly,
    warn,
)
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import counted, option
from tenaxlib.io.options import EVERY_COLUMN, KEEP_SUSPECT, RAIN, TEMPERATURE
from tenaxlib.io.piece import Piece, split
from tenaxlib.io.tables import columns, times
from tenaxlib.io.tables.sources import Source
from tenaxlib.io.tables.table import CODES, NotARecord, Table, as_text, distinct, numbers
from tenaxlib.record import units
from tenaxlib.record.quality import HIGH_CODES
from tenaxlib.record.stamps import commonest_spacing
from tenaxlib.record.units import Unit

_OTHER_UNITS = {
    RAIN: r"\binch(es)?\b|\bmm ?/ ?[hds]|\btenths\b|\b0[.,]1 ?mm|units?\W+(in|cm)\b"
    r"|imerg|gsmap",
    TEMPERATURE: r"fahrenheit|(°|deg(rees)?) ?f\b",
}
_IMERG = r"(?i)3IMERGHH|3B-HHR"  # the half-hourly product, which has rates and start stamps
_NO_AMOUNT = columns.OTHER_QUANTITIES | {"energy", "cape", "inhibition", "cloud", "fraction"}
_MEANS = {"start": "start", "middle": "lie in the middle of"}
_STAMPS = {
    "start": r"\b(start|begin|beginn|beginning)\b",
    "middle": r"\b(mid|middle|midpoint|cent(re|er)\w*|mitte)\b",
}
_QUALITY = r"\b(qualit[a-z]*|qual|kwaliteit|calidad|q?flags?|qc|qa|status|validity|grade)\b"
_REJECTS = (
    r"\b(suspe[ck]t|sospe|doubt|dubious|douteu|question|bad\b|poor|invalid|not (valid|ok|good)"
    r"|reject|err[oe]|fail|fault|wrong|unreliable|unusable|fehler|falsch|ungultig|zweifel)"
)
_MODELS = "forecast|model|mosmix|reanalysis|era5"
_ACCEPTS = (
    r"|good|ok|valid(ated)?|(un)?checked|approved|provisional|pass(ed)?|t|trace"
    r"|(no|non|kein|not(?! (valid|ok|good)))\b.*|.*(free|frei)"  # such as "no error"
)


def read(source: Source) -> list[Piece]:
    """Choose the columns by their headers, and read each with its unit and its quality marks."""
    options = source.options
    if any("CH2025" in line for line in source.table.title):
        raise NotARecord("This is daily model output from CH2025. Read it with read_daily_model.")
    clock = times.find(source.table, options)
    station = columns.station(source.table, options)
    others = [h for h in source.table.headers if h and h not in (*clock, station)]
    is_wide = options.rain_column == EVERY_COLUMN
    if is_wide:
        roles = {header: _role_in_wide_table(source, header) for header in others}
    else:
        chosen = columns.values(source.table, others, options, _spacing(source, clock, others))
        roles = {header: role for role, header in (chosen or _guess(source, others)).items()}
    source = _without_blank_rows(source, clock, list(roles))
    index = source.stamps(clock)
    facts: dict[str, Any] = {"stamp": None if options.stamp else _stamp(clock, roles)}
    if TEMPERATURE not in roles.values() and not is_wide:
        unused = [h for h in others if h not in roles and _may_be_temperature(source, h)]
        facts["passed_over"] = tuple(unused)
    labels = source.table.labels(station) if station else None
    pieces = []
    for header, role in roles.items():
        unit = unit_of(source, header, role)
        data = column(source, header, role, unit)
        unit = _settled(header, unit, data, index)
        if is_wide:
            facts["station"] = header if role == RAIN else None
        elif role == RAIN:
            data = _with_showers(source, header, unit or units.STANDARD, data)
        data = _measured(source, header, _by_quality(source, header, role, data))
        pieces += split(index, {role: data}, labels, unit=unit, column=header, **facts)
    return pieces


def _stamp(clock: list[str], roles: dict[str, str]) -> str | None:
    """The part of its step that a rain stamp marks, if the headers say so."""
    for stamp, words in _STAMPS.items():
        if RAIN in roles.values() and re.search(words, units.plain(" ".join(clock))):
            finding = f"By their header, the stamps were taken to {_MEANS[stamp]} their steps."
            caution(f"{finding} Confirm or correct this with {option('stamp')}.")
            return stamp
    is_imerg = any(re.search(_IMERG, header) for header in roles if roles[header] == RAIN)
    return "start" if is_imerg else None


def _without_blank_rows(source: Source, clock: list[str], values: list[str]) -> Source:
    """A form may have its dates filled in ahead. A row with no time and no value says nothing."""
    table = source.table
    blank = np.any([table.is_empty(header) for header in clock], axis=0)
    if blank.any():
        blank &= np.all([table.is_empty(header) for header in values], axis=0)
    if blank.all() or not blank.any():
        return source
    return source.with_table(table.take(np.flatnonzero(~blank)))


def _role_in_wide_table(source: Source, header: str) -> str:
    """Each column is a gauge, unless both its header and its values are a thermometer's."""
    role = columns.role(header)
    return role if role and _may_be_temperature(source, header) else RAIN


def _spacing(source: Source, clock: list[str], others: list[str]) -> int | None:
    """The rows' step, if it is needed to choose among several columns of rain."""
    if source.options.rain_column or sum(columns.role(header) == RAIN for header in others) < 2:
        return None
    with quietly():
        index = source.stamps(clock).unique()
    return commonest_spacing(index.sort_values()) if len(index) > 1 else None


def unit_of(source: Source, header: str, role: str) -> Unit | None:
    """The unit from the option, or else from the header, or else from a line above it."""
    kind = RAIN if role == RAIN else TEMPERATURE
    unit = units.chosen(source.options.unit(role), kind) or units.stated(header, kind)
    if unit:
        return unit
    if role == RAIN and re.search(_IMERG, header):
        return units.chosen("mm/h", RAIN)
    # Trust a line that starts with this column's name, or with "unit", and names no amount.
    opening = rf"(?i)^\W*(?:{re.escape(header)}|(?:(?:{kind}\w*|precip\w*) )?units?)\b(.*)"
    for found in filter(None, (re.match(opening, line) for line in source.table.title)):
        text = re.sub(r"^.*[(\[]([^()\[\]]+)[)\]].*$", r"\1", found[1]).strip(" \t,;:=")
        if not re.search(r"\d\d|[1-9] *[a-z°]", re.sub(r"0[.,]\d+|[a-z]-?\d", "", text)):
            with contextlib.suppress(InputError):
                unit = units.stated(text, kind)
                if unit and not unit.doubtful:
                    return unit
    hint = re.search(_OTHER_UNITS[kind], "\n".join(source.table.title).lower())
    if hint:
        raise InputError(f"The title mentions {hint[0]!r}. State the {option(kind + ' unit')}.")
    return None


def _settled(header: str, unit: Unit | None, data: Floats, index: pd.DatetimeIndex) -> Unit | None:
    """Let the values decide what the header leaves open."""
    if unit and unit.tip != 1 and not unit.per and (data % 1 > 0).any():
        # Counts are whole numbers, so the header gave the bucket's size and not the unit.
        finding = f"{header!r} holds no whole counts, so {unit.name} was taken for its resolution."
        caution(f"{finding} Confirm or correct this with {option('rain_unit')}.")
        return Unit(unit.name.split()[-1], unit.factor / unit.tip)
    if unit and unit.doubtful and np.mean(data > 55) < 0.001:
        flux_tower = re.match(r"(?i)t_?(a|air|d|dew)_f", header)
        if flux_tower or (index.max() - index.min()).days > 300:
            note(f"{header!r} was taken as gap-filled °C: it is never warm enough for °F.")
            return None
    return unit


def _with_showers(source: Source, header: str, unit: Unit, rain: Floats) -> Floats:
    """A model's rain may be its large-scale part alone. Showers that exceed it are not in it."""
    for other in source.table.headers:
        found = columns.words(other)
        if other == header or not found & columns.SHOWERS or found & _NO_AMOUNT or "%" in other:
            continue
        try:
            own = units.stated(other, RAIN) or unit
            showers = column(source, other, RAIN, own) * own.factor / unit.factor
        except InputError:  # it holds words, or no amounts
            continue
        if np.sum(showers > 1.1 * rain) <= np.sum(showers > 0) / 10:
            note(f"{other!r} seldom exceeds {header!r}, and was taken for part of it.")
            continue
        finding = f"{other!r} holds showers that are not in {header!r}."
        if source.options.rain_column or own.per != unit.per:
            caution(f"{finding} They were left out. Name a column with all the rain.")
        else:
            caution(f"{finding} The two were added; {option('rain_column')} reads one.")
            rain = (rain + showers).round(8)
    return rain


def _by_quality(source: Source, header: str, role: str, values: Floats) -> Floats:
    """The values of `header`, less those that a quality column rejects if the user asks so."""
    headers = list(source.table.headers)
    for place, other in enumerate(headers):
        # Where each variable has a column of the same name, its own is the next one.
        is_anothers = headers.count(other) > 1 and headers[place - 1] != header
        if other == header or is_anothers or not _judges(other, header):
            continue
        spellings, rows = distinct(as_text(source.table.cells[place]))
        codes = np.array(spellings, dtype=object)
        words = list(map(units.plain, codes))
        accepts = np.array([bool(re.fullmatch(_ACCEPTS, word)) for word in words])
        rejects = np.array([bool(re.search(_REJECTS, word)) for word in words]) & ~accepts
        why = f"{' or '.join(map(repr, codes[rejects][:5]))} in the quality column {other!r}"
        values = source.flagged(pd.Series(values), rejects[rows], why).to_numpy()
        # A number or a letter has no agreed meaning, but a rare one on a wet step is worth a look.
        wet = values > 0
        rare = np.bincount(rows[wet], minlength=len(codes)) < wet.sum() / 5
        unknown = (rare & ~rejects & ~accepts)[rows] & wet
        if role == RAIN and unknown.any():
            caution(
                f"Rain of up to {values[unknown].max():g} was kept, though {other!r} has the rare "
                f"codes {list(codes[np.unique(rows[unknown])][:5])}. Empty the cells they reject."
            )
    return values


def _measured(source: Source, header: str, values: Floats) -> Floats:
    """Meteostat fills a gauge's gaps from a weather model, and says so in a column beside it."""
    origin = source.table.labels_like(re.escape(header) + r"[ _]source")
    if origin is None or source.options.keep_suspect:
        return values
    modelled = origin.str.contains(_MODELS, case=False).to_numpy(dtype=bool) & ~np.isnan(values)
    if modelled.any():
        finding = f"{counted(modelled.sum(), 'value')} of {header!r} came from a model."
        warn(MissingDataWarning, f"{finding} These count as missing; {KEEP_SUSPECT} keeps them.")
    return np.where(modelled, np.nan, values)


def _judges(other: str, header: str) -> bool:
    """Whether `other` is a quality column that names this variable, or none at all."""
    subject, is_quality = re.subn(_QUALITY, "", units.plain(other))
    subject = re.sub(r"\b(code|data|control|value|level)\b", "", subject)
    has_same_role = columns.role(subject) and columns.role(subject) == columns.role(header)
    return bool(is_quality and (has_same_role or columns.words(subject) <= columns.words(header)))


def _may_be_temperature(source: Source, header: str) -> bool:
    """Whether a column of unknown meaning wanders smoothly, up and down, like a temperature."""
    if columns.words(header) & columns.OTHER_QUANTITIES or columns.part(header):
        return False
    start = Table([header], [source.table.cells[source.table.headers.index(header)][:5000]])
    try:
        with quietly():
            data = numbers(start, header, marks=[*CODES, *source.options.marks])
    except InputError:
        return False
    data = data[~np.isnan(data)]
    if len(np.unique(data)) < 10 or not -60 < np.median(data) < 320 or np.mean(data == 0) > 0.2:
        return False
    changes = np.diff(data)
    return bool(changes.std() < data.std() and np.mean(changes < 0) > 0.1)


def column(source: Source, header: str, role: str, unit: Unit | None) -> Floats:
    """A column's numbers, with the usual codes and the user's marks as missing."""
    options = source.options
    empty = np.nan
    if role == RAIN and options.dry_steps == "empty":
        empty = 0.0
        count = np.sum(source.table.labels(header).str.strip("-–—") == "")
        caution(f"{counted(count, 'empty rain cell', 'were')} taken as dry.")
    codes = [*CODES, *(() if options.cumulative and role == RAIN else HIGH_CODES)]
    if unit and unit.factor < 0.2:  # in tenths, -99 is a frost and 999 a downpour
        codes = [code for code in codes if code not in (-99, 999)]
    marks = [*codes, *options.marks]
    return numbers(source.table, header, marks, traces=role == RAIN, empty=empty)


def _guess(source: Source, others: list[str]) -> dict[str, str]:
    """Tell what a table's only value column holds: rain is mostly zero, and temperature is not."""
    if len(others) == 1 and not columns.words(others[0]) & columns.OTHER_QUANTITIES:
        empty = 0.0 if source.options.dry_steps == "empty" else np.nan
        marks: list[str | float] = [*CODES, *source.options.marks]
        with quietly():
            data = numbers(source.table, others[0], marks, traces=True, empty=empty)
        data = data[~np.isnan(data)]
        role = RAIN if 2 * np.sum(data == 0) > len(data) else TEMPERATURE
        plausible = role == RAIN or (len(data) and data.min() > -60 and 5 < data.max() < 50)
        if plausible and role not in source.options.columns:
            finding = f"Column {others[0]!r} was taken for the {role}, judging by its values."
            caution(f"{finding} Confirm or correct this with {option(role + ' column')}.")
            return {role: others[0]}
    raise columns.unrecognised(others, " If each is a gauge's rain, give --wide to tenax design.")
