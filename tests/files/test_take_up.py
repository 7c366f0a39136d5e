"""Blank take-up means what the user says it means, and take-up may be left out altogether."""

import json

import numpy as np
import pytest
from saved_trials import POOLED, D, estimate, read, save

import slate
from slate import InputError, SlateWarning
from slate.cli import main


def analyze(capsys, *words):
    assert main(["analyze", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "dta"])
@pytest.mark.parametrize("mark", [1, "yes", "x", "✓", "2021-05-11"])
def test_an_attendance_list(tmp_path, ending, mark):
    table = D.assign(w=D.w.map({1: mark, 0: np.nan if mark == 1 else ""}))
    trial = read(save(table, tmp_path, ending), received_control="")
    assert trial.data.w.tolist() == D.w.tolist()
    assert trial.coding[-1] == "Counted as untreated: 7 rows with 'w' blank or missing"


def test_an_attendance_list_with_a_labelled_code(tmp_path):
    table = D.assign(w=D.w.where(D.w == 1))
    path = save(table, tmp_path, "sav", variable_value_labels={"w": {1: "Attended"}})
    assert estimate(path, received_control="") == POOLED


def test_ticks_and_blanks_name_the_option():
    with pytest.raises(InputError, match="only 'x' and blanks.*give received_control=\"\""):
        read(D.assign(w=D.w.map({1: "x"})))


@pytest.mark.parametrize("options", [{}, {"untreated_controls": True}, {"dose": True}])
def test_no_advice_leads_to_dropping_the_untreated(options):
    table = D.assign(w=D.w.where(D.w == 1))
    for missing in ("raise", "drop"):
        with pytest.raises(InputError, match='received_control=""') as caught:
            read(table, missing=missing, **options).fit()
        assert "untreated_controls" not in str(caught.value)


def test_a_list_of_absences_is_not_one_of_attendance():
    assert not read(D.assign(w=D.w.map({0: "no"})), received_control="").data.w.any()


def test_a_blank_beside_other_values(tmp_path, capsys):
    table = D.assign(w=["came", "came", "came", "ill", "", "", "came", "came", "away", "", "", ""])
    assert estimate(table, received_control=["ill", "", "away"]) == POOLED
    flags = ["--outcome=y", "--received=w", "--assigned=z", "--received-control", "ill", "away", ""]
    found = analyze(capsys, save(table, tmp_path, "csv"), *flags)
    assert found["estimate"] == pytest.approx(POOLED)


def test_a_blank_dose_is_zero():
    table = D.assign(w=(4.0 * D.w).where(D.w == 1))
    assert read(table, dose=True, received_control="").data.w.tolist() == (4 * D.w).tolist()
    with pytest.raises(InputError, match="is an amount"):
        read(table, dose=True, received_control=["", "4"])


@pytest.mark.parametrize("dose", [False, True])
def test_a_missing_code_is_not_a_blank(dose):
    table = D.assign(w=D.w.where(D.w == 1).mask(D.index == 3, 9))
    with pytest.warns(SlateWarning, match="'9' was read as missing"):
        w = read(table, received_control="", na="w=9", dose=dose).data.w
    assert w.isna().tolist() == (D.index == 3).tolist()


@pytest.mark.parametrize("option", [{"received_control": ""}, {"untreated_controls": True}])
def test_without_blanks_the_options_say_that_they_had_no_effect(option):
    with pytest.warns(SlateWarning, match=f"{next(iter(option))}=.* had no effect"):
        assert estimate(D, **option) == POOLED


def test_untreated_controls_leaves_the_treatment_arms_blanks_missing():
    table = D.assign(w=D.w.map({1: "yes", 0: "no"}).where((D.z == 1) & (D.index > 0)))
    trial = read(table, untreated_controls=True)
    np.testing.assert_array_equal(trial.data.w, D.w.mask(D.index == 0))
    assert trial.coding[-1] == "Counted as untreated: 6 controls with 'w' blank or missing"


def test_a_trial_without_take_up():
    trial = slate.read_trial(D, outcome="y", assigned="z")
    assert (trial.received, trial.arguments()["received"]) == (None, None)
    assert list(trial.data) == ["y", "z"]


@pytest.mark.parametrize(
    "option",
    [
        {"dose": True},
        {"received_treated": 1},
        {"received_control": ""},
        {"untreated_controls": True},
    ],
)
def test_options_on_take_up_need_its_column(option):
    with pytest.raises(InputError, match='received="NAME"'):
        slate.read_trial(D, outcome="y", assigned="z", **option)


@pytest.mark.parametrize(
    "words",
    [
        "FILE --treated a b --received-treated p q --outcome y",
        "--treated a b --received-treated p q --outcome y FILE",
        "--outcome y --treated a b --received-treated p q FILE",
        "--outcome y --received-treated p q --treated a b FILE",
        "--treated a FILE --treated b --received-treated p --received-treated q --outcome y",
        "--treated a,b --received-treated p,q FILE --outcome y",
    ],
)
def test_several_values_mean_treatment_wherever_the_file_is_named(tmp_path, capsys, words):
    first = D.b == 1
    table = D.assign(
        z=np.where(D.z, np.where(first, "a", "b"), "c"),
        w=np.where(D.w, np.where(first, "p", "q"), "r"),
    )
    path = save(table, tmp_path, "csv")
    words = [path if word == "FILE" else word for word in words.split()]
    found = analyze(capsys, *words, "--received=w", "--assigned=z")
    assert found["estimate"] == pytest.approx(POOLED)
