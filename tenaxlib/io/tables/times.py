"""Find a table's time columns and turn them into stamps."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.errors.checks import Ints
from tenaxlib.errors.text import option
from tenaxlib.io.options import Options
from tenaxlib.io.tables import columns
from tenaxlib.io.tables.table import NotARecord, Table, as_text
from tenaxlib.record.units import plain

_CLOCK = re.compile(
    r"(?i)[\sT_,-]*(\d\d?)(?:[:.h]?(\d\d)?(?:[:.]?(\d\d(?:[.,]\d+)?))?)"
    r"\s*(?:([ap])\.? ?m?\.?|uhr|h)?"
    r"\s*(z|utc|gmt|ces?t|mes?z)?\s*([+-]\d\d?:?(?:\d\d)?)?['\"]?"
)
_RANGE = re.compile(r"\s*(\d\d?:\d\d)\s*(?:-|–|to|bis)\s*(\d\d?:\d\d)")
_ZONES = {"cet": "+01", "mez": "+01", "cest": "+02", "mesz": "+02"}
_ADVICE = (
    f"Correct it, or describe the stamps with {option('time_format')}, such as '%d.%m.%Y %H:%M'. "
    f"If they are spread over columns, list those with {option('time_column')}."
)


class Unreadable(Exception):
    """The date or clock time at this place in a list cannot be read."""


def find(table: Table, options: Options) -> list[str]:
    """The headers of the stamp, of the date and the clock time, or of the year, month, day..."""
    given = options.time_column
    if given:
        for names in ([given], given.split(",")):
            found = [columns.named(table, name) for name in names]
            if None not in found:
                return [header for header in found if header is not None]
    others = [h for h in table.headers if h not in options.columns.values()]
    first = {h: c[:1] for h, c in zip(table.headers, table.cells, strict=True) if h in others}
    text = {h: str(cells[0].as_py()).strip() for h, cells in first.items()}
    parts = {name: h for h in reversed(others) if (name := columns.part(h))}
    dated = [h for h in first if DATE_LIKE.match(text[h])]
    dated = [h for h in dated if columns.is_time(h)] or [h for h in dated if not text[h].isdigit()]
    closing = [h for h in dated if columns.words(h) & {"end", "ende", "to", "bis", "fin"}]
    if len(dated) > 1 and len(closing) == 1:  # both ends of the step are given
        dated = closing
    if not dated and {"year", "month", "day"} <= set(parts):
        dated = [parts["year"], parts["month"], parts["day"]]
    elif len(dated := dated or [h for h in others if columns.is_time(h)][:1]) != 1:
        raise (InputError if dated else NotARecord)(
            f"It is not clear which of the columns {dated or others} holds the time. Name it "
            f"with {option('time_column')}.{columns.if_garbled(others)}"
        )
    sample = as_text(table[dated[0]][:100]).to_pylist()
    if options.time_format and " " not in options.time_format:
        return dated
    if any(re.search(r"[1-9]\d?:\d\d|:0?[1-9]|^\d{10}", stamp) for stamp in sample):
        return dated  # it has the time of day in it
    rest = [h for h in first if h not in dated and not columns.role(h)]
    clocks = [h for h in rest if ":" in text[h] and _CLOCK.fullmatch(text[h])]
    clocks = clocks or [h for h in rest if columns.is_time(h) and _CLOCK.fullmatch(text[h])]
    if len(set(sample)) < len(sample):  # the dates repeat, so even a clock that is no use is needed
        clocks = clocks or [h for h in rest if columns.is_time(h) and text[h]][:1]
    if len(clocks) > 1:
        raise InputError(
            f"The columns {clocks} could each be the time of day. Name the date and one of them "
            f"with {option('time_column', f'{dated[0]},{clocks[-1]}')}."
        )
    split = [parts[p] for p in ("hour", "minute", "second") if p in parts and "hour" in parts]
    return dated + (clocks if clocks and (":" in text[clocks[0]] or not split) else split)


def read(table: Table, headers: list[str], order: str | None) -> pd.DatetimeIndex:
    """The stamps, in UTC if they carry an offset."""
    first = table[headers[0]]
    if len(headers) == 1 and pa.types.is_timestamp(first.type) and not first.null_count:
        index = pd.DatetimeIndex(first.to_pandas()).rename(None)
        return (index.tz_convert("UTC") if index.tz else index).round("s").as_unit("s")
    serials = _serial_dates(first, len(headers) > 1)
    if serials is not None:
        days, seconds = np.divmod(serials, 86400)
        zoned = np.zeros(len(days), dtype=int)
    else:
        calendar, rows, (seconds, zoned) = calendar_days(table, headers, order)
        days = day_numbers(calendar)[rows]
    for header in headers[3 if _is_split(headers) else 1 :]:
        size = {"minute": 60, "second": 1}.get(columns.part(header) or "")
        if size:
            seconds = seconds + size * _whole(table, header, 59)
        else:
            seconds, zoned = _clock_column(table, header, seconds)
    if zoned.any() != zoned.all():
        raise InputError(
            f"Data row {zoned.argmax() + 1} has a UTC offset and row {zoned.argmin() + 1} has "
            "none. Give every stamp its offset."
        )
    index = pd.DatetimeIndex((seconds + 86400 * days).view("datetime64[s]"))
    return index.tz_localize("UTC") if zoned[0] else index


def formatted(table: Table, headers: list[str], spelling: str) -> pd.DatetimeIndex:
    """Stamps as the user spells them out. Those in several columns are joined by spaces."""
    texts = pc.binary_join_element_wise(*(as_text(table[h]) for h in headers), " ").to_pandas()
    has_zone = "%z" in spelling.lower()
    try:
        stamps = pd.to_datetime(texts, format=spelling, errors="coerce", utc=has_zone)
        midnights = pd.to_datetime(
            texts[stamps.isna()], format=spelling.replace("%H", "24"), errors="coerce", utc=has_zone
        )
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
    seconds = (texts.cast(pa.float64()).to_numpy() - 25569) * 86400
    precision = 86400 / 10 ** max(pc.max(pc.utf8_length(texts)).as_py() - 6, 0)
    gaps = np.abs(np.diff(seconds))
    whole_days = precision == 86400 and (has_clock or gaps.all())
    exact = precision < 86400 and gaps.all() and not (seconds % 3600).any()
    if not (whole_days or exact or (len(gaps) and precision <= np.median(gaps) / 4)):
        return None
    unit = 60 if precision > 0.5 else 1  # five decimals are good to the minute, not the second
    stamps = np.rint(seconds / unit).astype(np.int64) * unit
    warn(
        DataWarning,
        f"The stamps are a spreadsheet's serial numbers, and were read as starting at "
        f"{np.datetime64(int(stamps[0]), 's')}. If they are four years early, the workbook counts "
        "from 1904: format the column as dates, and save it again.",
    )
    return stamps


def utc(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """For stamps that their provider documents as UTC."""
    return index if index.tz else index.tz_localize("UTC")


def calendar_days(
    table: Table, headers: list[str], order: str | None, any_calendar: bool = False
) -> tuple[Ints, Ints, tuple[Ints, Ints]]:
    """The distinct dates, the one of each row, and the `_clocks` beside them."""
    texts = [as_text(table[header]) for header in headers[: 3 if _is_split(headers) else 1]]
    stamps = pc.binary_join_element_wise(*texts, "-") if len(texts) == 3 else texts[0]
    days, clocks = (pc.dictionary_encode(half) for half in _halves(stamps))
    try:
        culprit = days
        calendar = _read_dates(days.dictionary.to_pylist(), order, any_calendar)
        culprit = clocks
        times = _clocks(clocks.dictionary.to_pylist())[:, clocks.indices.to_numpy()]
    except Unreadable as error:
        raise _unreadable(stamps, culprit, error) from None
    return calendar, days.indices.to_numpy(), (times[0], times[1])


def _is_split(headers: list[str]) -> bool:
    """Whether the year, the month and the day each have a column."""
    return len(headers) >= 3 and columns.part(headers[1]) != "hour"


def _unreadable(texts: pa.Array, encoded: pa.Array, error: Unreadable) -> InputError:
    row = int((encoded.indices.to_numpy() == error.args[0]).argmax())
    text = texts[row].as_py()
    if not text.strip("-"):
        return InputError(f"Data row {row + 1} has no time stamp. Fill it in or remove the row.")
    number = re.fullmatch(r"[\d.,]+([eE]\+?\d+)?", text) and not DATE_LIKE.match(text)
    cause = " A spreadsheet may have turned it into a number." if number else ""
    return InputError(f"The stamp {text!r} in data row {row + 1} cannot be read.{cause} {_ADVICE}")


def _halves(stamps: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Cut each stamp into its date and its clock time, which starts two places before a colon."""
    first = stamps[0].as_py()
    if re.fullmatch(r"\d{8,}\.0", first):
        return _halves(pc.replace_substring_regex(stamps, r"\.0$", ""))
    if re.match(r"\d{8}(?!\d*\.)", first) and ":" not in first:
        return pc.utf8_slice_codeunits(stamps, 0, 8), pc.utf8_slice_codeunits(stamps, 8)
    for pattern, replacement in (
        (r"^(\d\d?:[\d:]+(?: ?[APap][Mm])?),? (.+)$", r"\2 \1"),  # 14:10 30.06.2020
        (r"^(.+) (\d\d:[\d:]+) (\d{4})$", r"\1 \3 \2"),  # Tue Jun 30 14:10:00 2020
        (r"^([^\s:]{8,})[ T](\d\d?)[.h]?(\d\d)?(?:\.00)?(Z?)$", r"\1 \2:\3\4"),  # 2020-06-30 14.10
        (r"^(\d\d[A-Za-z]{3}\d{4}):", r"\1 "),  # 30JUN2020:14:10
        (r"^(\d{8}):(\d\d):?(\d\d)", r"\1 \2:\3"),  # 20200630:1410
    ):
        if re.match(pattern, first):
            stamps = pc.replace_substring_regex(stamps, pattern, replacement)
    colons = pc.find_substring(stamps, ":").to_numpy()
    cuts = np.where(colons < 2, 99, np.minimum(colons - 2, 99))
    raw, halves = stamps.cast(pa.binary()), []
    distinct = np.flatnonzero(np.bincount(cuts))
    for cut in distinct:
        rows = raw if len(distinct) == 1 else raw.filter(pa.array(cuts == cut))
        halves.append((pc.binary_slice(rows, 0, cut), pc.binary_slice(rows, cut, 1000)))
    days, clocks = (pa.concat_arrays(half) for half in zip(*halves, strict=True))
    if len(distinct) > 1:
        places = np.empty_like(cuts)
        places[np.argsort(cuts.astype(np.int8), kind="stable")] = np.arange(len(cuts))
        days, clocks = days.take(places), clocks.take(places)
    try:
        return days.cast(pa.string()), clocks.cast(pa.string())
    except pa.ArrowInvalid:  # the cut fell inside a letter, such as a no-break space
        plain = pc.replace_substring_regex(stamps, r"[^\x00-\x7f](.?:)", r" \1")
        return _halves(plain) if not plain.equals(stamps) else (stamps, stamps)


