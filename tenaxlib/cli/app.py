"""Give each command of `commands.py` to Typer, with the function that runs it.

That function takes the options and the list that collects the warnings, and returns what to print.
Its module is loaded only when it runs, so that `--help` does not wait for SciPy.
"""

import dataclasses
import inspect
import io
import os
import pkgutil
import sys
from collections.abc import Iterator
from typing import Any

import typer

from tenaxlib.cli import commands

app = typer.Typer(
    help="Return levels of short downpours, from a rain gauge and a thermometer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def _prepare() -> None:
    # A Windows console cannot spell every name. An escape is better than a traceback.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Our matrices are too small to gain from threads, and those of a grid's workers would fight
    # for the cores. NumPy reads these names when it is loaded, which is after this.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", os.environ.get("OMP_NUM_THREADS", "1"))


def _register(options: type, function: str) -> None:
    """`options` is a dataclass. A field may itself be a group of options."""

    def run(**given: Any) -> None:
        from tenaxlib.cli.terminal import reporting

        with reporting() as messages:
            text = pkgutil.resolve_name(function)(_filled(options, given), messages)
        typer.echo(text)

    # Typer reads the options from the function's signature.
    flat = list(_parameters(options))
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    app.command(options.__name__.lower(), help=options.__doc__)(run)


def _parameters(group: Any) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(group).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            yield from _parameters(parameter.annotation)
        else:
            yield parameter.replace(kind=parameter.KEYWORD_ONLY)


def _filled(group: Any, given: dict[str, Any]) -> Any:
    values = {}
    for each in dataclasses.fields(group):
        is_group = dataclasses.is_dataclass(each.type)
        values[each.name] = _filled(each.type, given) if is_group else given[each.name]
    return group(**values)


_register(commands.Design, "tenaxlib.cli.design:run")
_register(commands.Fit, "tenaxlib.cli.idf:run_fit")
_register(commands.Idf, "tenaxlib.cli.idf:run_idf")
_register(commands.Report, "tenaxlib.cli.report:run")
_register(commands.Grid, "tenaxlib.cli.grid:run")
_register(commands.Evaluate, "tenaxlib.cli.evaluate:run")
_register(commands.Fetch, "tenaxlib.cli.inputs:run_fetch")
