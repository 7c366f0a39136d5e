import pytest
from rerun_checks import NOTICE, SMALL_ARM, assert_explains, shown, stored

RERUNS = {
    "the exercise's stricter level, at the README's compliance": (
        {"alpha": 0.01, "compliance": 0.05, "draws": 500},
        ["FAR never falls below", "FAR (-∞, "],
        ["Wald contains zero. FAR excludes it"],
    ),
    "FAR with an arm of three": (
        {"n": 30, "treated_share": 0.1, "draws": 300},
        [NOTICE, SMALL_ARM, "FAR falls short", "the smaller arm has 3 units"],
        ["FAR never falls below", "FAR covers at every compliance"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("far", *RERUNS[case])


def test_the_defaults_get_their_explanations():
    assert "FAR falls short" not in shown(stored("far"))
