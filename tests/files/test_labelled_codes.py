"""Labelled codes as numbers: yes is 1, a scale is a scale, and any other code is pointed out."""

import numpy as np
import pandas as pd
import pytest
from saved_trials import D, read, save

from slate import SlateWarning

LONG = pd.concat([D] * 10, ignore_index=True)
SCALE = {1: "Never", 2: "Seldom", 3: "Sometimes", 4: "Often", 5: "Always"}


@pytest.fixture(params=[("dta", "value_labels"), ("sav", "variable_value_labels")])
def labelled(request, tmp_path):
    ending, keyword = request.param

    def write(codes, labels, name="y"):
        table = LONG.assign(**{name: np.resize(list(codes), len(LONG))})
        return save(table, tmp_path, ending, **{keyword: {name: labels}})

    return write


@pytest.mark.parametrize(("name", "options"), [("y", {}), ("w", {"dose": True})])
@pytest.mark.parametrize(
    "labels",
    [{1: "Yes", 2: "No"}, {0: "YES", 1: "NO"}, {5: "yes", 1: "no"}, {1: "True", 2: "False"}],
)
def test_yes_is_one_whatever_its_code(labelled, labels, name, options):
    with pytest.warns(SlateWarning, match="(yes|true) was read as 1") as caught:
        trial = read(labelled(labels, labels | {9: "Refused"}, name), **options)
    assert (trial.data[name].tolist(), len(caught)) == ([1, 0] * 60, 1)


@pytest.mark.parametrize("na", [9, "refused"])
def test_yes_and_no_beside_a_non_answer(labelled, na):
    path = labelled([1, 2, 9], {1: "Yes", 2: "No", 9: "Refused"})
    with pytest.warns(SlateWarning) as caught:
        read(path)
    assert "more of 'No'" in str(caught[0].message) and "9 'Refused'" in str(caught[1].message)
    with pytest.warns(SlateWarning, match="read as missing|yes was read as 1"):
        np.testing.assert_array_equal(read(path, na=na).data.y, [1, 0, np.nan] * 40)


@pytest.mark.parametrize(
    "labels",
    [{1: "Ja", 2: "Nein"}, {0: "Employed", 1: "Not employed"}, {1: "Yes", 2: "Partly", 3: "No"}],
)
def test_other_answers_say_which_way_they_run(labelled, labels):
    with pytest.warns(SlateWarning, match=f"an increase means more of '{labels[max(labels)]}'"):
        read(labelled(labels, labels))


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        (SCALE, SCALE),
        ([2, 3, 5], SCALE | {8: "Don't know", 9: "Refused"}),
        (range(2, 11), {0: "Not at all", 10: "Completely"}),
        (range(0, 101, 5), {0: "Cold", 50: "Neutral", 100: "Warm"}),
        (range(-1, 2), {-1: "Worse", 0: "The same", 1: "Better"}),
        (range(30), {0: "None"}),
        ([0, 1], {0: "No", 1: "Yes"}),
        ([0, 1], {0: "Alive", 1: "Dead"}),
        ([0, 1], {1: "Dead"}),
    ],
)
def test_a_scale_is_read_in_silence(labelled, codes, labels):
    trial = read(labelled(codes, labels))
    assert (set(trial.data.y), trial.notes) == (set(codes), ())


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        (range(1, 7), SCALE | {6: "Don't know"}),
        ([*SCALE, 8], SCALE | {8: "Weiß nicht"}),
        ([*range(11), 99], {0: "Nada", 99: "No contesta"}),
        (range(-1, 40), {-1: "Verweigert"}),
        (range(30), {0: "Not asked"}),
    ],
)
def test_a_code_that_is_off_the_scale_is_pointed_out(labelled, codes, labels):
    with pytest.warns(SlateWarning, match=f"{labels[max(labels)]}.*If one of them means missing"):
        read(labelled(codes, labels))