def _clocks(texts: list[str]) -> Ints:
    """Seconds since midnight, in UTC if the text has an offset; and whether it has one."""
    ranges = list(filter(None, map(_RANGE.fullmatch, texts)))
    # An offset such as -08:00 stays the same, whereas the end of a range moves with its start.
    if len(ranges) == len(texts) and len({each[2] for each in ranges}) > 2:
        starts, ends = (_clocks([each[k] for each in ranges]) for k in (1, 2))
        ends[0] += 86400 * (ends[0] <= starts[0])
        return ends
    spelled, is_24, zoned = zip(*map(_spelled_out, texts), strict=True)
    times = pd.to_datetime(list(spelled), format="mixed", utc=True, errors="coerce")
    if times.hasnans:
        raise Unreadable(int(times.isna().argmax()))
    return np.array([times.round("s").as_unit("s").asi8 + 86400 * np.array(is_24), zoned])


def _spelled_out(clock: str) -> tuple[str, bool, bool]:
    """That time on 1 January 1970; whether it is 24:00; and whether it has a UTC offset."""
    found = _CLOCK.fullmatch(clock or "0")  # a date without a time is at midnight
    if not found:
        return "", False, False
    hour, minute, second, half, zone, offset = found.groups("")
    second = second.replace(",", ".")
    is_24 = hour == "24" and not (minute + second).strip("0.")
    half = f" {half}m" if half and 0 < int(hour) <= 12 else ""
    offset = offset or (zone and _ZONES.get(zone.lower(), "+00"))
    time = f"{0 if is_24 else int(hour):02}:{minute or '00'}:{second or '00'}{half}{offset}"
    return f"1970-01-01 {time}", is_24, bool(offset)


