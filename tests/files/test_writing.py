"""The table for a paper says what is true of each outcome, and fits the page."""

import csv
import re
import subprocess
import sys
import warnings
from dataclasses import replace
from io import BytesIO, TextIOWrapper

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import statsmodels.formula.api as smf
from markdown_it import MarkdownIt
from python_calamine import CalamineWorkbook

import slate
from slate.analysis import digits
from slate.files.writing import write_table

ARMS = {"received": "w", "assigned": "z"}
RELEASED = (
    "outcome,estimate,std_error,pvalue,level,method,confidence_set,low,high,wald,far,vtf,"
    "outcome_effect,outcome_std_error,compliance,compliance_std_error,df,n,n_dropped,"
)


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    z, x = np.arange(400) % 2, rng.normal(size=400)
    w = 1 * (rng.random(400) < 0.1 + 0.5 * z)
    y = 10 + 2 * w + x + rng.normal(size=400)
    lost = np.where((z == 1) & (np.arange(400) < 120), np.nan, y)
    return pd.DataFrame({"z": z, "w": w, "x": x, "y": y, "lost": lost, "m": 1 + rng.random(400)})


def write(path, source, outcome, labels=None, settings=None, **reading):
    with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
        trial = slate.read_trial(source, outcome=outcome, missing="drop", **ARMS | reading)
        trial = replace(trial, labels=labels) if labels else trial
        fits = {name: trial.fit(name, **settings or {}) for name in trial.outcomes}
    write_table(trial, fits, path)
    return fits


def markdown(path):
    """The rows of the table, and its notes."""
    tokens = MarkdownIt().enable("table").parse(path.read_text(encoding="utf-8"))
    inline = [token for token in tokens if token.type == "inline"]
    texts = [(t.level, "".join(part.content for part in t.children)) for t in inline]
    cells = [text for level, text in texts if level > 1]
    notes = [text for level, text in texts if level == 1][1:]
    return [cells[k : k + 7] for k in range(7, len(cells), 7)], notes


def test_a_row_has_the_files_label_and_the_numbers_of_a_regression(data, tmp_path):
    labels = {"y": "Reading score", "w": "Attended"}
    pyreadstat.write_dta(data, str(tmp_path / "trial.dta"), column_labels=labels)
    fit = write(tmp_path / "t.md", tmp_path / "trial.dta", "y")["y"]
    (row,), (note,) = markdown(tmp_path / "t.md")

    on_y, on_w = (smf.ols(f"{name} ~ z", data).fit(cov_type="HC2") for name in "yw")
    (low, high), take_up = fit.wald.intervals[0], data.groupby("z").w.mean()
    assert row == [
        "Reading score",
        f"{on_y.params.Intercept:.3f}",
        f"{on_y.params.z:.3f} ({on_y.bse.z:.3f})",
        f"{on_y.params.z / on_w.params.z:.2f} ({fit.std_error:.2f})",
        f"[{low:.2f}, {high:.2f}]",
        "< 0.001",
        "400",
    ]
    assert f"(Attended) was {take_up[1]:.1%} in the treatment arm and {take_up[0]:.1%} in" in note
    assert f"F over 104.7 (here {on_w.tvalues.z**2:.1f})" in note
    assert "range" not in note and "missing" not in note


def test_notes_are_given_once_with_ranges_and_marks_where_outcomes_differ(data, tmp_path):
    labels = {"y": "Score", "lost": "Score", "x": "Age"}
    write(tmp_path / "t.md", data, ["y", "lost"], labels, covariates="x")
    rows, (common, attrition) = markdown(tmp_path / "t.md")

    assert [(row[0], row[-1]) for row in rows] == [("Score (y)", "400"), ("Score (lost) †", "340")]
    assert attrition.startswith("† Dropped 60 rows for missing values. The arms lost different")
    low, high = sorted(part.query("z == 1").w.mean() for part in (data, data.dropna()))
    assert f"was {low:.1%} to {high:.1%} in the treatment arm" in common
    assert "missing for 0.0% to 30.0% of the treatment arm and 0.0% of control" in common
    assert "A range in these notes is over the outcomes" in common
    assert [common.count(words) for words in ("Take-up", "robust F", "adjusted for Age")] == [
        1,
        1,
        1,
    ]


