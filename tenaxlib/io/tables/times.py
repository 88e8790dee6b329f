"""Find a table's time columns and turn them into stamps, without guessing between day and month.

Each stamp is cut into its date and its clock time. A long record has few distinct ones of either,
so each is read only once.
"""

import datetime
import functools
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tenaxlib.errors import InputError, caution
from tenaxlib.errors.checks import Flags, Ints
from tenaxlib.errors.text import option
from tenaxlib.io.options import Options
from tenaxlib.io.tables import columns
from tenaxlib.io.tables.table import NotARecord, Table, as_text, distinct
from tenaxlib.record.quality import DAY
from tenaxlib.record.units import plain

_CLOCK = re.compile(
    r"(?i)[\sT_,-]*(\d\d?)(?:[:.h]?(\d\d)?(?:[:.]?(\d\d(?:[.,]\d+)?))?)"
    r"\s*(?:([ap])\.? ?m?\.?|uhr|h)?"
    r"\s*(z|utc|gmt|ces?t|mes?z)?\s*([+-]\d\d?:?(?:\d\d)?)?['\"]?"
)
_RANGE = re.compile(r"\s*(\d\d?:\d\d)\s*(?:-|–|to|bis)\s*(\d\d?:\d\d)")
_ZONES = {"cet": "+01", "mez": "+01", "cest": "+02", "mesz": "+02"}
_RESPELLINGS = {  # each becomes a date, a space, and a clock time with a colon
    r"^(\d\d?:[\d:]+(?: ?[APap][Mm])?),? (.+)$": r"\2 \1",  # 14:10 30.06.2020
    r"^(.+) (\d\d:[\d:]+) (\d{4})$": r"\1 \3 \2",  # Tue Jun 30 14:10:00 2020
    r"^([^\s:]{8,})[ T](\d\d?)[.h]?(\d\d)?(?:\.00)?(Z?)$": r"\1 \2:\3\4",  # 2020-06-30 14.10
    r"^(\d\d[A-Za-z]{3}\d{4}):": r"\1 ",  # 30JUN2020:14:10
    r"^(\d{8}):(\d\d):?(\d\d)": r"\1 \2:\3",  # 20200630:1410
}
_MONTHS = re.findall(  # in English, German, French, Italian, Spanish, Portuguese and Dutch
    r"\S+",
    "jan|gen|ene feb|fev mar|maa|mrt|mrz|maer apr|avr|abr may|mai|mag|mei jun|juin|giu "
    "jul|juil|lug aug|aou|ago sep|set oct|okt|ott|out nov dec|dez|dic",
)
_DATES_KEPT = 40_000  # once read, since the files of a region repeat the same dates
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]*\.?,? "
DATE_LIKE = re.compile(
    r"(?i)['\"]?(?:\d\d?:[\d:]+ )?(?:[^\W\d]{2,10}\.?,? )?"
    r"(?:\d{1,4}(?:st|nd|rd|th)?[-/. 年]+(?:de )?(?:\d\d?|[^\W\d]{3,10})[-/., 月]+(?:de )?\d{1,4}"
    r"|[^\W\d]{3,10}[-. ]+\d\d?(?:st|nd|rd|th)?[-, ]+\d\d|\d\d[a-z]{3}\d\d|[12]\d{7})[^;|\t]*$"
)


def find(table: Table, options: Options) -> list[str]:
    """The headers of the stamp, of the date and the clock time, or of the year, month, day..."""
    if options.time_column:
        for names in ([options.time_column], options.time_column.split(",")):
            found = [columns.named(table, name) for name in names]
            if None not in found:
                return [header for header in found if header is not None]
    first_row = {
        header: str(cells[0].as_py()).strip()
        for header, cells in zip(table.headers, table.cells, strict=True)
        if header not in options.columns.values()
    }
    parts = {columns.part(header): header for header in reversed(first_row)}
    date = _date_headers(first_row, parts)
    sample = as_text(table[date[0]][:100]).to_pylist()
    has_clock = any(re.search(r"[1-9]\d?:\d\d|:0?[1-9]|^\d{10}", stamp) for stamp in sample)
    if has_clock or (options.time_format and " " not in options.time_format):
        return date
    rest = {h: cell for h, cell in first_row.items() if h not in date and not columns.role(h)}
    readable = [h for h in rest if _CLOCK.fullmatch(rest[h])]
    clocks = [h for h in readable if ":" in rest[h]] or list(filter(columns.is_time, readable))
    if len(set(sample)) < len(sample):  # the dates repeat, so even an unreadable clock is needed
        clocks = clocks or [h for h in rest if columns.is_time(h) and rest[h]][:1]
    if len(clocks) > 1:
        choice = option("time_column", f"{date[0]},{clocks[-1]}")
        raise InputError(f"The columns {clocks} could each be the time of day. Choose: {choice}.")
    if "hour" in parts and not (clocks and ":" in rest[clocks[0]]):
        return date + [parts[part] for part in ("hour", "minute", "second") if part in parts]
    return date + clocks


