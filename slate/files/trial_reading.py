"""From a file and the roles of its columns to a `Trial`: the one way in for files."""

from collections.abc import Collection
from typing import Any

from slate.designs.blocked import Blocked
from slate.designs.clustered import Clustered
from slate.designs.complete import Complete
from slate.designs.design import Design
from slate.designs.rerandomized import Rerandomized
from slate.errors import InputError, option
from slate.files.formats import open_data
from slate.files.source import Source
from slate.files.trial import Trial
from slate.findings import collecting, texts, warn
from slate.inputs import options
from slate.inputs.evidence import describe
from slate.inputs.names import Names, as_list, has_blank
from slate.inputs.raw import Raw
from slate.inputs.roles import Roles, find_roles
from slate.inputs.rows import Rows


def read_trial(
    data: Any,
    *,
    outcome: Any,
    received: Any = None,
    assigned: Any,
    covariates: Any = None,
    weights: Any = None,
    dose: bool = False,
    categorical: Any = None,
    numeric: Any = None,
    treated: Any = None,
    control: Any = None,
    received_treated: Any = None,
    received_control: Any = None,
    untreated_controls: bool = False,
    blocks: Any = None,
    clusters: Any = None,
    slopes: str = "auto",
    rerandomized: Any = None,
    acceptance: float | None = None,
    threshold: float | None = None,
    where: Any = None,
    missing: str = "raise",
    na: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
) -> Trial:
    """Read an experiment, converting each column by its role and ignoring the rest.

    This is what ``slate analyze`` runs. Names may be in any letter case. Where several
    names or values are allowed, give a list or separate them with commas.

    Parameters
    ----------
    data : path or table
        A file that `read_table` could read, or a pandas, polars or Arrow table.
    outcome : one or more names
        The outcomes, which are numbers.
    received, assigned : name
        The treatment received and the treatment assigned. Without `received`, the fit is
        of the effect of assignment.
    covariates : names, optional
        Adjust for these. Text, and codes that all have labels, are categories.
    weights : name, optional
        As in `late`.
    dose : bool
        Whether `received` is an amount, as in `late`.
    categorical, numeric : names, optional
        Covariates to read as categories, or as numbers, whatever they look like. Blocks
        and clusters that are `categorical` keep apart labels that differ in letter case.
    treated, control : labels or codes, optional
        The values of `assigned` to compare, unless they are 0/1, yes/no, true/false or
        treatment/control. With two arms, one is enough. With more, give both; the rows of
        any other arm are left out.
    received_treated, received_control : labels or codes, optional
        The same for `received`, whose every value must be on one side. By default it
        follows `treated` and `control` if it has the same words. ``received_control=""``,
        alone or among other values, counts a blank as untreated in both arms, or as a
        dose of 0.
    untreated_controls : bool
        Count a blank in `received` as untreated in the control arm, where take-up is often
        not recorded.
    blocks, clusters, rerandomized : names, optional
        The design: see `Blocked`, `Clustered` and `Rerandomized`. They may be combined.
    slopes : {"auto", "common", "within"}
        As in `Blocked`.
    acceptance, threshold : float, optional
        The balance rule of a rerandomized design.
    where : dict, or "NAME=VALUE", optional
        Keep the rows that have one of the given values in each of these columns.
    missing : {"raise", "drop", "indicate"}
        As in `late`.
    na : values, "NAME=VALUE" or dict, optional
        Values that mean missing, in every column or in the one named. Once any are given
        (``""`` will do), ``NA`` among labels is a label unless it is one of them.
    sheet, encoding, decimal, separator : str, optional
        As in `read_table`.

    Returns
    -------
    Trial

    Examples
    --------
    >>> import pandas as pd
    >>> import slate
    >>> table = pd.DataFrame({
    ...     "Arm": ["drug"] * 4 + ["placebo"] * 4,
    ...     "Took": ["drug"] * 3 + ["placebo"] * 5,
    ...     "Score": [9, 8, 7, 4, 3, 5, 4, 4],
    ... })
    >>> trial = slate.read_trial(
    ...     table, outcome="score", received="took", assigned="arm", treated="drug"
    ... )
    >>> trial.coding[0]
    "Assigned to treatment: 'arm' is 'drug', as against 'placebo'"
    >>> round(trial.fit().estimate, 6)
    4.0
    """
    missing, dose = options.missing(missing), options.switch("dose", dose)
    untreated_controls = options.switch("untreated_controls", untreated_controls)
    if dose and (received_treated is not None or any(map(str.strip, as_list(received_control)))):
        raise InputError(
            f"With {option('dose', True)} the treatment is an amount, so name no value as treated."
        )
    file = {"sheet": sheet, "encoding": encoding, "separator": separator, "decimal": decimal}
    with collecting() as findings:
        wanted = [*as_list(outcome), *as_list(received), *as_list(assigned)]
        source = open_data(data, wanted, findings, **file)
        names = Names(source.names)
        roles, conditions = find_roles(
            names,
            where,
            outcome=outcome,
            received=received,
            assigned=assigned,
            covariates=covariates,
            blocks=blocks,
            clusters=clusters,
            rerandomized=rerandomized,
            weights=weights,
            categorical=categorical,
            numeric=numeric,
        )
        (w,), (z,), wants = roles.received or (None,), roles.assigned, roles.wants()
        if w is None and (
            dose or untreated_controls or as_list(received_treated) or as_list(received_control)
        ):
            raise InputError(
                "A dose, the values that count as treated and untreated controls all describe "
                f"the treatment received. Name its column with {option('received', 'NAME')}."
            )
        design = _design(roles, slopes, acceptance, threshold)
        numbers = {name for name in wants if wants[name] in ("numbers", "either")} - {*conditions}
        rows = Rows(_columns(source, names, numbers, decimal), findings)
        rows.declare_missing(names, na)

        # First choose the rows, so that what the others hold does not matter.
        if missing == "raise":
            rows.leave_out_blank()
        n_units = len(rows.index)
        for name, values in conditions.items():
            rows.keep_subgroup(name, values)
        chosen = rows.keep_arms(z, treated, control)
        if roles.rerandomized and len(rows.index) < n_units:
            raise InputError(
                "Rerandomization balanced the whole trial, not a subgroup or some of its arms. "
                f"Give its columns as {option('covariates', 'NAME')} instead."
            )

        if w is not None:
            if w != z and dose:
                rows.read(w, "numbers")
            elif w != z:
                rows.read_received(w, received_treated, received_control, chosen)
            if has_blank(received_control):
                rows.count_blanks_as_untreated(w, z)
            if untreated_controls:
                rows.count_blank_controls_as_untreated(w, z)
        for name, want in wants.items():
            rows.read(name, want)
        table = rows.table(roles.main + roles.background)
        for name in roles.background:
            rows.check_missing_words(table, name, refuse=missing == "raise")
        rows.note_idle_codes()
    warn(findings)
    labels = {name: source.variable_labels.get(names.positions[name]) for name in table}
    return Trial(
        data=table,
        outcomes=roles.outcome,
        received=w,
        assigned=z,
        covariates=roles.covariates,
        blocks=roles.blocks,
        clusters=roles.clusters,
        rerandomized=roles.rerandomized,
        weights=roles.weights[0] if roles.weights else None,
        dose=dose,
        design=design,
        coding=tuple(rows.coding),
        reading=tuple(describe(name, table[name], rows.readings[name].form) for name in table),
        labels={name: label for name, label in labels.items() if label},
        left_out=rows.left_out,
        notes=texts(findings),
        _findings=tuple(dict.fromkeys(findings)),
        _missing=missing,
    )


