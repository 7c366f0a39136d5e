"""Inputs that would give a wrong number in silence, and clean inputs that must stay quiet."""

import re
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import slate
from slate import InputError, SlateWarning
from slate.analysis import checks
from slate.inputs.columns import Column

COLUMNS = {"outcome": "y", "received": "w", "assigned": "z"}
N = 400
ROWS = np.arange(N)


def clean(seed=0):
    rng = np.random.default_rng(seed)
    z, x = rng.permutation(ROWS % 2), rng.normal(size=N)
    w = 1.0 * z * (x + rng.normal(size=N) > -0.5)
    return pd.DataFrame({"x": x, "z": z, "w": w, "y": x + 2 * w + rng.normal(size=N)})


def quietly(table, **options):
    with warnings.catch_warnings(action="ignore", category=SlateWarning):
        return slate.late(table, **COLUMNS | options)


def flagged(values):
    found = checks.outliers([Column("x", None, 1.0 * values)], np.arange(len(values)) % 2 == 1)
    return [finding.text for finding in found]


RNG = np.random.default_rng(3)
CLEAN_COLUMNS = {
    "scale": RNG.integers(0, 11, N),
    "yes or no": RNG.integers(0, 2, N),
    "rare event": ROWS % 50 == 0,
    "age": RNG.integers(18, 80, N),
    "earnings": RNG.gamma(3, 8000, N).round() * (RNG.random(N) < 0.8),
    "spending": RNG.lognormal(4, 0.7, N) * (RNG.random(N) < 0.1),
    "change": RNG.normal(0, 4, N).round(),
    "worse, same or better": RNG.integers(-1, 2, N),
    "dose, mostly none": RNG.integers(10, 13, N) * (RNG.random(N) < 0.35),
    "dose, seldom none": RNG.integers(10, 13, N) * (RNG.random(N) < 0.9),
    "a dose for each arm": np.where(ROWS % 2, 40 + ROWS % 3, 1 + ROWS % 3 // 2)[:-1],
    "long tail": np.r_[RNG.lognormal(0, 0.3, N), 40, 53, 71, 125, 310],
    "two groups": RNG.normal(size=N) + 100 * (ROWS < 100),
}


@pytest.mark.parametrize("name", CLEAN_COLUMNS)
def test_an_ordinary_column_has_no_far_value(name):
    assert not flagged(CLEAN_COLUMNS[name])


@pytest.mark.parametrize("share", [0.02, 0.3])
@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("earnings", [-99, -98]),
        ("earnings", [-9, -8, -1]),
        ("age", [-1]),
        ("age", [-3, -2, -1]),
        ("age", [996, 997, 998, 999]),
        ("scale", [66, 77, 88, 99]),
        ("scale", [-99, 97, 98, 99, 999]),
        ("yes or no", [-9, 99]),
        ("yes or no", [99, 9999]),
        ("rare event", [9]),
    ],
)
def test_codes_are_named_together_however_many_there_are(name, codes, share):
    values, count = 1.0 * CLEAN_COLUMNS[name], int(share * N)
    values[1 : count + 1] = np.resize(codes, count)
    (text,) = flagged(values)
    assert f"x, {', '.join(map(str, codes))} (in {count} rows)" in text


def test_a_sample_of_rows_clears_no_column_that_has_far_values():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(300):
        n = rng.choice([30, 300, 5000])
        matrix = rng.normal(rng.choice([0, 50]), 5, (n, 2)).round(rng.choice([0, 3]))
        codes = rng.choice([-99, -9, 30, 99, 150, 999, np.nan], rng.integers(3))
        matrix[rng.choice(n, len(codes), replace=False), 1] = codes
        values = matrix[~np.isnan(matrix[:, 1]), 1]
        has_far = len(checks._apart(values)) + len(checks._negative_codes(values)) > 0
        assert len(flagged(matrix)) == has_far
        seen.add(has_far)
    assert seen == {True, False}


@pytest.mark.parametrize("missing", ["raise", "drop"])
@pytest.mark.parametrize("controls", ["blank", "filled", "some treated"])
@pytest.mark.parametrize("dose", [False, True])
def test_an_attendance_list_is_never_cut_down_to_those_who_attended(missing, controls, dose):
    table = clean()
    if controls == "some treated":
        table["w"] = np.maximum(table.w, ROWS % 9 == 0)
    table["w"] *= 1 + ROWS % 3 * dose
    listed = table.assign(
        w=table.w.where((table.w > 0) | ((table.z == 0) & (controls == "filled")))
    )
    options = {"missing": missing, "dose": dose}
    with pytest.raises(InputError, match='undo the randomization.*received_control=""'):
        slate.late(listed, **COLUMNS, **options)
    mended = slate.read_trial(listed, **COLUMNS, **options, received_control="").fit()
    assert mended.estimate == pytest.approx(slate.late(table, **COLUMNS, dose=dose).estimate)


