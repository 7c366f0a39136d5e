"""`slate analyze`: from a file to a result."""

import inspect
import json
import os
import warnings
from argparse import ArgumentParser, Namespace, _SubParsersAction
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

from slate.analysis.inference import findings
from slate.analysis.late import late
from slate.analysis.result import LateResult
from slate.analysis.summary import summary_text
from slate.errors import InputError, SlateWarning, listing, option_spelling
from slate.files.trial import Trial
from slate.files.trial_reading import read_trial
from slate.files.writing import check_destination, write_table
from slate.files.writing.paper_table import paper_table
from slate.files.writing.text import for_terminal
from slate.findings import Severity, texts
from slate.printing import as_flag, complain, show

# The options that go straight to `late`, and take their defaults from it.
_INFERENCE = {
    "variance": "robust variance: EHW (or HC0), HC2 or HC3",
    "alpha": "the sets have level 1 - ALPHA",
    "gamma": "level of the first-stage test",
    "p_plus": "compliance that the first stage must be shown to exceed",
    "far": "FAR set under unadjusted rerandomization: closed_form or direct",
}


def add_command(commands: _SubParsersAction) -> None:
    summary = "estimate the effect on compliers from a data file"
    parser = commands.add_parser("analyze", help=summary, description=summary)
    parser.set_defaults(command=partial(analyze, parser))
    add = parser.add_argument
    formats = "delimited text, Excel, Stata, SPSS, SAS, R or Parquet, with a row per unit"
    add("data", metavar="file", help=formats).required = False  # see _find_file
    add("--json", action="store_true", help="print the result as JSON")
    add("-o", "--output", type=Path, help="also write a table: a .tex, .md, .csv or .xlsx file")
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "NAME"}
    values = names | {"metavar": "VALUE"}

    add = parser.add_argument_group("columns").add_argument
    add("--outcome", required=True, **names, help="the outcome Y, or several")
    add("--received", metavar="NAME", help="the treatment received W; omit for assignment's effect")
    add("--assigned", required=True, metavar="NAME", help="the treatment assigned Z")
    add("--covariates", **names, help="adjust for these by Lin's regression")
    add("--weights", metavar="NAME", help="each unit's weight, fixed before assignment")
    add("--dose", action="store_true", help="the treatment received is an amount")
    add("--categorical", **names, help="covariates that are categories, or IDs whose case matters")
    add("--numeric", **names, help="covariates whose labelled codes are numbers")

    add = parser.add_argument_group("arms and rows").add_argument
    add("--treated", **values, help="the values of --assigned that mean treatment")
    add("--control", **values, help="the arms to compare with; any others are left out")
    add("--received-treated", **values, help="as --treated, for --received")
    add("--received-control", **values, help='those that mean no treatment; "" for a blank')
    add("--untreated-controls", action="store_true", help="a blank for a control means untreated")
    add("--where", **names | {"metavar": "NAME=VALUE"}, help="keep only this subgroup")
    add("--na", **values, help="values that mean missing; NAME=VALUE for one column")
    add(
        "--missing",
        default="raise",
        help="raise (default), drop the rows, or indicate gaps in covariates",
    )

    design = parser.add_argument_group("design (default: complete randomization)")
    add = design.add_argument
    add("--blocks", **names, help="assignment was within these blocks or pairs")
    add("--clusters", **names, help="these groups were assigned as wholes")
    add("--slopes", default="auto", help="how blocks are analysed: auto, common or within")
    add("--rerandomized", **names, help="assignment was redrawn until these were balanced")
    add = design.add_mutually_exclusive_group().add_argument
    add("--acceptance", type=float, help="share of assignments that pass (default: 0.01)")
    add("--threshold", type=float, help="largest Mahalanobis distance that passes")

    add = parser.add_argument_group("inference").add_argument
    for name, meaning in _INFERENCE.items():
        default = inspect.signature(late).parameters[name].default
        flag = "--" + name.replace("_", "-")
        add(flag, type=type(default), default=default, help=f"{meaning} (default: {default})")
    add("--critical", help="critical values: normal or t (default: as the design calls for)")

    add = parser.add_argument_group("file (default: detected)").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the table in an R file")
    add("--encoding", metavar="NAME", help="the code page of the file's text, such as cp1251")
    add("--decimal", metavar="MARK", help="the decimal mark: '.' or ','")
    add("--separator", metavar="MARK", help="the character between cells, or tab or space")


