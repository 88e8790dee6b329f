"""Print the built site as one book: python -m tools.pdf

The pages are joined into one, with contents in front and the solutions at the back. Chromium
prints it twice, since the contents need the page numbers of the first print.
"""

import io
import posixpath
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from tools.chapters import PDF
from tools.plain import ROOT

SITE = ROOT / "_build/html"
_SCREEN_ONLY = ".headerlink, .toctree-wrapper, details.above-input, .tag_hide-cell"
_NUMBER_PAGES = """pages => document.querySelectorAll("[data-page-of]")
  .forEach(node => node.textContent = pages[node.dataset.pageOf])"""


def chromium() -> str | None:
    names = ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def _parsed(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


def _site_page(name: str) -> BeautifulSoup:
    return _parsed((SITE / f"{name}.html").read_text(encoding="utf-8"))


def _anchor(page: str, fragment: str = "") -> str:
    return f"{page.replace('/', '-')}--{fragment}"


def _page_of(anchor: str) -> str:
    return f'<span data-page-of="{anchor}">000</span>'


def _article(name: str) -> Tag:
    """A page's text, with names and links that stay right among the other pages."""
    article = _site_page(name).select_one("article.bd-article")
    for node in article.select(f"{_SCREEN_ONLY}, p:has(> a[href$='{PDF}'])"):
        node.decompose()
    for node in article.select("details"):
        node["open"] = ""
    # An explorer draws its still picture itself, and finds its place by name.
    for node in article.select("[id]:not(.cell_output *)"):
        node["id"] = _anchor(name, node["id"])
    for link in article.select("a[href]"):
        parts = urlsplit(link["href"])
        if not parts.scheme:
            page = posixpath.normpath(posixpath.join(posixpath.dirname(name), parts.path))
            link["href"] = "#" + _anchor(page[:-5] if parts.path else name, parts.fragment)
    if chapter := article.select_one("h1 .section-number"):
        for number, equation in enumerate(article.select("div.math"), start=1):
            equation["data-number"] = f"({chapter.text.strip()}{number})"
    article.name = "div"
    article.attrs = {"id": _anchor(name), "class": "chapter"}
    return article


def _take_solutions(article: Tag) -> str:
    """Cut a chapter's solutions out, and leave the page of each in its place."""
    solutions = article.select("div.solution")
    for solution in solutions:
        solution["class"] = ["solution", "admonition"]  # no longer folded
        anchor = solution["id"]
        pointer = f'<a href="#{anchor}">The solution is on page {_page_of(anchor)}.</a>'
        solution.replace_with(_parsed(f'<p class="pointer">{pointer}</p>'))
    return f"<h2>{article.h1.text}</h2>{''.join(map(str, solutions))}" if solutions else ""


def _entry(title: str, anchor: str) -> str:
    return f'<a class="entry" href="#{anchor}"><span>{title}</span>{_page_of(anchor)}</a>'


def whole_book() -> str:
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    contents = [_entry("Introduction", _anchor(toc["root"]))]
    texts = [str(_article(toc["root"]))]
    solutions = []
    for part in toc["parts"]:
        contents.append(f'<p class="part">{part["caption"]}</p>')
        for page in part["chapters"]:
            article = _article(page["file"])
            contents.append(_entry(article.h1.text, article["id"]))
            solutions.append(_take_solutions(article))
            texts.append(str(article))
            texts += [str(_article(section["file"])) for section in page.get("sections", [])]
    contents.append('<p class="part">At the back</p>' + _entry("Solutions", "solutions"))

    head = _site_page("chapters/theory").head  # it has the site's styles, and MathJax
    for script in head.select("script"):
        if "mathjax" not in str(script).lower():
            script.decompose()
    head.title.string = "The TENAX book"
    style = Path(__file__).with_name("pdf.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html><html lang="en" data-theme="light">{head}<body><style>{style}</style>
<article class="bd-article bd-content">
<div class="cover"><p>The TENAX book</p><p>How much heavier will rare downpours become?</p></div>
<div class="chapter"><h1>Contents</h1><div class="columns">{"".join(contents)}</div></div>
{"".join(texts)}
<div class="chapter" id="solutions"><h1>Solutions</h1>{"".join(solutions)}</div>
</article></body></html>"""


def main() -> None:
    joined = SITE / "chapters/whole-book.html"  # here, so that pictures and styles are found
    joined.write_text(whole_book(), encoding="utf-8")
    options = {"prefer_css_page_size": True, "print_background": True}
    try:
        with sync_playwright() as playwright:
            # Without a Chromium on the PATH, Playwright knows where Chrome is installed.
            where = {"executable_path": chromium()} if chromium() else {"channel": "chrome"}
            page = playwright.chromium.launch(**where).new_page()
            page.emulate_media(media="screen", color_scheme="light")
            page.goto(joined.as_uri(), timeout=0)
            page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
            draft = PdfReader(io.BytesIO(page.pdf(**options)))
            numbers = {
                name.lstrip("/"): draft.get_destination_page_number(place) + 1
                for name, place in draft.named_destinations.items()
            }
            page.evaluate(_NUMBER_PAGES, numbers)
            (SITE / PDF).write_bytes(page.pdf(**options, outline=True, tagged=True))
    finally:
        joined.unlink()
    print(f"Wrote {SITE / PDF}, with {len(draft.pages)} pages")


if __name__ == "__main__":
    main()
