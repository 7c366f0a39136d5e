import pytest
from rerun_checks import NOTICE, assert_explains

RERUNS = {
    "too few draws to reject": (
        {"alpha": 0.001, "draws": 99},
        [NOTICE, "randomization set is (-∞, ∞)"],
        ["defeat all three sets", "More draws would not help"],
    ),
    "the exercise on few compliers": (
        {"compliance": 0.1, "treated_share": 0.3},
        ["randomization set is (-∞, ∞)", "Randomization 95.0%", "An arrow marks"],
        [],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("randomization", *RERUNS[case])
