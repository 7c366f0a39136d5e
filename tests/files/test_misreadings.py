"""Ordinary files that could give a wrong number give the right one, a refusal or a warning."""

import gzip
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from saved_trials import COLUMNS, POOLED, WITHIN_BLOCKS, D, blocks, estimate, lines, read, save

import slate
from slate import InputError, SlateWarning
from slate.cli import main

LONG = pd.concat([D] * 50, ignore_index=True)
FROM_R = Path(__file__).with_name("from_r")


def retyped(table, name, row, cell):
    cells = table[name].astype(object)
    cells[row] = cell
    return table.assign(**{name: cells})


@pytest.mark.parametrize("row", [3, 300])
@pytest.mark.parametrize(("separator", "usual", "odd"), [(",", ".", "4,5"), (";", ",", "4.5")])
def test_one_cell_with_the_other_decimal_mark_is_refused(text, row, separator, usual, odd):
    table = retyped(LONG.assign(y=LONG.y.astype(str) + f"{usual}753"), "y", row, odd)
    path = text("\n".join(lines(table, sep=separator)))
    for decimal in (None, usual):
        with pytest.raises(InputError, match=f"'{odd}' in row {row + 2}"):
            read(path, decimal=decimal)
    with pytest.warns(SlateWarning, match=odd), pytest.raises(InputError, match=odd):
        slate.late(slate.read_table(path), **COLUMNS)


@pytest.mark.parametrize(
    ("ending", "cell", "doubt"),
    [(",12", "1.234", "thousands"), (".12", "1,234", "thousands"), ("00", "1.234", "decimal mark")],
)
def test_one_cell_that_could_be_in_thousands_is_pointed_out(text, ending, cell, doubt):
    table = retyped(LONG.assign(y=LONG.y.astype(str) + ending), "y", 300, cell)
    with pytest.warns(SlateWarning, match=f"'{cell}'.*{doubt}"):
        read(text("\n".join(lines(table, sep="\t"))))


@pytest.mark.parametrize("ending", ["csv", "tsv", "txt", "xlsx", "dta"])
@pytest.mark.parametrize("decimal", [None, "."])
def test_ticked_options_are_not_a_number(tmp_path, ending, decimal):
    path = save(D.assign(x=["1", "2", "1,2"] * 4), tmp_path, ending)
    with pytest.raises(InputError, match="'1,2' in row.*categorical"):
        read(path, covariates="x", decimal=decimal)
    assert read(path, covariates="x", categorical="x").data.x.nunique() == 3
    assert read(path, covariates="x", decimal=",").data.x.max() == 2


@pytest.mark.parametrize("cell", ["1$2", "€3", "%5"])
def test_a_sign_out_of_place_is_no_decoration(cell):
    with pytest.raises(InputError, match="in row 3"):
        read(retyped(D.assign(y="$" + D.y.astype(str)), "y", 3, cell))


def with_codes(*codes, table=D):
    return pd.concat([table, pd.DataFrame({"b": 1, "z": 1, "w": 1, "y": codes})], ignore_index=True)


def test_commas_separate_missing_codes_in_the_command(tmp_path, capsys):
    path = save(with_codes(999, 888), tmp_path, "csv")
    flags = [f"--{role}={name}" for role, name in COLUMNS.items()]
    assert main(["analyze", str(path), *flags, "--missing=drop", "--na", "999,888,77"]) == 0
    out, err = capsys.readouterr()
    assert "'y': numbers from 1 to 13; 2 missing" in out
    assert "--na 77 matches no value" in err and "--na 999 " not in err


@pytest.mark.parametrize("ending", ["txt", "dta", "parquet"])
def test_a_missing_code_with_decimals(tmp_path, ending):
    table = with_codes(999.9).astype({"y": float if ending == "txt" else np.float32})
    with pytest.warns(SlateWarning, match="read as missing in 1 row"):
        trial = read(save(table, tmp_path, ending), na="999,9" if ending == "txt" else 999.9)
    assert trial.data.y.dropna().tolist() == D.y.tolist()


