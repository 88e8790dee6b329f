"""`tenax fetch` and `make data`, against a server on this machine's loopback address."""

import http.server
import importlib
import io
import socket
import threading

import pandas as pd
import pytest

import tenaxlib as tx
from tenaxlib.datasets.download import blob_id

MODULE = importlib.import_module("tenaxlib.datasets.aadorf")
RAIN, TEMPERATURE = MODULE.CHECKSUMS


def parquet(prefix, step, values):
    """Invented values in the authors' layout."""
    stamps = pd.date_range("1981-01-01", periods=len(values), freq=step)
    table = {f"{prefix}_time": stamps.strftime("%d-%b-%Y %H:%M:%S"), f"{prefix}_values": values}
    content = io.BytesIO()
    pd.DataFrame(table).to_parquet(content)
    return content.getvalue()


FILES = {RAIN: parquet("prec", "10min", [0, 1.5, 0]), TEMPERATURE: parquet("temp", "1h", [3.0, 4])}


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        _, fault, name = self.path.split("/")
        self.server.requests.append(name)
        if self.server.refusals:
            status, wait = self.server.refusals.pop(0)
            self.send_response(status)
            if wait:
                self.send_header("Retry-After", wait)
            return self.end_headers()
        if fault == "absent":
            return self.send_error(404)
        content = FILES[name][::-1] if fault == "wrong" else FILES[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:100] if fault == "cut" else content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.url = [], f"http://127.0.0.1:{running.server_port}"
        running.refusals = []
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TENAXLIB_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name, content in FILES.items():
        monkeypatch.setitem(MODULE.CHECKSUMS, name, blob_id(content))
    return tmp_path


def test_the_checksum_is_gits():
    assert blob_id(b"test content\n") == "d670460b4b4aece5915caf5c68d12f560a9fe3e4"


def test_a_right_checksum_is_kept_and_fetched_once(server, cache, tenax):
    for _ in range(2):
        result = tenax("fetch", "aadorf", "--url", f"{server.url}/right")
        assert (result.exit_code, result.stdout.split()) == (0, [str(cache / n) for n in FILES])
    assert server.requests == list(FILES)
    assert tx.datasets.aadorf().rain.tolist() == [0, 1.5, 0]


@pytest.mark.parametrize(
    ("fault", "message"),
    [("wrong", "wrong checksum"), ("cut", "Check the network"), ("absent", "404")],
)
def test_a_failure_leaves_no_file(server, cache, tenax, fault, message):
    result = tenax("fetch", "aadorf", "--url", f"{server.url}/{fault}")
    assert result.exit_code == 1 and message in result.stderr
    assert list(cache.iterdir()) == []


@pytest.mark.parametrize(
    ("refusals", "pauses", "succeeds"),
    [
        ([(429, "7"), (503, "")], [7, 8], True),
        ([(502, "")] * 5, [8, 16, 32], False),
        ([(429, "3600")], [120], True),
        ([(403, "1")], [], False),
    ],
)
def test_a_busy_server_is_waited_for(server, cache, tenax, monkeypatch, refusals, pauses, succeeds):
    slept = []
    monkeypatch.setattr("time.sleep", slept.append)
    server.refusals += refusals
    result = tenax("fetch", "aadorf", "--url", f"{server.url}/right")
    assert slept == pauses
    assert (cache / RAIN).exists() == succeeds
    assert succeeds or f"answers {refusals[-1][0]}" in result.stderr


def test_no_network(cache, tenax):
    with socket.socket() as closed:  # bound, so that nobody else has it, but not listening
        closed.bind(("127.0.0.1", 0))
        result = tenax("fetch", "aadorf", "--url", f"http://127.0.0.1:{closed.getsockname()[1]}")
    assert result.exit_code == 1 and "Check the network" in result.stderr
    assert list(cache.iterdir()) == []


def test_a_strange_file_in_the_cache_is_neither_trusted_nor_overwritten(server, cache, tenax):
    strange = parquet("prec", "10min", [0, 9.0, 0])
    (cache / RAIN).write_bytes(strange)
    (cache / TEMPERATURE).write_bytes(FILES[TEMPERATURE])
    assert "Move or delete it" in tenax("fetch", "aadorf", "--url", f"{server.url}/right").stderr
    assert (cache / RAIN).read_bytes() == strange
    with pytest.warns(tx.TenaxWarning, match="may not be the authors' record"):
        tx.datasets.aadorf()


def test_an_empty_cache_names_the_remedy():
    with pytest.raises(tx.InputError, match="tenax fetch aadorf"):
        tx.datasets.aadorf()
