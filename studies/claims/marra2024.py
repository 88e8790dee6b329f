"""The claims of Marra et al. 2024, under the figure or table that makes them.

They are tested on the observed Aadorf series if it is there, and otherwise on the digitised events.
Those have no dates, so a statement that needs dates is then tried at Görlitz, and such a number
cannot be checked.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import optimize, stats

import tenaxlib as tx
from tenaxlib.errors import quietly

from .. import example, registry
from ..experiments.cut import cut_levels
from ..tables import table
from .claim import LARGE, Claim, replication

SERIES = "Aadorf series"
DIGITISED = "digitised Aadorf events"
DEPTHS = "Aadorf depths"  # the authors' list, which has years but no temperatures
PARAMETERS = "published parameters"

CUT = 26.5  # °C. Our inference, fitted to Table 2, so no verdict rests on it.

# What pyTENAX's tests expect of the Aadorf series: a value and its unit.
PUBLISHED: dict[str, tuple[float, str]] = {
    "Valid years": (38, ""),
    "Storms": (2848, ""),
    "Ordinary events": (2634, ""),
    "Sum of the events": (4042.0, "mm"),
    "Sum of the annual maxima": (474.2, "mm"),
    "λ₀": (0.3131, "mm"),
    "a": (0.1112, "per °C"),
    "κ₀": (0.8655, ""),
    "μ": (9.8198, "°C"),
    "σ": (12.3587, "°C"),
}

_PARAMETER_NAMES = {"λ₀": "lambda0", "a": "a", "κ₀": "kappa0", "μ": "mu", "σ": "sigma"}
_MEANINGS = {
    "λ₀": "the Weibull scale at 0 °C",
    "a": "the growth of the Weibull scale with temperature",
    "κ₀": "the Weibull shape",
    "μ": "the mean temperature of the events",
    "σ": "the width of the temperature model",
}
_MODEL = tx.datasets.published_model()
_OWN = SERIES if example.OBSERVED else DIGITISED


@registry.paper("Marra et al. 2024: the TENAX model")
def claims() -> Iterator[Claim]:
    """The claims of Figs. 2 to 9 and Tables 1 and 2, and then those of the text."""
    with quietly():  # the page that re-runs the paper shows these warnings
        events, dated = example.events(), example.dated_events()
        model = tx.Tenax.fit(events, b="zero", paper=True)
        found = [
            *_fit(events, model),
            *_seasons(dated),
            *_return_levels(events, model),
            *_scaling(events, model),
            *_sensitivity(),
            *_hindcast(dated),
            *_case_study(),
            *_other_choices(),
        ]
    yield from found


def digitising_error(quantity: str) -> float:
    """The digitiser's largest error in its trials on Görlitz, in per cent of the quantity."""
    return float(table("results/digitising_error")[quantity].abs().max())


def digitised_check(model: tx.Tenax) -> pd.DataFrame:
    """The published parameters beside a fit to the digitised events, and the digitiser's error."""
    fitted, rows = model.parameter_values(), {}
    for symbol, name in _PARAMETER_NAMES.items():
        paper, unit = PUBLISHED[symbol]
        rows[f"{symbol} ({unit})" if unit else symbol] = {
            "Published": paper,
            "Digitised": round(fitted[name], 4),
            "Gap (%)": round(100 * abs(fitted[name] / paper - 1), 2),
            "Digitiser's error (%)": digitising_error(name),
        }
    return pd.DataFrame(rows).T


def self_check(events: tx.Events, model: tx.Tenax) -> pd.DataFrame:
    """The published counts and parameters beside those of a run, and whether they agree."""
    rows = _fingerprint(events, model)
    check = pd.DataFrame(
        {
            "Aadorf, published": [f"{row.paper:.{row.decimals}f}" for row in rows],
            "This run": [f"{row.ours:.{row.decimals}f}" for row in rows],
            "agrees": [row.outcome in ("reproduced", "rounding") for row in rows],
        },
        index=[f"{row.what} ({row.unit})" if row.unit else row.what for row in rows],
    )
    with quietly():
        b = tx.Tenax.fit(events, paper=True).magnitude.b
    check.loc["b (per °C)"] = ["0", f"{b:.2g}", b == 0]
    return check


