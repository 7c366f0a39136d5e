import re

import pytest
from rerun_checks import NOTICE, SMALL_ARM, assert_explains, shown, stored

import slate

RERUNS = {
    "the exercise's two stricter settings": (
        {"gamma": 0.025, "p_plus": 0.2, "draws": 300},
        ["At compliance 0.2 the size is", "or 2.5%", re.compile(r"compliance 0\.[3-5] the power")],
        ["At compliance 0.01 the size is"],
        ["At compliance 0.2 the power"],
    ),
    "the rule with an arm of three": (
        {"n": 30, "alpha": 0.2, "treated_share": 0.1, "draws": 300},
        [NOTICE, SMALL_ARM, "FAR fails too", "3 units in the smaller arm", "cannot measure it"],
        ["worse than either", "0.01 the size is"],
        ["comes from choosing"],
    ),
    "the sets tie": (
        {"compliance": 1, "draws": 300},
        [NOTICE, "written for compliance from 0.1 to 0.9", "the sets tie"],
        ["The dots are the"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("two_stage", *RERUNS[case])


def test_the_defaults_get_their_explanations():
    for words in (
        "At compliance 0.01 the size is",
        "can do worse than either",
        "until the test switches to FAR",
    ):
        assert words in shown(stored("two_stage"))


def test_cards_estimate_is_the_one_that_r_prints():
    fit = slate.late(
        slate.datasets.card(),
        outcome="lwage",
        received="educ",
        assigned="nearc4",
        covariates=["black", "smsa66", *(f"reg66{k}" for k in range(2, 10))],
        dose=True,
        variance="HC0",
    )
    # From ivreg in R 4.2.2, with AER 1.2-10.
    assert (fit.estimate, fit.std_error) == pytest.approx((0.0860688251, 0.0419909209))