def _date_headers(first_row: dict[str, str], parts: dict[str | None, str]) -> list[str]:
    """The header of the date, or those of the year, the month and the day."""
    like_dates = [h for h, cell in first_row.items() if DATE_LIKE.match(cell)]
    dated = list(filter(columns.is_time, like_dates))
    dated = dated or [h for h in like_dates if not first_row[h].isdigit()]
    closing = [h for h in dated if columns.words(h) & {"end", "ende", "to", "bis", "fin"}]
    if len(closing) == 1:  # both ends of the step may be given
        return closing
    if not dated and {"year", "month", "day"} <= set(parts):
        return [parts["year"], parts["month"], parts["day"]]
    headers = list(first_row)
    dated = dated or list(filter(columns.is_time, headers))[:1]
    if len(dated) != 1:
        raise (InputError if dated else NotARecord)(
            f"It is not clear which of the columns {dated or headers} holds the time. Name it "
            f"with {option('time_column')}.{columns.if_garbled(headers)}"
        )
    return dated


def read(table: Table, headers: list[str], order: str | None) -> pd.DatetimeIndex:
    """The stamps, in UTC if they carry an offset."""
    first = table[headers[0]]
    if len(headers) == 1 and pa.types.is_timestamp(first.type) and not first.null_count:
        index = pd.DatetimeIndex(first.to_pandas()).rename(None)
        return (index.tz_convert("UTC") if index.tz else index).round("s").as_unit("s")
    serials = _serial_dates(first, len(headers) > 1)
    if serials is None:
        dates, seconds, has_offset = dates_and_clocks(table, headers, order)
        days = _day_numbers(dates)
    else:
        days, seconds = np.divmod(serials, DAY)
        has_offset = np.zeros(len(days), dtype=bool)
    for header in headers[len(_date_columns(headers)) :]:
        size = {"minute": 60, "second": 1}.get(columns.part(header) or "")
        if size:
            seconds = seconds + size * _below_sixty(table, header)
        elif seconds.any():
            raise InputError(f"Two columns hold a time of day. Choose the {option('time_column')}.")
        else:
            seconds, has_offset = _clock_column(table, header)
    if has_offset.any() != has_offset.all():
        raise InputError(
            f"Data row {has_offset.argmax() + 1} has a UTC offset and row "
            f"{has_offset.argmin() + 1} has none. Give every stamp its offset."
        )
    index = pd.DatetimeIndex((seconds + DAY * days).view("datetime64[s]"))
    return utc(index) if has_offset[0] else index


def formatted(table: Table, headers: list[str], spelling: str) -> pd.DatetimeIndex:
    """Stamps as the user spells them out. Those in several columns are joined by spaces."""
    texts = pc.binary_join_element_wise(*(as_text(table[h]) for h in headers), " ").to_pandas()
    zoned = "%z" in spelling.lower()
    with_24 = spelling.replace("%H", "24")  # pandas does not know 24:00
    try:
        stamps = pd.to_datetime(texts, format=spelling, errors="coerce", utc=zoned)
        midnights = pd.to_datetime(texts[stamps.isna()], format=with_24, errors="coerce", utc=zoned)
    except (ValueError, re.error) as error:
        raise InputError(f"{option('time_format')} is no format: {error}.") from None
    stamps = stamps.fillna(midnights + pd.Timedelta("1D"))
    if stamps.isna().any():
        row = stamps.isna().argmax()
        raise InputError(
            f"The stamp {texts[row]!r} in data row {row + 1} is not spelled {spelling!r}. Correct "
            f"{option('time_format')}, or list the stamp's columns with {option('time_column')}."
        )
    return pd.DatetimeIndex(stamps).round("s").as_unit("s")


