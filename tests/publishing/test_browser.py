"""The built book in a real browser. It is built from the stored outputs, to save time."""

import io
import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from slate.publishing.edition import build_edition
from slate.sources import ROOT, pages

PAGES = [f"chapters/{path.stem}" for path in pages(ROOT)]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 60_000  # milliseconds

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH"),
]


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return build_edition(tmp_path_factory.mktemp("site"), strict=True).parent


@pytest.fixture(scope="module")
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, address):
    """A phone-sized page that fails its test on an error, or a request outside or astray."""
    page, faults = browser.new_page(base_url=address, viewport={"width": 375, "height": 740}), []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def note_error(message):
        if message.type == "error" and "favicon" not in message.location["url"]:
            faults.append(message.text)

    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(address), refuse)
    page.on("response", lambda r: r.status < 400 or "favicon" in r.url or faults.append(r.url))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", note_error)
    yield page
    page.close()
    assert not faults


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_typeset_whole_and_fits_a_phone(page, site, name):
    page.goto(f"{name}.html")
    if page.locator("article .math").count():
        page.evaluate("MathJax.startup.promise")
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")

    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    # MathJax shows an unknown command in red, without calling it an error.
    errors = page.locator("mjx-merror, mjx-container [style*='color: red']")
    assert errors.evaluate_all("all => all.map(e => e.closest('.math').textContent)") == []
    images = page.locator("article img")
    assert images.evaluate_all("all => all.filter(i => !i.naturalWidth || !i.alt).length") == 0
    assert page.locator("article img[alt$='.png']").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert (site / f"{name}.html").stat().st_size < 2e6


def test_every_internal_link_has_a_target(site):
    soups = {
        path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        for path in (site / f"{name}.html" for name in PAGES)
    }
    anchors = {path: {tag["id"] for tag in soup.select("[id]")} for path, soup in soups.items()}
    broken = []
    for path, soup in soups.items():
        for link in soup.select("a[href]"):
            url = urlsplit(link["href"])
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            lacks_anchor = url.fragment and url.fragment not in anchors.get(target, ())
            if not url.scheme and (not target.exists() or lacks_anchor):
                broken.append((path.name, link["href"]))
    assert not broken


def test_one_download_and_two_commands_rerun_a_chapter(page, tmp_path):
    """Follow "Run this chapter" in a new environment. uv stands in for pip, which is slower."""
    page.goto("chapters/wald.html")
    page.locator(".slate-try a").first.click()
    with page.expect_download() as download:
        page.locator(".slate-run").get_by_role("link", name="the library").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    install, rerun = page.locator(".slate-run pre").first.inner_text().splitlines()

    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    run = partial(subprocess.run, cwd=tmp_path, env=environment, check=True)
    uv, pins = [sys.executable, "-m", "uv", "--quiet"], ROOT / "requirements.txt"
    run([*uv, "venv", "--python", sys.executable, "env"])
    run([*uv, *install.split(), "--python", "env", "--constraint", pins])
    programs = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    program, *arguments = rerun.split()
    run([programs / program, *arguments])

    assert not shutil.which("jupyter-book", path=programs)
    result = BeautifulSoup((tmp_path / "wald.html").read_text(encoding="utf-8"), "html.parser")
    assert "in place of the defaults\nseed = 1" in result.text
    assert result.select("img[src^='data:image/png']") and not result.select(".solution")


def test_search_finds_rerandomization(page):
    page.goto("search.html?q=rerandomization")
    expect(page.locator("#search-results a[href*='rem_quantiles']").first).to_be_visible(
        timeout=PATIENCE
    )


def test_the_index_opens(page):
    page.goto("genindex.html")
    assert page.locator("a[href*='slate.late']").count()


def test_a_figure_takes_the_ground_of_the_dark_theme(page):
    page.emulate_media(color_scheme="dark")
    page.goto("chapters/sample_late.html")
    figure, heading = page.locator(".slate-figure img").first, page.locator("article h1")
    figure, heading = (Image.open(io.BytesIO(part.screenshot())) for part in (figure, heading))
    (_, ground), (_, around) = (max(part.getcolors(10**6)) for part in (figure, heading))
    assert ground == around and max(ground[:3]) < 60


def test_a_solution_unfolds(page):
    page.goto("chapters/sample_late.html")
    solution = page.locator("div.solution").first
    expect(solution).to_contain_class("toggle-hidden")
    folded = solution.bounding_box()["height"]
    solution.locator(".admonition-title").click(position={"x": 12, "y": 12})
    expect(solution).not_to_contain_class("toggle-hidden")
    assert solution.bounding_box()["height"] > folded


def test_printing_leaves_folded_solutions_out_and_keeps_proofs(page):
    page.goto("chapters/sample_late.html")
    opened, *folded = page.locator("div.solution").all()
    opened.locator(".admonition-title").click(position={"x": 12, "y": 12})
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert opened.is_visible()
    assert folded and not any(solution.is_visible() for solution in folded)
    assert page.locator("div.proof > p:last-child").first.bounding_box()["height"] > 0


def test_a_wide_formula_says_that_it_scrolls(page):
    page.set_viewport_size({"width": 280, "height": 740})  # on most phones they all fit
    page.goto("chapters/sample_late.html")
    expect(page.locator("div.math.slate-wide").first).to_be_attached(timeout=PATIENCE)
    cut_off = """all => all.filter(box => {
        const right = element => element.getBoundingClientRect().right;
        return right(box.querySelector('mjx-math')) > right(box) + 5;
    }).length"""
    assert page.locator("div.math:not(.slate-wide)").evaluate_all(cut_off) == 0
    page.set_viewport_size({"width": 1400, "height": 740})
    expect(page.locator("div.math.slate-wide")).to_have_count(0, timeout=PATIENCE)


@pytest.mark.parametrize("name", ["wald", "far", "rem_quantiles"])
def test_a_slider_changes_its_figure_by_keyboard(page, name):
    page.goto(f"chapters/{name}.html")
    figure = page.locator(".slate-slider").first
    seen = set()
    for key in ("Home", "ArrowRight", "End"):
        figure.locator("input").press(key)
        seen.add(figure.locator("img:visible").get_attribute("src"))
    assert len(seen) == 3
