"""The same storms, seen through windows of several durations (Marra et al. 2020)."""

import itertools
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from tenaxlib.errors import FitError, InputError, TenaxWarning, collected, warn
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration, Floats
from tenaxlib.errors.text import spell
from tenaxlib.events.ordinary import ordinary_events
from tenaxlib.events.sample import Events
from tenaxlib.record.record import Record

_Result = TypeVar("_Result")


def events_by_duration(
    record: Record, durations: Iterable[Duration], **conventions: Any
) -> dict[str, Events]:
    """Ordinary events for several durations. Row i is the same storm in all of them.

    Parameters
    ----------
    record : Record
        The gauge's rain, and its temperature if there is one.
    durations : iterable of str or timedelta
        Multiples of the record's step. One longer than the dry gap draws a warning.
    **conventions
        Any option of `ordinary_events`, such as `paper=True`.

    Returns
    -------
    dict
        From the shortest duration to the longest, under names such as "10min" and "1h".

    Examples
    --------
    >>> events = tx.events_by_duration(tx.datasets.stand_in(), ["60min", "10min"])  # simulated
    >>> list(events), len(events["10min"]) == len(events["1h"])
    (['10min', '1h'], True)
    """
    if isinstance(durations, str) or not isinstance(durations, Iterable):
        raise InputError("durations must be a list, such as ['10min', '1h', '6h'].")
    return for_each(names(durations), lambda name: ordinary_events(record, name, **conventions))


def names(durations: Duration | Iterable[Duration]) -> list[str]:
    """The durations from the shortest to the longest, spelled in one way."""
    if isinstance(durations, str) or not isinstance(durations, Iterable):
        durations = [durations]
    lengths = sorted(check.seconds("A duration", duration) for duration in durations)
    check.require_few("durations", len(lengths))
    if not lengths:
        raise InputError("There is no duration. Give some, such as ['10min', '1h', '6h'].")
    for length, following in itertools.pairwise(lengths):
        if length == following:
            raise InputError(f"The duration {spell(length)} is given twice. Remove one.")
    return list(map(spell, lengths))


def by_name(what: str, given: Mapping[Any, _Result], kind: type) -> dict[str, _Result]:
    """A mapping from durations to things of one `kind`, in order and under the usual names."""
    if not isinstance(given, Mapping) or not all(isinstance(v, kind) for v in given.values()):
        raise InputError(
            f"{what} must be a dict with a duration for each key and {kind.__name__} for each "
            "value. Start from events_by_duration(record, durations)."
        )
    renamed = {names(duration)[0]: value for duration, value in given.items()}
    return {name: renamed[name] for name in names(given)}


def minutes(durations: Iterable[Any]) -> Floats:
    """Durations in minutes. A bare number, as in the index of an IDF table, is in minutes."""
    values = []
    for duration in durations:
        if isinstance(duration, numbers.Real) and not isinstance(duration, np.timedelta64):
            values.append(check.number("A duration in minutes", duration, above=0))
        else:
            values.append(check.seconds("A duration", duration) / 60)
    return np.array(values, dtype=float)


def for_each(
    labels: Iterable[str], work: Callable[[str], _Result], are_stations: bool = False
) -> dict[str, _Result]:
    """Do `work` for each label, and say which label a failed fit or a warning belongs to.

    A warning that all the labels share is issued once, as it is.
    """
    labels = list(labels)
    results: dict[str, _Result] = {}
    labels_of_warning: dict[tuple[type[TenaxWarning], str], list[str]] = {}
    try:
        for label in labels:
            with collected() as caught:
                try:
                    results[label] = work(label)
                except FitError as error:
                    if len(labels) == 1:
                        raise
                    raise FitError(f"For {label}: {error}") from None
                finally:
                    for warning in dict.fromkeys((type(each), str(each)) for each in caught):
                        labels_of_warning.setdefault(warning, []).append(label)
    finally:  # the warnings may explain an error, so they are given in either case
        for (kind, message), where in labels_of_warning.items():
            if results and len(where) < len(labels):
                message = f"For {', '.join(where)}: {message}"
            warn(kind, message, where if are_stations else ())
    return results
