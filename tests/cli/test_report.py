"""`tenax report`: its numbers, what it leaves out, and the files that it writes."""

import base64
import hashlib
import html
import json
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx

RECORD = tx.datasets.simulate_record(years=12)
QUICK = "--bootstrap", "0", "--durations", "10min", "--b", "zero", "--return-periods", "10,100"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gauge")
    rain = RECORD.rain.mask(RECORD.rain.index < "1981-04-01")
    rain.rename_axis("time").to_frame().to_parquet(folder / "rain.parquet")
    RECORD.temperature.rename_axis("time").to_frame().to_parquet(folder / "air.parquet")
    return folder / "rain.parquet", folder / "air.parquet"


@pytest.fixture
def report(tenax, tmp_path, monkeypatch):
    """Write a report in an empty folder, and return its page."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        result = tenax("report", *words)
        assert result.exit_code == 0, result.stderr
        return Path("report.html").read_text(encoding="utf-8")

    return run


def table(name, **options):
    return pd.read_csv(f"report_tables/{name}.csv", **options)


def on_disk():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_de_bilt_against_the_independent_results(reference, expected, report):
    page = report(*sorted(reference.glob("knmi/uurgeg_260_*.zip")), "--paper", "--bootstrap", "100")
    levels, want = table("return_levels", index_col=[0, 1]), expected["knmi_1h"]["260"]
    for method, key in [("TENAX", "return_levels"), ("TENAX with b = 0", "return_levels_b_zero")]:
        assert levels.loc[method, "depth"].rename(str).to_dict() == pytest.approx(want[key], 1e-3)
        assert all(f"<td>{depth:.1f}<small>" in page for depth in want[key].values())
    assert list(levels.index.unique(0)) == ["TENAX", "TENAX with b = 0", "SMEV", "GEV"]
    assert (levels["lower"] < levels["depth"]).all() and (levels["depth"] < levels["upper"]).all()
    assert table("years")["storms"].sum() == want["events"]
    assert "b is fragile" in page.split('<h2 id="record">')[0]
    assert all(html.escape(w).replace("&#x27;", "&#39;") in page for w in table("warnings").warning)


def test_the_page_is_whole_and_its_tables_are_right(files, report):
    page = report(*files, *QUICK, "--bootstrap", "40", "--durations", "10min,1h", "--delta-mu", "2")
    assert page.count('<img src="data:image/png') == 8 and "<script" not in page
    assert all(re.match("#|data:", link) for link in re.findall(r'(?:href|src)="(.{9})', page))
    for name, content in re.findall(r'download="(.+?)" href="data:text/csv;base64,(.+?)"', page):
        assert base64.b64decode(content) == Path("report_tables", name).read_bytes()
    assert not re.search(r"\bnan\b", re.sub('"data:.+?"', "", page))

    years, rain = table("years", index_col="year"), RECORD.rain["1981-04-01":]
    assert years["total"].to_numpy() == pytest.approx(rain.groupby(rain.index.year).sum())
    assert years["missing"].tolist() == [90 * 144] + [0] * 11
    assert years["valid"].tolist() == [False] + [True] * 11

    a = table("parameters", index_col=[0, 1]).loc[("TENAX", "a"), "value"]
    assert table("projection")["change"].tolist() == pytest.approx([np.expm1(2 * a)] * 2, 1e-5)
    curves = table("idf", index_col=[0, 1, 2]).sort_index()
    for end, projected in [("depth", "projected"), ("lower", "lower"), ("upper", "upper")]:
        future = curves.loc[("projected", "TENAX", 10), end]
        sliding = 8 / 7 * table("projection")[projected]
        assert future.tolist() == pytest.approx(sliding.tolist())
    sums = [hashlib.sha256(path.read_bytes()).hexdigest() for path in files]
    assert table("inputs")["sha256"].tolist() == sums and all(each in page for each in sums)


def test_the_printed_command_repeats_the_report(files, report):
    words = "--season", "4,5,6,7,8,9", "--no-cumulative", "--delta-mu", "-1", "--station", "A 'b'"
    page, first = report(*files, *QUICK, *words, "--split", "1986"), on_disk()
    command = shlex.split(html.unescape(re.search("<pre>(.*)</pre>", page)[1]))
    report(*command[2:])
    assert on_disk() == first and table("hindcast")["year"].min() == 1986


def test_rain_alone_gives_smev_and_gev_and_leaves_no_older_table(files, report):
    report(*files, *QUICK, "--delta-mu", "1")
    Path("report_tables/mine.csv").write_text("kept")
    page = report(files[0], *QUICK)
    assert set(table("return_levels")["method"]) == {"SMEV", "GEV"}
    assert "hold no air temperature" in page and "needs a TENAX fit" in page
    left = {path.stem for path in Path("report_tables").iterdir()}
    assert "mine" in left and not left & {"projection", "hook", "hindcast", "checks"}


def test_a_part_that_cannot_be_fitted_is_named_and_the_rest_is_kept(files, report):
    page = report(*files, *QUICK, "--threshold-quantile", "0.98")
    assert "The hindcast is left out. The first period cannot be fitted" in page
    assert "TENAX" in set(table("return_levels")["method"])


def test_a_projection_that_fails_leaves_the_present_and_b_zero(reference, report):
    cabauw = reference.glob("knmi/uurgeg_348_*.zip")  # its shape reaches zero at 35 °C
    page = report(*cabauw, "--paper", "--bootstrap", "0", "--durations", "1h", "--delta-mu", "6")
    assert set(re.findall(r">([\w ]+) is left out", page)) == {"The projection by TENAX"}
    methods = table("idf").groupby("climate")["method"].agg(set)
    assert "TENAX" in methods["present"] and methods["projected"] == {"TENAX with b = 0"}


@pytest.mark.skipif(os.name == "nt", reason="Windows forbids such file names")
def test_names_stay_text(files, report):
    name, file = "=1+1<script>ä</script>", Path("@<b>{{7*7}}.parquet")
    file.write_bytes(files[0].read_bytes())
    Path("members.csv").write_text("member,delta_mu\n+<i>,1\n-x,2\n")
    page = report(file, files[1], *QUICK, "--station", name, "--ensemble", "members.csv")
    assert not re.search("<script|<b>|<i>", page)
    assert html.escape(name) in page and html.escape(file.name) in page
    assert table("settings", index_col=0).loc["station", "value"] == f"'{name}"
    assert table("inputs")["file"][0] == f"'{file}"
    assert table("shifts")["member"].tolist() == ["'+<i>", "'-x"]


@pytest.mark.parametrize("separate", [False, True])
def test_the_changes_come_from_daily_model_files(files, report, tenax, separate):
    days = pd.date_range("2001", "2024-12-31")
    days = days[~((days.month == 2) & (days.day == 29))]
    cycle = 283 + 8 * np.sin(2 * np.pi * np.arange(len(days)) / 365)
    runs = pd.concat(
        pd.DataFrame({"date": days, "member": name, "pr": 3.0, "t": cycle + k * (days.year > 2012)})
        for name, k in [("mild", 1), ("middle", 2), ("hot", 4)]
    )
    late = runs["date"].dt.year > 2012
    (runs[~late] if separate else runs).to_csv("days.csv", index=False)
    runs[late].to_csv("later.csv", index=False)
    periods = "--future-file later.csv" if separate else "--reference 2001-2012 --future 2013-2024"
    words = *files, *f"--model-file days.csv --model-temperature-column t {periods}".split()
    assert "--model-temperature-unit K" in tenax("fit", *words).stderr
    words = *words, "--model-temperature-unit", "K"
    page = report(*words, *QUICK)
    changes = table("shifts", index_col=0)["delta_mu"].to_dict()
    assert changes == pytest.approx({"mild": 1, "middle": 2, "hot": 4})
    a = table("parameters", index_col=[0, 1]).loc[("TENAX", "a"), "value"]
    assert table("projection")["change"].tolist() == pytest.approx([np.expm1(2 * a)] * 2, 1e-5)
    assert "median of 3 members" in page and "converted from K" in page
    assert "days.csv" in set(table("inputs")["file"])
    fitted = json.loads(tenax("fit", *words, "--bootstrap", "0", "--json").stdout)
    assert fitted["shift"]["delta_mu"] == pytest.approx(2)


@pytest.mark.parametrize(("step", "after"), [("fsync", 3), ("replace", 0), ("replace", 5)])
def test_an_interrupted_run_leaves_the_earlier_report(
    files, report, tenax, monkeypatch, step, after
):
    report(files[0], *QUICK)
    before, real, calls = on_disk(), getattr(os, step), []

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) == after + 1:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(os, step, interrupted)
    assert tenax("report", *files, *QUICK, "--seed=1").exit_code != 0
    assert len(calls) > after and on_disk() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o report.pdf", "End the name with .html"),
        ("-o nowhere/report.html", "no folder nowhere"),
        ("report_tables/years.csv", "is an input"),
        ("--b perhaps", "'test', 'zero', 'free' or a number"),
        ("--split 1950", "split"),
        ("--threshold-quantile 0.999 --delta-mu 1", "Nothing can be projected.*Too few events"),
        ("--delta-mu 1 --model-file a.nc", "one source of the changes"),
        ("--model-file a.nc", "Name the model's periods"),
        ("--model-file a.nc --reference now --future 1-2", "the first and the last year"),
        ("--future 2070-2099", "--future needs --model-file"),
    ],
)
def test_bad_input_writes_nothing(files, report, tenax, words, message):
    result = tenax("report", *files, *QUICK, *words.split())
    assert (result.exit_code, result.stdout, list(Path().iterdir())) == (2, "", [])
    assert re.search(f"^Error: .*{message}", result.stderr.splitlines()[-1])


def test_a_projection_without_temperature_is_refused(files, report, tenax):
    result = tenax("report", files[0], *QUICK, "--delta-mu", "1")
    assert result.exit_code == 2 and "nothing can be projected" in result.stderr


@pytest.mark.parametrize("factor", [1, 2])
def test_the_hindcast_warns_if_and_only_if_the_magnitude_model_changed(report, tmp_path, factor):
    """The second period repeats the first, with every depth multiplied by `factor`."""
    first = slice("1981", "1984")  # four years, so that the leap days line up
    rain, air = RECORD.rain[first].to_numpy(), RECORD.temperature[first].to_numpy()
    for name, values, step in [
        ("rain", [rain, rain, factor * rain, factor * rain], "10min"),
        ("temperature", [air] * 4, "1h"),
    ]:
        values = np.concatenate(values)
        stamps = pd.date_range("1981", periods=len(values), freq=step)
        pd.DataFrame({"time": stamps, name: values}).to_parquet(f"{name}.parquet")
    page = report("rain.parquet", "temperature.parquet", *QUICK)
    assert ("The magnitude model differs between the two periods" in page) == (factor == 2)


def test_a_given_min_storm_reaches_the_design_even_if_it_is_the_papers(files, report):
    """Left out, it is 0 for the design. Here the heaviest rain falls in brief bursts."""
    rain = RECORD.rain.copy()
    bursts = rain.rolling(401, center=True).sum() == 0
    bursts &= (rain.index.day_of_year % 30 == 0) & (rain.index.hour == 3) & (rain.index.minute == 0)
    rain[bursts] = np.linspace(25, 45, bursts.sum())
    rain.rename_axis("time").to_frame().to_parquet("bursts.parquet")
    for flags, shortest in [([], "0min"), (["--min-storm=30min"], "30min")]:
        page = report("bursts.parquet", *QUICK, *flags)
        with pytest.warns(tx.TenaxWarning):
            right = tx.design(
                tx.Record(rain), ["10min"], [10, 100], replicates=0, min_storm=shortest
            )
        assert table("design")["depth"].tolist() == pytest.approx(right.table["depth"].tolist())
        assert ("--min-storm=30min" in re.search("<pre>(.*)</pre>", page)[1]) == bool(flags)
        assert (table("design")["depth"][0] > 35) != bool(flags)