def _clock_column(table: Table, header: str, beside_date: Ints) -> tuple[Ints, Ints]:
    if beside_date.any():
        raise InputError(
            f"Two columns hold a time of day. Name the whole stamp with {option('time_column')}."
        )
    texts = as_text(table[header])
    encoded = pc.dictionary_encode(texts)
    distinct = [text or "?" for text in encoded.dictionary.to_pylist()]
    if all(map(str.isdigit, distinct)):  # hours alone, or HHMM without its leading zeros
        width = max(4 * (columns.words(header) == {"hhmm"}), *map(len, distinct))
        distinct = [text.zfill(width + width % 2) for text in distinct]
    try:
        if all(re.fullmatch(r"\d+(\.\d+)?", t) for t in distinct) and any(
            re.search(r"\.(\d|\d{3,}|[6-9]\d)$", text) for text in distinct
        ):
            raise Unreadable(0)  # decimal hours, or fractions of a day
        seconds, zoned = _clocks(distinct)[:, encoded.indices.to_numpy()]
    except Unreadable as error:
        raise _unreadable(texts, encoded, error) from None
    return seconds, zoned


def _whole(table: Table, header: str, most: int) -> Ints:
    try:
        values = as_text(table[header]).cast(pa.int64()).to_numpy()
        if values.min() >= 0 and values.max() <= most:
            return values
    except pa.ArrowInvalid:
        pass
    raise InputError(
        f"Column {header!r} must hold whole numbers from 0 to {most}. If it is not part of the "
        f"stamp, list the columns that are with {option('time_column', 'date,hour')}."
    )


