"""A column is converted by what it is for, so no ordinary file gives a wrong number."""

import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from saved_trials import (
    COLUMNS,
    POOLED,
    WITHIN_BLOCKS,
    WRITERS,
    D,
    blocks,
    estimate,
    lines,
    read,
    save,
)

import slate
from slate import InputError, SlateWarning
from slate.publishing.catalog import chapters
from slate.publishing.parameters import typed
from slate.sources import ROOT

LONG = pd.concat([D] * 25, ignore_index=True)  # long enough for the quick way to read text


@pytest.fixture(params=[D, LONG], ids=["short", "long"])
def table(request):
    return request.param


def test_reversed_stata_codes_are_said_and_can_be_put_right(tmp_path):
    labels = {0: "Treatment group", 1: "Control group"}
    reverse = D.assign(z=1 - D.z, w=1 - D.w)
    path = save(reverse, tmp_path, "dta", value_labels={"z": labels, "w": labels})
    with pytest.warns(SlateWarning, match="looks reversed"):
        fit = read(path).fit()
    assert "'z' is 'Control group', as against 'Treatment group'" in str(fit)
    assert sum("looks reversed" in note for note in fit.notes) == 2
    assert estimate(path, treated="treatment group") == POOLED == estimate(path, treated=0)
    assert "'w' is 'Treatment group'" in str(read(path, treated=0).fit())


def test_a_code_or_a_no_is_not_carried_from_assigned_to_received():
    assert estimate(D.assign(z=1 - D.z), treated=0) == POOLED
    words = D.assign(z=D.z.map({1: "no", 0: "yes"}), w=D.w.map({1: "yes", 0: "no"}))
    assert estimate(words, treated="no") == POOLED


@pytest.mark.parametrize("ending", WRITERS)
def test_labels_that_are_equal_as_numbers_stay_distinct(tmp_path, ending):
    with pytest.warns(SlateWarning, match="'1.1' and '1.10' are read as two"):
        assert estimate(save(blocks("1.1", "1.10"), tmp_path, ending), blocks="b") == WITHIN_BLOCKS


def test_identifiers_keep_their_case_but_words_do_not():
    with pytest.warns(SlateWarning, match="two labels"):
        assert estimate(blocks("a0Xb", "a0xB"), blocks="b") == WITHIN_BLOCKS
    with pytest.warns(SlateWarning, match="read as one"):
        assert estimate(blocks("Lyon", "LYON"), blocks="b") == POOLED


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_long_identifiers_keep_every_digit(tmp_path, table, ending):
    path = save(blocks(2**60, 2**60 + 1, table), tmp_path, ending)
    assert estimate(path, blocks="b") == WITHIN_BLOCKS


def test_codes_that_share_a_label_stay_distinct(tmp_path):
    same = {"b": {1: "Riverside", 2: "Riverside"}}
    for path in (
        save(D, tmp_path, "dta", value_labels=same),
        save(D, tmp_path, "sav", variable_value_labels=same),
    ):
        assert estimate(path, blocks="b") == WITHIN_BLOCKS
        assert set(read(path, blocks="b").data.b) == {"Riverside (1)", "Riverside (2)"}


@pytest.mark.parametrize("na", [99, "99,-1", "y=99", {"Y": [99]}])
@pytest.mark.parametrize("ending", ["csv", "xlsx", "dta"])
def test_a_code_can_be_declared_missing(tmp_path, table, ending, na):
    extra = pd.DataFrame({"b": [1], "z": 1, "w": 1, "y": 99})
    path = save(pd.concat([table, extra]), tmp_path, ending)
    with pytest.warns(SlateWarning) as caught:
        assert estimate(path, na=na, missing="drop") == POOLED
    assert "'99' was read as missing in 1 row" in str(caught[0].message)


def test_a_code_for_one_column_spares_the_others():
    with pytest.warns(SlateWarning, match='"y=99" matches no value'):
        assert estimate(blocks(99, 1), blocks="b", na="y=99") == WITHIN_BLOCKS


