"""Derive the results for each walk list, or for all, from the voter experiments' rows.

    python -m slate.book.voters PATH [--trial] [-o OUTPUT]

PATH is the CSV or Stata file of study D017 in Yale's ISPS Data Archive. Its terms do not
let us pass on the rows, so only estimates are written.
"""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from slate.analysis.late import late
from slate.analysis.result import LateResult
from slate.designs.blocked import Blocked
from slate.errors import InputError, SlateWarning, listing
from slate.sources import DATA

CITIES = ("DETROIT", "MINNEAPOLIS", "ST PAUL")
WALK_LIST = ["city", "turf"]  # turf numbers repeat across cities
COVARIATES = ["voted00", "famsize"]
ADJUSTMENTS = ("none", "EHW", "HC2", "HC3")

_NUMBERS = ["turf", "voted01", "contact", "treatmen", *COVARIATES]
_LISTS, _TRIAL = DATA / "voter_walk_lists.csv", DATA / "voter_trial.csv"
_ADVICE = "Give the CSV or Stata file of study D017 in the ISPS Data Archive."


def read_rows(path: str | Path) -> pd.DataFrame:
    """The paper's sample, a row per person, from the archive's CSV or Stata file."""
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f"There is no file {str(path)!r}. {_ADVICE}")
    try:
        if path.suffix.lower() == ".dta":
            table = pd.read_stata(path, convert_categoricals=False)  # 0/1 codes, not labels
        else:
            table = pd.read_csv(path, low_memory=False)
    except Exception as error:  # the two readers fail in many ways on a foreign file
        raise InputError(f"{path.name} cannot be read as a table. {_ADVICE}") from error
    if absent := [name for name in ("city", *_NUMBERS) if name not in table]:
        raise InputError(f"{path.name} lacks the column(s) {listing(absent)}. {_ADVICE}")
    rows = table[table["city"].isin(CITIES)]
    if rows.empty:
        raise InputError(f"{path.name} has nobody in {listing(CITIES)}. {_ADVICE}")
    numbers = rows[_NUMBERS].apply(pd.to_numeric, errors="coerce")
    if invalid := [name for name in _NUMBERS if (numbers[name] % 1 != 0).any()]:
        raise InputError(
            f"{path.name} has values of {listing(invalid)} that are missing or are not whole "
            f"numbers. {_ADVICE}"
        )
    return rows[["city"]].join(numbers.astype(int)).reset_index(drop=True)


def walk_list_results(rows: pd.DataFrame) -> pd.DataFrame:
    """Analyse each walk list under each adjustment, as `datasets.voter_walk_lists` has it."""
    results = []
    for (city, turf), people in rows.groupby(WALK_LIST):
        for adjustment in ADJUSTMENTS:
            fit = _fit(people, adjustment)
            results.append(
                {
                    "city": city,
                    "turf": turf,
                    "adjustment": adjustment,
                    "n": fit.n,
                    "outcome_effect": fit.outcome_effect,
                    "compliance": fit.compliance,
                    "v_y": fit.covariance[0, 0],
                    "c_yw": fit.covariance[0, 1],
                    "v_w": fit.covariance[1, 1],
                    "f_statistic": fit.first_stage.f_statistic,
                }
            )
    return pd.DataFrame(results)


def trial_results(rows: pd.DataFrame) -> pd.DataFrame:
    """Analyse the lists as the blocks of one trial: a row per adjustment, with its 95% set."""
    results = {}
    for adjustment in ADJUSTMENTS:
        fit = _fit(rows, adjustment, Blocked(WALK_LIST))
        if fit.guarded is None or not fit.guarded.is_bounded:
            raise InputError(f"These rows give no bounded guarded set. {_ADVICE}")
        ends = fit.guarded.intervals
        results[adjustment] = (fit.estimate, fit.std_error, ends[0][0], ends[-1][1])
    columns = ["estimate", "std_error", "guarded_low", "guarded_high"]
    return pd.DataFrame.from_dict(results, "index", columns=columns).rename_axis("adjustment")


def stored_trial() -> pd.DataFrame:
    """`trial_results` for the archive's rows."""
    return pd.read_csv(_TRIAL, index_col="adjustment")


def _fit(people: pd.DataFrame, adjustment: str, design: Blocked | None = None) -> LateResult:
    adjust = adjustment != "none"
    with warnings.catch_warnings():
        # A few lists are degenerate; data/README.md says which, and how.
        warnings.simplefilter("ignore", SlateWarning)
        return late(
            people,
            outcome="voted01",
            received="contact",
            assigned="treatmen",
            covariates=COVARIATES if adjust else None,
            design=design,
            variance=adjustment if adjust else "HC2",
        )


def main(arguments: Sequence[str] | None = None) -> int:
    """Write the results for the file named in `arguments`, and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="python -m slate.book.voters",
        description="Derive each walk list's results from the archive's file.",
    )
    parser.add_argument("path", help="the archive's CSV or Stata file")
    parser.add_argument("--trial", action="store_true", help="analyse all lists as one trial")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="where to write (default: the book's data/voter_walk_lists.csv or voter_trial.csv)",
    )
    given = parser.parse_args(arguments)
    output = given.output or (_TRIAL if given.trial else _LISTS)
    try:
        if output.resolve() == Path(given.path).expanduser().resolve():
            raise InputError("The output would replace the archive's file. Name another.")
        rows = read_rows(given.path)
        results = trial_results(rows).reset_index() if given.trial else walk_list_results(rows)
        # Twelve digits are more than any use needs, and spare the last few, which vary.
        results.to_csv(output, index=False, float_format="%.12g", lineterminator="\n")
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    print(f"Wrote the results of {rows.groupby(WALK_LIST).ngroups} walk lists to {output}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
