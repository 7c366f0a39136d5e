"""Past a limit a file is refused before it is read, and short of one it takes little room."""

import gzip
import tracemalloc

import openpyxl
import pandas as pd
import pytest
from saved_trials import POOLED, WRITERS, D, estimate, lines, read, save

from slate import InputError, SlateWarning


@pytest.mark.parametrize("ending", sorted(WRITERS.keys() - {"xls"}))  # whose format is its limit
def test_every_format_has_a_limit_on_cells(tmp_path, monkeypatch, ending):
    path = save(D, tmp_path, ending)
    monkeypatch.setattr("slate.files.source.MAX_CELLS", 35)
    with pytest.raises(InputError, match="limit of 35 cells"):
        read(path)


@pytest.mark.parametrize("ending", ["rds", "csv.gz", "parquet"])
def test_the_limit_on_size_holds_for_what_is_packed(tmp_path, monkeypatch, ending):
    monkeypatch.setattr("slate.files.source.MAX_MEGABYTES", 1)
    (path := tmp_path / f"trial.{ending}").write_bytes(gzip.compress(bytes(1_000_001)))
    if ending == "parquet":
        D.assign(y=[letter * 100_000 for letter in "abcdefghijkl"]).to_parquet(path)
    with pytest.raises(InputError, match="Unpacked.* limit of 1 MB"):
        read(path)


def test_an_r_file_has_a_limit_on_strings(tmp_path, monkeypatch):
    monkeypatch.setattr("slate.files.r_and_parquet.MAX_STRINGS", 20)
    assert estimate(save(D, tmp_path, "rds")) == POOLED
    with pytest.raises(InputError, match="limit of 20 strings"):
        read(save(D.assign(name="Ada"), tmp_path, "rds"))


def peak_bytes(path):
    tracemalloc.start()
    with pytest.warns(SlateWarning, match="footnote"):
        assert estimate(path) == POOLED
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_a_footnote_does_not_make_an_object_of_every_cell(text):
    wide = pd.concat([D] * 1000).assign(**{f"x{k}": 1234.5678 for k in range(20)})
    path = text("\n".join(["Pilot study", *lines(wide), "Source: our survey"]))
    assert peak_bytes(path) < 6 * path.stat().st_size


def test_a_note_far_from_the_table_of_a_workbook(tmp_path):
    book = openpyxl.load_workbook(path := save(D, tmp_path, "xlsx"))
    book.active["A200000"] = "checked"
    book.save(path)
    assert peak_bytes(path) < 5e6
    book.active["XFD1"] = "checked"
    book.save(path)
    with pytest.raises(InputError, match="row 200,000 and column XFD"):
        read(path)
    del book.active["A200000"]
    book.save(path)
    assert estimate(path) == POOLED