def test_a_labelled_covariate_is_a_number_unless_every_code_has_a_label(tmp_path):
    ages = LONG.assign(age=np.resize([20, 35, 80, 50, 80], len(LONG)))
    as_number = slate.late(ages, **COLUMNS, covariates=["age"]).std_error
    as_levels = slate.late(ages.astype({"age": "category"}), **COLUMNS, covariates="age").std_error
    path = save(ages, tmp_path, "dta", value_labels={"age": {80: "80 or older"}})
    with pytest.warns(SlateWarning, match="80 '80 or older'"):
        assert read(path, covariates="age").fit().std_error == pytest.approx(as_number)
    path = save(ages, tmp_path, "dta", value_labels={"age": {a: f"Aged {a}" for a in ages.age}})
    assert read(path, covariates="age").fit().std_error == pytest.approx(as_levels) != as_number
    with pytest.warns(SlateWarning, match="labelled codes"):
        trial = read(path, covariates="age", numeric="age")
    assert trial.fit().std_error == pytest.approx(as_number)


def test_na_is_a_label_where_the_file_or_the_user_says_so(tmp_path, table):
    regions = blocks("EU", "NA", table)
    for ending in ("xlsx", "dta"):
        with pytest.warns(SlateWarning, match="'NA' is read as a label"):
            assert estimate(save(regions, tmp_path, ending), blocks="b") == WITHIN_BLOCKS
    path = save(regions, tmp_path, "csv")
    with pytest.raises(InputError, match="'NA' is read as missing.*na="):
        read(path, blocks="b")
    with pytest.warns(SlateWarning, match="'NA' is read as missing.*na="):
        read(path, blocks="b", missing="drop")
    with pytest.warns(SlateWarning, match="'NA' is read as a label"):
        assert estimate(path, blocks="b", na="") == WITHIN_BLOCKS


@pytest.mark.parametrize("cell", ["13%", "thirteen", "1 3"])
@pytest.mark.parametrize("row", [0, -1])
def test_a_cell_that_differs_is_named(tmp_path, table, cell, row):
    y = table.y.tolist()
    y[row] = cell
    with pytest.raises(InputError, match=f"'{cell}' in row {row % len(y) + 2}\\b"):
        read(save(table.assign(y=y), tmp_path, "csv"))


def test_percentages_throughout_are_shares(tmp_path):
    assert estimate(save(D.assign(y=D.y.astype(str) + "%"), tmp_path, "csv")) == POOLED / 100


FORMS = {
    "survey headings": lambda h, r: [h, "Site,Arm,Took it?,Score", "{b},{z},{w},{y}", *r],
    "stata's missing": lambda h, r: [h, *r, "1,1,1,.a"],
    "a total": lambda h, r: [h, *r, "Total,6,5,81"],
    "a late blank row": lambda h, r: [h, *r[:-1], ",,,", r[-1]],
    "a late short row": lambda h, r: [h, *r, "1,1,1"],
}


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
@pytest.mark.parametrize("form", FORMS)
def test_rows_that_are_not_units_change_nothing(text, table, form):
    header, *rows = lines(table)
    fit = read(text("\n".join(FORMS[form](header, rows))), missing="drop").fit()
    assert (fit.estimate, fit.n) == (pytest.approx(POOLED), len(table))
    assert fit.n_dropped == (form in ("stata's missing", "a late short row"))


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        (",note", r',"a \"b\", c"'),
        (",note;more", ",a;b"),
        (";", ";"),
        (",note", ',"two\nlines"'),
        (",note", ",5'10\""),
        (",x,x", ',"1,5",1.250'),
        (",pay", ',"1,250"'),
    ],
)
def test_unused_columns_cause_no_refusal(text, table, name, cell):
    header, *rows = lines(table)
    assert estimate(text("\n".join([header + name, *(row + cell for row in rows)]))) == POOLED


