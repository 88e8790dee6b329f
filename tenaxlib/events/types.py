"""Sort events into types of storm."""

from collections.abc import Iterable, Mapping

import pandas as pd

from tenaxlib._text import counted
from tenaxlib.errors import InputError
from tenaxlib.events.sample import Events
from tenaxlib.events.years import Calendar


def split_by_type(events: Events, by: str | Mapping[str, Iterable[int]]) -> dict[str, Events]:
    """Each type's events, by a column or by the month the storm ends in. All keep every year."""
    table = events.table.assign(year=events.year)
    if isinstance(by, Mapping):
        labels = _seasons(table, by)
        names = list(map(str, by))
    elif isinstance(by, str) and by in table:
        if missing := table[by].isna().sum():
            raise InputError(
                f"{counted(missing, 'event', 'have')} no {by}. Give every event a type."
            )
        labels = table[by].astype(str)
        names = sorted(labels.unique())
    else:
        raise InputError(
            f"by must be one of the events' columns ({', '.join(map(str, table))}), or the months "
            "of each season, such as {'summer': range(5, 11), 'winter': [11, 12, 1, 2, 3, 4]}."
        )
    if empty := sorted(set(names) - set(labels)):
        raise InputError(f"No storm falls in {', '.join(empty)}. Join it to another season.")
    return {
        name: Events(table[labels == name], years=events.years, duration=events.duration)
        for name in names
    }


def _seasons(table: pd.DataFrame, seasons: Mapping[str, Iterable[int]]) -> pd.Series:
    if "month" not in table:
        raise InputError(
            "The events have no 'month' or 'end' times to tell their season by. Make them with "
            "ordinary_events, or add a column of types and give its name."
        )
    season_of: dict[int, str] = {}
    for name, months in seasons.items():
        for month in {month + 1 for month in Calendar(1, months).months}:
            if season_of.setdefault(month, str(name)) != str(name):
                raise InputError(f"Month {month} is in two seasons. Give each month once.")
    month_of = table["month"]
    if lost := sorted(set(month_of) - set(season_of)):
        raise InputError(
            f"Storms end in the months {lost}, which no season holds. Add them to one."
        )
    return month_of.map(season_of)
