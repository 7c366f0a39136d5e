"""A class's own site. Two builds of the tiny book serve every test, since each takes seconds."""

import json
import shutil
from contextlib import chdir
from pathlib import Path
from urllib.parse import unquote
from zipfile import ZipFile

import pytest
from bs4 import BeautifulSoup
from tiny_book import add_unlisted_files, contents, write_book

from slate.cli import main
from slate.publishing.solutions import drop_mentions

pytestmark = pytest.mark.slow

RELEASED_RECORD = Path(__file__).with_name("released") / "slate-edition.json"
# As the Pages workflow adds them, with the buttons that a lecturer's settings may have.
ON_PAGES = """
repository: {url: "https://github.com/owner/book", branch: main}
launch_buttons: {binderhub_url: "https://mybinder.org", notebook_interface: jupyterlab}
html: {extra_footer: <a href="slate.pdf">The book as a PDF</a>, use_repository_button: true}
"""


def build(folder, arguments):
    with chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.setattr("slate.cli.book.ROOT", folder / "book")
        return main(["build", *arguments.split(), "-o", "site"])


def page(site, name):
    return BeautifulSoup((site / f"{name}.html").read_text(encoding="utf-8"), "html.parser")


def holding(site, words):
    """The names of the files with these words, but for the theme's, which has every word."""
    found = [path for path, content in contents(site).items() if words.encode() in content]
    return [path.name for path in found if not {"vendor", "styles", "scripts"} & {*path.parts}]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The whole book, built as with release 617bed2: by its settings, and into its edition."""
    folder = tmp_path_factory.mktemp("whole")
    root, site = write_book(folder / "book"), folder / "site"
    settings = (root / "_config.yml").read_text()
    settings = settings.replace("publishing.extension", "book.extension")
    (root / "_config.yml").write_text(settings + ON_PAGES)
    add_unlisted_files(root)
    site.mkdir()
    shutil.copy(RELEASED_RECORD, site)
    (folder / "class.yml").write_text("wald:\n  alpha: 0.25\n  n: 4\n  adjust: yes\n")
    before = contents(root)
    assert build(folder, "class.yml") == 0
    assert contents(root) == before
    return site


@pytest.fixture(scope="module")
def part(whole, tmp_path_factory):
    """One chapter for students, built over a copy of the whole edition."""
    folder = tmp_path_factory.mktemp("part")
    root, site = write_book(folder / "book"), shutil.copytree(whole, folder / "site")
    (root / "_config.yml").write_text((root / "_config.yml").read_text() + ON_PAGES)
    (site / "CNAME").write_text("mine")
    (folder / "class.yml").write_text("n: 0\n")  # which would stop the chapter that is left out
    assert build(folder, "second -f class.yml --no-solutions") == 0
    return site


def test_only_what_the_parameters_touch_is_run_again(whole):
    assert "level 0.75" in page(whole, "chapters/wald").text
    assert "as recorded" in page(whole, "chapters/second").text
    record = json.loads((whole / "slate-edition.json").read_text())
    assert record == {"wald": {"alpha": 0.25, "n": 4, "adjust": True}}


def test_boxes_figures_and_links_become_the_sites_own(whole):
    wald, second = page(whole, "chapters/wald"), page(whole, "chapters/second")
    links = {link.text: link["href"] for link in second.select("article section > p a")}
    assert links == {"Theorem 1.1": "wald.html#coverage", "Section 1.1": "wald.html#a-result"}
    title = wald.select_one("#coverage.result > .admonition-title")
    assert title.text == "Theorem 1.1: coverage"
    assert wald.select_one(".proof.dropdown a")["href"] == "references.html#lin2013"
    assert wald.select_one("#fig-line img")["alt"] == "It rises."
    assert "Figure 1.2. Two lines." in wald.select_one("#fig-lines").text
    assert "at least 5 units" in wald.select_one("h1 + .slate-run + .notice").text
    assert "42" in wald.select_one(".solution .cell_output").text
    assert "def wald_interval" in wald.select_one(".listing.dropdown").text
    assert not page(whole, "chapters/index").select(".note")


def test_no_file_goes_out_that_the_book_does_not_list(whole):
    assert not holding(whole, "Confidential")


def test_a_failed_build_leaves_the_edition_as_it_was(whole):
    built = contents(whole)
    (whole.parent / "failing.yml").write_text("n: 0\n")
    assert build(whole.parent, "failing.yml") == 1
    assert contents(whole) == built


def test_a_part_has_the_whole_books_numbers_and_no_link_to_the_rest(part):
    names = {path.stem for path in part.glob("chapters/*.html")}
    assert names == {"index", "second", "notation", "references"}
    second = page(part, "chapters/second")
    assert second.select_one("article h1").text.startswith("2. Another chapter")
    assert "By Theorem 1.1 in Section 1.1." in second.text
    assert not holding(part, "wald.html")
    assert "leaves out" in page(part, "chapters/index").select_one("h1 + .note").text


def test_no_solution_and_no_guide_is_left_from_the_earlier_edition(whole, part):
    assert "searchindex.js" in holding(whole, "secret") and holding(whole, "the guide")
    assert holding(part, "secret") == holding(part, "the guide") == []
    assert not holding(part, "teaching.html")
    assert (part / "CNAME").exists()


def test_only_an_edition_with_solutions_links_to_the_repository(whole, part):
    second = page(whole, "chapters/second")
    assert second.select_one(".extra_footer a[href='https://github.com/owner/book']")
    assert second.select_one(".slate-run a[href*=mybinder]")["href"] == (
        "https://mybinder.org/v2/git/https%3A%2F%2Fgithub.com%2Fowner%2Fbook/main"
        "?urlpath=lab/tree/chapters/second.ipynb"
    )
    assert holding(part, "owner/book") == holding(part, "owner%2Fbook") == []
    assert "executablebooks/jupyter-book" not in str(page(part, "chapters/second"))


def test_a_site_offers_its_own_chapters_with_the_classs_parameters_and_no_solutions(whole, part):
    offered = page(whole, "chapters/wald").select(".slate-run a[download]")
    wheel, notebook = (whole / "chapters" / unquote(link["href"]) for link in offered)
    for text in (notebook.read_text(), ZipFile(wheel).read("slate/_sources/chapters/wald.ipynb")):
        assert "alpha = 0.25" in str(text) and "secret" not in str(text)
    assert len(list(whole.rglob("*.ipynb"))) == 2
    assert [path.name for path in part.rglob("*.ipynb")] == ["second.ipynb"]
    (wheel,) = part.rglob("*.whl")  # the earlier edition's is gone
    archive = part / page(part, "search").select_one(".extra_footer a[download]")["href"]
    assert {wheel.name, "second.ipynb", "README.md"} <= set(ZipFile(archive).namelist())


def test_an_exercise_points_to_the_instructions_and_not_to_a_cell(whole):
    wald = page(whole, "chapters/wald")
    assert wald.select_one("#double .slate-try a")["href"] == "#run-this-chapter"
    assert not wald.select("#sum .slate-try") and len(wald.select("#run-this-chapter")) == 1
    assert "Not answered yet" not in wald.text and "twice 3" in wald.text


@pytest.mark.parametrize("name", ["chapters/second", "search", "genindex"])
def test_the_footer_finds_the_pdf_from_every_depth(part, name):
    address = page(part, name).select_one(".extra_footer a")["href"]
    assert ((part / name).parent / address).resolve() == (part / "slate.pdf").resolve()


@pytest.mark.parametrize(
    ("written", "kept"),
    [
        ("- One\n- **Teaching?** See [it](t.md).\n  More.\n- Three\n", "- One\n- Three\n"),
        ("| a |\n| [it](t.md#b) |\n| c |", "| a |\n| c |"),
        ("A.\n\nRead on. See\n[it](t.md). Then stop.\n\nB.", "A.\n\nRead on. Then stop.\n\nB."),
        ("See\n[another](u.md).\n", "See\n[another](u.md).\n"),
    ],
)
def test_what_points_to_the_guide_is_left_out(written, kept):
    assert drop_mentions(written, "t.md") == kept
