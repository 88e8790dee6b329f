"""Every built page, in a real browser."""

import functools
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(page["file"] for part in TOC["parts"] for page in part["chapters"])]

UNFOLD = """() => {
  document.querySelectorAll("article details").forEach(box => box.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(box => box.classList.remove("toggle-hidden"));
}"""
PROSE = """() => {
  const copy = document.querySelector("article.bd-article").cloneNode(true);
  const code = "pre, code, script, style, mjx-container, .sig, .field-list strong";
  copy.querySelectorAll(code).forEach(node => node.remove());
  return copy.textContent;
}"""
BAD_IMAGES = """() => [...document.images]
  .filter(image => !image.naturalWidth || image.alt.length < 15 || image.alt.includes(".png"))
  .map(image => image.src)"""
# Anything wider than the page must sit in a box of its own that scrolls.
CLIPPED = """() => [...document.querySelector("article.bd-article")
  .querySelectorAll("p, pre, table, img, svg, mjx-math")]
  .filter(node => node.getBoundingClientRect().right > innerWidth + 1)
  .filter(node => {
    for (let box = node.parentElement; box.tagName != "ARTICLE"; box = box.parentElement)
      if (["auto", "scroll"].includes(getComputedStyle(box).overflowX)) return false;
    return true;
  }).map(node => node.outerHTML.slice(0, 200))"""
CUT_EQUATIONS = """() => [...document.querySelectorAll("article mjx-math")]
  .filter(node => node.getBoundingClientRect().width > node.closest("div, p, td").clientWidth + 1)
  .map(node => node.parentElement.textContent)"""
# No printed line and no table needs scrolling. The tables are fitted in the next frame.
CUT_RESULTS = """async () => {
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return [...document.querySelectorAll("article .cell_output pre, article table")]
    .filter(node => node.scrollWidth > node.parentElement.clientWidth + 1)
    .map(node => node.textContent.slice(0, 200));
}"""
RAW = re.compile(r"\$|\\[a-zA-Z]{2,}|\\[(\[]|\{(eval|cite|exercise|solution)|:::|\*\*")


@functools.cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(("width", "root"), [("desktop", "served"), ("small phone", "disk")])
@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(visit, name, width, root):
    page = visit(f"{name}.html", width, root)
    page.evaluate(UNFOLD)
    prose = page.evaluate(PROSE)
    assert [prose[max(m.start() - 30, 0) : m.end() + 30] for m in RAW.finditer(prose)] == []
    assert page.locator("mjx-merror, [data-mjx-error], mjx-mtext[style*=red]").count() == 0
    assert page.evaluate(BAD_IMAGES) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate(CLIPPED) == []
    assert page.evaluate(CUT_RESULTS) == []
    if width == "small phone":
        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate(CUT_EQUATIONS) == []
        assert page.evaluate(CUT_RESULTS) == []

    for link in page.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
        parts = urlsplit(link)
        assert not parts.path.endswith(".bib") or parts.scheme, "a citation became a download"
        if not parts.scheme:
            here = SITE / f"{name}.html"
            target = (here.parent / unquote(parts.path)).resolve() if parts.path else here
            assert target.is_file() and target.is_relative_to(SITE.resolve()), link
            assert not parts.fragment or unquote(parts.fragment) in anchors(target), link


@pytest.mark.parametrize("root", ["served", "disk"])
@pytest.mark.parametrize("width", ["desktop", "phone"])
def test_the_menu_leads_to_a_chapter(visit, width, root):
    page = visit("chapters/index.html", width, root)
    if width == "phone":
        page.locator("button.primary-toggle:visible").tap()
    page.locator("nav.bd-links a:visible", has_text="The theory of TENAX").click()
    expect(page.locator("article h1")).to_contain_text("The theory of TENAX")


@pytest.mark.parametrize("root", ["served", "disk"])
@pytest.mark.parametrize("width", ["desktop", "phone"])
def test_the_search_finds_a_chapter(visit, width, root):
    page = visit("chapters/index.html", width, root)
    page.locator("button.search-button__button:visible").first.click()
    page.locator("input[name=q]:visible").fill("Clausius")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html*")
    page.locator("#search-results a", has_text="Why temperature matters").first.click()
    expect(page.locator("article h1")).to_contain_text("Why temperature matters")


def test_the_top_of_the_site_leads_to_the_landing_page(visit):
    expect(visit("").locator("article h1")).to_contain_text("The TENAX book")


def test_a_phone_s_first_screen_says_what_this_is_and_where_to_start(visit):
    page = visit("chapters/index.html", "small phone")
    for words in ("This book teaches", "Start here", "Re-run the paper"):
        box = page.locator("article").get_by_text(words).first.bounding_box()
        assert box["y"] + box["height"] < 660  # what a phone's browser leaves of its screen


def test_a_figure_can_be_enlarged_on_a_phone(visit):
    page = visit("chapters/index.html", "phone")
    figure = page.locator("article figure img").first
    figure.tap()
    full_width = figure.evaluate("image => image.naturalWidth")
    assert full_width > 1.5 * figure.bounding_box()["width"]
    expect(page.locator("dialog.enlarged img")).to_have_js_property("width", full_width)
    page.get_by_role("button", name="Close", exact=True).tap()
    expect(page.locator("dialog.enlarged")).to_be_hidden()