def _columns(
    source: Source, names: Names, numbers: Collection[str], decimal: str | None
) -> dict[str, Raw]:
    """The columns in use, and no others."""
    places = {position: name for name, position in names.positions.items()}
    if faults := [source.faults[position] for position in places if position in source.faults]:
        raise InputError(faults[0])
    numeric = [position for position, name in places.items() if name in numbers]
    return {raw.name: raw for raw in source.columns(places, decimal, numeric).values()}


def _design(roles: Roles, slopes: str, acceptance: float | None, threshold: float | None) -> Design:
    blocks, clusters = list(roles.blocks) or None, list(roles.clusters) or None
    if options.slopes(slopes) != "auto" and not (blocks or clusters):
        raise InputError(f"Slopes are for blocks or clusters. Give {option('blocks', 'NAME')}.")
    if balanced := list(roles.rerandomized):
        return Rerandomized(
            balanced,
            acceptance,
            threshold=threshold,
            blocks=blocks,
            clusters=clusters,
            slopes=slopes,
        )
    if acceptance is not None or threshold is not None:
        raise InputError(
            "An acceptance or a threshold describes rerandomization. Name the covariates "
            f"that it balanced with {option('rerandomized', 'NAME')}."
        )
    if clusters:
        return Clustered(clusters, blocks, slopes=slopes)
    return Blocked(blocks, slopes=slopes) if blocks else Complete()
