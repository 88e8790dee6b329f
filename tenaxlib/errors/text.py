"""How numbers, tables, summaries and remedies are written for people."""

import contextlib
import html
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any

import numpy as np

# The remedies that the core's errors name, for Python and for the command line.
B_ZERO = "b='zero' (--b zero)"
POSITIVE_SHAPE = (
    f"Use {B_ZERO}, or a shape that stays positive: link='exponential' (--link exponential)."
)
LOWER_THRESHOLD = "a lower threshold_quantile (--threshold-quantile)"
FIT_TENAX = "Fit tx.Tenax instead (--model tenax)."
SKIP_INTERVALS = "Use a longer record, or skip the intervals (--bootstrap 0)."
MORE_VALID_YEARS = (
    "Give whole years with the dry steps as zeros, choose a season (--season), or raise "
    "max_missing (--max-missing)."
)

_SINGULAR = {"were": "was", "are": "is", "have": "has", "miss": "misses"}
_renamed: ContextVar[Mapping[str, str] | None] = ContextVar("renamed", default=None)


def spell(length: float) -> str:
    """Write a number of seconds the way that options take it: 600 becomes '10min'."""
    seconds = int(length)
    if seconds % 3600 == 0:
        return f"{seconds // 3600}h"
    if seconds % 60 == 0:
        return f"{seconds // 60}min"
    return f"{seconds}s"


def spell_minutes(minutes: float) -> str:
    """`spell` for a number of minutes."""
    return spell(round(60 * minutes))


def spell_years(years: Iterable[int]) -> str:
    """Write 1991, 1992, 1993 and 2005 as '1991-1993, 2005'."""
    values = np.fromiter(years, int)
    runs = np.split(values, np.flatnonzero(np.diff(values) != 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def counted(number: Any, noun: str, verb: str = "") -> str:
    """Write '1 step' and '3 steps', or with a verb '1 step was' and '3 steps were'."""
    subject = f"{number} {noun}" if number == 1 else f"{number} {noun}s"
    return f"{subject} {agreeing(number, verb)}" if verb else subject


def agreeing(number: Any, verb: str) -> str:
    """A plural verb, such as 'were' or 'lack', in the form that goes with `number`."""
    return _SINGULAR.get(verb, verb + "s") if number == 1 else verb


def option(name: str, value: str | float | None = None) -> str:
    """Name an option for both kinds of user: rain_unit='in' (--rain-unit in)."""
    keyword = name.replace(" ", "_")
    keyword = (_renamed.get() or {}).get(keyword, keyword)
    flag = keyword.split()[-1].replace("_", "-")
    if value is None:
        return f"{keyword} (--{flag})"
    if isinstance(value, bool):
        return f"{keyword}={value} (--{flag})" if value else f"{keyword}=False (--no-{flag})"
    return f"{keyword}={value!r} (--{flag} {value})"


@contextlib.contextmanager
def renamed_options(names: Mapping[str, str]) -> Iterator[None]:
    """Let the messages of a `with` block name the options as its caller knows them."""
    outer = _renamed.get() or {}
    inner = {old: outer.get(new, new) for old, new in names.items()}
    token = _renamed.set({**outer, **inner})
    try:
        yield
    finally:
        _renamed.reset(token)


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """The lines of a table. The first `left` columns align to the left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            cell.ljust(widths[column]) if column < left else cell.rjust(widths[column])
            for column, cell in enumerate(row)
        ]
        lines.append("  ".join(cells).rstrip())
    return lines


class Summarised:
    """Prints as a short summary, and shows as a table in Jupyter."""

    def _summary(self) -> tuple[str, dict[str, str]]:
        """A title, and the text that goes with each label."""
        raise NotImplementedError

    def __str__(self) -> str:
        title, rows = self._summary()
        return "\n  ".join([title, *aligned(list(rows.items()), left=2)])

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        page = f'<table class="dataframe"><tr><th colspan="2">{html.escape(title)}</th></tr>'
        for label, text in rows.items():
            page += f"<tr><td>{html.escape(label)}</td><td>{html.escape(text)}</td></tr>"
        return page + "</table>"


def name_key(name: object) -> str:
    """What the spellings of a station's name share: no case, accents, spaces or leading zeros."""
    return re.sub(r"\W", "", unicodedata.normalize("NFKD", str(name))).lstrip("0").casefold()