def _serial_dates(cells: pa.Array, has_clock: bool) -> Ints | None:
    """Seconds since 1970 from a spreadsheet's days since 1900, if they pin down every stamp."""
    if not re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", str(cells[0].as_py()).strip()):
        return None
    texts = pc.replace_substring(as_text(cells), ",", ".")
    if not pc.all(pc.match_substring_regex(texts, r"^[1-6]\d{4}(\.\d+)?$")).as_py():
        return None
    seconds = (texts.cast(pa.float64()).to_numpy() - 25569) * DAY  # day 25569 opens 1970
    precision = DAY / 10 ** max(pc.max(pc.utf8_length(texts)).as_py() - 6, 0)
    gaps = np.abs(np.diff(seconds))
    whole_days = precision == DAY and (has_clock or gaps.all())
    exact = precision < DAY and gaps.all() and not (seconds % 3600).any()
    if not (whole_days or exact or (len(gaps) and precision <= np.median(gaps) / 4)):
        return None
    unit = 60 if precision > 0.5 else 1  # five decimals are good to the minute, not the second
    stamps = np.rint(seconds / unit).astype(np.int64) * unit
    caution(
        f"The stamps are serial numbers, and were read as starting at {stamps[0].astype('M8[s]')}. "
        "If the workbook counts from 1904, format the column as dates, and save it again."
    )
    return stamps


