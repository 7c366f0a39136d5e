"""How long the live experiment takes to answer a dial, in Chromium."""

import json
import shutil
from html import escape
from statistics import median

from measure import duration
from playwright.sync_api import sync_playwright

from slate.book.live import LIMITS, NAMES, PRESETS
from slate.publishing.single_page import live_files
from slate.sources import ROOT

# A dial's event draws 2,000 new assignments. Asking for a height forces the layout.
REDRAW = """() => {
    const start = performance.now();
    document.querySelector("[name=compliance]").dispatchEvent(new Event("input"));
    document.body.offsetHeight;
    return (performance.now() - start) / 1000;
}"""


def page_for(n):
    levels = {"alpha": 0.05, "gamma": 0.075, "p_plus": 0.01}
    given = {"sets": [*NAMES], "start": PRESETS["some"] | {"n": n}, "levels": levels}
    data = escape(json.dumps(given | {"limits": LIMITS, "presets": PRESETS}))
    article = f'<div class="slate-live" data-kind="experiment" data-given="{data}"></div><img>'
    return f"<!DOCTYPE html>{article}{live_files(ROOT)}"


def rows(rounds=15):
    """The median redraw with all four sets, at the usual size and at the dial's largest."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        yield "Live experiment", "needs Chromium", "", ""
        return
    times = {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        for n in (PRESETS["some"]["n"], LIMITS["n"][1]):
            page = browser.new_page()
            page.set_content(page_for(n))
            times[n] = median(page.evaluate(REDRAW) for _ in range(rounds))
    for n, time in times.items():
        yield f"Live experiment, 2,000 assignments, n = {n:,}", duration(time), "", ""
