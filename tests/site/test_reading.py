"""What a reader does on a page: unfold an answer, follow the contents, search and download."""

import re

import pytest
from playwright.sync_api import expect

from tools.pdf import SITE

both_widths = pytest.mark.parametrize("width", ["desktop", "phone"])
both_roots = pytest.mark.parametrize("root", ["served", "disk"])
OPEN = "boxes => boxes.map(box => getComputedStyle(box.lastElementChild).visibility == 'visible')"


def press(target, width, **options):
    (target.tap if width == "phone" else target.click)(**options)


def search(visit, query, width="desktop", root="disk"):
    results = visit(f"search.html?q={query}", width, root).locator("#search-results")
    results.locator("p").first.wait_for()
    return results


@both_widths
@pytest.mark.parametrize("name", ["theory", "hook"])
def test_a_title_unfolds_its_own_answer_and_no_other(visit, name, width):
    boxes = visit(f"chapters/{name}.html", width).locator(".admonition.dropdown")
    titles = boxes.locator("> .admonition-title")
    assert {text.split()[0] for text in titles.all_text_contents()} == {"Answer", "Solution"}
    count = boxes.count()
    for chosen, title in enumerate(titles.all()):
        # 160 pixels in, a solution's title names its exercise.
        press(title, width, position={"x": 160, "y": 16})
        assert boxes.evaluate_all(OPEN) == [k == chosen for k in range(count)]
        title.get_by_role("button").press("Enter")
        assert not any(boxes.evaluate_all(OPEN))


@both_widths
def test_the_contents_of_a_page_lead_to_a_section_and_leave_it_in_view(visit, width):
    page = visit("chapters/theory.html", width)
    for title in ("Summary", "Exercises"):
        if width == "phone":
            page.locator("button.secondary-toggle:visible").tap()
        press(page.locator(".toc-entry a:visible", has_text=title), width)
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect(page.locator("article h2", has_text=title)).to_be_in_viewport()


@both_widths
def test_an_enlarged_figure_opens_at_its_corner(visit, width):
    page = visit("chapters/theory.html", width)
    page.set_viewport_size(page.viewport_size | {"height": 300})  # so that a desktop scrolls too
    dialog = page.locator("dialog.enlarged")
    for figure in page.locator("article figure img").all()[:2]:
        press(figure, width)
        assert dialog.evaluate("box => box.scrollLeft + box.scrollTop") == 0
        assert dialog.evaluate("box => (box.scrollTo(200, 200), box.scrollLeft + box.scrollTop)")
        page.keyboard.press("Escape")


def test_a_wide_table_keeps_its_labels_on_a_phone_and_its_columns_on_a_desktop(visit):
    page = visit("chapters/index.html", "phone")
    table = page.locator("article table.table").first
    table.evaluate(
        """table => table.innerHTML = `
        <thead><tr><th></th><th></th><th colspan=2>Depth</th></tr>
          <tr><th>Gauge</th><th>Years</th><th>${"x".repeat(60)}</th><th>future</th></tr></thead>
        <tbody><tr><th rowspan=2>Rio</th><th>10</th><td>1</td><td>2</td></tr>
          <tr><th>100</th><td>3</td><td>4</td></tr></tbody>`"""
    )
    page.set_viewport_size({"width": 380, "height": 800})
    expect(table.locator("thead")).to_be_hidden()
    labels = table.locator("tr").last.evaluate(
        "row => [row, ...row.cells].map(node => getComputedStyle(node, '::before').content)"
    )
    assert labels == ['"Rio"', '"Years"', f'"Depth, {"x" * 60}"', '"Depth, future"']
    page.set_viewport_size({"width": 1440, "height": 800})
    expect(table.locator("thead")).to_be_visible()


@both_roots
@both_widths
def test_the_search_puts_the_lessons_first_and_quotes_them(visit, width, root):
    results = search(visit, "bootstrap", width, root)
    links = [link.get_attribute("href") for link in results.locator("li a").all()]
    in_chapter = [link.startswith("chapters/") for link in links]
    assert in_chapter[0] and not in_chapter[-1] and in_chapter == sorted(in_chapter, reverse=True)
    assert any(link.lower().endswith("#tenaxlib.bootstrap") for link in links)
    assert all(len(text) > 20 for text in results.locator("li p").all_inner_texts())
    expect(results.locator("li mark").first).to_have_text(re.compile("bootstrap", re.IGNORECASE))
    assert results.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    press(results.locator("li a").first, width)
    expect(results.page.locator("section:target")).to_be_in_viewport()


@both_widths
def test_the_search_ignores_accents_and_endings(visit, width):
    for queries in (["Görlitz", "Gorlitz", "goerlitz"], ["culvert", "culverts"]):
        found = [search(visit, query, width).locator("li").count() for query in queries]
        assert found[0] > 0 and len(set(found)) == 1


@pytest.mark.parametrize("query", ["bootstrap xylophone", "((("])
def test_a_search_that_finds_nothing_says_so(visit, query):
    expect(search(visit, query)).to_contain_text("No section contains")


@both_roots
@both_widths
def test_the_button_downloads_the_notebook(visit, width, root):
    page = visit("chapters/hook.html", width, root)
    press(page.locator(".dropdown-download-buttons > button"), width)
    with page.expect_download() as download:
        press(page.locator(".btn-download-source-button"), width)
    assert download.value.suggested_filename == "hook.ipynb"
    expected = (SITE / "_sources/chapters/hook.ipynb").read_text(encoding="utf-8")
    assert download.value.path().read_text(encoding="utf-8") == expected
