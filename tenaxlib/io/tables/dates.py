"""Read dates as people write them, without guessing between day and month.

A long record has few distinct dates and clock times, so each is read only once.
"""

import re

import numpy as np
import pandas as pd

from tenaxlib._checks import Ints
from tenaxlib._notes import Notes
from tenaxlib._text import option
from tenaxlib._units import plain
from tenaxlib.errors import InputError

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


class Unreadable(Exception):
    """The date or clock time at this place in a list cannot be read."""


def day_numbers(dates: Ints) -> Ints:
    """Days since 1970, for rows of year, month and day."""
    year, month, day = dates.T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64) + day - 1


def read(texts: list[str], order: str | None, notes: Notes, any_calendar: bool = False) -> Ints:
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
    found = _choose(readings, texts)
    if years.isna().any():
        notes.warn(f"Two-digit years were read as {found[:, 0].min()} to {found[:, 0].max()}.")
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


def _choose(readings: dict[str, Ints], texts: list[str]) -> Ints:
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
