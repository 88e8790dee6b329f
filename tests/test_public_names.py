"""The reference has every public name, and describes each parameter and result."""

import inspect
import re
from pathlib import Path
from typing import Any

import pytest

import tenaxlib as tx

PAGES = "".join(path.read_text("utf-8") for path in Path(__file__).parents[1].glob("docs/api/*.md"))


def public_callables():
    for module in (tx, tx.change, tx.datasets, tx.evaluation, tx.plots):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing):
                yield f"{module.__name__}.{name}", thing
            elif inspect.isclass(thing) and not issubclass(thing, Exception):
                for method, function in inspect.getmembers(thing, inspect.isroutine):
                    is_ours = (getattr(function, "__module__", "") or "").startswith("tenaxlib")
                    is_shown = ":meta private:" not in (
                        inspect.getdoc(function) or ":meta private:"
                    )
                    if is_ours and is_shown and not method.startswith("_"):
                        yield f"{name}.{method}", function


def test_each_name_is_on_one_page():
    listed = re.findall(r"auto(?:class|function|exception):: (\w+)", PAGES)
    names = [name for name in tx.__all__ if not inspect.ismodule(getattr(tx, name))]
    assert {name: listed.count(name) for name in names} == dict.fromkeys(names, 1)


@pytest.mark.parametrize(("name", "function"), dict(public_callables()).items())
def test_each_parameter_has_its_own_entry_and_the_result_a_type(name, function):
    signature = inspect.signature(function)
    text = inspect.getdoc(function)
    entries = re.findall(r"(?m)^\*{0,2}(\w+)(?: :.*)?\n    \S", text)
    assert set(signature.parameters) - {"self"} <= set(entries)
    assert signature.return_annotation is not Any
    assert "\nReturns\n" in text or signature.return_annotation is None or not entries
