"""The result of `tenax idf` as plain data, which `--json` prints, and as a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tenaxlib._text import spell_minutes, spell_years
from tenaxlib.analysis.options import DepthOptions
from tenaxlib.analysis.tail import TailTest
from tenaxlib.events.durations import minutes
from tenaxlib.report.formats import by_duration, depth_lines, plain, plain_rows, sample_as_data
from tenaxlib.workflows.curves import Curves, crossings
from tenaxlib.workflows.depths import FUTURE, PRESENT


def idf_as_data(
    curves: Curves,
    table: pd.DataFrame,
    tests: Mapping[str, TailTest],
    checks: Mapping[str, pd.DataFrame],
    options: DepthOptions,
) -> dict[str, Any]:
    """`table` has the rows of all the curves."""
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


def idf_as_text(result: dict[str, Any], table: pd.DataFrame) -> str:
    durations = result["durations"]
    resampling = result["bootstrap"]
    lines = [
        f"Depth-duration-frequency table by {result['model'].upper()}, for {result['windows']}",
        "",
        f"Years        {result['years']} ({spell_years(result['valid_years'])})",
        f"Storms       {result['events']} ({result['events_per_year']:.1f} a year)",
    ]
    if durations[0]["tail_test"]:
        lines += [
            "",
            *(f"{spell_minutes(each['minutes']):<12} {each['tail_test']}" for each in durations),
        ]
    else:
        lines.append(f"Threshold    the quantile {durations[0]['threshold_quantile']:g}")
    lines += ["", "Depth (mm) by return period (years)"]
    lines += _table(table, PRESENT[: 3 if resampling else 1])
    if shift := result["shift"]:
        lines += [
            "",
            f"Projected depth (mm): mean temperature {shift['delta_mu']:+g} °C, its spread times "
            f"{shift['sigma_factor']:g}, events times {shift['n_factor']:g}",
            *_table(table, FUTURE[: 3 if resampling else 1]),
        ]
    if resampling:
        failed = max(each["failed_replicates"] for each in durations)
        lines += [
            "",
            f"Lower and upper: {100 * resampling['level']:g} % interval of the depth, from "
            f"{resampling['replicates']} resamples of the years"
            + (f" (up to {failed} failed)." if failed else "."),
        ]
    crossed: dict[str, list[str]] = {}
    for row in result["crossings"]:
        pair = f"{spell_minutes(row['shorter'])} to {spell_minutes(row['longer'])}"
        where = f"  In the {row['climate']} climate the {row['kind']} from {pair}"
        crossed.setdefault(where, []).append(f"{row['period']:g}")
    if crossed:
        lines += ["", "The curves cross:"]
        lines += [f"{where} at {', '.join(years)} years." for where, years in crossed.items()]
    return "\n".join(lines)


def _table(rows: pd.DataFrame, columns: list[str]) -> list[str]:
    """A line for each duration, with a line for each end of the interval under it."""
    parts = [by_duration(rows, column) for column in columns]
    lines = []
    for duration in parts[0].index:
        for label, part in zip((duration, "  lower", "  upper"), parts, strict=False):
            lines.append(part.loc[duration].rename(label))
    return depth_lines(pd.DataFrame(lines).rename(columns="{:g}".format).rename_axis("Duration"))
