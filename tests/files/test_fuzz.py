"""Whatever the text, our parsers end in a result or an InputError, and agree with Python's."""

import csv
from contextlib import suppress
from io import StringIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slate
from slate.files.delimited import open_text
from slate.inputs.cells import tidy
from slate.inputs.numbers import parse_number

pytestmark = pytest.mark.filterwarnings("ignore::slate.SlateWarning")
quickly = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def texts(pieces, most):
    return st.lists(st.sampled_from(pieces), max_size=most).map("".join)


CELLS = texts([*"0123.,-+e%$€ −'", "000", "999" * 110, "inf", "NA", "yes", "٣", "²"], 5)
JUNK = texts([*'\n\n\r,,;\t |""\\#01.yé\0', "y,w,z\n", "1,0,1\n", "Total", '","', "\ufeff"], 25)


@quickly
@given(st.sampled_from(["", "y,w,z\n", "y w z\n1 0 1\n"]), JUNK, st.sampled_from([None, *" §^]"]))
def test_any_text_is_read_or_refused(tmp_path_factory, start, junk, separator):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    path.write_bytes((start + junk).encode())
    with suppress(slate.InputError):
        assert len(slate.read_table(path, separator=separator)) > 0
    with suppress(slate.InputError):
        trial = slate.read_trial(path, outcome="y", received="w", assigned="z", separator=separator)
        assert len(trial.reading) == 3


@quickly
@given(st.lists(CELLS, min_size=4, max_size=4), CELLS, st.sampled_from([None, ".", ","]))
def test_any_cells_are_read_or_refused(cells, na, decimal):
    table = {"y": cells, "x": cells[::-1], "z": [0, 1, 0, 1], "one": [1, 2, 4, 3]}
    for roles in ({"outcome": "y"}, {"outcome": "one", "covariates": "x", "blocks": "y"}):
        with suppress(slate.InputError):
            trial = slate.read_trial(
                table, **roles, received="z", assigned="z", na=[na], decimal=decimal, missing="drop"
            )
            assert len(trial.data) == 4


@quickly
@given(st.floats(-1e12, 1e12), st.sampled_from(["", ".3e", ",.2f", ",.0f", ".3f", "+g"]))
def test_a_number_reads_back_in_either_notation(number, form):
    text = format(number, form)
    expected = float(text.replace(",", ""))
    assert parse_number(text).point == expected
    assert parse_number(text.translate(str.maketrans(".,", ",."))).comma == expected


@quickly
@given(
    st.lists(
        st.lists(texts([*'ab ,;"\n\t', "é"], 4), min_size=2, max_size=2), min_size=1, max_size=4
    ),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_read_back(rows, separator, quoting):
    rows = [[first, "1", "2", "3", last] for first, last in rows]
    csv.writer(out := StringIO(), delimiter=separator, quoting=quoting).writerows(
        [[*"vwxyz"], *rows]
    )
    source = open_text(out.getvalue().encode(), separator, "vwxyz")
    columns = source.read(range(5), {})
    found = [list(map(tidy, row)) for row in zip(*columns.values(), strict=True)]
    assert found == [list(map(tidy, row)) for row in rows]