def analyze(parser: ArgumentParser, options: Namespace) -> None:
    _find_file(parser, options)
    if options.output:
        check_destination(options.output, Path(options.data).expanduser())
    spelling = option_spelling.set(as_flag)
    try:
        reading = inspect.signature(read_trial).parameters
        trial = read_trial(**{name: _as_typed(getattr(options, name)) for name in reading})
        fits = _fit_all(trial, options)
        if options.output:
            write_table(trial, fits, options.output)
        if options.json:
            _print_json(trial, fits)
        else:
            written = [f"Wrote {options.output}"] if options.output else []
            read = "\n  ".join(["Columns as read:", *trial.reading])
            show("\n\n".join([read, _report(trial, fits), *written]))
    finally:
        option_spelling.reset(spelling)


def _as_typed(value: Any) -> Any:
    """A lone value goes as text, so that commas in it work as they do in Python."""
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _find_file(parser: ArgumentParser, options: Namespace) -> None:
    """In `--outcome y trial.csv` or `--treated 1 trial.csv`, the parser takes it for a value."""
    if options.data is not None:
        return
    lists = filter(None, (options.treated, options.received_treated, options.outcome))
    places = [(values, k) for values in lists for k in range(len(values) - 1, 0, -1)]
    if not places:
        parser.error("name the data file, before the options")
    files = [(values, k) for values, k in places if os.path.isfile(os.path.expanduser(values[k]))]
    values, k = (files or places)[0]
    options.data = values.pop(k)


def _fit_all(trial: Trial, options: Namespace) -> dict[str, LateResult]:
    """Fit each outcome, and print each warning once, after the outcomes that it is about."""
    settings = {name: getattr(options, name) for name in (*_INFERENCE, "critical")}
    fits, outcomes_of = {}, defaultdict(list)
    for outcome in trial.outcomes:
        try:
            with warnings.catch_warnings(action="ignore", category=SlateWarning):
                fits[outcome] = trial.fit(outcome, **settings)
        except InputError as error:
            raise InputError(f"{_about(trial, [outcome])}{error}") from None
        for note in fits[outcome].notes:
            outcomes_of[note].append(outcome)
    for note, outcomes in outcomes_of.items():
        if note not in trial.notes:  # which reading has printed
            complain("warning", f"{_about(trial, outcomes)}{note}")
    return fits


def _about(trial: Trial, outcomes: list[str]) -> str:
    return "" if len(outcomes) == len(trial.outcomes) else f"For {listing(outcomes, most=15)}: "


def _report(trial: Trial, fits: dict[str, LateResult]) -> str:
    """A summary of one outcome, or one table for several, without the warnings."""
    if len(fits) == 1:
        return summary_text(fits[trial.outcomes[0]], with_warnings=False)

    def unprinted(fit: LateResult) -> list[str]:
        return [*texts(findings(fit), Severity.DETAIL), *fit.cautions]

    return for_terminal(paper_table(trial, fits, unprinted))


def _print_json(trial: Trial, fits: dict[str, LateResult]) -> None:
    reading = {"reading": trial.reading, "coding": trial.coding, "left_out": trial.left_out}
    results = {outcome: fit.to_dict() | reading for outcome, fit in fits.items()}
    found = results if len(results) > 1 else results[trial.outcomes[0]]
    print(json.dumps(found, indent=2, allow_nan=False))