def test_a_missing_code_does_not_match_its_thousands(tmp_path):
    table = with_codes("99,000", "99", "99.0", table=D.assign(y=D.y.astype(str) + ",000"))
    with pytest.warns(SlateWarning):
        found = read(save(table, tmp_path, "csv"), na=99, decimal=".").data.y
    assert found.dropna().tolist() == [*(1000 * D.y), 99_000]


@pytest.mark.parametrize(
    ("ending", "options"),
    [("dta", {"separator": ";"}), ("xlsx", {"encoding": "cp1252"}), (None, {"sheet": "Data"})],
)
def test_an_option_that_means_nothing_to_the_format_says_so(tmp_path, ending, options):
    with pytest.warns(SlateWarning, match=f"{next(iter(options))}=.* no effect"):
        assert estimate(save(D, tmp_path, ending) if ending else D, **options) == POOLED


def test_an_error_shows_the_notes_that_came_before_it(text):
    with pytest.raises(InputError, match="no column 'score'.*Left out line 14"):
        read(text("\n".join([*lines(D), "Total,6,5,81"])), outcome="score")


@pytest.mark.parametrize("outcome", ["y", "ranged"])
def test_havens_missing_values_and_labels(outcome):
    trial = read(FROM_R / "rich.rds", outcome=outcome, assigned="arm", treated="coaching")
    assert trial.data[outcome].dropna().tolist() == D.y.tolist()
    assert trial.data.arm.tolist() == [*D.z, 1]
    assert trial.labels == ({"y": "Test score"} if outcome == "y" else {})


@pytest.mark.filterwarnings("ignore:Dropped")
@pytest.mark.parametrize("name", ["id", "site", "town", "day", "time"])
def test_any_kind_of_r_column_can_be_blocks(name):
    trial = read(FROM_R / "rich.rds", received="took", blocks=name, missing="drop")
    assert trial.fit().estimate == pytest.approx(WITHIN_BLOCKS)
    assert trial.data[name].isna().sum() == (name in ("id", "town"))


def test_r_columns_that_are_not_plain_numbers():
    path = FROM_R / "rich.rds"
    for name, message in (("day", "datetime"), ("wide", "matrix"), ("nested", "lists")):
        with pytest.raises(InputError, match=f"'{name}' holds.* {message}|holds {message}"):
            read(path, covariates=name)
    with pytest.warns(SlateWarning, match="'(wide|nested)'.*left out"):
        table = slate.read_table(path)
    assert table.scaled.std() == pytest.approx(1)
    assert (table.id[0], table.row[12], table.town[0]) == (2**60 + 1, 13, "Zürich")
    assert (table.day[0], table.arm[0]) == (pd.Timestamp("2021-05-11"), "Coaching")


def test_a_workspace_that_also_holds_a_function_and_a_model():
    assert estimate(FROM_R / "workspace.RData") == POOLED


def test_parquet_keeps_its_categories_and_every_digit_beside_a_gap(tmp_path):
    path = save(D.astype({"b": "category"}), tmp_path, "parquet")
    assert read(path, covariates="b").data.b.dtype == "category"
    assert slate.read_table(path).b.dtype == "category"
    ids = pa.array([*(2**60 + D.b), None], pa.int64())
    pq.write_table(pa.table(with_codes(5)).set_column(0, "b", ids).replace_schema_metadata(), path)
    with pytest.warns(SlateWarning, match="Dropped 1 row"):
        assert estimate(path, blocks="b", missing="drop") == WITHIN_BLOCKS


def test_read_table_keeps_labels_apart_or_says_that_it_did_not(tmp_path):
    long = with_codes(5, table=blocks(2**60, 2**60 + 1).astype({"b": object}))
    table = slate.read_table(save(retyped(long, "b", 12, None), tmp_path, "csv"))
    assert table.b.nunique() == 2
    table = slate.read_table(save(D, tmp_path, "dta", value_labels={"b": {1: "Elm", 2: "Elm"}}))
    fit = slate.late(table, **COLUMNS, design=slate.Blocked("b"))
    assert fit.estimate == pytest.approx(WITHIN_BLOCKS)
    with pytest.warns(SlateWarning, match="'1.1' and '1.10' were read as one"):
        slate.read_table(save(blocks("1.1", "1.10"), tmp_path, "csv"))


