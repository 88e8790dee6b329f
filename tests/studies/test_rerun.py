"""The page that re-runs the paper, above all on the path that nbval does not take."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from studies import records
from studies.claims import ledger, marra2024
from tenaxlib.errors import quietly
from tools import execute
from tools.plain import with_values

CHAPTERS = Path(__file__).parents[2] / "chapters"
ITEMS = [*(f"Fig. {k}" for k in range(2, 10)), "Table 1", "Table 2"]
SECTIONS = ["Section 2.1", "Section 2.3"]


def page(name="rerun"):
    return nbformat.read(CHAPTERS / f"{name}.ipynb", 4)


def prose(notebook):
    cells = with_values(notebook).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def shown(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not any(output.get("name") == "stderr" for output in outputs)
    return "\n".join(o.get("text") or o["data"].get("text/html", "") for o in outputs)


def section(notebook, heading):
    """The cells from a heading to the next."""
    starts = [k for k, cell in enumerate(notebook.cells) if cell.source.startswith("## ")]
    (start,) = (k for k in starts if notebook.cells[k].source.startswith(f"## {heading}\n"))
    cells = notebook.cells[start : starts[starts.index(start) + 1]]
    return nbformat.v4.new_notebook(cells=cells)


def overview(notebook):
    rows = re.findall(r"^\| \[(.+?)\]\(#.*?\| (.+) \| (.+) \|$", prose(notebook), re.MULTILINE)
    return {item: (verdict, data) for item, verdict, data in rows}


@pytest.fixture(scope="module")
def cache(reference, tmp_path_factory):
    """Görlitz's rain in 10-minute steps and its temperatures, in the layout of Aadorf's files."""
    folder = tmp_path_factory.mktemp("cache")
    with quietly():
        record = records.goerlitz()
    rain = record.rain.resample("10min", closed="right", label="right").sum(min_count=2)
    for name, series in {"prec": rain, "temp": record.temperature}.items():
        day, days = pd.factorize(series.index.normalize())  # strftime is slow on every stamp
        time, times = pd.factorize(series.index - series.index.normalize() + days[0])
        stamps = days.strftime("%d-%b-%Y ")[day] + times.strftime("%H:%M:%S")[time]
        columns = {f"{name}_time": stamps, f"{name}_values": series.to_numpy()}
        pd.DataFrame(columns).to_parquet(folder / f"{name}_data_Aadorf.parquet")
    return folder


@pytest.fixture(scope="module")
def as_aadorf(cache):
    variables = {"TENAXLIB_CACHE": str(cache), "TENAXLIB_RECORD": "observed"}
    with execute.Kernel(CHAPTERS, variables) as kernel:
        yield kernel


@pytest.fixture(scope="module")
def own_gauge(tmp_path_factory):
    with execute.Kernel(tmp_path_factory.mktemp("gauge"), {}) as kernel:
        yield kernel


def run(kernel, notebook):
    kernel.run(notebook)
    return notebook


def test_the_overview_is_the_ledgers_and_each_figure_has_its_section():
    figures = ledger.by_figure(marra2024.claims())
    assert list(figures) == ITEMS + SECTIONS
    assert overview(page()) == {item: (f.verdict, f.data) for item, f in figures.items()}
    assert set(ITEMS) <= set(re.findall(r"^## (.+)$", prose(page()), re.MULTILINE))


def test_the_page_shows_all_of_the_ledgers_claims_for_this_paper():
    folds = shown(page("ledger").cells).split('<details class="fold">')
    (fold,) = (each for each in folds if each.startswith("<summary>Marra et al. 2024"))
    rows = re.findall(r"<tr><td>.*", shown(page().cells))
    assert rows == re.findall(r"<tr><td>.*", fold)
    assert sum("is-fails-elsewhere" in row for row in rows) == 2


def test_the_verdicts_that_the_prose_relies_on():
    verdicts = {item: verdict for item, (verdict, _) in overview(page()).items()}
    items = ("Fig. 2", "Fig. 4", "Fig. 5", "Fig. 9", "Table 2")
    assert [verdicts[item][0] for item in items] == list("≠≈≈✗≠")
    assert verdicts["Fig. 6"] == "✓ Reproduces at 100 years; ✗ Does not reproduce at 10 years"
    assert verdicts["Fig. 7"] == "◐ Inconclusive at Görlitz"
    assert "measured error for: μ (°C), σ (°C)." in shown(page().cells)
    assert "replication" in prose(page()) and 'role="alert"' not in shown(page().cells)


def test_goerlitz_serves_only_where_dates_are_needed():
    data = {item: data for item, (_, data) in overview(page()).items()}
    assert [item for item in data if "Görlitz" in data[item]] == ["Fig. 3", "Fig. 7"]
    assert {data[f"Fig. {k}"] for k in (2, 4, 5)} == {"Digitised Aadorf events"}
    assert "SMEV: 19.8 mm at 10 years, 28.9 mm at 50" in shown(page().cells)  # as in the paper


def test_every_figure_but_the_map_is_drawn_in_sight():
    drawn = [cell for cell in page().cells if "book.show(" in cell.source]
    assert [cell.metadata.mystnb.figure.name[-1] for cell in drawn] == list("2345679")
    assert not any(cell.metadata.get("tags") for cell in drawn)


def test_the_hook_fills_a_good_part_of_its_axis():
    events = tx.datasets.observed_events("aadorf", "10min")
    names = {"tx": tx, "plots": tx.plots, "events": events}
    names["model"] = tx.Tenax.fit(events, b="zero", paper=True)
    exec(section(page(), "Fig. 5").cells[1].source.replace("book.show(source)", ""), names)
    axes = names["axes"]
    (line,) = (each for each in axes.lines if each.get_label() == "Binned events")
    heights = (axes.transScale + axes.transLimits).transform(line.get_xydata())[:, 1]
    plt.close(axes.figure)
    assert heights.max() - heights[-1] > 0.18
    assert np.all((heights > 0) & (heights < 1))


def test_the_cut_is_shown_as_an_inference_beside_the_uncut_equations():
    for heading in ("Fig. 9", "Table 2"):
        part = section(page(), heading)
        assert "Uncut equations" in shown(part.cells) and "Inferred cut" in shown(part.cells)
        assert "(projection.ipynb)" in prose(part)
    assert "no reproduction" in prose(section(page(), "Table 2"))
    for name in ("rerun", "ledger"):
        assert not re.search(
            "unknown|not know the cause", prose(page(name)) + shown(page(name).cells)
        )


def test_other_rain_in_aadorfs_files_raises_the_alarm(as_aadorf):
    notebook = run(as_aadorf, page())
    assert "THIS RUN DIFFERS" in shown(notebook.cells[:2])
    text = shown(notebook.cells)
    assert text.count('role="alert"') == 2 and "The check passes" not in text
    assert overview(notebook)["Fig. 2"] == ("✗ Does not reproduce", "Aadorf series")
    assert "Görlitz" not in text + str(overview(notebook))
    assert "digitised" not in text.lower() and "replication" not in prose(notebook)


def test_the_check_passes_when_the_series_has_the_published_values(cache, as_aadorf):
    """We do not have the series that does, so the published values give way to this rain's."""
    with quietly():
        events = tx.ordinary_events(tx.read_record(*sorted(cache.iterdir())), "10min", paper=True)
    fit = tx.Tenax.fit(events, b="zero", paper=True).parameter_values()
    values = [28, len(events) + events.short_storms, len(events)]
    values += [round(float(each.sum()), 1) for each in (events.depth, events.annual_maxima())]
    values += [round(float(fit[name]), 4) for name in ("lambda0", "a", "kappa0", "mu", "sigma")]
    units = marra2024.PUBLISHED.items()
    published = {name: (new, unit) for (name, (_, unit)), new in zip(units, values, strict=True)}
    notebook = page()
    del notebook.cells[notebook.cells.index(section(notebook, "Fig. 2").cells[0]) :]
    swap = f"from studies.claims import marra2024\nmarra2024.PUBLISHED = {published!r}"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(swap))
    text = shown(run(as_aadorf, notebook).cells)
    assert "The check passes" in text and 'role="alert"' not in text
    assert overview(notebook)["Fig. 2"] == ("✓ Reproduces", "Aadorf series")


