"""The results of `tenax fit` and `tenax idf`: as plain data, which `--json` prints, and as text."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib.analysis.depths import DepthOptions, Depths
from tenaxlib.cli.curves import Curves, Result, crossings, long_table
from tenaxlib.cli.formats import depth_lines, plain, plain_rows
from tenaxlib.errors import FitError
from tenaxlib.errors.text import spell_minutes, spell_years
from tenaxlib.events.durations import minutes
from tenaxlib.events.sample import Events
from tenaxlib.models.temperature_choice import NAMES
from tenaxlib.models.tenax import Tenax

# The keys of each of the `return_levels` in the JSON of `tenax fit`.
_COLUMNS = (
    "depth lower upper depth_b_zero projected projected_lower projected_upper projected_b_zero "
    "change change_lower change_upper ensemble_lower ensemble_upper"
)


def fit_as_data(result: Result) -> dict[str, Any]:
    """The JSON of `tenax fit`."""
    (depths,) = result.curves.values()
    (checks,) = result.checks.values()
    model = depths.model
    events = depths.events
    coverage = events.coverage
    assert isinstance(model, Tenax) and coverage is not None
    fit = model.magnitude_fit
    temperature = {"model": NAMES[type(model.temperature)], "mu": None, "sigma": None, "beta": None}
    data = {
        "minutes": minutes(result.curves).item(),
        "windows": "fixed steps",
        **_sample_as_data(events),
        "missing_steps": int(coverage["missing"][coverage["valid"]].sum()),
        "short_storms": events.short_storms,
        "events_without_temperature": int(np.isnan(events.temperature).sum()),
        "magnitude": asdict(model.magnitude),
        "scaling_rate": _scaling_rate(model),
        **vars(fit),  # the threshold, the log-likelihoods and the test of b
        "standard_errors": fit.standard_errors.to_dict(),
        "temperature": temperature | model.temperature.parameters.to_dict(),
        "checks": plain_rows(checks.reset_index()),
        **dict.fromkeys(("shift", "ensemble", "bootstrap")),  # null unless filled in below
        "return_levels": plain_rows(_return_levels(depths).reset_index()),
    }
    future = depths.projection
    if future:
        data["shift"] = future.shifts.median().to_dict()
    if future and len(future.members) > 1:
        members = []
        for row, (name, shift) in enumerate(future.shifts.iterrows()):
            projected = future.members.iloc[row].tolist()
            members.append({"name": str(name), **shift.to_dict(), "projected": projected})
        data["ensemble"] = {"level": result.options.level, "members": members}
    if depths.bootstrap:
        counts = {"replicates": result.options.replicates, "failed": len(depths.bootstrap.failures)}
        data["bootstrap"] = counts | {"level": result.options.level}
    return data


def idf_as_data(result: Result) -> dict[str, Any]:
    """The JSON of `tenax idf`."""
    options = result.options
    curves = result.curves
    first = next(iter(curves.values()))
    table = long_table(curves).set_index("minutes")
    durations = [
        {
            "minutes": plain(length),
            "threshold_quantile": _threshold_quantile(depths),
            "tail_test": result.tail_tests[name].verdict if result.tail_tests else None,
            "checks": plain_rows(result.checks[name].reset_index()) if result.checks else None,
            "parameters": depths.model.parameters.to_dict(),
            "failed_replicates": len(depths.bootstrap.failures) if depths.bootstrap else None,
            "return_levels": plain_rows(table.loc[[length]]),
        }
        for length, (name, depths) in zip(minutes(curves), curves.items(), strict=True)
    ]
    bootstrap = {"replicates": options.replicates, "level": options.level}
    return {
        "model": type(first.model).__name__.lower(),
        "windows": "sliding windows" if options.sliding else "fixed steps",
        **_sample_as_data(first.events),
        "shift": None if options.shifts is None else options.shifts.iloc[0].to_dict(),
        "bootstrap": bootstrap if options.replicates else None,
        "durations": durations,
        "crossings": plain_rows(crossings(curves)),
    }


def _sample_as_data(events: Events) -> dict[str, Any]:
    coverage = events.coverage
    assert coverage is not None
    return {
        "events": len(events),
        "years": len(events.years),
        "events_per_year": events.n,
        "valid_years": list(events.years),
        "dropped_years": coverage.index[~coverage["valid"]].tolist(),
    }


def _threshold_quantile(depths: Depths) -> float:
    return depths.model.fitted_origin().choices["threshold_quantile"]


def _scaling_rate(model: Tenax) -> float | None:
    try:
        return model.scaling_rate
    except FitError:  # one degree more takes a linear shape to zero
        return None


def _return_levels(depths: Depths) -> pd.DataFrame:
    """All of `_COLUMNS` for each period. Those that were not computed are NaN."""
    table = depths.table
    future = depths.projection
    if future:
        # One member has no spread.
        further = "^(change|ensemble)" if len(future.members) > 1 else "^change"
        for name, column in future.table.filter(regex=further).items():
            table[name] = column.to_numpy()
    return table.reindex(columns=_COLUMNS.split())


def as_text(result: Result) -> str:
    """The text of both commands: the sample, the model, today's depths and the future's."""
    curves = result.curves
    options = result.options
    first = next(iter(curves.values()))
    events = first.events
    model = type(first.model).__name__.upper()
    windows = "sliding windows" if options.sliding else "the record's fixed steps"
    subject = f"{model} fit of {', '.join(curves)} depths"
    if len(curves) > 1:
        subject = f"Depth-duration-frequency table by {model}"
    lines = [
        f"{subject}, for {windows}",
        "",
        f"Years        {len(events.years)} ({spell_years(events.years)})",
        f"Events       {len(events)} ({events.n:.1f} a year)",
    ]
    if len(curves) == 1 and isinstance(first.model, Tenax):
        lines += _parameter_lines(first.model)
    elif result.tail_tests:
        lines += ["", *(f"{name:<12} {test.verdict}" for name, test in result.tail_tests.items())]
    else:
        lines.append(f"Threshold    the quantile {_threshold_quantile(first):g}")
    lines += _present_lines(curves, options)
    if first.projection:
        lines += _future_lines(curves, first.projection.shifts, options)
    return "\n".join(lines + _crossing_lines(curves))


def _parameter_lines(model: Tenax) -> list[str]:
    fit = model.magnitude_fit
    lines = [
        f"Threshold    {fit.threshold:.2f} mm ({fit.uncensored} events reach it)",
        "",
        f"Magnitude    Weibull with {model.magnitude.link} shape (± one standard error)",
    ]
    for name, error in fit.standard_errors.items():
        line = f"  {name:<12} {getattr(model.magnitude, name):8.4f}"
        lines.append(f"{line} ± {error:.4f}" if error else line)
    if fit.p_value_b is not None:
        lines[-1] += f"   (test of b = 0: p = {fit.p_value_b:.3g})"
    rate = _scaling_rate(model)
    if rate is not None:
        lines.append(f"  The 10-year depth changes by {100 * rate:+.1f} % per °C.")
    lines.append(f"Temperature  {NAMES[type(model.temperature)]}")
    lines += [f"  {name:<12} {value:8.4f}" for name, value in model.temperature.parameters.items()]
    return lines


def _present_lines(curves: Curves, options: DepthOptions) -> list[str]:
    headers = {"depth": "Depth (mm)", "lower": "Lower (mm)", "upper": "Upper (mm)"}
    lines = ["", *_table_lines(curves, headers | {"depth_b_zero": "With b = 0 (mm)"})]
    if options.replicates:
        failed = max(len(each.bootstrap.failures) for each in curves.values() if each.bootstrap)
        failures = f"up to {failed}" if failed and len(curves) > 1 else failed
        lines += [
            "",
            f"Lower and upper: {100 * options.level:g} % interval of the depth, from "
            f"{options.replicates} resamples of the years ({failures} failed).",
        ]
    return lines


def _future_lines(curves: Curves, shifts: pd.DataFrame, options: DepthOptions) -> list[str]:
    shift = shifts.median()
    changes = (
        f"mean temperature {shift['delta_mu']:+.4g} °C, its spread times "
        f"{shift['sigma_factor']:.4g}, events times {shift['n_factor']:.4g}."
    )
    notes = [f"Projected: {changes}"]
    covers = "only; the changes count as exact"
    if len(shifts) > 1:
        notes = [f"Projected: the median of {len(shifts)} members."]
        notes.append(f"Their median changes: {changes}")
        covers = "and the members' spread"
    share = f"Lower and upper: {100 * options.level:g} %"
    if options.replicates:
        notes.append(f"{share} interval for sampling error {covers}.")
    elif len(shifts) > 1:
        notes.append(f"{share} of the members, without sampling error.")
    ends = "projected" if options.replicates else "ensemble"
    headers = {
        "projected": "Projected (mm)",
        "change": "Change (%)",
        f"{ends}_lower": "Lower (mm)",
        f"{ends}_upper": "Upper (mm)",
        "projected_b_zero": "With b = 0 (mm)",
    }
    return ["", *_table_lines(curves, headers), "", *notes]


def _table_lines(curves: Curves, headers: dict[str, str]) -> list[str]:
    """The columns that `headers` names, as far as they have been computed. The depth is first."""
    tables = {}
    for duration, depths in curves.items():
        table = _return_levels(depths)[list(headers)].dropna(axis=1, how="all")
        tables[duration] = table.rename(index="{:g}".format)
    if len(tables) == 1:  # one duration has a row for each period
        (table,) = tables.values()
        if "change" in table:
            table["change"] = [f"{100 * change:+.1f}" for change in table["change"]]
        return depth_lines(table.rename(columns=headers).rename_axis("Period (years)"), left=0)
    # Several durations have a column for each period, and rows for the depth and its interval.
    depth = next(iter(headers))
    rows = []
    for duration, table in tables.items():
        rows.append(table[depth].rename(duration))
        for end in table.filter(regex="lower|upper"):
            rows.append(table[end].rename("  " + end.split("_")[-1]))
    title = f"{headers[depth]} by return period (years)"
    return [title, *depth_lines(pd.DataFrame(rows).rename_axis("Duration"))]


def _crossing_lines(curves: Curves) -> list[str]:
    crossed: dict[str, list[str]] = {}
    for row in crossings(curves).to_dict("records"):
        pair = f"{spell_minutes(row['shorter'])} to {spell_minutes(row['longer'])}"
        where = f"  In the {row['climate']} climate the {row['kind']} from {pair}"
        crossed.setdefault(where, []).append(f"{row['period']:g}")
    lines = [f"{where} at {', '.join(years)} years." for where, years in crossed.items()]
    return ["", "The curves cross:", *lines] if lines else []
