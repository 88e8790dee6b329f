"""The HTML pages of `tenax design` and `tenax report`, and the figures of all the commands."""

import base64
import contextlib
import datetime
import io
import math
from collections.abc import Iterator
from typing import Any

import jinja2
import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tenaxlib import plots
from tenaxlib.cli import design_text
from tenaxlib.cli.design_files import Storms
from tenaxlib.cli.formats import as_csv
from tenaxlib.cli.study import B_ZERO, CURVES, DESIGN, GEV, SMEV, TENAX, Study
from tenaxlib.design_table.result import Design
from tenaxlib.errors import quietly
from tenaxlib.errors.text import counted, spell, spell_minutes, spell_years
from tenaxlib.models.temperature_choice import NAMES
from tenaxlib.plots.style import STYLE

_HALF_PAGE = 5, 3.4  # inches
# Each method's colour and style of line.
_LINES = {TENAX: ("C0", "-"), B_ZERO: ("C5", "-."), SMEV: ("C1", "--"), GEV: ("C2", ":")}


def study_page(
    study: Study, tables: dict[str, pd.DataFrame], figures: dict[str, bytes], **facts: Any
) -> bytes:
    """The page of `tenax report`. `facts` are further values for its template."""
    assert study.events.duration is not None
    return _page(
        "report.html",
        tables,
        figures,
        **vars(study),
        conventions=study.conventions,
        lead=study.design.headline if study.design else None,
        CURVES=CURVES,
        DESIGN=DESIGN,
        advice=study.log.advice,
        duration=spell(study.events.duration.total_seconds()),
        step=spell(study.record.step.total_seconds()),
        temperature_model=NAMES[type(study.model.temperature)] if study.model else None,
        **facts,
    )


def design_page(result: Design, region: Design, storms: Storms | None, **facts: Any) -> bytes:
    """The page of `tenax design`. `result` is for one site, or is the whole `region`."""
    figures = _design_figures(result, region, storms)
    tables = {"design": design_text.full_table(result)}
    return _page(
        "design.html", tables, figures, design=result, region=region, storms=storms, **facts
    )


def _page(
    template: str, tables: dict[str, pd.DataFrame], figures: dict[str, bytes], **facts: Any
) -> bytes:
    """Fill in a template. Figures and tables are embedded, so the page needs no other file."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"number": _number, "years": spell_years, "minutes": spell_minutes}
    pages.filters |= {"period": design_text.period_name, "counted": counted}
    pages.filters["form"] = lambda form: design_text.FORMS[form].replace(" = ", "\xa0=\xa0")
    pages.globals["words"] = design_text
    pages.tests["known"] = pd.notna
    page = pages.get_template(template).render(
        tables=tables,
        figures={name: _embedded("image/png", png) for name, png in figures.items()},
        downloads={name: _embedded("text/csv", as_csv(table)) for name, table in tables.items()},
        date=datetime.date.today(),
        **facts,
    )
    return page.encode("utf-8", errors="backslashreplace")


def _embedded(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _number(value: Any, form: str = ".1f") -> str:
    if pd.isna(value):
        return "–"
    return "unbounded" if math.isinf(value) else format(value, form).replace("%", "\xa0%")


def picture(figure: Figure, suffix: str, **options: Any) -> bytes:
    """The figure in the format of a file's ending, such as ".png". `options` are for `savefig`."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix[1:].lower(), dpi=150, **options)
    return buffer.getvalue()


@contextlib.contextmanager
def _drawing(
    figures: dict[str, bytes], name: str, size: tuple[float, float], panels: int = 1
) -> Iterator[Any]:
    """The axes of a page's figure. Once they are drawn on, it joins `figures` as a PNG file."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=size, layout="constrained")
        yield figure.subplots(1, panels, squeeze=False)[0]
        figures[name] = picture(figure, ".png", metadata={"Software": None})


def _design_figures(result: Design, region: Design, storms: Storms | None) -> dict[str, bytes]:
    gauges = region.stations
    figures: dict[str, bytes] = {}
    if result.table["period"].max() > 1:
        with _drawing(figures, "design", _HALF_PAGE) as (ax,):
            plots.design(result, ax=ax).legend(loc="upper left", reverse=True)
    if gauges["latitude"].count() > 1:
        with _drawing(figures, "map", (7, 5.5)) as (ax,):
            plots.design_map(region, ax=ax)
            if result is not region:
                site = result.stations
                # A ring marks the site.
                ax.plot(site["longitude"], site["latitude"], "o", ms=22, mfc="none", color="C1")
    if len(gauges) > 1:
        with _drawing(figures, "belonging", (7, 1.2 + 0.16 * len(gauges))) as (ax,):
            plots.belonging(region, ax=ax)
    if storms:
        with _drawing(figures, "storm", _HALF_PAGE) as (ax,):
            _storm(storms, ax)
    return figures


def study_figures(study: Study, tables: dict[str, pd.DataFrame]) -> dict[str, bytes]:
    """The report's figures as PNG files, by name."""
    figures = _design_figures(study.design, study.design, None) if study.design else {}

    @contextlib.contextmanager
    def drawing(name: str, panels: int = 1) -> Iterator[Any]:
        # The study has given the warnings already. A figure may still fail, if one of its curves
        # runs beyond the periods that a model has a depth for.
        attempt = study.log.attempt("Figures", f"The figure '{name}'")
        with attempt, quietly(), _drawing(figures, name, (9, 3.8), panels) as axes:
            yield axes

    with drawing("years", 2) as (left, right):
        _years(tables["years"], left, right)
    with drawing("return_levels") as (ax,):
        _return_levels(study, ax)
    if study.model:
        with drawing("fit", 2) as (left, right):
            plots.magnitude(study.model, study.events, ax=left)
            plots.temperature(study.model, study.events, ax=right, label="Model")
    if study.curves:
        with drawing("idf", len(study.curves)) as axes:
            _curves(study, *axes)
    if study.hook:
        with drawing("hook") as (ax,):
            plots.hook(*study.hook, level=study.options.level, ax=ax)
    if study.hindcast:
        with drawing("hindcast") as (ax,):
            plots.hindcast(study.hindcast, ax=ax)
    if study.projections:
        with drawing("projection", len(study.projections)) as axes:
            _projections(study, *axes)
    return figures


