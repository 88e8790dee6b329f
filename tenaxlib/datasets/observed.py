"""The ordinary events of real gauges, which come with the library. `studies` rebuilds them."""

import functools
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from tenaxlib.errors import InputError
from tenaxlib.errors import checks as check
from tenaxlib.errors.checks import Duration
from tenaxlib.errors.text import spell
from tenaxlib.events.sample import Events, UndatedEvents

_FOLDER = Path(__file__).parent / "gauges"
_COVARIATES = {"air": "temperature", "dew-point": "dew_point"}


def observed_gauges() -> pd.DataFrame:
    """The real gauges that `observed_events` knows besides Aadorf, with their credit and terms.

    The MIT licence covers our code, and not these measurements. Görlitz's temperatures are for
    non-commercial research and education only.

    Returns
    -------
    pandas.DataFrame
        A row for each gauge, under its identifier. It has the `network`, `name`, `latitude` and
        `longitude`; the number of valid `years`, with the `first_year` and `last_year`; the
        `durations`; the share of storms that have a `temperature` and a `dew_point`; and the
        `credit` and `terms`.

    Examples
    --------
    >>> gauges = tx.datasets.observed_gauges()
    >>> gauges.loc["260", ["name", "network", "durations"]].tolist()
    ['De Bilt', 'Netherlands', '1h 2h 3h 6h 12h 24h']
    """
    return _gauges().copy()


def observed_events(
    gauge: str | int,
    duration: Duration | None = None,
    *,
    covariate: Literal["air", "dew-point"] | None = "air",
    min_storm: Duration = "30min",
) -> Events:
    """A real gauge's ordinary events, as `ordinary_events` finds them with `paper=True`.

    They need no network. Credit the provider, whose terms are in `observed_gauges`.

    Parameters
    ----------
    gauge : str or int
        "goerlitz", "rio", "brize-norton", or another identifier in `observed_gauges`. Or "aadorf",
        the paper's gauge, whose 10-minute events are digitised: see Notes.
    duration : str or timedelta, optional
        One of the gauge's durations, from its step, which is the default, to 24 h.
    covariate : {"air", "dew-point", None}
        The temperature that each event gets. With None the events have no temperature.
    min_storm : str or timedelta
        Storms that are shorter than this are left out.

    Returns
    -------
    Events
        Its table has each storm's `year`, `month`, `start`, `end`, `total`, `depth` and
        `temperature`, which is NaN where the thermometer failed. The month is that of the
        storm's end. Row i is the same storm for every duration and covariate.

    Notes
    -----
    Aadorf's depths are MeteoSwiss's, as pyTENAX distributes them, and we digitised their
    temperatures from two figures in pyTENAX's manual. The table has `depth`, `temperature` and
    `source`. Where that is "dot", the temperature was read from the event's own dot. Where it is
    "histogram", the dot was hidden, and the temperature is one that the histogram had left over:
    it serves a fit, but the pair is no observation. The events have no dates, so a hindcast or a
    bootstrap of the years refuses them. Their annual maxima are known.

    Examples
    --------
    >>> tx.datasets.observed_events("goerlitz", "10min")
    Events(1822 events of 10min in 1993-2020; n = 65.1)
    >>> tx.datasets.observed_events("aadorf", "10min")
    Events(2634 digitised events of 10min in 1981-2018; n = 69.3)
    """
    if str(gauge).lower() == "aadorf":
        return _aadorf(duration, covariate, min_storm)
    gauge = _identifier(gauge)
    about = _gauges().loc[gauge]
    durations = about["durations"].split()
    name = durations[0] if duration is None else spell(check.seconds("duration", duration))
    if name not in durations:
        raise InputError(
            f"{about['name']} has no events of {name}. Its durations are {', '.join(durations)}."
        )
    storms = _table(gauge, name, paper=True)
    table = storms.drop(columns=list(_COVARIATES.values()), errors="ignore")
    if covariate is not None:
        check.choice("covariate", covariate, tuple(_COVARIATES))
        if _COVARIATES[covariate] in storms:
            table["temperature"] = storms[_COVARIATES[covariate]]
        elif covariate == "dew-point":
            known = _gauges().query("dew_point > 0").index
            raise InputError(f"{about['name']} has no dew point. These have: {', '.join(known)}.")

    step = check.seconds("step", durations[0])
    length = (table["end"] - table["start"]).dt.total_seconds() + step
    is_long = length >= check.seconds("min_storm", min_storm, zero=True)
    if not is_long.any():
        raise InputError(f"No storm at {about['name']} lasts that long. Lower min_storm.")
    years = table["year"].unique()
    return Events(table[is_long], years=years, duration=name, short_storms=int((~is_long).sum()))