def _fingerprint(events: tx.Events, model: tx.Tenax) -> list[Claim]:
    fitted = model.parameter_values()
    ours = [
        len(events.years),
        len(events) + (events.short_storms or 0),
        len(events),
        events.depth.sum(),
        events.annual_maxima().sum(),
        *(fitted[name] for name in _PARAMETER_NAMES.values()),
    ]
    return [
        Claim("Fig. 2", what, paper, value, SERIES, unit, "From pyTENAX's tests.", topic="The fit")
        for (what, (paper, unit)), value in zip(PUBLISHED.items(), ours, strict=True)
    ]


def _with_digitising_error(claim: Claim, quantity: str, measured_on: str = "it") -> Claim:
    """On the digitised events, add the digitiser's error to the claim's noise, and say so."""
    if example.OBSERVED:
        return claim
    error = digitising_error(quantity)
    note = f"{claim.note} We allow {error:g} % of the value: the digitiser's largest error for "
    note += f"{measured_on} in trials on Görlitz."
    return replace(claim, noise=claim.noise + error / 100 * abs(claim.paper), note=note.strip())


def _dated_statement(where: str, what: str, holds: object, note: str) -> Claim:
    """A yes or a no about `example.dated_events()`."""
    if example.OBSERVED:
        return Claim(where, what, True, bool(holds), SERIES, note=note)
    return replication(where, what, holds, "Görlitz", note)


def _dated_number(where: str, what: str, paper: float, ours: float, unit: str) -> Claim:
    """A number from `example.dated_events()`, which counts only if they are Aadorf's."""
    if example.OBSERVED:
        return Claim(where, what, paper, ours, SERIES, unit)
    return Claim(where, what, paper, unit=unit, note="It needs the Aadorf series.")


def _change(period: float, *shift: float) -> float:
    """The published model's response to a shift, in per cent."""
    return 100 * (_MODEL.shifted(*shift).return_level(period) / _MODEL.return_level(period) - 1)


def _fit(events: tx.Events, model: tx.Tenax) -> Iterator[Claim]:
    where = "Fig. 2"
    if example.OBSERVED:
        yield from _fingerprint(events, model)
    else:
        what = "The series gives the published counts and sums of events"
        yield Claim(where, what, True, note="It needs the Aadorf series.")
        fitted = model.parameter_values()
        for symbol, name in _PARAMETER_NAMES.items():
            paper, unit = PUBLISHED[symbol]
            note = f"This is {_MEANINGS[symbol]}. The published value is from pyTENAX's tests."
            claim = Claim(where, symbol, paper, fitted[name], _OWN, unit, note, topic="The fit")
            yield _with_digitising_error(claim, name)
    p = tx.Tenax.fit(events, paper=True).magnitude_fit.p_value_b
    what = "b does not differ from 0 at the 5 % level"
    yield Claim(where, what, True, bool(p >= 0.05), _OWN, note=f"p = {p:.2f}.")
    degrees = events.table["temperature"].dropna()
    gain = np.sum(model.temperature.logpdf(degrees) - tx.Normal.fit(degrees).logpdf(degrees))
    what = "The generalized normal fits the temperatures better than a normal"
    note = f"The log-likelihoods differ by {gain:.0f}."
    yield Claim(where, what, True, bool(gain > 0), _OWN, note=note)


