"""`tenax evaluate`: read both sides' records, and give the scorecard as text, JSON or a plot."""

import glob
import itertools
import math
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from tenaxlib import evaluation, read_record
from tenaxlib.cli import outputs
from tenaxlib.cli.commands import Evaluate
from tenaxlib.cli.formats import as_json, plain_rows
from tenaxlib.cli.terminal import progress
from tenaxlib.errors import DataWarning, InputError, warn
from tenaxlib.errors.text import aligned, counted, renamed_options
from tenaxlib.evaluation.scorecard import Scorecard

_SIDES = ("observed", "simulated")
_FOR_THE_MODEL = {  # the flag that stands for each option of the reader
    "rain_column": "simulated_rain_column",
    "rain_unit": "simulated_rain_unit",
    "cumulative": "simulated_cumulative",
    "stamp": "simulated_stamp",
    "station_id": "point",
}
_NUMBERS = ("observed", "simulated", "difference", "limit")  # the scorecard's columns
_WIDTH = 82  # of a paragraph in the terminal
_Paths = dict[str, dict[str, list[Path]]]  # by side, then by site


def run(given: Evaluate, messages: list[str]) -> str:
    """`tenax evaluate`."""
    outputs.require_ending("--plot", given.plot, *outputs.PICTURES)
    paths, coordinates = _inputs(given)
    inputs = [file for side in paths.values() for files in side.values() for file in files]
    outputs.require_free([given.plot], [*inputs, *filter(None, [given.sites])])
    reading = given.reading.keywords()
    flags = {name: getattr(given, flag) for name, flag in _FOR_THE_MODEL.items()}
    model_reading = reading | {name: value for name, value in flags.items() if value is not None}
    observed = {}
    simulated = {}
    with progress("Reading", total=2 * len(paths["observed"])) as advance:
        for site, files in paths["observed"].items():
            observed[site] = read_record(*files, **reading)
            advance(1)
        for site, files in paths["simulated"].items():
            keywords = model_reading | _place(files, site, coordinates)
            with renamed_options(_FOR_THE_MODEL):
                simulated[site] = read_record(*files, **keywords)
            advance(1)
    card = evaluation.evaluate(
        observed,
        simulated,
        coordinates,
        covariate=given.covariate,
        quantile=given.quantile,
        significance=given.significance,
        seed=given.seed,
    )
    if given.plot:
        _save(card, given.plot)
    if given.json:
        return as_json(_as_data(card) | {"warnings": messages})
    return _as_text(card)


def _place(files: list[Path], site: str, coordinates: pd.DataFrame | None) -> dict[str, Any]:
    """In a model's NetCDF files, each site takes the cell at its coordinates."""
    if files[0].suffix != ".nc" or coordinates is None or "longitude" not in coordinates:
        return {}
    return {"station_id": ",".join(coordinates.loc[site].filter(["latitude", "longitude"]))}


