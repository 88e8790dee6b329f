"""Give each command of `commands.py` to Typer, with the function that runs it.

That function takes the options and the list that collects the warnings, and returns what to print.
Its module is loaded only when it runs, so that `--help` does not wait for SciPy.
"""

import ast
import dataclasses
import functools
import inspect
import io
import itertools
import os
import pkgutil
import sys
from collections.abc import Iterator
from typing import Annotated, Any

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


def _register(command: type, function: str) -> None:
    """Add a command. `function` names the function that runs it, as "module:name"."""

    def run(**given: Any) -> None:
        from tenaxlib.cli.terminal import reporting

        with reporting() as messages:
            text = pkgutil.resolve_name(function)(_filled(command, given), messages)
        typer.echo(text)

    # Typer reads the options from the function's signature.
    parameters = list(_parameters(command))
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(command.__name__.lower(), help=command.__doc__)(run)


def _parameters(group: Any) -> Iterator[inspect.Parameter]:
    """A parameter for each field of a dataclass. A field may itself be a group of options."""
    for field in dataclasses.fields(group):
        parameter = inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY)
        if dataclasses.is_dataclass(field.type):
            yield from _parameters(field.type)
        elif field.type is typer.Context:
            yield parameter.replace(annotation=field.type)
        elif field.default is dataclasses.MISSING:
            argument = typer.Argument(help=_help(group, field.name), **field.metadata)
            yield parameter.replace(annotation=Annotated[field.type, argument])
        else:
            settings = dict(field.metadata)
            flags = settings.pop("flags", [])
            if field.type is bool:  # a plain switch, for which Typer would add a --no-... flag
                flags = ["--" + field.name.replace("_", "-")]
            option = typer.Option(*flags, help=_help(group, field.name), **settings)
            yield parameter.replace(annotation=Annotated[field.type, option], default=field.default)


def _help(group: type, name: str) -> str:
    """The docstring under a field, as one line. The field may be inherited."""
    owner = next(each for each in group.__mro__ if name in inspect.get_annotations(each))
    docstring = _field_docstrings(owner.__module__)[owner.__name__, name]
    return " ".join(docstring.split())


@functools.cache
def _field_docstrings(module: str) -> dict[tuple[str, str], str]:
    """The docstrings by class and field. Python discards them, so they are read from the source."""
    docstrings = {}
    for group in ast.parse(inspect.getsource(sys.modules[module])).body:
        if isinstance(group, ast.ClassDef):
            for field, below in itertools.pairwise(group.body):
                if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
                    name = ast.unparse(field.target)
                    docstrings[group.name, name] = ast.literal_eval(below.value)
    return docstrings


def _filled(group: Any, given: dict[str, Any]) -> Any:
    """The dataclass `group`, with the values that Typer has parsed."""
    values = {}
    for field in dataclasses.fields(group):
        is_group = dataclasses.is_dataclass(field.type)
        values[field.name] = _filled(field.type, given) if is_group else given[field.name]
    return group(**values)


_register(commands.Design, "tenaxlib.cli.design:run")
_register(commands.Fit, "tenaxlib.cli.idf:run_fit")
_register(commands.Idf, "tenaxlib.cli.idf:run_idf")
_register(commands.Report, "tenaxlib.cli.report:run")
_register(commands.Grid, "tenaxlib.cli.grid:run")
_register(commands.Evaluate, "tenaxlib.cli.evaluate:run")
_register(commands.Fetch, "tenaxlib.cli.inputs:run_fetch")
