import pytest
from rerun_checks import NOTICE, SMALL_STUDY, assert_explains

RERUNS = {
    "a small study of the printed process": (
        SMALL_STUDY | {"populations": 2, "draws": 60, "process": "printed"},
        [NOTICE, "outside our range"],
        ["1,150 of 1,150", "misses both small mistakes", "almost impossible"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("paper_tables", *RERUNS[case])
