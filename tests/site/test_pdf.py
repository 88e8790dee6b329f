"""The printed book, if `make pdf` has written it."""

import re
import unicodedata

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from tools.chapters import PDF
from tools.pdf import SITE


def letters(text):
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKD", text))


def test_the_site_links_to_the_pdf_only_if_it_exists():
    landing = (SITE / "chapters/index.html").read_text(encoding="utf-8")
    assert (PDF in landing) == (SITE / PDF).exists()


def test_the_contents_are_right_and_no_markup_is_raw():
    if not (SITE / PDF).exists():
        pytest.skip("run: make pdf")
    pages = [page.extract_text() for page in PdfReader(SITE / PDF).pages]
    for title in ("The theory of TENAX", "Two explorers", "Solutions"):
        number = int(re.search(rf"{title}\s*(\d+)", pages[1])[1])
        assert title in pages[number - 1]
    assert "(3.2)" in "".join(pages)  # an equation's number
    assert "Return period" in next(page for page in pages if "Dashed blue: today" in page)
    assert re.findall(r"\\frac|\\\(|:::|undefined", "".join(pages)) == []
    assert "Solution to" not in "".join(pages[: number - 1])
    assert "Solution to" in pages[number - 1]


def test_every_page_is_in_the_contents_and_the_folded_answers_are_printed():
    if not (SITE / PDF).exists():
        pytest.skip("run: make pdf")
    pages = [letters(page.extract_text()) for page in PdfReader(SITE / PDF).pages]
    whole = "".join(pages)
    answers = []
    for path in sorted(SITE.glob("chapters/*.html")):
        article = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").article
        assert path.stem == "index" or letters(article.h1.text) in pages[1]
        answers += article.select(".admonition.dropdown:not(.solution) > p:nth-of-type(2)")
    assert answers
    for answer in answers:
        for words in answer.find_all(string=True, recursive=False):  # formulas are left out
            assert letters(words) in whole