def test_the_ledger_runs_on_aadorfs_files(as_aadorf):
    text = shown(run(as_aadorf, page("ledger")).cells)
    assert "<b>The fit</b>" in text and "It needs the Aadorf series" not in text


@pytest.mark.usefixtures("reference")
def test_the_check_agrees_with_the_authors_own_events_and_sees_one_more():
    table = records.aadorf_events().table
    table["temperature"] = tx.datasets.published_model().temperature.sample(len(table), 0)
    model = tx.datasets.published_model()
    check = marra2024.self_check(tx.Events(table, short_storms=214), model)
    assert check["agrees"].drop("b (per °C)").all()  # b would need the true temperatures
    check = marra2024.self_check(tx.Events(table, short_storms=215), model)
    assert not check["agrees"]["Storms"]


def test_the_kept_events_keep_a_year_without_a_storm(tmp_path):
    found = tx.datasets.observed_events("goerlitz", "10min")
    events = tx.Events(found.table, years=[1992, *found.years], duration="10min")
    model = tx.Tenax.fit(events, b="zero")
    names = {"tx": tx, "pd": pd, "folder": tmp_path, "dated": events, "dated_model": model}
    for cell in page().cells:
        if "keep" in cell.metadata.get("tags", []):
            exec(cell.source, names)
    kept = names["kept"]
    assert (kept.years, kept.duration) == (events.years, events.duration)
    assert tx.Tenax.fit(kept, b="zero") == model


