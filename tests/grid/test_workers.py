"""Where `tenax grid` computes, and what a run leaves behind if it is stopped."""

import contextlib
import io
import os
import re
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import dask
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import tenaxlib as tx
from tenaxlib.cli.grid import on_this_machine, scratch_in
from tenaxlib.grid import tiles

pytestmark = pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's signals or /proc")

# The command, whose workers do something else before each fit. Each worker runs this file too.
PATCHED = """
import os, signal
from tenaxlib.cli import app
from tenaxlib.grid import tiles
command, fit_cell = os.getsid(0), tiles.fit_cell
def patched(*given):
    {action}
    return fit_cell(*given)
tiles.fit_cell = patched
if __name__ == "__main__":
    signal.signal(signal.SIGHUP, signal.{hangup})
    app()
"""


def run_patched(files, action, hangup="SIG_DFL"):
    """A worker that outlived the command would hold the pipes open, until the timeout fails."""
    output = files[0].with_name("out.nc")
    output.write_bytes(b"earlier")
    program = output.with_name("patched.py")
    program.write_text(PATCHED.format(action=action, hangup=hangup))
    temporary = output.with_name("tmp")
    temporary.mkdir()
    options = ("-o", output, "--workers", "2", "--tile-cells", "1")
    run = subprocess.run(
        [sys.executable, program, "grid", *files, *options],
        env=os.environ | {"TMPDIR": str(temporary)},
        capture_output=True,
        text=True,
        timeout=120,
        start_new_session=True,
    )
    return run, output


@linux
@pytest.mark.parametrize(
    ("action", "code", "message"),
    [
        ("os.kill(command, signal.SIGTERM)", 128 + 15, ""),
        ("os.killpg(command, signal.SIGTERM)", 128 + 15, ""),
        ("os.killpg(command, signal.SIGHUP)", 128 + 1, ""),
        ("os.kill(os.getpid(), signal.SIGKILL)", 2, "Error: A worker was killed.*--workers.*\n"),
    ],
)
def test_a_stopped_run_clears_up_and_keeps_the_earlier_output(files, action, code, message):
    run, output = run_patched(files, action)
    assert run.returncode == code and re.fullmatch(message, run.stderr)
    assert output.read_bytes() == b"earlier" and not list(output.parent.glob(".*"))
    assert not list(output.parent.glob("tmp/*"))


@linux
def test_no_worker_outlives_a_killed_command(files):
    run, output = run_patched(files, "os.kill(command, signal.SIGKILL)")
    assert run.returncode == -9 and output.read_bytes() == b"earlier"


@linux
def test_under_nohup_the_run_goes_on(files, levels):
    _, output = run_patched(files, "os.killpg(command, signal.SIGHUP)", hangup="SIG_IGN")
    xr.testing.assert_allclose(xr.load_dataset(output)["return_level"], levels["return_level"])


def test_a_worker_that_writes_late_does_not_keep_the_scratch_alive(tmp_path, monkeypatch):
    def after_a_late_write(*given, **options):
        with contextlib.suppress(FileNotFoundError):
            (folder / "late").touch()
        remove(*given, **options)

    remove = os.rmdir
    with scratch_in(tmp_path) as folder:
        monkeypatch.setattr(os, "rmdir", after_a_late_write)
    assert not list(tmp_path.iterdir())


def test_no_worker_is_forked_beside_a_thread(tenax, files, levels, tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "fit_cell", None)  # a forked worker would fail on this
    done = threading.Event()
    threading.Thread(target=done.wait).start()
    try:
        tenax("grid", *files, "-o", tmp_path / "out.nc", "--workers", 2, "--tile-cells", 1)
    finally:
        done.set()
    found = xr.load_dataset(tmp_path / "out.nc")
    xr.testing.assert_allclose(found["return_level"], levels["return_level"])


@linux
@pytest.mark.parametrize("asked", [{}, {"OMP_NUM_THREADS": "2"}])
def test_linear_algebra_starts_no_threads_unless_asked(files, asked):
    if len(os.sched_getaffinity(0)) == 1:
        pytest.skip("on one core it starts none anyway")
    program = (
        "import os; from tenaxlib.cli import app; app(standalone_mode=False); "
        "import numpy; numpy.ones((500, 500)) @ numpy.ones((500, 500)); "
        "print(len(os.listdir('/proc/self/task')))"
    )
    words = ["grid", *files, "-o", files[0].with_name("out.nc"), "--workers", "1"]
    bare = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    threads = [
        int(subprocess.check_output([sys.executable, "-c", program, *words], env=env).split()[-1])
        for env in (bare | asked, bare | {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"})
    ]
    assert (threads[0] > threads[1]) == bool(asked)


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_terminal_sees_the_progress_of_each_stage(
    tenax, files, levels, tmp_path, monkeypatch, on_cluster
):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(
        "tenaxlib.cli.grid.sys", SimpleNamespace(stderr=terminal, platform=sys.platform)
    )
    words = ("grid", *files, "-o", tmp_path / "out.nc", "--tile-cells", 1)
    if on_cluster:
        with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
            run = tenax(*words, "--scheduler", cluster.scheduler_address)
    else:
        run = tenax(*words, "--workers", 1)
    assert re.search("Opening.*%.*Unpacking.*%.*Fitting.*%", terminal.getvalue(), re.DOTALL)
    assert run.stdout.startswith("Wrote")
    with xr.open_dataset(tmp_path / "out.nc") as found:
        xr.testing.assert_allclose(found["return_level"], levels["return_level"])


def test_windows_gets_no_more_workers_than_python_allows_there(monkeypatch):
    monkeypatch.setattr("tenaxlib.cli.grid.sys", SimpleNamespace(platform="win32"))
    with on_this_machine(128):
        assert dask.config.get("num_workers") == 61  # the documented limit of ProcessPoolExecutor


def test_an_interrupted_run_harms_no_earlier_output(tenax, files, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "out.nc").write_bytes(b"earlier")
    monkeypatch.setattr(tiles, "fit_cell", interrupt)
    run = tenax("grid", *files, "-o", tmp_path / "out.nc", "--workers", 1, "--tile-cells", 1)
    assert run.exit_code and (tmp_path / "out.nc").read_bytes() == b"earlier"
    assert not list(tmp_path.glob(".*"))


def test_killing_a_worker_changes_nothing(tenax, grid, tmp_path):
    grid.to_netcdf(tmp_path / "run.nc")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        pids = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker():
            deadline = time.monotonic() + 120
            while not killed and time.monotonic() < deadline:
                for worker, keys in client.processing().items():
                    if not killed and any("fit-grid" in str(key) for key in keys):
                        os.kill(pids[worker], getattr(signal, "SIGKILL", signal.SIGTERM))
                        killed.append(worker)
                time.sleep(0.01)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        options = ("--bootstrap", 100, "--tile-cells", 1, "--scheduler", cluster.scheduler_address)
        run = tenax("grid", tmp_path / "run.nc", "-o", tmp_path / "out.nc", *options)
        killer.join()
    assert killed and run.exit_code == 0
    with xr.open_dataset(tmp_path / "out.nc") as found:
        xr.testing.assert_allclose(found["upper"], tx.fit_grid(grid, replicates=100)["upper"])


def test_a_scratch_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(tx.InputError, match="No folder can be made"), scratch_in(tmp_path / "file"):
        pass