@pytest.mark.parametrize("ending", ["dta", "parquet"])
def test_read_table_gives_floats_for_whole_numbers_with_gaps(tmp_path, ending):
    table = D.astype("Int64").mask(D.y == 13)
    labels = {"value_labels": {"z": {0: "No", 1: "Yes"}}} if ending == "dta" else {}
    assert set(slate.read_table(save(table, tmp_path, ending, **labels)).dtypes) == {
        np.dtype(float)
    }


def test_lists_and_very_long_integers_do_no_harm_unused(tmp_path):
    path = save(D.assign(visits=[[1, 2]] * 12), tmp_path, "parquet")
    with pytest.warns(SlateWarning, match="'visits' holds lists"):
        assert slate.read_table(path).y.tolist() == D.y.tolist()
    with pytest.raises(InputError, match="'visits' holds lists"):
        read(path, covariates="visits")
    wide = pl.DataFrame(D.to_dict("list")).with_columns(pl.col("b").cast(pl.Int128))
    assert (estimate(wide), estimate(wide, blocks="b")) == (POOLED, WITHIN_BLOCKS)


@pytest.mark.parametrize("style", ["0%", "0.0%", "#,##0.000%"])
def test_percentages_in_a_workbook(tmp_path, style):
    book = openpyxl.load_workbook(path := save(D.assign(y=D.y / 100), tmp_path, "xlsx"))
    book.active["D4"].number_format = style
    book.save(path)
    with pytest.raises(InputError, match="'13%' in row 4"):
        read(path)
    for (cell,) in book.active["D2:D13"]:
        cell.number_format = style
    book.save(path)
    assert estimate(path) == POOLED / 100


def test_the_sheet_that_has_the_columns_is_read(tmp_path):
    book = openpyxl.load_workbook(path := save(D, tmp_path, "xlsx"))
    codebook = book.create_sheet("Codebook", 0)
    for row in [("name", "meaning"), ("y", "score"), ("z", "arm")]:
        codebook.append(row)
    book.save(path)
    assert estimate(path) == POOLED


@pytest.mark.parametrize(
    ("zero", "one", "warns"),
    [
        ("Intervention", "Controls", True),
        ("Tratamiento", "Testigo", True),
        ("Coaching", "Business as before", True),
        ("Not in the control group", "Control group", True),
        ("Controls", "Coaching", False),
        ("Standard", "Intervention", False),
    ],
)
def test_labels_must_confirm_which_code_is_treatment(tmp_path, recwarn, zero, one, warns):
    path = save(D, tmp_path, "dta", value_labels={"z": {0: zero, 1: one}})
    read(path)
    slate.read_table(path)
    assert sum(one in str(each.message) for each in recwarn) == 2 * warns


@pytest.mark.parametrize(("first", "second"), [('"tall', 'about 6"'), ('"', '"')])
@pytest.mark.parametrize("gap", [1, 30])
@pytest.mark.parametrize("place", [0, 4])
def test_two_stray_quotation_marks_swallow_no_rows(text, first, second, gap, place):
    rows = [[*row.split(",")[:place], "note", *row.split(",")[place:]] for row in lines(LONG)]
    rows[280][place], rows[280 + gap][place] = first, second
    with pytest.raises(InputError, match="Line 281 has an unmatched"):
        read(text("\n".join(map(",".join, rows))))


def test_prose_on_several_lines_is_one_cell(tmp_path):
    prose = "First, then, next, later, and last,\nshe said, 1, 2 or 3."
    assert estimate(save(D.assign(note=prose), tmp_path, "csv")) == POOLED


def test_a_header_that_is_one_name_short(text):
    header, *rows = lines(D)
    with pytest.warns(SlateWarning, match="row name.*'b' is '1'.*last column"):
        read(text("\n".join([header, *(f"{k},{row}" for k, row in enumerate(rows))])))
    with pytest.raises(InputError, match="5 cells but the header has 4"):
        read(text("\n".join([header, *(f"{row},7" for row in rows)])))