def run_on_own_gauge(kernel, record, days_later=0, options=""):
    """The page with its own lines for a reader's gauge, and `options` for finding the events."""
    for name in ("rain", "temperature"):
        series = getattr(record, name)["1981":"1992"].shift(days_later, freq="D")
        series.rename_axis("time").rename(name).to_csv(kernel.folder / f"{name}.csv")
    notebook = page()
    (cell,) = (cell for cell in notebook.cells if "gauge" in cell.metadata.get("tags", []))
    lines = re.search(r"```python\n(.*?)```", prose(notebook), re.DOTALL)[1]
    cell.source = lines.replace("paper=True", f"paper=True, {options}")
    return run(kernel, notebook)


def test_the_page_runs_on_a_southern_gauge_and_its_summer_is_the_warm_season(own_gauge, record):
    notebook = run_on_own_gauge(own_gauge, record, days_later=182)
    text = shown(notebook.cells)
    assert "This run is on my gauge" in text
    winter, summer = (
        float(re.search(rf"{name}: (\S+) ±", text)[1]) for name in ("Winter", "Summer")
    )
    assert summer > winter + 5
    assert overview(notebook) == overview(page())


def test_the_page_runs_on_summer_events_alone(own_gauge, record):
    text = shown(run_on_own_gauge(own_gauge, record, options="season=range(5, 10)").cells)
    assert "cannot compare the seasons" in text and "The same fit: True" in text


def test_our_names_in_the_tables_from_pytenax_exist():
    assert "(../docs/recipes.md#from-pytenax)" in prose(page())
    recipes = (CHAPTERS.parent / "docs/recipes.md").read_text(encoding="utf-8")
    events = tx.datasets.observed_events("goerlitz", "10min")
    names = {"tx": tx, "events": events, "model": tx.Tenax.fit(events)}
    for name in re.findall(r"\b(?:tx|events|model)(?:\.\w+)+", recipes.split("## From pyTENAX")[1]):
        eval(name, names)