def _seasons(events: tx.Events) -> Iterator[Claim]:
    model = tx.Tenax.fit(events, b="zero", paper=True)
    storms = events.table.dropna(subset="temperature")
    degrees, is_summer = storms["temperature"], storms["end"].dt.month.between(5, 10)
    summer, winter = tx.Normal.fit(degrees[is_summer]), tx.Normal.fit(degrees[~is_summer])
    yield _dated_statement(
        "Fig. 3",
        "Summer and winter storms have a similar spread of temperature",
        abs(summer.sd / winter.sd - 1) <= LARGE,
        f"The standard deviations are {summer.sd:.1f} and {winter.sd:.1f} °C. We require them to "
        "agree within 10 %.",
    )
    grid = np.arange(-40, 60, 0.1)
    mixture = tx.TwoSeasons(winter, summer, is_summer.mean()).pdf(grid)
    flat, normal = (
        np.minimum(each.pdf(grid), mixture).sum() * 0.1
        for each in (model.temperature, tx.Normal.fit(degrees))
    )
    yield _dated_statement(
        "Fig. 3",
        "The two seasons' normals add up to about the generalized normal",
        flat > normal,
        f"The generalized normal shares {100 * flat:.0f} % of its area with their sum. We require "
        f"it to do better than a single normal, which shares {100 * normal:.0f} %.",
    )


def _tenax_levels(
    where: str, printed: dict[float, float], model: tx.Tenax, data: str
) -> Iterator[Claim]:
    periods = list(printed)
    draws = [_MODEL.monte_carlo_return_level(periods, seed=seed) for seed in range(20)]
    for period, noise in zip(periods, np.std(draws, axis=0, ddof=1), strict=True):
        what, ours = f"TENAX's {period:g}-year depth at Aadorf", model.return_level(period)
        note = f"The paper's 20,000 random draws give it a standard deviation of {noise:.2f} mm."
        yield Claim(where, what, printed[period], ours, data, "mm", note, noise=2 * noise)


def _return_levels(events: tx.Events, model: tx.Tenax) -> Iterator[Claim]:
    where, smev = "Fig. 4", tx.Smev.fit(events)
    for period, depth in {10: 19.8, 50: 28.9}.items():  # no temperature enters, so no digitising
        what = f"SMEV's {period}-year depth at Aadorf"
        yield Claim(where, what, depth, smev.return_level(period), _OWN, "mm")
    for claim in _tenax_levels(where, {10: 20.0, 50: 29.7}, model, _OWN):
        yield _with_digitising_error(claim, "depth_100", "the 100-year depth")
    band = table("results/aadorf_smev", index_col="period")
    levels = model.return_level(band.index.to_numpy())
    inside = (band["lower"] <= levels) & (levels <= band["upper"])
    note = f"They lie in SMEV's 90 % interval at {inside.sum()} of {len(inside)} return periods."
    what = "TENAX's depths cannot be told from SMEV's"
    yield Claim(where, what, True, bool(inside.all()), _OWN, note=note)


def _scaling(events: tx.Events, model: tx.Tenax) -> Iterator[Claim]:
    where, line, unit = "Fig. 5", tx.quantile_scaling(events), "% per °C"
    rate, (lower, upper) = model.scaling_rate, line.interval().loc["rate"]
    what = "The 99th percentile's rate on storm days, by quantile regression"
    yield _with_digitising_error(Claim(where, what, 12.3, 100 * line.rate, _OWN, unit), "rate")
    what = "The magnitude model's rate on storm days"
    yield _with_digitising_error(Claim(where, what, 11.8, 100 * rate, _OWN, unit), "a", "a")
    what = "The magnitude model's rate agrees with the regression's"
    note = f"We require it to lie in the regression's 90 % interval, {100 * lower:.1f} to "
    note += f"{100 * upper:.1f} {unit}."
    yield Claim(where, what, True, bool(lower <= rate <= upper), _OWN, note=note)
    median = tx.simulate_hook(model, len(events))["median"]
    what = "A hook emerges in 1,000 records simulated from the model"
    note = f"The median curve turns down after {median.idxmax():g} °C."
    yield Claim(where, what, True, bool(median.iloc[-1] < median.max()), _OWN, note=note)


def _sensitivity() -> Iterator[Claim]:
    for period in (100, 10):
        yield from _equivalent_warming(period)