# Read dates as people write them, without guessing between day and month.
#
# A long record has few distinct dates and clock times, so each is read only once.

_MONTHS = re.findall(  # in English, German, French, Italian, Spanish, Portuguese and Dutch
    r"\S+",
    "jan|gen|ene feb|fev mar|maa|mrt|mrz|maer apr|avr|abr may|mai|mag|mei jun|juin|giu "
    "jul|juil|lug aug|aou|ago sep|set oct|okt|ott|out nov dec|dez|dic",
)
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]*\.?,? "
DATE_LIKE = re.compile(
    r"(?i)['\"]?(?:\d\d?:[\d:]+ )?(?:[^\W\d]{2,10}\.?,? )?"
    r"(?:\d{1,4}(?:st|nd|rd|th)?[-/. 年]+(?:de )?(?:\d\d?|[^\W\d]{3,10})[-/., 月]+(?:de )?\d{1,4}"
    r"|[^\W\d]{3,10}[-. ]+\d\d?(?:st|nd|rd|th)?[-, ]+\d\d|\d\d[a-z]{3}\d\d|[12]\d{7})[^;|\t]*$"
)
# The spellings that need no order, and those of each order.
_PLAIN = "%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y"
_ORDERS = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y"), "ymd": ("%y %m %d",)}


