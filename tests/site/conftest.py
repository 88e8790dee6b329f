"""A browser, and the built site served from a sub-path on this machine's loopback address."""

import functools
import http.server
import threading
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tools.pdf import chromium

SITE = Path(__file__).parents[2] / "_build/html"
WIDTHS = {"desktop": 1440, "phone": 390, "small phone": 360}


class SubPath(http.server.SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.startswith("/tenax/")
        return super().translate_path(path.removeprefix("/tenax") if inside else "/not-served")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def browser():
    program = chromium()
    if not program:
        pytest.skip("needs Chromium or Chrome on the PATH")
    if not SITE.is_dir():
        pytest.fail("The site has not been built. Run: make book")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="session")
def roots():
    handler = functools.partial(SubPath, directory=SITE)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield {
            "served": f"http://127.0.0.1:{server.server_port}/tenax/",
            "disk": f"{SITE.as_uri()}/",
        }
        server.shutdown()


@pytest.fixture
def visit(browser, roots):
    """Open a page. The test fails on a console error, a failed request or an outside one."""
    faults, contexts = [], []

    def open_page(name, width="desktop", root="served"):
        size = {"width": WIDTHS[width], "height": 800}
        contexts.append(browser.new_context(viewport=size, has_touch="phone" in width))
        page = contexts[-1].new_page()

        def refuse(route):
            faults.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith((roots[root], "data:")), refuse)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        page.goto(roots[root] + name)
        page.wait_for_selector("main")  # the top of the site is a redirection
        page.evaluate("window.MathJax?.startup?.promise?.then(() => null)")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