def _equivalent_warming(period: int) -> Iterator[Claim]:
    doubled, case = _change(period, 0, 1, 2), f"at {period} years"
    factor = optimize.brentq(lambda each: _change(period, 0, each) - doubled, 1, 2)
    also = (
        f" Twice as many storms also have the effect of {100 * (factor - 1):.0f} % more spread in "
        "temperature, where the paper says about 10 %."
    )
    for name, shift, paper, more in [
        ("doubling the storms a year from n to 2 n", (0, 1, 2), 1, also),
        ("20 % more spread in temperature", (0, 1.2), 3, ""),
    ]:
        yield Claim(
            "Fig. 6",
            f"The warming with the same effect as {name}, {case}",
            paper,
            np.log1p(_change(period, *shift) / 100) / _MODEL.magnitude.a,
            PARAMETERS,
            "°C",
            f"The paper gives this as a rough rule, and names no return period.{more}",
            case=case,
            topic=f"The rules for sensitivity, {case}",
        )


def _hindcast(events: tx.Events) -> Iterator[Claim]:
    where, result = "Fig. 7", tx.hindcast(events, b="zero", paper=True)
    warming, spread, _ = result.shift
    yield _dated_number(where, "The rise in the events' mean temperature", 0.46, warming, "°C")
    what = "The rise in the standard deviation of the events' temperatures"
    yield _dated_number(where, what, 6, 100 * (spread - 1), "%")
    counts = table("results/aadorf_maxima", index_col="year")["events"]
    rise = 100 * (counts.loc[2000:].mean() / counts.loc[:1999].mean() - 1)
    yield Claim(where, "The rise in the number of events a year", 1.8, rise, DEPTHS, "%")
    p = result.test.p_value
    what = "One magnitude model for both halves is not rejected"
    yield _dated_statement(where, what, p >= 0.05, f"p = {p:.2f}.")
    shifted, unchanged = (
        stats.kstest(result.second.annual_maxima(), forecast.cdf).pvalue
        for forecast in (result.prediction, result.baseline)
    )
    claim = _dated_statement(
        where,
        "The prediction fits the second half's annual maxima",
        shifted >= 0.05,
        f"We use the Kolmogorov-Smirnov test at the 5 % level, which is weak. It gives p = "
        f"{shifted:.2f} for the prediction, and {unchanged:.2f} for a forecast of no change.",
    )
    yield replace(claim, control_passes=bool(unchanged >= 0.05))
    if not example.OBSERVED:
        found = table("results/ledger_aadorf", index_col="quantity")["value"]
        yield Claim(
            where,
            "With the paper's changes, the first half's SMEV fits the second half's maxima",
            True,
            found["p_shifted"] >= 0.05,
            DEPTHS,
            note=f"The same test gives p = {found['p_shifted']:.2f}, and "
            f"{found['p_unchanged']:.2f} without the changes. Their effect comes from the "
            "published model, which was fitted to both halves.",
            control_passes=bool(found["p_unchanged"] >= 0.05),
        )


def _case_study() -> Iterator[Claim]:
    absent = "We have neither the other seven gauges' records nor their parameters."
    yield Claim("Fig. 8", "The 10-year depth rises by 13 to 38 % at the gauges", True, note=absent)

    where, topic = "Fig. 9", "The projected rise at Aadorf"
    shift = table("papers/marra2024_table1", index_col="station").loc["Aadorf"]
    for period, paper in {10: 22.5, 100: 19}.items():
        what, ours = f"The rise in the {period}-year depth by 2080-2099", _change(period, *shift)
        now, then = (cut_levels(each, period, CUT)[0] for each in (_MODEL, _MODEL.shifted(*shift)))
        note = (
            "Ours is from the paper's equations and Table 1's median changes. With the "
            f"temperatures cut off at {CUT} °C, which we infer from Table 2, it is "
            f"{100 * (then / now - 1):.1f} %."
        )
        yield Claim(where, what, paper, ours, PARAMETERS, "%", note, topic=topic)

    what = "The entries are the median changes of ten climate models"
    yield Claim("Table 1", what, True, note="We do not have the models' series.")
    levels = table("papers/marra2024_table2", index_col=[0, 1])["tenax"]["Aadorf"]
    printed = levels.loc[[2.33, 10, 100]].to_dict()
    uncut = _tenax_levels("Table 2", printed, _MODEL, PARAMETERS)
    for claim, depth in zip(uncut, cut_levels(_MODEL, list(printed), CUT), strict=True):
        note = f"Cutting the temperatures off at {CUT} °C gives {depth:.1f} mm, but we chose that "
        note += "cut to fit this table."
        yield replace(claim, note=f"{claim.note} {note}")
    yield Claim("Table 2", "TENAX's depths at the other seven gauges", True, note=absent)


