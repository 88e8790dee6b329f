"""The files that commands write: checked before the work, and replaced whole after it.

A file also says how to repeat it: with the command, the settings and the inputs' checksums.
"""

import contextlib
import hashlib
import os
import platform
import re
import shlex
import subprocess
import zipfile
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from tenaxlib import __version__
from tenaxlib.cli.inputs import is_given
from tenaxlib.errors import InputError
from tenaxlib.io.saving import beside, replace_files

PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
_PACKAGES = ("numpy", "scipy", "pandas", "pyarrow", "matplotlib")  # whose versions are listed
# How our own files begin: a design table or storm, a storm for SWMM, and a page.
_RESULT = rb"station,minutes,(period,)?depth|; .*\[RAINGAGES\]|(?is:<!doctype html>.*tenaxlib)"


def require_free(
    outputs: Iterable[Path | None], inputs: list[Path], folder: Path | None = None
) -> None:
    """Refuse an output that would replace an input, readable or not, or that cannot be written.

    Every file in an input folder is an input, except the results of an earlier run.
    `folder` need not exist yet, since `write` creates it.
    """
    taken = {os.path.realpath(path) for path in inputs}
    for path in filter(None, outputs):
        if path.parent != folder and not os.path.isdir(path.parent):
            raise InputError(f"There is no folder {path.parent}. Create it first.")
        if os.path.realpath(path) in taken or _is_among(path, inputs):
            raise InputError(f"{path} is an input or another output. Choose another name.")
        if os.path.isdir(path):
            raise InputError(f"{path} cannot be written: it is a folder. Name a file.")
        taken.add(os.path.realpath(path))
        # A device or a pipe, such as /dev/stdout, is not tried out.
        if os.path.isdir(path.parent) and (os.path.isfile(path) or not os.path.exists(path)):
            _require_writable(path)


def _is_among(output: Path, inputs: list[Path]) -> bool:
    """Files are compared and not names, since a link or another letter case may name the same."""
    if not os.path.isfile(output):
        return False
    inside = [] if is_a_result(output) else [file for path in inputs for file in path.rglob("*")]
    return any(os.path.isfile(file) and output.samefile(file) for file in [*inputs, *inside])


def is_a_result(path: Path) -> bool:
    """Whether an earlier run wrote this file, so that it is no input."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as workbook:
                return b"tenaxlib" in workbook.read("docProps/core.xml")
        with path.open("rb") as file:
            start = file.read(1000)
            if start.lower().startswith(b"<!doctype"):  # a page may name tenaxlib only at its end
                start += file.read(50_000_000)
            return bool(re.match(_RESULT, start))
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def _require_writable(path: Path) -> None:
    try:
        with contextlib.suppress(FileNotFoundError):
            path.stat()  # the name may be too long
        trial = beside(path.resolve())
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Choose another place."
        ) from None


def require_ending(flag: str, path: Path | None, *endings: str) -> None:
    """Refuse a file name that has none of the `endings`."""
    if path and path.suffix.lower() not in endings:
        *others, last = endings
        listed = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"{flag} is {path}. End the name with {listed}.")


def require_csv(flag: str, path: Path | None) -> None:
    """A spreadsheet refuses CSV under the name of a workbook."""
    if path and path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
        raise InputError(
            f"{flag} writes CSV, and {path} names a workbook. End the name with .csv, or get a "
            "workbook from tenax design --xlsx."
        )


def write(contents: Mapping[Path, bytes | None], folder: Path | None = None) -> None:
    """Write all the files or none. A file whose content is None is removed.

    `folder` is created first, if it is not there.
    """
    try:
        if folder:
            folder.mkdir(exist_ok=True)
        replace_files(contents)
    except OSError as error:
        others = " or a file that goes with it" if len(contents) > 1 else ""
        raise InputError(
            f"{list(contents)[-1]}{others} cannot be written ({error.strerror}), so nothing was "
            "changed. Close it in other programs, or choose another place."
        ) from None


def command_line(context: typer.Context, files: Iterable[Path]) -> str:
    """The command, with the options that the user wrote."""
    # A file's name that starts with a dash would be read as a flag.
    names = [os.path.join(os.curdir, f) if str(f).startswith("-") else str(f) for f in files]
    words = ["tenax", str(context.command.name), *names]
    for option, value in _options(context):
        flag = option.opts[0]
        if not is_given(context, option.name):
            continue
        if isinstance(value, list | tuple):
            words += [f"{flag}={each}" for each in value]
        elif isinstance(value, bool):
            words.append(flag if value else option.secondary_opts[0])
        else:
            words.append(f"{flag}={value}")
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def settings_table(context: typer.Context, station: str) -> pd.DataFrame:
    """Every option that has a value, be it the default."""
    settings = {}
    for option, value in _options(context):
        if isinstance(value, list | tuple):
            value = ", ".join(map(str, value)) or None
        if value is not None:
            settings[option.opts[0].lstrip("-")] = value
    settings |= {"station": station, "tenaxlib": __version__, "Python": platform.python_version()}
    settings |= {name: metadata.version(name) for name in _PACKAGES}
    return pd.DataFrame(settings.items(), columns=["setting", "value"])


def _options(context: typer.Context) -> list[tuple[Any, Any]]:
    """Each of the command's options, with its value."""
    flagged = [each for each in context.command.params if each.opts[0].startswith("--")]
    return [(option, context.params.get(str(option.name))) for option in flagged]


def inputs_table(files: Iterable[Path]) -> pd.DataFrame:
    """Each input's name, size and checksum."""
    rows = []
    for path in files:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        rows.append((str(path), path.stat().st_size, digest))
    return pd.DataFrame(rows, columns=["file", "bytes", "sha256"])