def test_a_long_cell_or_a_remark_in_an_unused_column(text):
    header, *rows = lines(D.assign(note="", more=""))
    rows[0] += "x" * 200_000
    trial = read(text("\n".join([header, *rows, ",,,,mean,6.75"])))
    assert trial.fit().estimate == pytest.approx(POOLED)
    assert trial.left_out == {"every column in use is empty": 1}


@pytest.mark.parametrize(
    ("row", "message"), [("1,1,1,1,5", "has 5 cells"), ('"1,1,1,5', "unmatched quotation")]
)
def test_a_broken_row_far_down_is_refused(text, row, message):
    rows = lines(LONG)
    rows[250] = rows[260] = row
    with pytest.raises(InputError, match=f"Line 251.* {message}"):
        read(text("\n".join(rows)))


def test_thousands_are_not_guessed_in_a_long_file(text):
    path = text("\n".join(lines(LONG.assign(y=LONG.y.astype(str) + ".000"), sep=";")))
    with pytest.raises(InputError, match="decimal="):
        read(path)
    assert estimate(path, decimal=",") == 1000 * POOLED
    assert estimate(path, decimal=".") == POOLED


def test_a_separator_can_be_given(text, table):
    assert estimate(text("\n".join(lines(table, sep="^"))), separator="^") == POOLED
    with pytest.raises(InputError, match="one character"):
        read(text("a,b"), separator="::")


def test_merged_cells_are_filled_and_a_visible_sheet_is_preferred(tmp_path):
    book = openpyxl.load_workbook(path := save(D, tmp_path, "xlsx"))
    book.active.merge_cells("A2:A7")
    book.active.merge_cells("A8:A13")
    hidden = book.create_sheet("Old", 0)
    hidden.sheet_state = "hidden"
    for row in [list(D), *D.assign(y=0).values.tolist()]:
        hidden.append(row)
    book.active = 1
    book.save(path)
    with pytest.warns(SlateWarning, match="not 'Old'"):
        assert estimate(path, blocks="b") == WITHIN_BLOCKS


@pytest.mark.parametrize("stored", ["", "0", "7"])
def test_formulas_must_have_been_calculated(tmp_path, stored):
    book = openpyxl.load_workbook(draft := save(D.assign(total=0), tmp_path, "xlsx"))
    for row in range(2, 14):
        book.active[f"E{row}"] = f"=D{row}"
    book.save(draft)
    with zipfile.ZipFile(draft) as old, zipfile.ZipFile(path := tmp_path / "t.xlsx", "w") as new:
        for part in old.namelist():
            empty = old.read(part).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            new.writestr(part, empty.replace("<v></v>", f"<v>{stored}</v>"))
    assert estimate(path) == POOLED
    if stored == "7":
        assert set(read(path, outcome="total").data.total) == {7}
    else:
        with pytest.raises(InputError, match="'total'.*Open the workbook in Excel"):
            read(path, outcome="total")


def test_an_old_workbook_with_trailing_bytes_prints_nothing(tmp_path, capfd):
    path = save(D, tmp_path, "xls")
    path.write_bytes(path.read_bytes() + b"trailing")
    assert estimate(path) == POOLED
    assert capfd.readouterr() == ("", "")


def test_the_encoding_of_an_old_stata_file(tmp_path):
    path = tmp_path / "trial.dta"
    blocks("Омск".encode("cp1251").decode("latin-1"), "B").to_stata(path, version=114)
    assert set(read(path, blocks="b", encoding="cp1251").data.b) == {"Омск", "B"}


@pytest.mark.parametrize(("ending", "module"), [("rds", "rdata"), ("parquet", "pyarrow.parquet")])
def test_a_missing_reader_says_how_to_install_it(tmp_path, monkeypatch, ending, module):
    path = save(D, tmp_path, ending)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"pip install {module.partition('.')[0]}$"):
        read(path)