def _other_choices() -> Iterator[Claim]:
    depths = table("results/aadorf_tail_test", index_col="quantile")["depth_100"]
    smev = table("results/aadorf_smev", index_col="period").loc[100]
    yield Claim(
        "Section 2.1",
        "A threshold above the 90th percentile gives the same result",
        True,
        bool(smev["lower"] <= depths[0.95] <= smev["upper"]),
        DEPTHS,
        note=f"SMEV's 100-year depth is {depths[0.9]:.1f} mm from the 90th percentile, and "
        f"{depths[0.95]:.1f} mm from the 95th. We require the second to lie in the 90 % interval "
        "of the first.",
    )
    gauges = tx.datasets.observed_gauges().query("temperature > 0 and years >= 10")
    for network in ("Netherlands", "Santa Catarina", "Brize Norton"):
        yield _hourly(network, gauges.index[gauges["network"] == network])
    yield _dew_point(gauges.index[gauges["network"] == "Netherlands"])

    normal = tx.Normal(_MODEL.temperature.mean(), _MODEL.temperature.std())
    thin, fat = (
        each.return_level(100) / each.return_level(2)
        for each in (_MODEL, replace(_MODEL, temperature=normal))
    )
    what = "A normal temperature model gives a heavier tail"
    note = f"The 100-year depth is {fat:.1f} times the 2-year depth, against {thin:.1f} times with "
    note += "the generalized normal."
    yield Claim("Section 2.3", what, True, fat > thin, PARAMETERS, note=note)


def _hourly(network: str, gauges: pd.Index) -> Claim:
    above = []
    for gauge in gauges:
        events = tx.datasets.observed_events(gauge, "1h")
        model = tx.Tenax.fit(events, paper=True)
        above.append(events.annual_maxima() > model.return_level(10))
    # Neighbours share storms, so the years are the independent units.
    excess = (pd.concat(above) - 0.1).groupby("year").sum()
    error = excess.std() * np.sqrt(len(excess))
    count, expected = sum(map(sum, above)), sum(map(len, above)) / 10
    return replication(
        "Section 2.1",
        "The model also holds at 1 h",
        abs(count - expected) <= stats.norm.ppf(0.95) * error,
        network,
        f"{count} annual maxima exceed the 10-year depth, with a standard error of {error:.1f}, "
        f"and {expected:.0f} are expected. We test the difference at the 10 % level. Records "
        "under ten years are left out.",
    )


def _dew_point(gauges: pd.Index) -> Claim:
    better = 0
    for gauge in gauges:
        air, dew = (
            tx.Tenax.fit(tx.datasets.observed_events(gauge, covariate=each), "zero", paper=True)
            for each in ("air", "dew-point")
        )
        better += dew.magnitude_fit.loglik > air.magnitude_fit.loglik
    return replication(
        "Section 2.1",
        "The dew point does about as well as the air temperature",
        stats.binomtest(better, len(gauges)).pvalue >= 0.05,
        "Netherlands",
        f"The dew point explains the hourly depths better at {better} of {len(gauges)} gauges. We "
        "test whether that count could be chance, ignoring that the gauges share storms.",
    )