def day_numbers(dates: Ints) -> Ints:
    """Days since 1970, for rows of year, month and day."""
    year, month, day = dates.T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64) + day - 1


def _read_dates(texts: list[str], order: str | None, any_calendar: bool = False) -> Ints:
    """Year, month and day for each text. The texts are distinct, and in the order of the file."""
    words = pd.Series([_in_words(text) for text in texts], dtype=object)
    years = words.str.extract(r"\b(\d{4})\b")[0].astype(float)
    # The calendar repeats every 400 years, and pandas 2 knows only 1677 to 2262.
    words = words.str.replace(
        r"\b\d{4}\b", lambda y: str(1800 + (int(y[0]) - 200) % 400), regex=True
    )
    readings = {}
    failures = []
    for name in [order] if order else _ORDERS:
        dates = _parsed(words, years, (*_PLAIN, *_ORDERS[name]), any_calendar)
        if dates.notna().all(axis=None):
            readings[name] = dates.to_numpy(dtype=np.int64)
        else:
            failures.append(int(dates["day"].isna().argmax()))
    if not readings:
        raise Unreadable(max(failures))
    found = _choose_order(readings, texts)
    if years.isna().any():
        warn(
            DataWarning, f"Two-digit years were read as {found[:, 0].min()} to {found[:, 0].max()}."
        )
    return found


def _in_words(text: str) -> str:
    """A date as three numbers or English month names, with spaces between them."""
    text = re.sub(r"^\W*(\d{4})-?(\d\d)-?(\d\d)T?\W*$", r"\1 \2 \3", text)
    if re.fullmatch(r"[\d ]+", text):
        return text.strip()
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er|t$)|\b(de|of|at|um)\b", " ", plain(text.upper()))
    words = []
    for word in re.findall(r"[0-9]+|[a-z]+", re.sub(_WEEKDAY, "", text)):
        words.append(next((names[:3] for names in _MONTHS if re.match(names, word)), word))
    return " ".join(words)


def _parsed(
    words: pd.Series, years: pd.Series, spellings: tuple[str, ...], any_calendar: bool
) -> pd.DataFrame:
    """Each date by the first spelling that fits it. A year of two digits is in the last hundred."""
    dates = pd.DataFrame(np.nan, words.index, ["year", "month", "day"])
    for spelling in spellings:
        # With the wrong number of digits, pandas would read the year 20 and not 2020.
        waiting = dates["day"].isna() & (years.notna() == ("%Y" in spelling))
        found = pd.to_datetime(words[waiting], format=spelling, errors="coerce").dt
        dates.loc[waiting] = np.column_stack([found.year, found.month, found.day])
    this_year = pd.Timestamp.now().year
    dates["year"] = years.fillna(this_year - (this_year - dates["year"]) % 100)
    if any_calendar:  # a model's February may have 30 days
        late = words.str.extract(r"^(?=.*\b(?:0?2|feb)\b).*\b(29|30)\b")[0].astype(float)
        dates = dates.fillna({"month": 2, "day": late})
    return dates


def _choose_order(readings: dict[str, Ints], texts: list[str]) -> Ints:
    in_order = {}
    for name, dates in readings.items():
        days = pd.Index(day_numbers(dates))
        if days.is_monotonic_increasing or days.is_monotonic_decreasing:
            in_order[name] = dates
    readings = in_order or readings
    first, *others = readings.values()
    differing = [
        (first != other).any(axis=1).argmax() for other in others if (first != other).any()
    ]
    if not differing:
        return first
    example = texts[differing[0]].strip()
    if "dmy" in readings and re.search(r"\d\. ?\d\d?\. ?\d{4}", example):
        return first
    doubt = "day or month" if "ymd" not in readings else "day, month or year"
    raise InputError(
        f"In dates like {example!r} either {doubt} may come first. Settle it with "
        f"{' or '.join(option('date_order', name) for name in readings)}."
    )
