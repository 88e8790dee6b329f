"""The results of `tenax fit` and `tenax idf`: as plain data, which `--json` prints, and as text."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib.analysis.depths import DepthOptions, Depths
from tenaxlib.analysis.tail import TailTest
from tenaxlib.cli.curves import Curves, crossings, long_table
from tenaxlib.cli.formats import depth_lines, plain, plain_rows, sample_as_data
from tenaxlib.errors import FitError
from tenaxlib.errors.text import spell_minutes, spell_years
from tenaxlib.events.durations import minutes
from tenaxlib.models.temperature_choice import NAMES
from tenaxlib.models.tenax import Tenax

_COLUMNS = (
    "depth lower upper depth_b_zero projected projected_lower projected_upper projected_b_zero "
    "change change_lower change_upper ensemble_lower ensemble_upper"
)


def fit_as_data(
    curves: Curves, checks: Mapping[str, pd.DataFrame], options: DepthOptions
) -> dict[str, Any]:
    ((duration, result),) = curves.items()
    assert isinstance(result.model, Tenax)
    events = result.events
    coverage = events.coverage
    assert coverage is not None and events.duration is not None
    magnitude = result.model.magnitude
    temperature = result.model.temperature
    fit = result.model.magnitude_fit
    data = {
        "minutes": events.duration.total_seconds() / 60,
        "windows": "fixed steps",
        **sample_as_data(events),
        "missing_steps": int(coverage["missing"][coverage["valid"]].sum()),
        "short_storms": events.short_storms,
        "events_without_temperature": int(np.isnan(events.temperature).sum()),
        "magnitude": asdict(magnitude),
        "scaling_rate": _scaling_rate(result.model),
        **vars(fit),
        "standard_errors": fit.standard_errors.to_dict(),
        "temperature": {"model": NAMES[type(temperature)]}
        | dict.fromkeys(("mu", "sigma", "beta"))
        | temperature.parameters.to_dict(),
        "checks": plain_rows(checks[duration].reset_index()),
        **dict.fromkeys(("shift", "ensemble", "bootstrap")),
        "return_levels": plain_rows(_return_levels(result)),
    }
    future = result.projection
    if future:
        data["shift"] = future.shifts.median().to_dict()
        members = [
            {"name": str(name), **shift.to_dict(), "projected": depths.tolist()}
            for (name, shift), depths in zip(
                future.shifts.iterrows(), future.members.values, strict=True
            )
        ]
        if len(members) > 1:
            data["ensemble"] = {"level": options.level, "members": members}
    resampled = result.bootstrap
    if resampled:
        counts = {"replicates": len(resampled.year_counts), "failed": len(resampled.failures)}
        data["bootstrap"] = counts | {"level": options.level}
    return data


def _scaling_rate(model: Tenax) -> float | None:
    try:
        return model.scaling_rate
    except FitError:  # one degree more takes a linear shape to zero
        return None


def _return_levels(result: Depths) -> pd.DataFrame:
    table = result.table
    future = result.projection
    if future:
        # One member has no spread.
        further = "^(change|ensemble)" if len(future.members) > 1 else "^change"
        for name, column in future.table.filter(regex=further).items():
            table[name] = column.to_numpy()
    return table.reindex(columns=_COLUMNS.split()).reset_index()


# The result of `tenax idf` as plain data, which `--json` prints, and as a table.


def idf_as_data(
    curves: Curves,
    tests: Mapping[str, TailTest],
    checks: Mapping[str, pd.DataFrame],
    options: DepthOptions,
) -> dict[str, Any]:
    table = long_table(curves)
    durations = []
    for length, (name, depths) in zip(minutes(curves), curves.items(), strict=True):
        model = depths.model
        resampled = depths.bootstrap
        durations.append(
            {
                "minutes": plain(length),
                "threshold_quantile": model.fitted_origin().choices["threshold_quantile"],
                "tail_test": tests[name].verdict if tests else None,
                "checks": plain_rows(checks[name].reset_index()) if checks else None,
                "parameters": model.parameters.to_dict(),
                "failed_replicates": resampled and len(resampled.failures),
                "return_levels": plain_rows(table.set_index("minutes").loc[[length]]),
            }
        )
    return {
        "model": type(model).__name__.lower(),
        "windows": "sliding windows" if options.sliding else "fixed steps",
        **sample_as_data(depths.events),
        "shift": None if options.shifts is None else options.shifts.iloc[0].to_dict(),
        "bootstrap": resampled and {"replicates": options.replicates, "level": options.level},
        "durations": durations,
        "crossings": plain_rows(crossings(curves)),
    }


def curves_as_text(curves: Curves, tests: Mapping[str, TailTest], options: DepthOptions) -> str:
    """One duration has a row for each period. Several have a column for each."""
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
    elif tests:
        lines += ["", *(f"{duration:<12} {test.verdict}" for duration, test in tests.items())]
    else:
        quantile = first.model.fitted_origin().choices["threshold_quantile"]
        lines.append(f"Threshold    the quantile {quantile:g}")
    lines += _present_lines(curves, options)
    if first.projection:
        lines += _future_lines(curves, first.projection.shifts, options)
    if len(curves) > 1:
        lines += _crossing_lines(curves)
    return "\n".join(lines)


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
    """The columns that `headers` names, as far as they have been computed."""
    tables = {}
    for duration, depths in curves.items():
        table = _return_levels(depths).set_index("period")[list(headers)].dropna(axis=1, how="all")
        tables[duration] = table.rename(index="{:g}".format)
    if len(tables) == 1:
        if "change" in table:
            tables[duration]["change"] = [f"{100 * change:+.1f}" for change in table["change"]]
        labelled = tables[duration].rename(columns=headers).rename_axis("Period (years)")
        return depth_lines(labelled, left=0)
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
