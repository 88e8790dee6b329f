"""Checks on arguments, shared by every module."""

import datetime
import importlib.util
import math
import numbers
import os
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tenaxlib.errors import InputError, MissingDataWarning, warn

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Duration = str | datetime.timedelta | np.timedelta64

_LIMITS = {"return periods": 200, "durations": 200, "gauges": 2000}


def number(name: str, value: Any, *, above: float = -math.inf, below: float = math.inf) -> float:
    """Return `value` as a float that lies strictly between the two bounds."""
    if isinstance(value, numbers.Real) and above < float(value) < below:
        return float(value)
    bounds = []
    if above > -math.inf:
        bounds.append(f" above {above:g}")
    if below < math.inf:
        bounds.append(f" below {below:g}")
    raise InputError(f"{name} is {value!r}. Give a finite number{' and'.join(bounds)}.")


def probability(name: str, value: Any) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    return number(name, value, above=0, below=1)


def fraction(name: str, value: Any) -> float:
    """Return `value` as a float from 0 up to, but not including, 1."""
    if isinstance(value, numbers.Real) and 0 <= float(value) < 1:
        return float(value)
    raise InputError(f"{name} is {value!r}. Give a fraction from 0 to below 1, not a percentage.")


def whole(name: str, value: Any, *, least: int, most: float = math.inf) -> int:
    """Return `value` as an int between the two bounds, both included."""
    if isinstance(value, numbers.Integral) and least <= int(value) <= most:
        return int(value)
    span = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
    raise InputError(f"{name} is {value!r}. Give a whole number {span}.")


def choice(name: str, value: Any, options: Collection[str]) -> None:
    """Refuse a value that is not one of the `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {value!r}. Choose one of {', '.join(map(repr, options))}.")


def unmasked(values: Any) -> Floats:
    """Floats, with NaN and not the fill value wherever a masked array is masked."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, values.data)
    return np.asarray(values, dtype=float)


def sample(name: str, values: Any) -> Floats:
    """`floats` for the values to fit. Those under a mask are left out, and counted."""
    if np.ma.is_masked(values) and values.ndim == 1:
        masked = values.mask.sum()
        warn(MissingDataWarning, f"{masked} of the {len(values)} {name} are masked, and left out.")
        values = values.compressed()
    return floats(name, values)


def floats(name: str, values: ArrayLike) -> Floats:
    """Return `values` as an array of finite floats."""
    try:
        array = unmasked(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or a list of numbers: {error}.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds missing or infinite values. Remove them first.")
    return array


def generator(seed: int | np.random.Generator) -> np.random.Generator:
    """A source of random numbers from a seed. A generator is returned as it is."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(whole("seed", seed, least=0))


def seconds(name: str, value: Duration, *, zero: bool = False) -> int:
    """Return a length of time in seconds. A bare number is refused, as it has no unit."""
    advice = "Give a length of time with its unit, such as '10min' or '24h'."
    has_unit = isinstance(value, datetime.timedelta | np.timedelta64)
    if isinstance(value, str):
        value = str(value)  # pandas 2.2 refuses NumPy's strings
        has_unit = any(letter.isalpha() for letter in value)
    try:
        length = pd.Timedelta(value).total_seconds() if has_unit else math.nan
    except (ValueError, OverflowError):
        length = math.nan
    if not length.is_integer():
        raise InputError(f"{name} is {value!r}. {advice}")
    if length < 0 or (length == 0 and not zero):
        raise InputError(f"{name} is {value!r}, which is too short. {advice}")
    return int(length)


def require_few(what: str, count: int) -> None:
    """Refuse a count far above any real use, before the memory is spent."""
    most = _LIMITS[what]
    if count > most:
        raise InputError(f"There are {count:,} {what}, and the limit is {most:,}. Give fewer.")


def require_extra(extra: str, *packages: str) -> None:
    """Say how to install an extra of tenaxlib, if any of its `packages` is absent."""
    if not all(map(importlib.util.find_spec, packages)):
        raise InputError(f"This needs an extra: pip install 'tenaxlib[{extra}]'.")


def thread_count() -> int:
    """How many threads to work in. Each needs its own memory, so there are at most three."""
    if hasattr(os, "sched_getaffinity"):  # Windows and macOS lack it
        return min(len(os.sched_getaffinity(0)), 3)
    return min(os.cpu_count() or 1, 3)
