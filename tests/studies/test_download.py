"""`make data` and `make results`, against a server on this machine's loopback address."""

import functools
import http.server
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from studies import download, records
from tenaxlib.datasets.download import blob_id

ROOT = Path(__file__).parents[2]
needs_make = pytest.mark.skipif(not shutil.which("make") or os.name == "nt", reason="needs make")


class Folder(http.server.SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.requests.append(self.path)

    def log_error(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("TENAXLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("TENAXLIB_REFERENCE_DATA", raising=False)
    folder = tmp_path / "mirror"
    folder.mkdir()
    with http.server.HTTPServer(
        ("127.0.0.1", 0), functools.partial(Folder, directory=folder)
    ) as server:
        server.folder, server.requests = folder, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def run(*words):
    return subprocess.run(words, cwd=ROOT, capture_output=True, text=True)


def test_one_failure_does_not_stop_the_rest_and_nothing_is_fetched_twice(mirror, tmp_path):
    files = download.wanted(mirror.url)
    files = files[files["url"].str.contains("SAO%20JOAQUIM")].head(4)
    contents = [b"first", b"second", b"third", b"fourth"]
    files = files.assign(checksum=list(map(blob_id, contents)))
    absent, wrong, *good = files["target"]
    (mirror.folder / wrong.name).write_bytes(b"other")
    for path, content in zip(good, contents[2:], strict=True):
        (mirror.folder / path.name).write_bytes(content)

    failures = download.download_all(files)
    assert "404" in failures[absent] and "wrong checksum" in failures[wrong] and len(failures) == 2
    assert all(str(tmp_path / "cache") in message for message in failures.values())
    assert sorted(path.read_bytes() for path in absent.parent.iterdir()) == [b"fourth", b"third"]
    mirror.requests.clear()
    download.download_all(files)
    assert len(mirror.requests) == 2


@needs_make
def test_make_data_asks_for_every_file_and_names_the_cache(mirror, tmp_path):
    done = run("make", "data", f"URL={mirror.url}", f"PY={sys.executable}", "READY=")
    assert done.returncode and f"0 of 212 files are in {tmp_path / 'cache'}" in done.stderr
    assert len(set(mirror.requests)) == 211  # the Aadorf temperature is kept in two places


def test_tables_without_their_records_are_named_and_left(mirror):
    before = (ROOT / "data/results/aadorf_maxima.csv").read_bytes()
    done = run(sys.executable, "-m", "studies", "aadorf_maxima")
    assert "aadorf_maxima could not be rebuilt" in done.stdout and "make data" in done.stdout
    assert (ROOT / "data/results/aadorf_maxima.csv").read_bytes() == before
    with pytest.raises(records.MissingRecord, match="has no address"):
        records.franconia.__wrapped__()


@needs_make
def test_real_files_come_through_the_cache_into_the_same_tables(reference, mirror):
    for pattern in ("knmi/*.zip", "rio/*.zip", "goerlitz/*.rda", "goerlitz/TG_*"):
        for path in reference.glob(pattern):
            (mirror.folder / path.name).symlink_to(path)
    shutil.unpack_archive(reference / "inmet/A806.zip", mirror.folder)
    (mirror.folder / "events_10min.csv").symlink_to(reference / "aadorf/events_10min.csv")
    done = run("make", "data", f"URL={mirror.url}", f"PY={sys.executable}", "READY=")
    assert "78 of 212 files" in done.stderr
    done = run(sys.executable, "-m", "studies", "--check", "aadorf_maxima")
    assert "is up to date" in done.stdout
    assert records.inmet.__wrapped__("A806").rain.index[0].year == 2009
    assert records.rio.__wrapped__().rain.max() == 36.4
    goerlitz = records.goerlitz.__wrapped__()
    converted = pd.read_parquet(reference / "goerlitz/goerlitz_5min.parquet", columns=["RH"])
    np.testing.assert_array_equal(goerlitz.rain, converted["RH"])


def test_brize_norton_is_read_in_the_layout_that_is_downloaded(mirror):
    folder = records.cached_records() / "brize-norton"
    folder.mkdir(parents=True)
    (folder / "brize-norton.csvy").write_text("---\nname: Invented\n---\n0\n1.4\n-999\n0\n")
    days = "datetime,prcp,temp_mean\n1980-12-31,NA,NA\n1981-01-01,0,3.5\n1981-01-02,0,4\n"
    (folder / "daily_weather.csv").write_text(days)
    record = records.brize_norton.__wrapped__()
    np.testing.assert_equal(record.rain.to_numpy(), [0, 1.4, np.nan, 0])
    assert record.rain.idxmax() == pd.Timestamp("1981-01-01 02:00")
    assert record.temperature["1981-01-01 12:00"] == 3.5
