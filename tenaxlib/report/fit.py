"""The result of `tenax fit` as plain data, which `--json` prints, and as a table."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from tenaxlib._text import spell_minutes, spell_years
from tenaxlib.errors import FitError
from tenaxlib.models.temperature_choice import NAMES
from tenaxlib.models.tenax import Tenax
from tenaxlib.report.formats import depth_lines, plain_rows, sample_as_data
from tenaxlib.workflows.depths import Depths

_COLUMNS = (
    "depth lower upper depth_b_zero projected projected_lower projected_upper projected_b_zero "
    "change change_lower change_upper ensemble_lower ensemble_upper"
)


def fit_as_data(result: Depths, checks: pd.DataFrame, level: float) -> dict[str, Any]:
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
        "checks": plain_rows(checks.reset_index()),
        **dict.fromkeys(("shift", "ensemble", "bootstrap")),
        "return_levels": plain_rows(_return_levels(result)),
    }
    if future := result.projection:
        data["shift"] = future.shifts.median().to_dict()
        members = [
            {"name": str(name), **shift.to_dict(), "projected": depths.tolist()}
            for (name, shift), depths in zip(
                future.shifts.iterrows(), future.members.values, strict=True
            )
        ]
        if len(members) > 1:
            data["ensemble"] = {"level": level, "members": members}
    if resampled := result.bootstrap:
        counts = {"replicates": len(resampled.year_counts), "failed": len(resampled.failures)}
        data["bootstrap"] = counts | {"level": level}
    return data


def _scaling_rate(model: Tenax) -> float | None:
    try:
        return model.scaling_rate
    except FitError:  # one degree more takes a linear shape to zero
        return None


def _return_levels(result: Depths) -> pd.DataFrame:
    table = result.table
    if future := result.projection:
        # One member has no spread.
        further = "^(change|ensemble)" if len(future.members) > 1 else "^change"
        for name, column in future.table.filter(regex=further).items():
            table[name] = column.to_numpy()
    return table.reindex(columns=_COLUMNS.split()).reset_index()


def fit_as_text(result: dict[str, Any]) -> str:
    magnitude = result["magnitude"]
    errors = result["standard_errors"]
    temperature = {name: v for name, v in result["temperature"].items() if v is not None}
    lines = [
        f"TENAX fit of {spell_minutes(result['minutes'])} depths, from the record's fixed steps",
        "",
        f"Years        {result['years']} ({spell_years(result['valid_years'])})",
        f"Events       {result['events']} ({result['events_per_year']:.1f} a year)",
        f"Threshold    {result['threshold']:.2f} mm ({result['uncensored']} events reach it)",
        "",
        f"Magnitude    Weibull with {magnitude['link']} shape (± one standard error)",
    ]
    for name, error in errors.items():
        lines.append(f"  {name:<12} {magnitude[name]:8.4f}" + (f" ± {error:.4f}" if error else ""))
    if result["p_value_b"] is not None:
        lines[-1] += f"   (test of b = 0: p = {result['p_value_b']:.3g})"
    if result["scaling_rate"] is not None:
        lines.append(
            f"  The 10-year depth changes by {100 * result['scaling_rate']:+.1f} % per °C."
        )
    lines.append(f"Temperature  {temperature.pop('model')}")
    lines += [f"  {name:<12} {value:8.4f}" for name, value in temperature.items()]
    return "\n".join([*lines, "", *_present(result), *_future(result)])


def _present(result: dict[str, Any]) -> list[str]:
    headers = {"depth": "Depth (mm)"}
    notes = []
    if resampling := result["bootstrap"]:
        headers |= {"lower": "Lower (mm)", "upper": "Upper (mm)"}
        notes += [
            "",
            f"Lower and upper: {100 * resampling['level']:g} % interval of the depth, from "
            f"{resampling['replicates']} resamples of the years ({resampling['failed']} failed).",
        ]
    if result["return_levels"][0]["depth_b_zero"]:
        headers["depth_b_zero"] = "With b = 0 (mm)"
    return _table(result["return_levels"], headers) + notes


def _future(result: dict[str, Any]) -> list[str]:
    if not (shift := result["shift"]):
        return []
    headers = {"projected": "Projected (mm)", "change": "Change (%)"}
    changes = (
        f"mean temperature {shift['delta_mu']:+.4g} °C, its spread times "
        f"{shift['sigma_factor']:.4g}, events times {shift['n_factor']:.4g}."
    )
    notes = [f"Projected: {changes}"]
    if ensemble := result["ensemble"]:
        count = len(ensemble["members"])
        notes = [f"Projected: the median of {count} members.", f"Their median changes: {changes}"]
    if resampling := result["bootstrap"]:
        headers |= {"projected_lower": "Lower (mm)", "projected_upper": "Upper (mm)"}
        covers = "and the members' spread" if ensemble else "only; the changes count as exact"
        notes.append(
            f"Lower and upper: {100 * resampling['level']:g} % interval for sampling error "
            f"{covers}."
        )
    elif ensemble:
        headers |= {"ensemble_lower": "Lower (mm)", "ensemble_upper": "Upper (mm)"}
        notes.append(
            f"Lower and upper: {100 * ensemble['level']:g} % of the members, "
            "without sampling error."
        )
    if result["return_levels"][0]["projected_b_zero"]:
        headers["projected_b_zero"] = "With b = 0 (mm)"
    return ["", *_table(result["return_levels"], headers), "", *notes]


def _table(rows: list[dict[str, Any]], headers: dict[str, str]) -> list[str]:
    table = pd.DataFrame(rows, dtype=float).set_index("period")
    table["change"] = [f"{100 * change:+.1f}" for change in table["change"]]
    table = table[list(headers)].rename(index="{:g}".format, columns=headers)
    return depth_lines(table.rename_axis("Period (years)"), left=0)
