"""The live figures as a reader meets them: on a phone, from files on disk."""

import json
import re
from unittest.mock import patch

import numpy as np
import pytest
from bs4 import BeautifulSoup
from chromium import METHODS, NEEDS_CHROMIUM, SEEDED, browser  # noqa: F401

import slate
from slate.analysis import wording
from slate.book import live_experiment
from slate.publishing.cell_tags import markdown_cell
from slate.publishing.edition import build_edition
from slate.publishing.single_page import single_page
from slate.sources import ROOT

pytestmark = NEEDS_CHROMIUM
SEED, CLASS_SIZE, PHONE = 42, 12, 360
EXPERIMENT, CALCULATOR = "[data-kind=experiment]", "[data-kind=calculator]"
ROLES = {role: role for role in ("assigned", "received", "outcome")}


def experiment_page(**settings):
    """The HTML that `slate run` would write for a chapter with one live experiment."""
    outputs = []

    def display(data, metadata, raw):
        outputs.append({"data": data, "metadata": metadata})

    with patch("IPython.display.display", display):
        live_experiment(METHODS, "A caption.", label="fig-trial", **settings)
    cell = {"cell_type": "code", "source": "", "metadata": {}, "outputs": outputs}
    return single_page([markdown_cell("# A chapter"), cell], "A chapter", ROOT)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A class's site, and among its pages one that stands alone and has every set."""
    folder = tmp_path_factory.mktemp("site")
    values = {"class_activity": {"seed": SEED, "class_size": CLASS_SIZE}}
    build_edition(folder, values, solutions=False, only=["index", "class_activity"])
    alone = experiment_page(n=5000, compliance=0.123)
    (folder / "chapters" / "alone.html").write_text(alone, encoding="utf-8")
    return folder / "chapters"


@pytest.fixture
def visit(browser, site):  # noqa: F811
    """Open a page. The test fails if it throws an error or asks for anything outside the site."""
    pages, faults = [], []

    def visit(address, **options):
        page = browser.new_page(viewport={"width": PHONE, "height": 740}, **options)
        pages.append(page)
        page.set_default_timeout(60_000)
        page.add_init_script(SEEDED)
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda line: line.type != "error" or faults.append(line.text))
        page.on("request", lambda r: r.url.startswith(site.parent.as_uri()) or faults.append(r.url))
        page.goto(f"{site.as_uri()}/{address}")
        return page

    yield visit
    for page in pages:
        page.close()
    assert not faults


def press(page, name):
    page.get_by_role("button", name=name).press("Enter")


def story(page):
    return page.locator(".live-story").inner_text()


def dials(page):
    return page.locator(".live-dials b").all_inner_texts()


def message_of(page, field):
    return page.locator(f"#{field.get_attribute('aria-describedby')}").inner_text()