def utc(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """For stamps that their provider documents as UTC."""
    return index if index.tz else index.tz_localize("UTC")


def dates_and_clocks(
    table: Table, headers: list[str], order: str | None, any_calendar: bool = False
) -> tuple[Ints, Ints, Flags]:
    """Each row's date as YYYYMMDD, the seconds after it, and whether it has a UTC offset."""
    texts = [as_text(table[header]) for header in _date_columns(headers)]
    stamps = pc.binary_join_element_wise(*texts, "-")
    dates, clocks = _cut(stamps)
    spellings, rows = distinct(dates)
    days = _read_dates(spellings, order, any_calendar)[rows]
    _require_readable(stamps, days == 0)
    return days, *_read_clocks(*distinct(clocks), stamps)


def _date_columns(headers: list[str]) -> list[str]:
    """The first of a stamp's headers, or three if the year, month and day each have a column."""
    return headers[:3] if len(headers) >= 3 and columns.part(headers[1]) != "hour" else headers[:1]


def _require_readable(stamps: pa.Array, unreadable: Flags) -> None:
    if not unreadable.any():
        return
    row = int(unreadable.argmax())
    text = stamps[row].as_py()
    if not text.strip("-"):
        raise InputError(f"Data row {row + 1} has no time stamp. Fill it in or remove the row.")
    is_number = re.fullmatch(r"[\d.,]+([eE]\+?\d+)?", text) and not DATE_LIKE.match(text)
    cause = " A spreadsheet may have turned it into a number." if is_number else ""
    raise InputError(
        f"The stamp {text!r} in data row {row + 1} cannot be read.{cause} Correct it, or give its "
        f"{option('time_format')}, such as '%d.%m.%Y %H:%M', or all its {option('time_column')}."
    )


def _cut(stamps: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Cut each stamp into its date and its clock time, which starts two places before a colon."""
    first = stamps[0].as_py()
    if re.fullmatch(r"\d{8,}\.0", first):
        return _cut(pc.replace_substring_regex(stamps, r"\.0$", ""))
    if re.match(r"\d{8}(?!\d*\.)", first) and ":" not in first:  # 202006301410
        return pc.utf8_slice_codeunits(stamps, 0, 8), pc.utf8_slice_codeunits(stamps, 8)
    for pattern, replacement in _RESPELLINGS.items():
        if re.match(pattern, first):
            stamps = pc.replace_substring_regex(stamps, pattern, replacement)
    midnight = pc.if_else(pc.match_substring(stamps, ":"), "", " 00:00")
    halves = pc.split_pattern(pc.binary_join_element_wise(stamps, midnight, ""), ":", max_splits=1)
    date_and_hour = pc.list_element(halves, 0)
    hours = pc.utf8_slice_codeunits(date_and_hour, -2)
    clocks = pc.binary_join_element_wise(hours, pc.list_element(halves, 1), ":")
    return pc.utf8_slice_codeunits(date_and_hour, 0, -2), clocks


# Clock times.


def _read_clocks(texts: list[str], rows: Ints, stamps: pa.Array) -> tuple[Ints, Flags]:
    """Each row's seconds since midnight, in UTC if it has an offset; and whether it has one.

    `texts` are the distinct clock times, and `rows` says which of them each stamp has.
    """
    ranges = list(filter(None, map(_RANGE.fullmatch, texts)))
    # An offset such as -08:00 stays the same, whereas the end of a range moves with its start.
    if len(ranges) == len(texts) and len({each[2] for each in ranges}) > 2:
        starts, _ = _read_clocks([each[1] for each in ranges], rows, stamps)
        ends, has_offset = _read_clocks([each[2] for each in ranges], rows, stamps)
        return np.where(ends > starts, ends, ends + DAY), has_offset
    spelled, offsets = zip(*map(_spelled_out, texts), strict=True)
    times = pd.to_datetime(list(spelled), format="mixed", utc=True, errors="coerce")
    _require_readable(stamps, times.isna()[rows])
    return times.round("s").as_unit("s").asi8[rows], np.array(offsets)[rows]


def _spelled_out(clock: str) -> tuple[str, bool]:
    """That time on 1 January 1970, as pandas can read it; and whether it has a UTC offset."""
    found = _CLOCK.fullmatch(clock or "0")  # a date without a time is at midnight
    if not found:
        return "", False
    hour, minute, second, half, zone, offset = found.groups("")
    second = second.replace(",", ".")
    is_24 = hour == "24" and not (minute + second).strip("0.")
    start = "1970-01-02 00" if is_24 else f"1970-01-01 {int(hour):02}"
    half = f" {half}m" if half and 0 < int(hour) <= 12 else ""
    offset = offset or (zone and _ZONES.get(zone.lower(), "+00"))
    return f"{start}:{minute or '00'}:{second or '00'}{half}{offset}", bool(offset)


def _clock_column(table: Table, header: str) -> tuple[Ints, Flags]:
    cells = as_text(table[header])
    texts, rows = distinct(cells)
    if all(map(str.isdigit, texts)):  # hours alone, or HHMM without its leading zeros
        width = max(4 if columns.words(header) == {"hhmm"} else 2, *map(len, texts))
        texts = [text.zfill(width + width % 2) for text in texts]
    # 14.10 is a clock time, but 14.5 and 0.625 are decimal hours or fractions of a day.
    are_numbers = all(re.fullmatch(r"\d+(\.\d+)?", text) for text in texts)
    are_decimal = are_numbers and any(re.search(r"\.(\d|\d{3,}|[6-9]\d)$", t) for t in texts)
    _require_readable(cells, np.array([are_decimal or not text for text in texts])[rows])
    return _read_clocks(texts, rows, cells)


def _below_sixty(table: Table, header: str) -> Ints:
    texts, rows = distinct(as_text(table[header]))
    if not all(text.isdecimal() and int(text) < 60 for text in texts):
        raise InputError(
            f"Column {header!r} must hold whole numbers from 0 to 59. If it is not part of the "
            f"stamp, list the columns that are with {option('time_column', 'date,hour')}."
        )
    return np.array([int(text) for text in texts])[rows]


# Dates. They are held as YYYYMMDD, which needs no calendar, and 0 stands for an unreadable one.


def _day_numbers(dates: Ints) -> Ints:
    """Days since 1970."""
    months = (dates // 10_000 - 1970) * 12 + dates // 100 % 100 - 1
    return months.astype("M8[M]").astype("M8[D]").astype(np.int64) + dates % 100 - 1


def _read_dates(texts: list[str], order: str | None, any_calendar: bool) -> Ints:
    """Try each order of day, month and year. The texts are distinct, and in the file's order."""
    spellings = [_words(text) for text in texts]
    orders = [order] if order else ["dmy", "mdy", "ymd"]
    if all(words and len(words[0]) == 4 for words in spellings):  # the order does not matter
        orders = ["ymd"]
    readings = {each: _dates(spellings, each, any_calendar) for each in orders}
    valid = {each: dates for each, dates in readings.items() if dates.all()}
    if not valid:  # the order that gets furthest shows best where the fault is
        return max(readings.values(), key=lambda dates: int(dates.argmin()))
    dates = _choose_order(valid, texts)
    if any(max(map(len, filter(str.isdigit, words))) < 4 for words in spellings):
        caution(f"Two-digit years were read as {dates.min() // 10_000} to {dates.max() // 10_000}.")
    return dates


@functools.lru_cache(_DATES_KEPT)
def _words(text: str) -> tuple[str, ...]:
    """The numbers and the month's name in a date, without weekdays and words such as 'of'."""
    iso = re.fullmatch(r"\W*(\d{4})-?(\d\d)-?(\d\d)T?\W*", text)
    if iso:
        return iso.groups()
    if not re.search(r"[^\W\d]", text):  # it has no letters
        return tuple(re.findall("[0-9]+", text))
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er|t$)|\b(de|of|at|um)\b", " ", plain(text.upper()))
    return tuple(re.findall(r"[0-9]+|[a-z]+", re.sub(_WEEKDAY, "", text)))


def _dates(spellings: list[tuple[str, ...]], order: str, any_calendar: bool) -> Ints:
    """The dates, if day, month and year come in this order."""
    this_year = datetime.date.today().year
    dates = np.array([_as_number(words, order, this_year) for words in spellings])
    # The calendar repeats every 400 years, and pandas 2 knows only 1677 to 2262.
    years = 1800 + (dates // 10_000 + 200) % 400
    texts = (10_000 * years + dates % 10_000).astype(str)
    exists = pd.to_datetime(texts.tolist(), format="%Y%m%d", errors="coerce").notna()
    if any_calendar:  # a model's February may have 30 days
        exists |= np.isin(dates % 10_000, (229, 230))
    return np.where(exists, dates, 0)


@functools.lru_cache(_DATES_KEPT)
def _as_number(words: tuple[str, ...], order: str, this_year: int) -> int:
    """A leading year of four digits, or a month's name, overrules `order`."""
    if len(words) != 3:
        return 0
    if words[0].isalpha():
        order = "mdy"
    elif len(words[0]) == 4:
        order = "ymd"
    elif words[1].isalpha():
        order = "dmy"
    year, month, day = (words[order.index(letter)] for letter in "ymd")
    if month.isalpha():
        month = next((str(k) for k, names in enumerate(_MONTHS, 1) if re.match(names, month)), "0")
    if len(year) == 2 and year.isdigit():  # it lies in the last hundred years
        year = str(this_year - (this_year - int(year)) % 100)
    digits = year + month.zfill(2) + day.zfill(2)
    return int(digits) if len(year) == 4 and len(digits) == 8 and digits.isdigit() else 0


def _choose_order(readings: dict[str, Ints], texts: list[str]) -> Ints:
    """Prefer the orders that keep the rows in sequence. Refuse to choose between two that do."""
    in_sequence = {
        order: dates
        for order, dates in readings.items()
        if (np.diff(dates) >= 0).all() or (np.diff(dates) <= 0).all()
    }
    readings = in_sequence or readings
    first = next(iter(readings.values()))
    differs = np.any([dates != first for dates in readings.values()], axis=0)
    example = texts[differs.argmax()].strip()
    is_dotted = "dmy" in readings and re.search(r"\d\. ?\d\d?\. ?\d{4}", example)
    if is_dotted or not differs.any():  # in 01.02.2020 the day always comes first
        return first
    doubt = "day, month or year" if "ymd" in readings else "day or month"
    choices = " or ".join(option("date_order", order) for order in readings)
    raise InputError(f"In dates like {example!r} either {doubt} may come first. Give {choices}.")
