"""Formats, notations, gaps, roles and ways in, varied together, give the clean table's numbers."""

import pytest
from saved_files import failure


@pytest.mark.parametrize("number", range(120))
def test_a_saved_file_gives_the_numbers_of_its_clean_table(tmp_path, number):
    assert failure(0, number, tmp_path) is None
