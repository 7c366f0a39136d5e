import pytest
from rerun_checks import NOTICE, assert_explains

RERUNS = {
    "everyone complies": (
        {"compliance": 1, "draws": 200},
        [NOTICE, "the four comparisons are the same"],
        ["a precise answer to the wrong question", "Wald estimate pays"],
    ),
    "the exercise's, with no selection": (
        {"selection": 0, "draws": 200},
        ["the first two comparisons are also about right"],
        ["Only the Wald estimate", "a precise answer to the wrong question"],
    ),
    "selection downwards": (
        {"selection": -3, "draws": 200},
        ["a precise answer to the wrong question"],
        [],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("sample_late", *RERUNS[case])
