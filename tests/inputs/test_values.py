"""`late` reads a table as `read_trial` does, and points out what looks wrong in it."""

import numpy as np
import pandas as pd
import pytest
from saved_trials import COLUMNS, POOLED, WITHIN_BLOCKS, D, blocks, read

import slate
from slate import InputError, SlateWarning

LONG = pd.concat([D] * 20, ignore_index=True)


def by_late(table, blocks=None, clusters=None, **options):
    design = slate.Clustered(clusters, blocks) if clusters else blocks and slate.Blocked(blocks)
    return slate.late(table, **COLUMNS, design=design, **options)


def by_read_trial(table, **options):
    return read(table, **options).fit()


@pytest.fixture(params=[by_late, by_read_trial])
def fit(request):
    return request.param


def test_a_code_for_missing_is_named(fit):
    y = np.where(LONG.index < 3, 99, LONG.y > 3)
    with pytest.warns(SlateWarning, match=r"outcome 'y', 99 \(in 3 rows\).* from 0 to 1") as caught:
        assert len(fit(LONG.assign(y=y)).notes) == len(caught) == 1


@pytest.mark.parametrize("role", ["covariates", "weights"])
def test_far_values_are_sought_in_other_roles_too(fit, role):
    x = np.r_[999, 2 + np.sin(LONG.index[1:])]
    with pytest.warns(SlateWarning, match="'x', 999 "):
        fit(LONG.assign(x=x), **{role: "x"})


def test_yes_and_no_are_one_and_zero(fit):
    high = D.y > 3
    with pytest.warns(SlateWarning, match="yes was read as 1 and no as 0"):
        found = fit(D.assign(y=high.map({True: "Yes", False: "no "})))
    assert found.estimate == fit(D.assign(y=high)).estimate


def test_numbers_typed_as_text_are_numbers(fit):
    assert fit(D.assign(y=D.y.map("${:,}.00".format))).estimate == pytest.approx(POOLED)


def test_whole_numbers_as_text_in_memory_are_categories(fit):
    x = LONG.index % 5
    with pytest.warns(SlateWarning, match="read as categories"):
        found = fit(LONG.assign(x=x.astype(str)), covariates="x")
    assert found.std_error == fit(LONG.assign(x=pd.Categorical(x)), covariates="x").std_error


@pytest.mark.parametrize("kind", [object, "category"])
def test_a_label_is_the_same_as_a_number_and_as_text(fit, kind):
    b = pd.Series([7, "7", 7.0] * 2 + [8, " 8"] * 3, dtype=object).astype(kind)
    assert fit(D.assign(b=b), blocks="b").estimate == pytest.approx(WITHIN_BLOCKS)


@pytest.mark.parametrize("blank", ["", " ", "."])
def test_a_blank_category_is_missing(fit, blank):
    with pytest.raises(InputError, match=r"missing in blocks 'b' \(6\)"):
        fit(blocks("north", blank).astype({"b": "category"}), blocks="b")


def test_clusters_finer_than_those_that_were_assigned(fit):
    school, wave = LONG.index // 12, LONG.index % 2
    table = LONG.assign(school=school, wave=wave, z=school % 2, w=LONG.w * (school % 2))
    with pytest.warns(SlateWarning, match="never varies within 'school'. If those 20 groups"):
        fit(table, clusters=["school", "wave"])
    z = (school + wave) % 2
    assert not fit(table.assign(z=z, w=z), clusters=["school", "wave"]).notes


def test_each_column_says_how_many_rows_it_cost(fit):
    table = LONG.assign(y=LONG.y.mask(LONG.index < 6), x=np.sin(LONG.y.mask(LONG.index % 80 == 5)))
    with pytest.warns(SlateWarning, match=r"8 rows.*outcome 'y' \(6\), covariate 'x' \(3\)"):
        fit(table, covariates="x", missing="drop")