@pytest.mark.parametrize("above", ["# Exported: 2021-05-11\n# Source: survey", "Pilot study 2021"])
def test_lines_above_the_header_do_not_choose_the_separator(text, above):
    path = text("\n".join([above, above, *lines(D.assign(note="seen at home"))]))
    assert estimate(path) == POOLED
    assert slate.read_table(path).y.tolist() == D.y.tolist()


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_with_two_tables(tmp_path, version):
    parts = []
    for name, table in (("FIRST", D), ("SECOND", D.assign(y=2 * D.y))):
        path = tmp_path / "trial.xpt"
        pyreadstat.write_xport(table, path, table_name=name, file_format_version=version)
        parts.append(path.read_bytes())
    path.write_bytes(parts[0] + parts[1][240:])  # a library has one header
    with pytest.warns(SlateWarning, match="'FIRST', not 'SECOND'"):
        assert read(path).data.y.tolist() == D.y.tolist()
    assert estimate(path, sheet="second") == 2 * POOLED


@pytest.mark.parametrize("ending", ["csv", "xlsx", "dta", "rds"])
def test_a_packed_file(tmp_path, ending):
    path = save(D, tmp_path, ending)
    with zipfile.ZipFile(packed := tmp_path / "trial.zip", "w") as archive:
        archive.write(path, path.name)
    assert estimate(packed) == POOLED
    with zipfile.ZipFile(packed, "a") as archive:
        archive.writestr("README", "")
    with pytest.raises(InputError, match="Unzip it"):
        read(packed)
    if ending == "csv":
        packed.write_bytes(gzip.compress(path.read_bytes()))
        assert estimate(packed) == POOLED


def test_whole_labels_with_and_without_a_decimal_point_are_one(tmp_path):
    path = save(retyped(D, "b", 0, "1.0"), tmp_path, "csv")
    with pytest.warns(SlateWarning, match="'1.0', '1', were read as one"):
        assert estimate(path, blocks="b") == WITHIN_BLOCKS


def test_numbers_padded_with_zeros(tmp_path):
    table = D.assign(y=[f"{y:020}.5" for y in D.y])
    assert read(save(table, tmp_path, "csv")).data.y.tolist() == (D.y + 0.5).tolist()


def test_each_column_is_described_and_keeps_its_label(tmp_path):
    table = with_codes(np.nan).assign(b=["north"] * 6 + ["south"] * 7)
    trial = read(save(table, tmp_path, "dta", variable_labels={"y": "Score"}), blocks="b")
    assert trial.labels == {"y": "Score"}
    assert trial.reading == (
        "'y': numbers from 1 to 13; 1 missing",
        "'w': 0 and 1 (6 ones, 7 zeros); none missing",
        "'z': 0 and 1 (7 ones, 6 zeros); none missing",
        "'b': 2 labels ('north', 'south'); none missing",
    )


def test_whole_numbers_among_many_that_could_be_in_thousands(text):
    table = D.assign(y=[f"{300 * y:,}".replace(",", ".") for y in D.y])
    path = text("\n".join(lines(table)))
    with pytest.warns(SlateWarning, match="'3.900', among whole numbers.*decimal"):
        read(path)
    assert estimate(path, decimal=",") == 300 * POOLED
    read(text("\n".join(lines(D.assign(y=[0, *(f"{y}.125" for y in D.y[1:])])))))  # 0 says nothing


def test_a_decimal_mark_that_other_cells_rule_out_is_not_advised():
    with pytest.raises(InputError, match=r"'4,5' in row 3\. Correct that\.$"):
        read(retyped(D.assign(y=D.y.astype(str) + ".25"), "y", 3, "4,5"))


@pytest.mark.parametrize("error", ["#ERROR!", "#SPILL!", "#CALC!"])
def test_a_spreadsheets_errors_are_missing(text, error):
    assert read(text("\n".join(lines(retyped(D, "y", 3, error))))).data.y.isna().sum() == 1


@pytest.mark.parametrize("name", ["z", "w"])
def test_a_lone_value_among_the_arms_is_shown_by_its_row(text, name):
    with pytest.raises(InputError, match="slips, as perhaps in row 13"):
        read(text("\n".join(lines(retyped(D, name, 11, 6)))))


def test_a_partly_labelled_covariate_may_be_categories(tmp_path):
    path = save(D.assign(x=[1, 2, 3] * 4), tmp_path, "dta", value_labels={"x": {1: "a", 2: "b"}})
    with pytest.warns(SlateWarning, match='1 .a., 2 .b.*categorical="x"'):
        read(path, covariates="x")


