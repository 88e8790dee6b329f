"""Whether the book runs on the observed Aadorf series, and what it runs on otherwise.

TENAXLIB_RECORD chooses: "observed" insists on that series, "stand-in" does without it, and "auto",
the default, takes it if it has been downloaded.
"""

import functools
import os

import tenaxlib as tx

_CHOICE = os.environ.get("TENAXLIB_RECORD") or "auto"
if _CHOICE not in ("auto", "observed", "stand-in"):
    raise tx.InputError(f"TENAXLIB_RECORD is {_CHOICE!r}. Use auto, observed or stand-in.")

OBSERVED = _CHOICE == "observed" or (_CHOICE == "auto" and tx.datasets.aadorf_is_cached())


@functools.cache
def events() -> tx.Events:
    """Aadorf's 10-minute events: from the series, or else digitised and without dates."""
    if OBSERVED:
        return tx.ordinary_events(tx.datasets.aadorf(), "10min", paper=True)
    return tx.datasets.observed_events("aadorf", "10min")


def dated_events() -> tx.Events:
    """10-minute events with their dates: from the Aadorf series, or else those of Görlitz."""
    if OBSERVED:
        return events()
    return tx.datasets.observed_events("goerlitz", "10min")