def _inputs(given: Evaluate) -> tuple[_Paths, pd.DataFrame | None]:
    """Each site's files, and the sites' coordinates if there are any."""
    sites = given.sites
    if given.observed and given.simulated and not sites:
        return {side: {"site": _expand(getattr(given, side), Path())} for side in _SIDES}, None
    if given.observed or given.simulated or not sites:
        raise InputError("Give --observed and --simulated for one site, or --sites alone for many.")
    try:
        table = pd.read_csv(sites, dtype=str, skipinitialspace=True, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{sites} cannot be read ({error}). Give a CSV file in UTF-8.") from None
    table.columns = table.columns.str.strip().str.lower()
    needed = ["site", *_SIDES]
    if not set(needed) <= set(table.columns) or table.empty or (table[needed] == "").any(axis=None):
        raise InputError(f"{sites} needs the columns site, observed and simulated, all filled in.")
    if table["site"].duplicated().any():
        raise InputError(f"{sites} lists a site twice. Put its files in one row, with ; between.")
    table = table.set_index("site")
    paths = {
        side: {site: _expand(cell.split(";"), sites.parent) for site, cell in table[side].items()}
        for side in _SIDES
    }
    located = {"latitude", "longitude", "x_km", "y_km"} & set(table.columns)
    return paths, table if located else None


def _expand(patterns: list[str], folder: Path) -> list[Path]:
    """The files that match. A name that matches none is kept, for the reader to report."""
    return [
        folder / name
        for pattern in filter(None, map(str.strip, patterns))
        for name in sorted(glob.glob(pattern, root_dir=folder)) or [pattern]
    ]


def _save(card: Scorecard, path: Path) -> None:
    """Write the scorecard's figures to a file."""
    if not card.details:
        warn(DataWarning, f"Every metric was skipped, so {path} was not written.")
        return
    import matplotlib.pyplot as plt  # slow to load

    from tenaxlib.cli.pages import picture
    from tenaxlib.plots.evaluation import scorecard

    figure = scorecard(card)
    try:
        outputs.write({path: picture(figure, path.suffix)})
    finally:
        plt.close(figure)


def _as_data(card: Scorecard) -> dict[str, Any]:
    measures = card.table.set_index("metric")
    metrics = [
        {
            "metric": name,
            "verdict": verdict,
            "note": card.notes[name],
            "measures": plain_rows(measures[measures.index == name], whole=False),
            "detail": plain_rows(card.details.get(name, pd.DataFrame()), whole=False),
        }
        for name, verdict in card.verdicts.items()
    ]
    return {
        "passed": card.passed,
        "failed": card.failed,
        "too_short": card.too_short,
        "skipped": list(card.skipped),
        "sites": card.sites,
        "significance": card.significance,
        "metrics": metrics,
    }


def _blind_spot(card: Scorecard) -> str:
    """How large an error in the maxima can pass unnoticed in records this short."""
    maxima = card.table[card.table["metric"] == "annual maxima"]
    differences = maxima["difference"] / maxima["observed"]
    limits = maxima["limit"] / maxima["observed"]
    found = " and ".join(f"{100 * share:+.0f} %" for share in differences)
    return (
        f"The model's mean maxima differ by {found}, and records this short let up to "
        f"{100 * limits.max():.0f} % pass as chance. Add years or sites."
    )


def _as_text(card: Scorecard) -> str:
    rows = [["", *map(str.capitalize, _NUMBERS), ""]]
    for _, row in card.table.iterrows():
        cells = ["" if math.isnan(row[key]) else f"{row[key]:.3f}" for key in _NUMBERS]
        rows.append([f"  {row['measure']}", *cells, row["verdict"]])
    heading, *measures = aligned(rows)
    lines = [f"Scorecard for {counted(len(card.sites), 'site')}", "", heading]
    for name, verdict in card.verdicts.items():
        if name == "annual maxima" and verdict == "pass" and card.too_short:
            verdict = "too short to tell"
        lines.append(f"{name.capitalize()}: {verdict.upper() if verdict == 'fail' else verdict}")
        lines += itertools.compress(measures, card.table["metric"] == name)
        lines += ["  " + line for line in textwrap.wrap(card.notes[name], _WIDTH - 2)]
    none = "none, but the records are too short to tell" if card.too_short else "none"
    lines += ["", f"Failed: {', '.join(card.failed) or none}."]
    if card.too_short and "annual maxima" not in card.skipped:
        lines += textwrap.wrap(_blind_spot(card), _WIDTH)
    lines.append(f"Skipped: {', '.join(card.skipped) or 'none'}.")
    closing = (
        "A measure fails when the size of its difference is beyond the limit. The limits are set "
        f"so that a perfect model fails anywhere on about {100 * card.significance:g} % of cards "
        "or fewer. A pass with a wide limit is weak evidence."
    )
    lines += textwrap.wrap(closing if card.details else "Nothing was tested.", _WIDTH)
    return "\n".join(lines)