def test_columns_with_thousands_separators_keep_their_places(tmp_path):
    path = tmp_path / "trial.csv"
    path.write_text(
        'z,w,base,y\n0,0,"1,100.50","2,000.25"\n0,0,"1,300.50","2,100.25"\n'
        '1,1,"1,200.50","3,000.25"\n1,0,"1,000.50","2,050.25"\n'
    )
    data = read(path, covariates="base").data
    assert data.y.tolist() == [2000.25, 2100.25, 3000.25, 2050.25]
    assert data.base.tolist() == [1100.5, 1300.5, 1200.5, 1000.5]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("row", [0, 2])
@pytest.mark.parametrize("absent", [["2019"], ["2019", "2020"]])
@pytest.mark.parametrize("first", ["id", ""])
def test_a_unit_with_many_words_is_not_the_header(tmp_path, ending, row, absent, first):
    table = pd.DataFrame({first: list("pqrstu"), "arm": ["a", "b"] * 3, "2019": 5, "2020": 7})
    for name in absent:
        table = retyped(table, name, row, "absent")
    found = slate.read_table(save(table, tmp_path, ending))
    assert found.to_dict("list") == table.drop(columns="", errors="ignore").to_dict("list")


@pytest.mark.parametrize(
    ("rows", "place"), [(["Cy,lost,", "Di,1,2"], 0), (["Ann,3,4", "Cy,absent,ill", "Di,1,2"], 1)]
)
def test_a_unit_of_words_alone_is_not_the_header(text, rows, place):
    path = text("\n".join(["name,2019,2020", "Al,5,6", *rows]))
    table = slate.read_table(path)
    assert (list(table), table.name[place + 1]) == (["name", "2019", "2020"], "Cy")


def test_a_full_row_above_the_header_is_reported(text):
    path = text("\n".join(["Pilot,wave,2,2021", *lines(D)]))
    for way in (slate.read_table, lambda path: read(path).data):
        with pytest.warns(SlateWarning, match="Left out line 1, above the column names"):
            assert way(path).y.tolist() == D.y.tolist()


@pytest.mark.parametrize(("small", "large"), [("5", "5,000"), ("1", "1.000"), ("25", "25,000")])
def test_an_arm_is_not_its_thousands(tmp_path, small, large):
    arms = np.resize(["0", small, large], 12)
    path = save(D.assign(z=arms), tmp_path, "csv")
    for treated in (small, large):
        trial = read(path, treated=treated, control=0)
        assert (
            trial.data.z.tolist()
            == (arms[arms != ({small, large} - {treated}).pop()] != "0").tolist()
        )
    with pytest.raises(InputError, match=f"'{small}', '{large}'"):
        read(path)
    with pytest.raises(InputError, match=f"'{small}', '{large}'"):
        slate.late(D.assign(z=arms), **COLUMNS)
    assert read(D.assign(b=arms), blocks="b", where={"b": small}).data.b.tolist() == [small] * 4


def test_a_missing_label_is_not_its_thousands():
    with pytest.warns(SlateWarning, match="'9' was read as missing in 4 rows"):
        trial = read(D.assign(b=["1", "9", "9,000"] * 4), blocks="b", na="b=9")
    assert trial.data.b.dropna().tolist() == ["1", "9,000"] * 4


def test_arms_written_with_three_decimals(text):
    path = text("\n".join(lines(D.astype(float), float_format="%.3f")))
    assert estimate(path, blocks="b") == WITHIN_BLOCKS
    assert estimate(path, treated=1) == POOLED


@pytest.mark.parametrize("ending", ["csv", "dta"])
def test_true_and_one_are_one_label(tmp_path, ending):
    path = save(D.assign(b=["TRUE", "1"] * 3 + ["0", "false"] * 3), tmp_path, ending)
    with pytest.warns(SlateWarning, match="'TRUE', '1', were read as one"):
        assert estimate(path, blocks="b") == WITHIN_BLOCKS
    with pytest.warns(SlateWarning, match="were read as one"):
        assert len(read(path, where="b=1").data) == 6