def observed_network(*names: str | int) -> dict[str, dict[str, Events]]:
    """Real gauges as `design` takes them: each one's events by duration, by the default rules.

    Parameters
    ----------
    *names
        Networks, such as "Netherlands", "Santa Catarina" and "Franconia", or single gauges.
        `observed_gauges` lists both, and can be given to `design` as the `positions`.

    Returns
    -------
    dict
        For each gauge's identifier, a dict of its `Events` by duration.

    Examples
    --------
    >>> gauges = tx.datasets.observed_network("Santa Catarina")
    >>> len(gauges), list(gauges["A806"])
    (9, ['1h', '2h', '3h', '6h', '12h', '24h'])
    """
    known = _gauges()
    found = {}
    for name in names:
        members = known.index[known["network"].str.lower() == str(name).lower()]
        for gauge in list(members) or [_identifier(name)]:
            found[gauge] = {
                each: Events(_table(gauge, each, paper=False), duration=each, short_storms=0)
                for each in known["durations"][gauge].split()
            }
    return found


def _aadorf(duration: Duration | None, covariate: str | None, min_storm: Duration) -> Events:
    length = 600 if duration is None else check.seconds("duration", duration)
    shortest = check.seconds("min_storm", min_storm, zero=True)
    if length != 600 or shortest != 1800 or covariate not in ("air", None):
        raise InputError(
            "Aadorf's digitised events are those of 10min, with the air temperature and storms of "
            "30 minutes or more. For others, download its series with 'tenax fetch aadorf'."
        )
    table = pd.read_csv(_FOLDER / "aadorf_events.csv", comment="#")
    maxima = pd.read_csv(_FOLDER / "aadorf_maxima.csv", comment="#", index_col="year")["depth"]
    return UndatedEvents(table if covariate else table[["depth"]], maxima, "10min")


def _table(gauge: str, duration: str, paper: bool) -> pd.DataFrame:
    """Every storm, with its `temperature` and `dew_point` where the gauge measures them."""
    minutes = check.seconds("duration", duration) // 60
    storms = _storms_by_gauge_and_minutes().get_group((gauge, minutes))
    if not storms["paper"].all():  # a second set is stored only where the default rules differ
        storms = storms[storms["paper"] == paper]
    measured = [column for column in _COVARIATES.values() if _gauges().at[gauge, column] > 0]
    return storms[["year", "month", "start", "end", "total", "depth", *measured]]


def _identifier(gauge: str | int) -> str:
    """The gauge's identifier as the tables spell it, whatever its case."""
    known = {identifier.lower(): identifier for identifier in _gauges().index}
    if str(gauge).lower() not in known:
        raise InputError(
            f"There is no gauge {gauge!r}. The gauges are {', '.join(known.values())}. "
            "observed_gauges() gives their names and places. Aadorf's events have no dates, so "
            "only observed_events has them."
        )
    return known[str(gauge).lower()]


@functools.cache
def _storms() -> pd.DataFrame:
    """A row for each gauge, duration and storm, however short the storm."""
    storms = pd.read_parquet(_FOLDER / "storms.parquet")
    return storms.assign(month=storms["end"].dt.month)


@functools.cache
def _storms_by_gauge_and_minutes() -> Any:
    return _storms().groupby(["gauge", "minutes"], observed=True)


@functools.cache
def _gauges() -> pd.DataFrame:
    gauges = pd.read_csv(_FOLDER / "gauges.csv", comment="#", dtype={"gauge": str}, index_col=0)
    storms = _storms().query("paper").groupby("gauge", observed=True)
    gauges["years"] = storms["year"].nunique()
    gauges["first_year"] = storms["year"].min()
    gauges["last_year"] = storms["year"].max()
    for gauge, lengths in storms["minutes"].unique().items():
        gauges.loc[gauge, "durations"] = " ".join(spell(60 * int(each)) for each in lengths)
    for column in _COVARIATES.values():
        gauges[column] = storms[column].count() / storms.size()
    terms = pd.read_csv(_FOLDER / "terms.csv", comment="#", index_col="network")
    return gauges.join(terms, on="network")
