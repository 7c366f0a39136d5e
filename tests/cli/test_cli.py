import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import slate
from slate.cli import main

COLUMNS = {"outcome": "y", "received": "w", "assigned": "z"}
FLAGS = [f"--{role}={name}" for role, name in COLUMNS.items()]


@pytest.fixture
def trial():
    rng = np.random.default_rng(0)
    z, x = np.arange(120) % 2, rng.normal(size=120)
    w = z * (rng.random(120) < 0.7)
    y = w + x + rng.normal(size=120)
    table = pd.DataFrame({"z": z, "w": w, "y": y, "x": x, "ward": np.arange(120) // 40})
    table["home"], table["size"] = table.index // 4 * 2 + z, 1 + table.index % 3
    return table.assign(hours=w * table["size"], age=np.where(x > 1, np.nan, table.index % 7))


@pytest.fixture
def analyze(tmp_path, capsys):
    def analyze(table, options=""):
        table.to_csv(tmp_path / "trial.csv", index=False)
        try:
            status = main(["analyze", str(tmp_path / "trial.csv"), *FLAGS, *options.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return analyze


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("", {}),
        ("--covariates x ward --variance hc3", {"covariates": ["x", "ward"], "variance": "HC3"}),
        ("--alpha 0.1 --gamma 0.01 --p-plus 0.65", {"alpha": 0.1, "gamma": 0.01, "p_plus": 0.65}),
        ("--blocks ward", {"design": slate.Blocked("ward")}),
        ("--blocks ward --slopes within", {"design": slate.Blocked("ward", slopes="within")}),
        ("--weights size", {"weights": "size"}),
        ("--received hours --dose", {"received": "hours", "dose": True}),
        ("--covariates age --missing indicate", {"covariates": "age", "missing": "indicate"}),
        (
            "--rerandomized x --acceptance 0.99 --blocks ward --clusters home",
            {"design": slate.Rerandomized(["x"], 0.99, blocks="ward", clusters="home")},
        ),
        ("--rerandomized x --acceptance 0.99", {"design": slate.Rerandomized(["x"], 0.99)}),
        (
            "--rerandomized x --threshold 6 --far direct",
            {"design": slate.Rerandomized(["x"], threshold=6), "far": "direct"},
        ),
    ],
)
def test_options_reach_the_library(analyze, trial, options, settings):
    status, out, err = analyze(trial, f"--json {options}")
    assert (status, err) == (0, "")
    expected = slate.late(trial, **COLUMNS | settings).to_dict()
    found = json.loads(out)
    assert found.pop("reading")[2] == "'z': 0 and 1 (60 ones, 60 zeros); none missing"
    assert found == expected | {"coding": [], "left_out": {}}


def test_labels_letter_case_and_categories(analyze, trial):
    saved = trial.assign(z=trial.z.map({1: "A", 0: "B"}), w=2 - trial.w).rename(columns=str.upper)
    options = "--treated a --received-treated 1 --covariates Ward --categorical ward"
    fit = slate.late(trial.astype({"ward": "category"}), **COLUMNS, covariates=["ward"])
    status, out, err = analyze(saved, options)
    said = (
        "Assigned to treatment: 'z' is 'A', as against 'B'.\nTreated: 'w' is '1', as against '2'.\n"
    )
    assert (status, err) == (0, "") and said in out
    reading, summary = out.split("\n\n", 1)
    assert reading.endswith("'Ward': 3 labels ('0', '1', '2'); none missing")
    assert summary.replace(said, "") == f"{fit}\n"


def test_json_is_strict_when_the_result_is_undefined(analyze, trial):
    _, out, err = analyze(trial.assign(w=0), "--json")
    result = json.loads(out, parse_constant=pytest.fail)
    assert (result["estimate"], result["wald"]) == (None, [[None, None]])
    assert err == f"slate: warning: {result['notes'][0]}\n"


def test_warnings_from_the_reader_and_the_fit_are_lines_and_notes(analyze, trial):
    trial.loc[0, "y"] = np.nan
    saved = pd.concat([trial, pd.DataFrame({"z": ["Total"]})])
    _, out, err = analyze(saved, "--missing drop --json")
    result = json.loads(out)
    assert (result["n"], len(result["notes"])) == (119, 2)
    assert err.splitlines() == [f"slate: warning: {note}" for note in result["notes"]]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"y": [np.nan, 1] * 60}, "", "--missing drop"),
        ({"z": ["A", "B"] * 60}, "", "--treated VALUE"),
        ({"w": [1, 2] * 60}, "", "--received-treated VALUE"),
        ({"x": [1, 2, "3+"] * 40}, "--covariates x", "--categorical"),
        ({}, "--covariates wards", "Did you mean 'ward'"),
        ({}, "--covariates Y", "also the outcome"),
        ({}, "--categorical ward", "--covariates"),
        ({}, "--acceptance 0.1", "--rerandomized"),
        ({"w": [0, 2, 0, 5] * 30}, "", "give --dose."),
        ({"w": [np.nan, 1] * 60}, "--missing drop", "--untreated-controls"),
        ({}, "--missing indicate", "none are given"),
        ({}, "--weights x", "negative"),
        ({}, "--alpha 95", "(0, 1)"),
        ({}, "--alpha high", "--alpha"),
    ],
)
def test_an_error_is_one_line_with_the_fix(analyze, trial, change, options, message):
    status, out, err = analyze(trial.assign(**change), options)
    assert (status > 0, out, err.count("\n")) == (True, "", 1)
    assert message in err


def test_several_outcomes_are_one_table_and_nothing_is_said_twice(analyze, trial):
    x = trial.x.mask(trial.index < 3)
    trial = trial.assign(x=x, a=trial.y + 1, b=trial.y.mask(trial.index == 50, 999))
    status, out, err = analyze(trial, "--outcome a b --covariates x --missing drop")
    assert status == 0 and out.count("Effect on compliers") == 1
    assert [line.split()[0] for line in out.splitlines() if line.endswith(" 117")] == [
        "y",
        "a",
        "b",
    ]
    dropped, far = err.splitlines()
    assert dropped.startswith("slate: warning: Dropped 3 rows") and "For 'b': In outcome" in far
    assert "Dropped" not in out and "far from" not in out
    _, out, err = analyze(trial, "--covariates x --missing drop")
    assert (out + err).count("Dropped 3 rows") == 1


def test_control_characters_never_reach_the_terminal(analyze, trial):
    _, _, err = analyze(trial.assign(z=["\x1b[31mA", "B\u202e"] * 60), "--covariates x")
    assert err.strip().isprintable() and r"\x1b[31mA" in err
    _, _, err = analyze(trial, "--\x1b[2J")
    assert err.strip().isprintable() and r"\x1b[2J" in err


def test_an_unbounded_set_prints_in_an_ascii_terminal(trial, tmp_path):
    trial.assign(w=trial.index // 2 % 2).to_csv(tmp_path / "trial.csv")
    done = subprocess.run(
        [sys.executable, "-m", "slate", "analyze", tmp_path / "trial.csv", *FLAGS],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=False,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0
    assert "(-inf, " in done.stdout


def test_book_commands_name_the_extra_that_they_need(monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, "slate.publishing.parameters", raising=False)
    monkeypatch.setitem(sys.modules, "yaml", None)
    assert main(["run", "wald"]) == 1
    assert 'pip install ".[book]"' in capsys.readouterr().err
