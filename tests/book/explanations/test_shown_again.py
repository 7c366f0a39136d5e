"""A chapter that repeats an earlier chapter's function repeats it letter for letter."""

import ast

import pytest
from rerun_checks import stored

INTRODUCED = {
    "wald": ["five_numbers", "net_variance", "wald_interval"],
    "far": ["far_set"],
}


def functions(chapter):
    return {
        node.name: ast.get_source_segment(cell.source, node)
        for cell in stored(chapter)
        if cell.cell_type == "code"
        for node in ast.parse(cell.source).body
        if isinstance(node, ast.FunctionDef)
    }


@pytest.mark.parametrize(
    ("first", "later"), [("wald", "far"), ("wald", "two_stage"), ("far", "two_stage")]
)
def test_a_function_is_shown_again_unchanged(first, later):
    original, repeated = functions(first), functions(later)
    for name in INTRODUCED[first]:
        assert repeated[name] == original[name]