def test_yes_and_one_are_shown_as_two_labels():
    with pytest.warns(SlateWarning, match="'Yes' and '1' are read as two labels"):
        read(blocks("Yes", "1"), blocks="b").fit()


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_ticked_options_with_a_space_are_shown(tmp_path, ending):
    path = save(D.assign(x=[1, 2, 3, "1 999", 2, "4 999"] * 2), tmp_path, ending)
    with pytest.warns(SlateWarning, match="'1 999' in row 5 .*ticked.*categorical"):
        read(path, covariates="x")
    with pytest.warns(SlateWarning, match="'1 999' in row 5 .*ticked"):
        slate.read_table(path)
    amounts = save(D.assign(y=["950", "1 999", "2 400"] * 4), tmp_path, ending)
    assert read(amounts).data.y.tolist() == [950, 1999, 2400] * 4


@pytest.mark.parametrize("result", ['t="e"><f>NA()</f><v>#N/A</v>', 't="str"><f>""</f><v></v>'])
def test_a_formula_that_gave_no_number_is_missing(tmp_path, result):
    draft = save(D, tmp_path, "xlsx")
    with zipfile.ZipFile(draft) as old, zipfile.ZipFile(path := tmp_path / "t.xlsx", "w") as new:
        for part in old.namelist():
            markup = old.read(part).decode()
            new.writestr(part, markup.replace('"D3" t="n"><v>12</v>', f'"D3" {result}'))
    np.testing.assert_array_equal(read(path).data.y, D.y.mask(D.index == 1))


@pytest.mark.parametrize(
    "cells",
    [
        [" $1,250.50 ", " ($364.00)", " $ -   "],
        ["$ 1,250.50", "$ (364.00)", "$-"],
        ["£1,250.50", "(£364)", "£ -"],
        ["1.250,50 €", "(364,00 €)", "-   €"],
    ],
)
def test_the_accounting_format(tmp_path, cells):
    path = save(D.assign(y=cells * 4), tmp_path, "csv")
    assert read(path).data.y.tolist() == slate.read_table(path).y.tolist() == [1250.5, -364, 0] * 4


def test_the_accounting_format_without_a_currency():
    with pytest.warns(SlateWarning, match=r"'\(364.00\)' in row 3 was read as negative"):
        assert read(retyped(D, "y", 3, "(364.00)")).data.y[3] == -364
    for cell in ("(364)", "364-", "<5"):  # marking these missing would drop the lowest values
        with pytest.raises(InputError, match="minus sign in front.$"):
            read(retyped(D, "y", 3, cell))
    with pytest.raises(InputError, match="write 0 if it means zero"):
        read(retyped(D, "y", 3, "-"))


@pytest.mark.parametrize("first", [0, 1, 2])
def test_bands_that_a_spreadsheet_made_dates_are_labels(tmp_path, first):
    bands = np.roll([pd.Timestamp("2021-05-09"), pd.Timestamp("2014-10-01"), "15-19"], first)
    x = read(save(D.assign(x=[*bands] * 4), tmp_path, "xlsx"), covariates="x").data.x
    assert x.cat.codes.tolist() == [0, 1, 2] * 4


def test_categories_and_series_of_other_libraries(tmp_path):
    x = pd.Categorical(np.resize(["a", "b", "c", "b", "a"], len(LONG))).copy()
    x[7] = np.nan
    table = LONG.assign(x=x, v=np.sin(LONG.index))
    arrow = pd.read_parquet(save(table, tmp_path, "parquet"), dtype_backend="pyarrow")
    arrays = {role: LONG[name] for role, name in COLUMNS.items()}
    polars, chunks = pl.from_pandas(table), pa.table(table)
    with warnings.catch_warnings(action="ignore", category=SlateWarning):  # of the row dropped
        expected, *found = (
            slate.late(**arrays, covariates=[data["x"], data["v"]], missing="drop").std_error
            for data in (table, arrow, polars, chunks)
        )
        found.append(read(arrow, covariates="x,v", missing="drop").fit().std_error)
    assert found == pytest.approx([expected] * 4)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: pyreadstat.write_por(D, path), "an SPSS portable file.*Save it as .sav"),
        (D.to_feather, "a Feather file"),
        (D.to_html, "HTML"),
        (D.to_json, "JSON"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, write, message):
    write(path := tmp_path / "trial")
    with pytest.raises(InputError, match=message):
        read(path)