@pytest.mark.parametrize("ending", ["dta", "sav", "xpt", "rds", "parquet", "xlsx", "xls"])
def test_a_file_cut_short_is_refused(tmp_path, ending):
    path = save(D, tmp_path, ending)
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(InputError, match="not a readable"):
        read(path)


@pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, pa.table])
def test_polars_and_arrow_tables(make):
    columns = blocks("north", "south").to_dict("list") | {"unused": [[1, 2]] * 12}
    design = slate.Blocked("b")
    assert estimate(make(columns), blocks="b") == WITHIN_BLOCKS
    assert slate.late(make(columns), **COLUMNS, design=design).estimate == pytest.approx(
        WITHIN_BLOCKS
    )


def test_an_arrow_nan_is_not_a_block():
    labels = pa.array([*D.b[:-1], np.nan], from_pandas=False)
    for source in (pd.Series(labels, dtype=pd.ArrowDtype(pa.float64())), pl.Series(labels)):
        with pytest.raises(InputError, match="missing in blocks"):
            slate.late(D, **COLUMNS, design=slate.Blocked(source))


def test_whole_block_labels_have_no_decimals():
    with pytest.raises(InputError, match=r"100005\b(?!\.0)"):
        slate.late(D.assign(b=[1.0] * 11 + [100005.0]), **COLUMNS, design=slate.Blocked("b"))


def test_columns_whose_long_names_begin_alike_each_lose_their_rows():
    one, two = "x" * 40 + "1", "x" * 40 + "2"
    gaps = LONG.assign(**{one: np.sin(LONG.index), two: np.cos(LONG.index)})
    gaps.loc[0, one] = gaps.loc[1, two] = np.nan
    with pytest.warns(SlateWarning):
        fit = slate.late(gaps, **COLUMNS, covariates=[one, two], missing="drop")
    expected = slate.late(gaps[2:], **COLUMNS, covariates=[one, two])
    assert (fit.n_dropped, fit.estimate) == (2, expected.estimate)


def test_covariates_in_a_dict_are_used():
    x = np.sin(np.arange(12))
    expected = slate.late(D, **COLUMNS, covariates=x).estimate
    assert slate.late(D.assign(x=D.b), **COLUMNS, covariates={"x": x}).estimate == expected


def test_false_and_zero_are_one_level():
    def fit(levels):
        x = pd.Series(levels * (len(LONG) // 5), dtype=object)
        return slate.late(LONG.assign(x=x), **COLUMNS, covariates="x").std_error

    assert fit([False, 0, "a", "b", "c"]) == pytest.approx(fit(["no", "no", "a", "b", "c"]))


def test_names_given_to_the_chapter_stay_text():
    given = {"outcome": "1.10", "sheet": "01", "encoding": "1252", "treated": "true"}
    chapter = chapters(ROOT)["your_experiment"]
    assert typed(given, chapter) == given
    found = typed({"covariates": "[01, 1.10]", "acceptance": "0.10", "blocks": "None"}, chapter)
    assert found == {"covariates": ["01", "1.10"], "acceptance": 0.1, "blocks": None}


def test_a_damaged_label_in_a_stata_file_does_not_stop_the_analysis(tmp_path):
    path = save(blocks("Zurich", "Lyon"), tmp_path, "dta")
    path.write_bytes(path.read_bytes().replace(b"Zurich", b"Z\xfcrich"))
    assert estimate(path) == POOLED
    with pytest.warns(SlateWarning, match="Western European"):
        assert set(read(path, blocks="b").data.b) == {"Zürich", "Lyon"}


def test_a_missing_code_is_read_with_the_decimal_mark_of_its_file(tmp_path):
    with pytest.warns(SlateWarning, match="matches no value"):
        trial = read(save(D.assign(y=[9.999, *D.y[1:]]), tmp_path, "csv"), na=["9,999"])
    assert trial.data.y.iloc[0] == pytest.approx(9.999)