def test_a_table_that_mixes_the_two_sets_marks_the_guarded_rows(data, tmp_path):
    data = data.assign(rare=1.0 * (data.x > 1.7), y2=data.y**2)
    fits = write(tmp_path / "t.md", data, ["y", "rare", "y2"])
    rows, (common, marked) = markdown(tmp_path / "t.md")
    assert [row[0] for row in rows] == ["y", "rare †", "y2"]
    assert rows[1][4] == digits.whole_set(fits["rare"].guarded, digits.effect_scale(fits["rare"]))
    assert "otherwise, we report the two-stage set" in common
    assert marked.startswith("† We report the guarded set")


@pytest.mark.parametrize("ending", ["md", "tex"])
def test_the_notes_account_for_every_row_and_give_no_advice(data, tmp_path, ending):
    rows = data.index
    data = data.assign(
        arm=data.z.mask(rows >= 380, 2),
        b=rows // 20,
        m=data.m.mask((rows >= 40) & (rows < 47), 0),
        y=data.y.mask((rows < 20) & (data.z == 1)),
        w=data.w.mask(rows.isin([100, 101, 103])),
        g=np.where(rows == 200, "rare", "usual"),
    )
    reading = {"assigned": "arm", "treated": 1, "control": 0, "weights": "m", "na": "-99"}
    write(tmp_path / f"t.{ending}", data, "y", blocks="b", **reading)
    text = (tmp_path / f"t.{ending}").read_text(encoding="utf-8")
    counts = [int(n) for n in re.findall(r"(?:Left out|Dropped) (\d+) rows", text)]
    assert counts == [20, 7, 3, 20] and "have 400 rows" in text and str(400 - sum(counts)) in text
    assert "10 by taking out" in text and not re.search(r"\b(give|Give|na|slopes)\b", text)

    write(tmp_path / f"t.{ending}", data, "y", covariates="g", **reading)
    text = (tmp_path / f"t.{ending}").read_text(encoding="utf-8")
    assert "may be too small" in text and "Merge" not in text


def test_without_received_no_format_speaks_of_compliers(data, tmp_path):
    for name in ("t.md", "t.tex", "t.xlsx"):
        write(tmp_path / name, data.assign(y=1e4 * data.y), ["x", "y"], received=None)
    sheet = CalamineWorkbook.from_path(str(tmp_path / "t.xlsx")).get_sheet_by_name("Table")
    texts = [(tmp_path / name).read_text(encoding="utf-8") for name in ("t.md", "t.tex")]
    for text in (*texts, str(sheet.to_python())):
        assert "Effects of assignment" in text and not re.search("(?i)compli|take-up", text)
    low, high = smf.ols("I(1e4 * y) ~ z", data).fit(cov_type="HC2").conf_int().loc["z"]
    assert f"[{low:.0f}, {high:.0f}]" in texts[0]


def test_a_range_of_negative_numbers_keeps_its_signs(data, tmp_path):
    fits = write(tmp_path / "t.md", data.assign(w=1 - data.w), ["y", "lost"])
    low, high = sorted(fit.compliance for fit in fits.values())
    assert f"negative ({low:.3g} to {high:.3g})" in markdown(tmp_path / "t.md")[1][0]


def test_a_weighted_dose_is_not_called_take_up(data, tmp_path):
    settings = {"dose": True, "weights": data.m.to_numpy()}
    trial = slate.read_trial(data, outcome="y", **ARMS)
    trial = replace(trial, data=trial.data.assign(w=5000.0 * data.w))
    write_table(trial, {"y": trial.fit(**settings)}, tmp_path / "t.md")
    (row,), (note,) = markdown(tmp_path / "t.md")

    on_y, on_w = (smf.wls(f"{name} ~ z", data, weights=data.m).fit().params for name in "yw")
    assert row[1] == f"{on_y.Intercept:.3f}" and row[3].startswith(f"{on_y.z / on_w.z / 5000:.6f}")
    assert f"The mean dose (w) was {5000 * on_w.sum():.0f} in the treatment arm" in note
    assert "are weighted" in note and "one unit of it" in note and "Take-up" not in note


def test_rounding_never_hides_which_side_of_zero_a_set_ends_on(monkeypatch):
    monkeypatch.setattr(sys, "stdout", TextIOWrapper(BytesIO(), "ascii"))
    rays = slate.ConfidenceSet([(-np.inf, -3e12), (0.0004, np.inf)])
    assert digits.whole_set(rays, 0.5) == "(−∞, −3e+12] ∪ [0.0004, ∞)"


