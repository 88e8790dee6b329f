"""The rules on who may know what, which import-linter cannot express."""

import importlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PUBLIC = ["tenaxlib", *(f"tenaxlib.{n}" for n in ("change", "datasets", "evaluation", "plots"))]


def lines_with(pattern, *folders):
    return [
        f"{path.relative_to(ROOT)}: {line.strip()}"
        for folder in folders
        for path in (ROOT / folder).rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        if re.search(pattern, line)
    ]


def test_the_core_names_no_flag_of_the_command_line():
    assert not lines_with(r"--[a-z]", "tenaxlib/events", "tenaxlib/models")


def test_the_studies_import_only_the_public_interface():
    assert not lines_with(r"import tenaxlib\.", "studies")
    for line in lines_with(r"^\s*from tenaxlib", "studies"):
        module, names = re.search(r"from (\S+) import (.*)", line).groups()
        if module != "tenaxlib.errors":
            assert module in PUBLIC, line
            assert set(names.split(", ")) <= set(importlib.import_module(module).__all__), line


def test_the_experiments_do_not_import_the_recipes():
    assert not lines_with(r"^\s*(from|import) .*recipes", "studies/experiments")
