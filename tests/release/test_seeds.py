"""A seed redraws what 617bed2 and dc52291 drew, however untidy the design's columns are.

The digests are printed by running this file with either release first on the path.
"""

import hashlib
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import slate

N = 48
LABELS = {
    "letter case": ["Lyon", "LYON", "Pune", "pune"],
    "spaces": ["St Paul", "St  Paul", "St Paul ", "Pune"],
    "accents": ["Köln", "Ko\u0308ln", "Lyon", "Pune"],
    "number and text": [7, "7", "a", "b"],
    "whole decimals": ["7", "7.0", "8", "9"],
    "leading zeros": ["01", "1", "02", "2"],
    "marks of missing": ["NA", ".", "n/a", "Pune"],
    "decimals as text": ["1.5", "2.5", "10", "4"],
    "ticked options": ["1,2", "1,3", "2,3", "1"],
    "amounts": ["$5", "$10", "$20", "$80"],
    "truths": ["true", "false", "True", "FALSE"],
    "tidy": ["d", "c", "b", "a"],
}
DESIGNS = {
    "blocks": slate.Blocked,
    "clusters": slate.Clustered,
    "balance": lambda column: slate.Rerandomized(column, 0.2),
}
RELEASED = {
    "letter case": "0f87066d678a",
    "spaces": "26bce7d4b750",
    "accents": "fdd13239792e",
    "number and text": "10fd90b90299",
    "whole decimals": "2836860a24be",
    "leading zeros": "2836860a24be",
    "marks of missing": "2836860a24be",
    "decimals as text": "2836860a24be",
    "ticked options": "2836860a24be",
    "amounts": "2836860a24be",
    "truths": "a3fd2fef3f02",
    "tidy": "2836860a24be",
}


def column(name):
    cells = [LABELS[name][k] for k in np.repeat(range(4), [8, 10, 14, 16])]
    return [cells[row * 5 % N] for row in range(N)]


def draws(name, kind):
    """From each way to give a column."""
    cells, design = column(name), DESIGNS[kind]
    series = pd.Series(cells, name="x", dtype=object)
    tables = [series.to_frame(), series.astype("category").to_frame()]
    tables.append(pl.DataFrame({"x": list(map(str, cells))}))
    if name != "number and text":
        with warnings.catch_warnings(action="ignore"):
            tables.append(slate.select_columns(tables[0], "x"))
    for table in tables:
        if kind != "clusters" or len(set(table["x"])) > 3:  # an arm needs two clusters
            yield slate.assign(table, design=design("x"), size=5, rng=1)
    yield slate.assign(N, design=design(cells), size=5, rng=1)


def digest(name):
    with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
        drawn = [each for kind in DESIGNS for each in draws(name, kind)]
    return hashlib.sha256(np.array(drawn, np.uint8).tobytes()).hexdigest()[:12]


@pytest.mark.parametrize("name", LABELS)
def test_a_seed_redraws_the_released_assignment(name):
    assert digest(name) == RELEASED[name]


@pytest.mark.parametrize(
    ("name", "kind", "difference"),
    [
        ("letter case", "blocks", "read 'Lyon', 'LYON' as one label"),
        ("number and text", "clusters", "read 7, '7' as one label"),
        ("marks of missing", "blocks", r"read '\.' as missing"),
        ("decimals as text", "balance", "read it as numbers"),
        ("ticked options", "balance", "refuse it.*ticked"),
    ],
)
def test_a_draw_says_where_the_analysis_would_differ(name, kind, difference):
    with pytest.warns(slate.SlateWarning, match=f"An analysis would {difference}"):
        slate.assign({"x": column(name)}, design=DESIGNS[kind]("x"))


def test_counts_go_by_the_labels_as_written():
    cells, counts = column("letter case"), {"Lyon": 1, "LYON": 2, "Pune": 3, "pune": 4}
    with pytest.warns(slate.SlateWarning):
        assigned = slate.assign(N, counts, design=slate.Blocked(cells))
    assert pd.Series(assigned).groupby(cells).sum().to_dict() == counts


@pytest.mark.parametrize(("slip", "error"), [("forty", "'forty'"), ("NA", "missing")])
def test_a_word_among_numbers_is_still_refused(slip, error):
    ages = [slip, *["18.5", "30", "41"] * 9]
    with pytest.raises(slate.InputError, match=error):
        slate.assign({"age": ages}, design=slate.Rerandomized("age"))


@pytest.mark.parametrize("labels", [LABELS["letter case"], ["1", "2", "NA", "3"]])
def test_a_population_keeps_its_labels_as_written(labels):
    base, cells = slate.example_population(N, 0.7, rng=0), labels * (N // 4)
    with pytest.warns(slate.SlateWarning, match="exactly as written"):
        population = slate.Population(base.outcome, base.received, {"x": cells})
    assert population.covariates.x.tolist() == cells


if __name__ == "__main__":
    print({name: digest(name) for name in LABELS})