def test_a_district_without_outcomes_is_in_neither_the_shares_nor_the_test(fit):
    z = np.r_[np.arange(200) % 2, np.arange(200) % 4 == 0]
    lost = (np.arange(400) >= 200) | ((z == 1) & (np.arange(400) < 60))
    y = np.where(lost, np.nan, np.sin(np.arange(400)))
    table = pd.DataFrame({"y": y, "w": z, "z": z, "b": np.arange(400) // 200})
    with pytest.warns(SlateWarning):
        notes = [fit(rows, blocks="b", missing="drop").notes[-1] for rows in (table, table[:200])]
    assert "lost 30.0% of its units to missing values and the control arm 0.0%" in notes[0]
    aside = " The overall shares, 53.3% and 60.0%, count every row and ignore the design."
    assert aside in notes[0]
    assert notes[0].replace("the blocks that kept anyone", "blocks").replace(aside, "") == notes[1]


def test_balance_is_judged_on_all_who_were_assigned():
    units = np.arange(80)
    z, x = units % 2, units // 2 * 1.0
    y = np.where(np.where(z == 1, x < 12, x >= 28), np.nan, np.sin(units))
    options = {"outcome": y, "received": z, "assigned": z, "missing": "drop"}
    for covariate, is_doubted in ((x, False), (x - 12 * z, True)):
        with pytest.warns(SlateWarning):
            fit = slate.late(**options, design=slate.Rerandomized(covariate, 0.1))
        assert ("could not have drawn" in " ".join(fit.notes)) == is_doubted


def test_an_error_in_late_shows_the_notes_before_it():
    with pytest.raises(InputError, match="3 complete rows.*Dropped 9 rows.*'y'"):
        by_late(D.assign(y=D.y.where(D.index.isin([0, 1, 4]))), missing="drop")


def test_take_up_that_is_blank_for_every_control(fit):
    with pytest.raises(InputError, match="whole control arm"):
        fit(D.assign(w=D.w.where(D.z == 1)), missing="drop")


def test_a_treatment_with_many_values_may_be_a_dose(fit):
    with pytest.raises(InputError, match="dose=True"):
        fit(D.assign(w=D.w * D.y))
    assert fit(D.assign(w=4.0 * D.w), dose=True).estimate == pytest.approx(POOLED / 4)


def test_covariates_past_the_limit_are_refused_before_they_are_built():
    units = np.arange(240_000)
    z, site = units // 1000 % 2, pd.Categorical(units % 1000)
    with pytest.raises(InputError, match="999 columns, and the limit for 240,000 units is"):
        slate.late(outcome=units % 7, received=z, assigned=z, covariates=site)


@pytest.mark.parametrize("weights", [(1.25, 2, 5), (1, 1.1, 2), (1, 50, 51)])
def test_a_weight_for_each_stratum_is_not_far(fit, weights):
    assert not fit(LONG.assign(m=np.repeat(weights, 80)), weights="m").notes


def test_indicated_gaps_are_counted_in_the_rows_that_are_analysed():
    x = pd.Series(np.sin(LONG.index)).mask(LONG.index < 10)
    table, options = LONG.assign(x=x, y=LONG.y.mask(LONG.index < 4)), {"missing": "indicate"}
    design = slate.Rerandomized("x", 1)
    with pytest.warns(SlateWarning, match="Dropped 4 rows|arm lost"):
        assert "indicators in covariate 'x' (6)" in str(by_late(table, covariates="x", **options))
    with pytest.warns(SlateWarning, match="Dropped 10 rows.*design covariate 'x'|arm lost"):
        fit = slate.late(table, **COLUMNS, covariates="x", design=design, **options)
    assert "indicators" not in str(fit)


def test_weights_of_zero_that_empty_an_arm_are_named_as_the_cause():
    table = LONG.assign(b=LONG.index // 12, m=1.0 * ((LONG.index >= 12) | (LONG.z == 1)))
    with pytest.warns(SlateWarning) as caught:
        assert by_late(table, "b", weights="m", missing="drop").n == len(LONG) - 12
    assert "empty in block 0 among weights above 0" in str(caught[-1].message)


def test_profiles_with_indicated_gaps_ask_for_variables():
    with pytest.raises(InputError, match="Give variables"):
        slate.compliers(D, received="w", assigned="z", missing="indicate")


def test_a_trial_has_its_own_copy_of_the_table():
    table = D.astype(float)
    trial = read(table)
    table.loc[0, "y"] = 99
    trial.data.loc[1, "y"] = 98
    assert (trial.data.y[0], table.y[1]) == (13, 12)