def _storm(storms: Storms, ax: Axes) -> None:
    """The first station's storm, with the future's as an outline."""
    rain = storms.table.loc[storms.design.stations.index[0]]
    for number, (column, climate) in enumerate(design_text.climates(storms.design).items()):
        label = f"{climate}: {rain[column].sum():.1f} mm"
        is_today = column == "depth"
        style = {"color": f"C{number}", "fill": is_today, "linewidth": 0 if is_today else 1.5}
        plots.hyetograph(rain[column], ax=ax, label=label, **style)
    ax.legend()


def _years(table: pd.DataFrame, left: Axes, right: Axes) -> None:
    """The share of missing steps in each year, and the recorded rain."""
    left.bar(table["year"], 100 * table["missing"] / table["steps"], color="0.4")
    left.set(ylabel="Missing rain steps (%)", ylim=(0, 100))
    used = table[table["valid"]]
    dropped = table[~table["valid"]]
    right.bar(used["year"], used["total"], color="C0", label="Used")
    if len(dropped):
        right.bar(dropped["year"], dropped["total"], fill=False, hatch="///", label="Dropped")
        right.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    right.set(ylabel="Recorded rain (mm)")
    for ax in (left, right):
        ax.set(xlabel="Year")
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _return_levels(study: Study, ax: Axes) -> None:
    """Each method's depths and interval, with the annual maxima."""
    for method, fit in study.fits.items():
        table = fit.table.sort_index()
        colour, line = _LINES[method]
        ax.plot(table["depth"], line, marker=".", color=colour, label=method)
        upper = table["upper"].clip(upper=10 * table["depth"].max())  # it may be infinite
        ax.fill_between(table.index, table["lower"], upper, color=colour, alpha=0.12, lw=0)
    plots.annual_maxima(study.events, ax=ax).legend(loc="upper left")
    highest = max(fit.table["depth"].max() for fit in study.fits.values())
    ax.set_ylim(0, 1.3 * max(highest, study.events.depth.max()))


def _curves(study: Study, *axes: Axes) -> None:
    """A panel for each method, with the shortest, the middle and the longest period."""
    periods = np.sort(study.options.periods)
    shown = periods[[0, len(periods) // 2, -1]]
    for ax, (method, table) in zip(axes, study.curves.items(), strict=True):
        ax.sharey(axes[0])
        plots.idf(table[table["period"].isin(shown)], ax=ax).set_title(method)
        ax.tick_params(axis="x", labelrotation=45)
    axes[-1].legend(reverse=True)


def _projections(study: Study, *axes: Axes) -> None:
    """A panel for each method, all on the same scale."""
    for ax, (method, projection) in zip(axes, study.projections.items(), strict=True):
        plots.projection(projection, legend=False, ax=ax).set_title(method)
    levels = (each.table[["present", "projected"]] for each in study.projections.values())
    highest = max(table.max(axis=None) for table in levels)
    for ax in axes:
        ax.set_ylim(0, 1.5 * highest)
    axes[0].legend(loc="upper left")


def idf_figure(climates: dict[str, pd.DataFrame]) -> Figure:
    """A panel of IDF curves for each climate."""
    figure = Figure(figsize=(6 * len(climates), 4.8), dpi=150, layout="constrained")
    axes = figure.subplots(1, len(climates), sharey=True, squeeze=False)[0]
    for ax, (name, rows) in zip(axes, climates.items(), strict=True):
        plots.idf(rows, ax=ax).set_title(f"{name.capitalize()} climate")
        ax.grid(alpha=0.3)
        ax.legend(title="Return period", reverse=True)
    return figure


def grid_figure(levels: Any) -> Figure:
    """A map of the return level, and of its change if there is one."""
    names = [name for name in ("return_level", "change") if name in levels]
    figure = Figure(figsize=(6 * len(names), 4.8), layout="constrained")
    for ax, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        plots.grid(levels, name, ax=ax)
    return figure
