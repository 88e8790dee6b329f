"""The licences, as the project's files state them."""

import tomllib
from pathlib import Path

import pandas as pd
import yaml

ROOT = Path(__file__).parents[1]


def test_the_citation_file_states_the_packages_licence():
    package = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["license"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert package in citation["abstract"] and "license" not in citation


def test_every_licence_is_linked_and_the_manual_has_the_same_links():
    terms = pd.read_csv(ROOT / "tenaxlib/datasets/gauges/terms.csv", comment="#")["terms"]
    links = terms[~terms.str.contains("licence statement")].str.findall(r"https://[^\s)]+")
    manual = (ROOT / "data/README.md").read_text("utf-8")
    assert links.map(len).all()
    assert [link for link in links.sum() if link not in manual] == []
