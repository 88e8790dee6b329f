"""Marra et al. 2020. We do not have its Israeli records, so its numbers cannot be checked.

Its general statements are tried on German gauges, each by the paper's own criterion.
"""

from collections.abc import Iterator

import tenaxlib as tx

from .. import registry
from ..tables import table
from .claim import Claim, replication

_GAP = "As in the paper, six dry hours separate the storms."


@registry.paper("Marra et al. 2020: ordinary events across durations")
def claims() -> Iterator[Claim]:
    yield from _errors()
    yield from _curves()
    yield from _parameters()
    what = "Its numbers for the nine Israeli gauges"
    yield Claim("Sections 2 and 3", what, True, note="We do not have the records.")


def _errors() -> Iterator[Claim]:
    gauges = table("results/franconia_gauges")

    def worst(method: str, suffix: str) -> float:
        """The gauges' median error in per cent, at the duration where it is largest."""
        errors = 100 * (gauges[method + suffix] / gauges["regional" + suffix] - 1).abs()
        return errors.groupby(gauges["duration"]).median().max()

    for method, name, period, limit in [
        ("smev", "SMEV", 100, 10),
        ("smev", "SMEV", 500, 12.5),
        ("mev", "MEV", 500, 20),
        ("censored", "SMEV with the annual maxima censored", 500, 20),
    ]:
        suffix = "_500" if period == 500 else ""
        error = worst(method, suffix)
        note = f"{_GAP} The gauges' median distance from the regional GEV reaches {error:.0f} %."
        if method == "smev":
            note += f" It is {worst('smev_90', suffix):.0f} % if we fit the top 10 % of the events "
            note += "instead of the paper's 25 %."
        what = f"The {period}-year error of {name} is under {limit:g} % at every duration"
        yield replication("Section 3", what, error < limit, "Franconia", note)


def _curves() -> Iterator[Claim]:
    rare = table("results/franconia_gauges").query("gauge == 'Burgkunstadt'")
    interval = rare["smev_lower"], rare["smev_upper"]
    wider = interval[1] - interval[0] > rare["mev_upper"] - rare["mev_lower"]
    for what, holds in [
        ("SMEV's 100-year interval is wider than MEV's", wider),
        ("The regional depth lies in SMEV's interval", rare["regional"].between(*interval)),
        (
            "With the maxima censored, SMEV stays in that interval",
            rare["censored"].between(*interval),
        ),
    ]:
        note = f"It holds at {holds.sum()} of {len(holds)} durations."
        yield replication("Fig. 2", what, holds.all(), "Burgkunstadt", note)


def _parameters() -> Iterator[Claim]:
    index = ["parameter", "method", "minutes"]
    fits = table("results/goerlitz_parameters", index_col=index).sort_index()
    events = {
        duration: tx.datasets.observed_events("goerlitz", duration, min_storm="0min")
        for duration in ("1h", "3h", "6h")
    }
    maxima = tx.moment_scaling(events).loc[1]
    for method in ("mev", "smev"):
        exponent = tx.duration_exponent(fits.loc["scale", method]["value"].loc[60:])
        in_tenths = tx.duration_exponent(fits.loc["scale", f"{method}_tenths"]["value"].loc[60:])
        yield replication(
            "Fig. 3a",
            f"From 1 h to 6 h, {method.upper()}'s scale has the exponent of the annual maxima",
            maxima["lower"] <= exponent <= maxima["upper"],
            "Görlitz",
            f"{_GAP} The scale grows as the duration to the power {exponent:.2f}. The 90 % "
            f"interval for the maxima is {maxima['lower']:.2f} to {maxima['upper']:.2f}. The gauge "
            "has recorded finer amounts since 2007. With steps of 0.1 mm throughout, the scale's "
            f"exponent is {in_tenths:.2f}.",
        )
    for method, what, rises in [
        ("smev", "SMEV's shape falls with duration", False),
        ("intervals", "The shape fitted to wet intervals, not storms, rises with duration", True),
    ]:
        first, last = fits.loc["shape", method]["value"].iloc[[0, -1]]
        note = f"The Weibull shape is {first:.2f} at 10 min and {last:.2f} at 6 h."
        yield replication("Fig. 3b", what, (last > first) == rises, "Görlitz", note)
    width = (fits["upper"] - fits["lower"])["shape"]
    share = 100 * width["noise"] / width["mev"]
    what = "Chance explains the whole spread of MEV's yearly shapes"
    note = (
        f"Chance explains {share.min():.0f} to {share.max():.0f} % of the spread. We require 90 % "
        "at every duration."
    )
    yield replication("Fig. 4b", what, share.min() >= 90, "Görlitz", note)
    whole, censored = (fits.xs(m, level="method").drop("n") for m in ("smev", "censored"))
    inside = censored["value"].between(whole["lower"], whole["upper"])
    what = "With the maxima censored, SMEV's parameters stay within their 90 % intervals"
    note = f"{inside.sum()} of {len(inside)} estimates do."
    yield replication("Fig. 4b", what, inside.all(), "Görlitz", note)