def test_spreadsheets_keep_their_columns_and_labels_stay_text(data, tmp_path):
    names = ["Score_x0020_1", "_x0041_x0042_"]
    data = data.rename(columns={"y": names[0], "lost": names[1], "x": "@x"})
    for name in ("t.xlsx", "t.csv"):
        fits = write(tmp_path / name, data, names, {names[1]: "=1+1"}, covariates="@x")
    header, *rows = csv.reader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())
    row = dict(zip(header, rows[1], strict=True))
    assert ",".join(header).startswith(RELEASED)
    assert (row["label"], row["covariates"], row["lost_treatment"]) == ("'=1+1", "'@x", "0.3")
    assert float(row["guarded_low"]) == fits[names[1]].guarded.intervals[0][0]
    assert "beyond chance" in row["notes"]

    book = CalamineWorkbook.from_path(str(tmp_path / "t.xlsx"))
    assert book.sheet_names == ["Results", "Notes", "Table"]
    results, table = (book.get_sheet_by_name(name).to_python() for name in ("Results", "Table"))
    assert results[0] == header and [row[0] for row in results[1:]] == names
    assert [row[0] for row in table[2:4]] == [names[0], "=1+1 †"]
    assert table[2][4] == pytest.approx(fits[names[0]].estimate)
    assert table[-1][0].startswith("† Dropped 60 rows")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.active.title == "Results" and book["Table"]["E3"].number_format == "#,##0.000"
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]


LONG_NAMES = [
    "Household's total monthly consumption, in 2019 rupees (winsorized at 99%)",
    "hh_total_monthly_consumption_per_capita_wins_endline",
    "WOMENWHOWORKEDFORWAGESLASTMONTH" * 2,
    "y",
]


def awkward_table(data, path, outcomes):
    """Long names, huge and tiny numbers, two rays, and for the most outcomes a page of notes."""
    rng = np.random.default_rng(outcomes)
    data["weak"] = data.w.sample(frac=1, random_state=1).to_numpy() * 37.5
    columns = {
        f"y{k}": (data.y + 3 * data.z * (k % 2)).mask(rng.random(400) < data.z * (k % 3) / 9)
        * [-1, 1e-12, 3e7, 1e13, 1e-4][k % 5]
        for k in range(outcomes)
    }
    labels = {name: f"{LONG_NAMES[k % 4]} row{k}end" for k, name in enumerate(columns)}
    covariates = {f"x{k}": rng.normal(size=400) for k in range(40 if outcomes > 25 else 1)}
    labels |= {name: f"{LONG_NAMES[0]} {LONG_NAMES[1]} {name}end" for name in covariates}
    if outcomes > 25:
        labels["y3"] = f"{LONG_NAMES[0] * 20} row3end"
    table = data.join(pd.DataFrame(columns | covariates))
    with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
        trial = slate.read_trial(
            table, outcome=list(columns), covariates=list(covariates), missing="drop", **ARMS
        )
        trial = replace(trial, labels=labels, data=trial.data.assign(w=data.weak, m=data.m))
        fits = {name: trial.fit(name, dose=True, weights="m") for name in columns}
    write_table(trial, fits, path)
    assert outcomes == 1 or any(len(fit.guarded.intervals) == 2 for fit in fits.values())
    return [f"row{k}end" for k in range(outcomes)] + [f"{name}end" for name in covariates]


@pytest.mark.tex
@pytest.mark.parametrize("outcomes", [1, 6, 25, 300])
def test_any_number_of_outcomes_fits_the_page_with_only_booktabs(data, tmp_path, outcomes):
    expected = awkward_table(data, tmp_path / "my table.tex", outcomes)
    for options in ("10pt", "11pt,a4paper", "12pt", "twocolumn"):
        (tmp_path / "paper.tex").write_text(
            rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
            r"See Table~\ref{tab:my-table}. \input{my table}\end{document}"
        )
        for _ in range(2):
            command = ["pdflatex", "-halt-on-error", "paper"]
            subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        log = (tmp_path / "paper.log").read_text(errors="replace")
        assert "Overfull" not in log and "Warning" not in log, options
        page = subprocess.check_output(["pdftotext", "-raw", tmp_path / "paper.pdf", "-"])
        text = "".join(page.decode().split()).replace("-", "")
        assert [words for words in expected if text.count(words) != 1] == []
        assert "SeeTable1." in text and "Table2" not in text
        assert text.count("Themeandose") == text.count("areweightedby") == 1


def test_ten_outcomes_are_one_float(data, tmp_path):
    columns = {f"y{k}": (data.lost if k % 2 else data.y) ** (k % 5 + 1) for k in range(10)}
    table = data.assign(**columns, b=data.index // 40)
    write(tmp_path / "t.tex", table, list(columns), covariates="x", blocks="b", weights="m")
    assert (tmp_path / "t.tex").read_text().count(r"\begin{table*}") == 1