def test_rows_without_take_up_get_one_sentence_and_no_warning_of_attrition():
    table = clean()
    table.loc[(table.z == 1) & (ROWS < 120), "w"] = np.nan
    (note,) = quietly(table, missing="drop").notes
    assert f"Dropped {table.w.isna().sum()} rows with an outcome but no take-up" in note
    assert 'received_control=""' in note
    with pytest.raises(InputError, match='received_control=""'):
        slate.late(table, **COLUMNS)


def test_a_few_lost_records_of_take_up_do_not_stop_an_arm_that_complied_in_full():
    table = clean().assign(w=lambda t: t.z.mask(t.z.cumsum().le(2) & (t.z == 1)))
    (note,) = quietly(table, missing="drop").notes
    assert note.startswith("Dropped 2 rows with an outcome but no take-up")


def test_the_advice_on_codes_spares_the_other_columns():
    table = clean().assign(y=np.r_[66, 77, 88, 99, ROWS[4:] % 11], x=60 + ROWS % 20)
    (note,) = quietly(table, covariates="x").notes
    advice = re.search(r'na="(.*)"', note)[1]
    with pytest.warns(SlateWarning):
        trial = slate.read_trial(table, **COLUMNS, covariates="x", na=advice, missing="drop")
    assert len(trial.rows()) == N - 4


def test_a_dose_that_nobody_lacks_may_have_gaps():
    table = clean().assign(w=lambda t: (10 + t.w + ROWS % 4).mask(ROWS < 6))
    assert quietly(table, missing="drop", dose=True).n == N - 6


def test_counts_given_as_weights_draw_a_warning_and_other_whole_weights_a_line():
    trial = slate.datasets.improve().set_axis(["z", "w", "y"], axis=1)
    cells = trial.value_counts().reset_index()
    with pytest.warns(SlateWarning, match="each row is one unit, and not a count"):
        slate.late(cells, **COLUMNS, weights="count")
    counts = trial[["z", "y"]].value_counts().reset_index()
    with pytest.warns(SlateWarning, match="not a count"):
        slate.late(counts, outcome="y", assigned="z", weights="count")
    expanded = slate.late(cells.loc[cells.index.repeat(cells["count"])], **COLUMNS)
    assert expanded.std_error == pytest.approx(0.0954707364)
    for table in (clean(), trial[::5].assign(x=np.sin(np.arange(101)))):
        size = 1 + np.arange(len(table)) % 4
        fit = slate.late(table, **COLUMNS, covariates="x", weights=size)
        assert "not a count" in " ".join(str(fit).split())
    assert "count" not in str(slate.late(clean(), **COLUMNS, weights=1.5 + ROWS % 4))


@pytest.mark.parametrize("missing", ["raise", "drop"])
def test_people_without_an_outcome_are_lost_though_their_weight_is_zero(missing):
    table = clean().sort_values("z", ignore_index=True)
    lost = (ROWS < 16) | (ROWS >= 330)
    table = table.assign(y=table.y.mask(lost), k=np.where(lost, 0, 1.1 + 0.4 * table.z))
    fit = quietly(table, weights="k", missing=missing)
    assert fit.to_dict()["share_lost"] == {"control": 0.08, "treatment": 0.35}
    assert "lost 35.0% of its units" in fit.notes[-1] and fit.n_dropped == 86


@pytest.mark.parametrize(("lost", "is_warned"), [(32, False), (36, True)])
def test_unequal_losses_are_tested_at_the_5_percent_level(lost, is_warned):
    table = clean().sort_values("z", ignore_index=True)
    gone = (ROWS < 20) | (N - lost <= ROWS)
    p = stats.ttest_ind(gone[:200], gone[200:], equal_var=False).pvalue
    assert 0.01 < p < 0.1 and (p < 0.05) == is_warned
    notes = quietly(table.assign(y=table.y.mask(gone)), missing="drop").notes
    assert ("beyond chance" in notes[-1]) == is_warned


