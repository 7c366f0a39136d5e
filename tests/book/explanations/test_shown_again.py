"""A chapter that repeats an earlier chapter's function repeats it letter for letter."""

import pytest
from rerun_checks import functions

INTRODUCED = {
    "wald": ["five_numbers", "net_variance", "wald_interval"],
    "far": ["far_set"],
}


@pytest.mark.parametrize(
    ("first", "later"), [("wald", "far"), ("wald", "two_stage"), ("far", "two_stage")]
)
def test_a_function_is_shown_again_unchanged(first, later):
    original, repeated = functions(first), functions(later)
    for name in INTRODUCED[first]:
        assert repeated[name] == original[name]
