"""The page that re-runs the paper, above all on the path that nbval does not take."""

import re
from pathlib import Path

import nbformat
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


def page(name="rerun"):
    return nbformat.read(CHAPTERS / f"{name}.ipynb", 4)


def prose(notebook):
    cells = with_values(notebook).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def shown(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not any(output.get("name") == "stderr" for output in outputs)
    return "\n".join(o.get("text") or o["data"].get("text/html", "") for o in outputs)


def ten_lines(notebook):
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
        stamps = series.index.strftime("%d-%b-%Y %H:%M:%S")
        columns = {f"{name}_time": stamps, f"{name}_values": series.to_numpy()}
        pd.DataFrame(columns).to_parquet(folder / f"{name}_data_Aadorf.parquet")
    return folder


def run_as_aadorf(notebook, cache):
    execute.run(notebook, CHAPTERS, {"TENAXLIB_CACHE": str(cache), "TENAXLIB_RECORD": "observed"})
    return notebook


def test_the_ten_lines_are_the_ledgers_and_each_has_its_section():
    figures = ledger.by_figure(marra2024.figures())
    assert list(figures) == ITEMS
    assert ten_lines(page()) == {item: (f.verdict, f.data) for item, f in figures.items()}
    assert set(ITEMS) <= set(re.findall(r"^## (.+)$", prose(page()), re.MULTILINE))
    rows = [re.findall(r"<tr><td>.*", shown(page(name).cells)) for name in ("rerun", "ledger")]
    assert rows[0] and set(rows[0]) <= set(rows[1])


def test_the_verdicts_that_the_prose_relies_on():
    verdicts = {item: verdict for item, (verdict, _) in ten_lines(page()).items()}
    assert [verdicts[item][0] for item in ("Fig. 4", "Fig. 6", "Fig. 9", "Table 2")] == list("≈✓✗≠")
    assert "replication" in prose(page()) and 'role="alert"' not in shown(page().cells)


def test_every_figure_is_drawn_in_sight():
    drawn = [cell for cell in page().cells if "book.show(" in cell.source]
    assert len(drawn) == 8 and not any(cell.metadata.get("tags") for cell in drawn)


def test_other_rain_in_aadorfs_files_raises_the_alarm(cache):
    notebook = run_as_aadorf(page(), cache)
    assert "THIS RUN DIFFERS" in shown(notebook.cells[:2])
    text = shown(notebook.cells)
    assert text.count('role="alert"') == 2 and "The check passes" not in text
    assert ten_lines(notebook)["Fig. 2"] == ("✗ Does not reproduce", "Aadorf series")
    assert "Görlitz" not in text + str(ten_lines(notebook))
    assert "replication" not in prose(notebook)


def test_the_check_passes_when_the_series_has_the_published_values(cache):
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
    swap = f"from studies.claims import marra2024\nmarra2024.PUBLISHED = {published!r}"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(swap))
    text = shown(run_as_aadorf(notebook, cache).cells)
    assert "The check passes" in text and 'role="alert"' not in text
    assert ten_lines(notebook)["Fig. 2"] == ("✓ Reproduces", "Aadorf series")


def test_the_ledger_runs_on_aadorfs_files(cache):
    text = shown(run_as_aadorf(page("ledger"), cache).cells)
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
    names = {"tx": tx, "pd": pd, "folder": tmp_path, "events": events, "model": model}
    for cell in page().cells:
        if "keep" in cell.metadata.get("tags", []):
            exec(cell.source, names)
    kept = names["kept"]
    assert (kept.years, kept.duration) == (events.years, events.duration)
    assert tx.Tenax.fit(kept, b="zero") == model


def test_the_page_runs_on_ones_own_gauge(tmp_path, record):
    years = slice("1981", "1992")
    record.rain[years].rename_axis("time").rename("rain").to_csv(tmp_path / "rain.csv")
    degrees = record.temperature[years].rename_axis("time").rename("temperature")
    degrees.to_csv(tmp_path / "temperature.csv")
    notebook = page()
    (cell,) = (cell for cell in notebook.cells if "gauge" in cell.metadata.get("tags", []))
    cell.source = re.search(r"```python\n(.*?)```", prose(notebook), re.DOTALL)[1]
    execute.run(notebook, tmp_path, {})
    assert "This run is on my gauge" in shown(notebook.cells)
    assert ten_lines(notebook) == ten_lines(page())


def test_our_names_in_the_tables_exist():
    tables = prose(page()).split("## From pyTENAX")[1]
    events = tx.datasets.observed_events("goerlitz", "10min")
    names = {"tx": tx, "plots": tx.plots, "events": events, "model": tx.Tenax.fit(events)}
    for name in re.findall(r"\b(?:tx|plots|events|model)(?:\.\w+)+", tables):
        eval(name, names)