@pytest.mark.parametrize("gaps", [1, 2, 3, 5])
@pytest.mark.parametrize("seed", range(3))
def test_indicating_a_few_gaps_is_quiet(gaps, seed):
    table = clean(seed).assign(g=np.array(["a", "b", "c"])[ROWS % 3], x2=np.sin(ROWS))
    for start, name in enumerate(["x", "g", "x2"]):
        table[name] = table[name].mask((start <= ROWS) & (start + gaps > ROWS))
    assert not slate.late(table, **COLUMNS, covariates=["x", "g", "x2"], missing="indicate").notes


def test_indicating_still_warns_of_the_users_own_covariates_and_of_gaps_in_one_arm():
    table = clean().assign(g=np.where(ROWS == 7, "rare", "usual"))
    one_gap = table.assign(x=table.x.mask(ROWS == 0))
    assert "lacks 'rare'" in quietly(one_gap, covariates=["x", "g"], missing="indicate").notes[0]
    in_one_arm = table.assign(x=table.x.mask((table.z == 1) & (ROWS < 100)))
    assert "is constant" in quietly(in_one_arm, covariates="x", missing="indicate").notes[0]


def test_assignment_may_lower_a_dose_and_reversed_take_up_is_not_called_weak():
    table = clean()
    lowered = slate.late(table.assign(w=24 - 8 * table.w + ROWS % 3), **COLUMNS, dose=True)
    assert not lowered.notes and "weak" not in str(lowered) and lowered.compliance < 0
    (note,) = quietly(table.assign(w=1 - table.w)).notes
    assert "may be reversed" in note and "weak" not in note


def test_a_set_with_no_possible_effect_draws_a_caution():
    cells = [(1, 1, 1)] * 5 + [(1, 0, 1)] * 45 + [(1, 0, 0)] * 50
    cells += [(0, 1, 1)] + [(0, 0, 1)] * 25 + [(0, 0, 0)] * 74
    table = pd.DataFrame(cells, columns=["z", "w", "y"])
    for scale in (1, 100):
        fit = slate.late(table.assign(y=scale * table.y), **COLUMNS)
        assert not any(t in fit.recommended for t in np.linspace(-scale, scale, 99))
        assert any(f"between −{scale} and {scale}" in text for text in fit.cautions)
    assert not slate.late(table.assign(y=np.arange(200) % 2), **COLUMNS).cautions


def test_rounding_error_tips_neither_the_possible_effects_nor_the_effective_size():
    z, w = np.repeat([1, 1, 0], [4, 31, 36]), np.repeat([1, 0, 1], [4, 31, 36])
    assert not any("lies between" in text for text in quietly({"y": w, "w": w, "z": z}).cautions)
    fit = slate.late(outcome=np.arange(40) // 10 % 2, assigned=np.arange(40) < 20)
    assert fit.effective_size == 20 and fit.recommended == fit.wald


def test_assign_counts_the_assignments_that_pass_a_strict_rule():
    x = np.random.default_rng(0).normal(size=(8, 3))
    precision, passing = np.linalg.inv(np.cov(x.T) / 2), 0
    for treated in combinations(range(8), 4):
        gap = x[list(treated)].mean(axis=0) - np.delete(x, treated, axis=0).mean(axis=0)
        passing += gap @ precision @ gap <= stats.chi2.ppf(0.2, 3)
    clusters = np.repeat(range(8), 10)
    for n, design in (
        (8, slate.Rerandomized(x, 0.2)),
        (80, slate.Rerandomized(x[clusters], 0.2, clusters=clusters)),
    ):
        with pytest.warns(SlateWarning, match=f"passes only {passing} assignments"):
            slate.assign(n, design=design, rng=0)
    assert slate.assign(80, design=slate.Rerandomized(x[clusters]), rng=0).sum() == 40


def test_every_entry_point_warns_of_weights_in_pooled_blocks_at_the_callers_line():
    blocks = ROWS // 8
    table = clean().assign(z=1 * (3 + blocks % 3 > ROWS % 8), k=1.5 + np.sin(ROWS))
    given = {"received": "z", "assigned": "z", "weights": "k", "design": slate.Blocked(blocks)}
    for function, more in (
        (slate.late, {"outcome": "y"}),
        (slate.randomization_set, {"outcome": "y", "draws": 99, "rng": 0}),
        (slate.compliers, {}),
    ):
        with pytest.warns(SlateWarning, match="non-response") as caught:
            function(table, **given, **more)
        assert [warning.filename for warning in caught] == [__file__]