def assert_fits(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    too_wide = "all => all.filter(box => box.scrollWidth > box.clientWidth + 1).length"
    assert page.locator(".slate-live, .live-heading").evaluate_all(too_wide) == 0


def test_the_first_screen_says_where_to_start_and_a_laptops_has_the_dials(visit):
    page = visit("index.html")
    page.locator("h1 + .note").evaluate("note => note.remove()")  # only a part of the book has it

    def bottom(part):
        box = part.bounding_box()
        return box["y"] + box["height"]

    assert bottom(page.get_by_text("Start with Chapter 1")) < 600
    page.set_viewport_size({"width": 1366, "height": 768})
    assert bottom(page.locator(".live-dials")) < bottom(page.locator(".live-piles")) < 768


def test_the_front_page_shows_why_wald_fails_and_what_far_costs(visit):
    page = visit("index.html")
    assert page.locator(".live-heading > b").all_inner_texts() == ["Imbalance", "Wald", "FAR"]
    assert page.locator("[aria-pressed=true]").inner_text() == "Many compliers"
    press(page, "Few compliers")
    assert "mostly unbounded" in page.locator(".live-far .live-heading").inner_text()
    assert re.search(r"Wald misses [34]\d% of the time, not 5%.*extra always", story(page))
    assert re.search(r"FAR covers about as .* 9\d% of its sets are unbounded", story(page))
    assert page.locator(".live-wald .live-miss").count() > 3
    assert page.locator(".live-far .live-from").count() > 15
    assert page.locator("article img:visible, a .slate-live").count() == 0
    assert_fits(page)

    press(page, "Some compliers")
    assert re.search(r"median set is [5-9]\d% longer than Wald's", story(page))
    press(page, "Many compliers")
    assert re.search(r"median set is \d% longer", story(page)) and "misses" not in story(page)
    assert page.locator(f"{EXPERIMENT} .live-from").count() == 0
    press(page, "No selection")
    assert "Wald covers more often than promised" in story(page)


def test_the_verdict_worsens_by_steps_as_coverage_falls(visit):
    verdicts = """coverages => coverages.map(coverage => {
        const lottery = { fits: Array(2000), people: {}, score: () => ({ coverage }) };
        return Slate.story.morals(lottery, ["wald"], 0.05)[0].firstChild.textContent;
    })"""
    assert visit("index.html").evaluate(verdicts, [0.98, 0.945, 0.93, 0.92]) == [
        "Wald covers more often than promised.",
        "Wald covers about as often as promised.",
        "Wald covers a little less often than promised.",
        "Wald misses 8% of the time, not 5%.",
    ]


def test_the_keyboard_runs_the_experiment_and_the_address_keeps_it(visit):
    page = visit("index.html?other=kept")
    press(page, "Few compliers")
    page.get_by_role("slider", name="Treatment arm").focus()
    counts = []
    for keys in ("Tab Space", "Tab Enter", "Tab Enter", "Shift+Tab Shift+Tab Enter"):
        for key in keys.split():
            page.keyboard.press(key)
        counts.append(page.locator(".live-count").inner_text().split()[0])
    assert counts == ["2,001", "3,001", "1", "2"]
    assert page.locator(".live-wald .live-row").count() == 2 + 1  # one is the calculator's
    assert "Keep assigning" in story(page)

    page.get_by_role("button", name="No selection").focus()
    for key in ("Tab", "Home", "Tab", "ArrowRight", "Tab", "ArrowLeft", "Tab", "End"):
        page.keyboard.press(key)
    assert dials(page) == ["20", "3%", "7", "90%"]
    assert page.locator("[aria-pressed=true]").count() == 0
    settings = "other=kept&n=20&compliance=0.03&selection=7&treated_share=0.9"
    assert page.url.endswith(f"index.html?{settings}#fig-front")
    page.reload()
    assert dials(page) == ["20", "3%", "7", "90%"]
    assert "Of 20 people, 1 is a complier" in page.locator(".live-cast").inner_text()


def test_a_bad_address_gets_a_message_beside_its_dial(visit):
    page = visit("alone.html?n=20.5&compliance=<b>0.5</b>&selection=-3.5&treated_share=1&events=")
    assert dials(page) == ["2,000", "12.3%", "−3.5", "50%", "a score"]
    messages = [message_of(page, dial) for dial in page.get_by_role("slider").all()]
    assert [bool(message) for message in messages] == [True, True, False, True, True]
    assert "a whole number from 20 to 2000" in messages[0] and "<b>" not in messages[1]
    assert_fits(page)
    press(page, "This chapter's")
    assert dials(page)[2] == "10" and not any(page.locator(".live-message").all_inner_texts())


def test_a_page_that_stands_alone_shows_every_set_at_every_extreme(visit):
    page = visit("alone.html")
    press(page, "Rare outcome")
    assert re.search(r"(?s)few of the events.*FAR misses 2\d%.*guarded set covers", story(page))
    assert page.get_by_role("slider", name="Selection").is_disabled()
    assert_fits(page)
    press(page, "Few compliers")
    assert re.search(r"It chose Wald in \d+% of assignments, and 9\d% of those", story(page))
    seen = page.evaluate("""() => {
        const dials = [...document.querySelectorAll(".live-dials input")].reverse();
        return Array.from({ length: 32 }, (_, corner) => {
            const changed = corner ? Math.log2(corner & -corner) : 4;  // Gray's code
            dials.forEach((dial, k) => {
                if (corner && k !== changed) return;
                dial.value = (corner ^ corner >> 1) >> k & 1 ? dial.max : 0;
                dial.dispatchEvent(new Event("input"));
            });
            return document.querySelector(".slate-live").innerText;
        });
    }""")
    assert len(set(seen)) == 32
    assert [text for text in seen if re.search("NaN|Infinity|null|is undefined[^.]", text)] == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_text_and_the_misses_stand_out_in_either_theme(visit, scheme):
    page = visit("index.html", color_scheme=scheme)

    def luminance(selector, feature="color"):
        colour = page.locator(selector).first.evaluate(f"e => getComputedStyle(e).{feature}")
        channels = np.array(re.findall(r"\d+", colour)[:3], dtype=float) / 255
        return channels**2.2 @ [0.2126, 0.7152, 0.0722] + 0.05

    ground = luminance("body", "backgroundColor")
    assert (ground < 0.5) == (scheme == "dark")
    for selector, least in {
        ".live-cast, .live-count, .live-miss .live-bar, .live-counts input": 4.5,
        ".live-wald b, .live-far b, .live-two_stage b, .live-guarded b": 3,
    }.items():
        for one in selector.split(", "):
            ratio = luminance(one) / ground
            assert max(ratio, 1 / ratio) > least, one


def test_print_and_pages_without_scripts_get_the_still_figure(visit):
    page = visit("index.html", java_script_enabled=False)
    assert page.locator("article img:visible").count() == 2
    assert page.locator(".slate-live:visible").count() == 0
    page = visit("index.html")
    page.emulate_media(media="print")
    assert "Wald covers" in page.locator("article img:visible").get_attribute("alt")
    assert page.locator(EXPERIMENT).is_hidden() and page.locator(CALCULATOR).is_visible()


def test_the_calculator_answers_as_the_library_does(visit):
    page = visit("index.html")
    answer, fields = page.locator(".live-answer b"), page.locator(f"{CALCULATOR} input").all()

    def expected(fit):
        estimate = f"{fit.estimate:.4g} (standard error {fit.std_error:.4g})"
        rows = estimate, str(fit.recommended), f"{fit.pvalue(method='recommended'):.3g}"
        rows += (f"{fit.compliance:.4g}",)
        return [row.replace("-", "−") for row in rows]

    fit, first_set = slate.late(slate.datasets.improve(), **ROLES), page.locator(".live-line").first
    assert answer.all_inner_texts() == expected(fit) and "Two-stage" in first_set.inner_text()
    assert page.locator(".live-reason").inner_text() == wording.reason(fit)
    fields[0].focus()
    fields[0].select_text()
    for typed in ("6", "1,294", "0", " 100 ", "0", "0", "0", "100"):
        page.keyboard.type(typed)
        page.keyboard.press("Tab")
    data = {
        "assigned": np.repeat([1, 0], [1400, 100]),
        "received": np.repeat([1, 0], [1300, 200]),
        "outcome": np.repeat([1, 0], [6, 1494]),
    }
    fit = slate.late(**data)
    assert answer.all_inner_texts() == expected(fit)
    remarks = page.locator(".live-remark").all_inner_texts()
    assert len(remarks) == 2 and remarks == [f"Caution: {text}" for text in fit.cautions]
    assert page.locator(".live-reason").inner_text() == wording.reason(fit)
    assert "Guarded" in first_set.inner_text()
    assert_fits(page)

    for typed in ("", "-1", "2.5", "1.294", "1,29", "1e3", "six", "10000001"):
        fields[1].fill(typed)
        assert "whole number" in message_of(page, fields[1]) and answer.count() == 0, typed
    assert page.locator("[aria-invalid=true]").count() == 1
    fields[1].fill("1294")
    fields[7].fill("1")
    assert "control arm needs 2" in message_of(page, fields[4]) and answer.count() == 0
    fields[7].fill("100")
    assert answer.all_inner_texts() == expected(fit)
    assert page.locator("[aria-invalid=true]").count() == 0


def effect_and_fits(student):
    """The class activity as it was released, which stored seeds depend on."""
    effect = np.random.default_rng([SEED, 0, 3]).integers(5, 31) / 10
    fits = []
    for number, share in ((1, 0.5), (2, 0.02)):
        people = slate.example_population(200, share, effect=effect, selection=10, rng=SEED)
        lottery = slate.assign(200, rng=np.random.default_rng([SEED, student, number]))
        fits.append(slate.late(people.observe(lottery), **ROLES))
    return effect, fits


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_a_student_sees_the_two_rounds_of_the_classs_seed(visit):
    page = visit("class_activity.html")
    number, announced = page.get_by_label("Your number"), page.get_by_label("once announced")
    assert page.locator(".live-round").count() == 0
    number.fill("1")
    assert page.locator(".live-verdict").all_inner_texts() == [""] * 6
    seen = set()
    for student in range(1, CLASS_SIZE + 1):
        effect, fits = effect_and_fits(student)
        number.fill(str(student))
        announced.fill(str(effect).replace(".", ".,"[student % 2]))
        sets = [found for fit in fits for found in (fit.wald, fit.far, fit.confidence_set)]
        ends = [f"{found:.2f}".replace("-", "−") for found in sets]
        assert page.locator(".live-ends").all_inner_texts() == ends
        verdicts = page.locator(".live-verdict").all_inner_texts()
        assert ["covers" in text for text in verdicts] == [effect in found for found in sets]
        seen |= set(verdicts)
    assert len(seen) == 2
    assert_fits(page)
    page.reload()
    assert page.locator(".live-ends").all_inner_texts() == ends and announced.input_value() == ""

    announced.fill("about two")
    assert message_of(page, announced) == "Give a number."
    for typed in ("0", "13", "1.5", "length"):
        number.fill(typed)
        assert message_of(page, number) == "Give a whole number from 1 to 12."
        assert page.locator(".live-round").count() == 0


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_the_classs_page_does_not_hold_the_effect(site):
    page = BeautifulSoup((site / "class_activity.html").read_bytes(), "html.parser")
    given = page.select_one(".slate-live")["data-given"]
    students, start = json.loads(given).values()
    assert start is None
    on_the_board = {"estimate", "compliance", "strong", "wald", "far"}
    assert all(fit.keys() == on_the_board for rounds in students for fit in rounds)
    effect = re.escape(str(effect_and_fits(1)[0]))
    outputs = " ".join(output.text for output in page.select(".cell_output"))
    assert not re.search(rf"(?<![\d.]){effect}0*(?!\d)", given + outputs)
    assert "secret" not in str(page)


@pytest.mark.parametrize("mistake", [{"sets": ["vtf"]}, {"preset": "weak"}, {"size": 100}])
def test_an_authors_mistake_is_named(mistake):
    with pytest.raises(slate.InputError, match="vtf|weak|size"):
        live_experiment(**{"sets": ["wald"], "caption": "", "label": "fig-trial"} | mistake)
