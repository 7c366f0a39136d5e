import shutil

import nbformat
import pytest
from tiny_book import contents

from slate import InputError
from slate.cli import main
from slate.publishing.catalog import chapters, with_defaults
from slate.publishing.parameters import by_chapter, read_parameters, typed


def test_chapters_are_listed_in_order_with_defaults_and_meanings(root, capsys):
    assert main(["chapters"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[:5] == [
        "wald: The Wald interval",
        "alpha = 0.05 level, as in α",
        "n = 200 units",
        "covariates = ['age', 'ward'] Columns to adjust for, by name",
        "label = 'a # b' what means treatment",
    ]
    assert lines[-2] == "second: Another chapter"


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("alpha", "1e-2", 0.01),
        ("alpha", "None", None),
        ("n", "1e4", 10_000),
        ("label", "1", "1"),
        ("label", "None", "None"),
        ("covariates", "age", ["age"]),
        ("covariates", "home town, 2019,no", ["home town", "2019", "no"]),
        ("covariates", "['a, b', 'none']", ["a, b", "none"]),
        ("covariates", "[]", []),
        ("shares", "(0.1, 1)", [0.1, 1.0]),
        ("file", "my data.csv", "my data.csv"),
        ("file", "no", "no"),
        ("file", "3", 3),
        ("file", "[a, 2]", ["a", 2]),
        ("adjust", "true", True),
    ],
)
def test_values_take_the_type_of_their_default(root, name, text, value):
    assert repr(typed({name: text}, chapters(root)["wald"])) == repr({name: value})


def test_a_section_overrides_shared_values(root, tmp_path):
    file = tmp_path / "class.yml"
    file.write_text("n: 50\nlabel: no\nalpha: 1e-1\nsecond:\n  n: 7\n")
    assert by_chapter(read_parameters(file), chapters(root)) == {
        "wald": {"n": 50, "label": "no", "alpha": 0.1},
        "second": {"n": 7},
    }
    with pytest.raises(InputError, match="Did you mean 'alpha'"):
        by_chapter({"alfa": "0.1"}, chapters(root))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run walt", "Did you mean 'wald'"),
        ("run wald -p alfa 0.1", "Did you mean 'alpha'"),
        ("run wald -p alpha high", "like 0.05"),
        ("run wald -p adjust maybe", "like False"),
        ("run wald -o out.pdf", ".html or .ipynb"),
        ("run wald -o book/chapters/wald.ipynb", "the book's sources"),
        ("run wald -o bad.yml/out.html", "not a folder"),
        ("run wald -f absent.yml", "absent.yml"),
        ("run wald -f bad.yml", "line 2"),
        ("build -o book", "holds other files"),
        ("build walt -o site", "Did you mean 'wald'"),
        ("build absent.yml wald -o site", "absent.yml"),
        ("pdf teaching --no-solutions -o book.pdf", "do not name it"),
        ("students book/chapters", "the book's sources"),
        ("students class walt", "Did you mean 'wald'"),
        ("answers key.pdf", "ending in .html"),
        ("answers key.html second", "no solutions"),
        ("figures bad.yml/slides", "not a folder"),
        ("preview notaton", "Did you mean 'notation'"),
    ],
)
def test_mistakes_are_refused_in_one_line(root, tmp_path, capsys, command, message):
    (tmp_path / "bad.yml").write_text("n: 1\nalpha: : 2\n")
    before = contents(tmp_path)
    assert main(command.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert contents(tmp_path) == before


def test_a_rerun_uses_the_parameters_and_the_callers_folder(root, tmp_path):
    (tmp_path / "{mine}.txt").write_text("found")
    (tmp_path / "p.yml").write_text("alpha: 0.2\nn: 4\nfile: '{mine}.txt'\n")
    label = 'é"\\\n'
    options = ["-f", "p.yml", "-p", "alpha", "0.5", "-p", "label", label, "-o", "new/out.ipynb"]
    assert main(["run", "wald", *options]) == 0
    cells = nbformat.read(tmp_path / "new" / "out.ipynb", 4).cells
    assert cells[4].outputs[0].text == f"level 0.5 {label!r} 0.25 found\n"


def test_a_failed_run_keeps_the_earlier_output(root, tmp_path, capsys):
    (tmp_path / "wald.html").write_text("earlier")
    assert main(["run", "wald", "-p", "n", "0"]) == 1
    assert (tmp_path / "wald.html").read_text() == "earlier"
    (line,) = capsys.readouterr().err.splitlines()
    assert "ZeroDivisionError" in line


@pytest.mark.slow
def test_the_single_page_works_alone_in_a_browser(root, tmp_path):
    chromium = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    playwright = pytest.importorskip("playwright.sync_api")
    assert (
        main(["run", "wald", "-p", "adjust", "yes", "-p", "n", "4", "-p", "label", "<u>$x$</u>"])
        == 0
    )
    address, events = (tmp_path / "wald.html").as_uri(), []
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(address)
        page.wait_for_selector("blockquote mjx-container svg")
        assert page.locator(".math:not(:has(svg)), [data-mjx-error], u").count() == 0
        assert "'<u>$x$</u>'" in page.inner_text(".cell_output")
        assert "Recall the other chapter and the notation." in page.inner_text("article")
        assert "written for at least 5 units" in page.inner_text("h1 + .notice")
        assert "By Theorem 1.1 and (1.1), we" in page.inner_text("article")
        assert "Agnostic notes" in page.inner_text("p:has(#lin2013)")
        assert page.locator("a[href]:not([href^='#'])").count() == 0
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 3

        assert not page.get_by_text("The secret is").is_visible()
        page.locator(".solution > summary").first.press("Enter")
        assert page.get_by_text("The secret is").is_visible()
        page.locator("input[type=range]").press("ArrowRight")
        assert page.inner_text(".slate-slider output") == "-1"
    assert [event for event in events if not event.startswith("data:")] == [address]


@pytest.mark.parametrize(
    "values",
    [
        {"alpha": float("inf"), "n": -3, "label": "é'\\\n# x", "file": {"a": [1, None]}},
        {"covariates": [], "shares": [0.5], "adjust": True},
    ],
)
def test_a_classs_values_become_the_defaults_and_keep_their_meanings(root, values):
    before, path = chapters(root)["wald"].parameters, root / "chapters/wald.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells[1].source = with_defaults(notebook.cells[1].source, values)
    nbformat.write(notebook, path)
    wanted = {k: old._replace(default=values.get(k, old.default)) for k, old in before.items()}
    assert chapters(root)["wald"].parameters == wanted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wald:\n  n: 5\nn: 3\nwald:\n  alpha: 0.1\n", "'wald' is given a second time at line 4"),
        ("n: 5\nalpha: 0.1\n'n': 5\n", "'n' is given a second time at line 3"),
        ("wald: {n: 5, n: 6}\n", "'n' is given a second time at line 1"),
        ("wald: {n: 5}\nwald.ipynb: {alpha: 0.1}\n", "two sections"),
    ],
)
@pytest.mark.parametrize("command", ["run wald", "students class", "build -o site"])
def test_a_repeated_key_is_refused(root, tmp_path, capsys, command, text, message):
    (tmp_path / "class.yml").write_text(text)
    assert main([*command.split(), "-f", "class.yml"]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("content", [b"", b"{}", b"[]", b"\xff"])
def test_a_listed_notebook_that_is_damaged_is_named(root, capsys, content):
    (root / "chapters/second.ipynb").write_bytes(content)
    assert main(["students", "class"]) == 1
    assert "second.ipynb cannot be read" in capsys.readouterr().err
