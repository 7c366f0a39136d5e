"""Lay a result out, for the terminal and for notebooks.

The order is that in which a trialist reads: the design, the arms, the answer, and the rest.
"""

import textwrap
from collections.abc import Sequence
from html import escape

from slate.analysis import digits, wording
from slate.analysis.inference import Inference, details, findings, recommended_method
from slate.designs.rerandomized import describe_limit
from slate.errors import listing
from slate.findings import Severity, texts
from slate.numerics.confidence_set import ConfidenceSet

Rows = list[list[str]]
WIDTH = 79


def _heading(fit: Inference) -> list[str]:
    """The title, the design and the method."""
    effects, rule, sample = details(fit).effects, details(fit).rule, details(fit).sample
    if sample is None:
        lines = ["Sample LATE, from a summary"]
        if effects.explained is not None:
            lines.append(f"Under {describe_limit(effects.limit)}.")
    else:
        on = "" if sample.outcome is None else f" on {listing([sample.outcome])}"
        of = "" if sample.received is None else f" of {listing([sample.received])}"
        title = f"Effect{of}{on} among compliers (sample LATE)"
        if wording.is_intention_to_treat(fit):
            title = f"Effect of assignment{on} (intention to treat)"
        grouping = "No clusters were given, so units are taken as assigned one by one."
        if sample.control.n_clusters is not None:
            grouping = "Whole clusters were assigned."
        method = f"{sample.adjustment}; {sample.variance}."
        lines = [title, f"Design: {sample.design}. {grouping}", method]
    if effects.explained is not None:
        form = "direct" if rule.direct else "closed-form"
        lines.append(f"Wald uses λ = {fit.critical_value:.4g}, and the FAR set is the {form} one.")
    return [*lines, *wording.student(fit), *texts(details(fit).findings, Severity.DETAIL)]


def _arms(fit: Inference) -> Rows:
    """A heading, and a row for each arm."""
    if (sample := details(fit).sample) is None:
        return []
    arms = (sample.treated, sample.control)
    columns = {"Arm": ["Treatment", "Control"], "Units": [f"{arm.n:,}" for arm in arms]}
    if sample.control.n_clusters is not None:
        columns["Clusters"] = [f"{arm.n_clusters:,}" for arm in arms]
    scale = fit.outcome_std_error / 10
    columns["Mean outcome"] = [_mean(arm.mean_outcome, scale) for arm in arms]
    if sample.treatment == "dose":
        columns["Mean dose"] = [_mean(arm.take_up, fit.compliance_std_error / 10) for arm in arms]
    elif sample.treatment == "yes or no":
        columns["Take-up"] = [f"{arm.take_up:z.1%}" for arm in arms]
    if wording.has_losses(fit):
        columns["Lost to missing values"] = [f"{arm.share_lost:.1%}" for arm in arms]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _mean(value: float, scale: float) -> str:
    return digits.number(value, scale).replace("−", "-")


def _with_error(estimate: float, std_error: float) -> str:
    return f"{estimate:{_spec(estimate)}} (standard error {std_error:{_spec(std_error)}})"


def _set(found: ConfidenceSet) -> str:
    return format(found, _spec(*(end for piece in found.intervals for end in piece)))


def _spec(*values: float) -> str:
    """Four significant digits, or as many as spare an amount of money a power of ten."""
    largest = max((abs(value) for value in values if abs(value) < 1e12), default=0)
    return f".{max(4, len(f'{largest:.0f}'))}g"


def _answer(fit: Inference) -> Rows:
    """The estimate, and the one set to report."""
    p = fit.pvalue(method="recommended")
    return [
        ["Estimate", _with_error(fit.estimate, fit.std_error) if fit.compliance else "undefined"],
        [f"{wording.level(fit)} confidence set", _set(fit.recommended)],
        # The far tail of a limiting distribution deserves no digits.
        ["p-value for no effect", "< 0.0001" if p < 1e-4 else f"{p:.3g}"],
    ]


def _rest(fit: Inference) -> Rows:
    """The two effects of assignment, and the paper's set if it is not the answer."""
    rows, sample = [], details(fit).sample
    if not wording.is_intention_to_treat(fit):
        first_stage = (
            "Effect on the dose" if sample and sample.treatment == "dose" else "Compliance"
        )
        rows.append(
            ["Effect of assignment", _with_error(fit.outcome_effect, fit.outcome_std_error)]
        )
        rows.append([first_stage, _with_error(fit.compliance, fit.compliance_std_error)])
    if recommended_method(fit) == "guarded":
        rows.append(
            ["Two-stage set", f"{_set(fit.confidence_set)} ({wording.two_stage_choice(fit)})"]
        )
    return rows


def _closing(fit: Inference, with_warnings: bool) -> list[str]:
    cautions = [f"Caution: {text}" for text in texts(findings(fit), Severity.CAUTION)]
    return [*cautions, *(f"Warning: {text}" for text in fit.notes if with_warnings)]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines of a table whose first column is set to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]).rstrip()
        for first, *others in rows
    ]


def summary_text(fit: Inference, with_warnings: bool = True) -> str:
    """The command has already printed the warnings, so it leaves them out."""
    answer, rest = _answer(fit), _rest(fit)
    width = max(len(label) for label, _ in answer + rest)

    def labelled(rows: Rows) -> list[str]:
        return [f"{label:<{width}}  {value}" for label, value in rows]

    def wrapped(sentences: list[str]) -> list[str]:
        return [textwrap.fill(sentence, WIDTH) for sentence in sentences]

    parts = [
        wrapped(_heading(fit)),
        aligned(_arms(fit)),
        labelled(answer) + wrapped([wording.reason(fit)]),
        labelled(rest),
        wrapped(_closing(fit, with_warnings)),
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def summary_html(fit: Inference) -> str:
    def table(rows: Rows, align: str) -> str:
        lines = (
            f'<tr><th style="text-align:left">{escape(label)}</th>'
            + "".join(f'<td style="text-align:{align}">{escape(value)}</td>' for value in values)
            + "</tr>"
            for label, *values in rows
        )
        return f"<table>{''.join(lines)}</table>" if rows else ""

    title, *lines = map(escape, _heading(fit))
    parts = [
        f"<p>{'<br>'.join([f'<b>{title}</b>', *lines])}</p>",
        table(_arms(fit), "right"),
        table(_answer(fit), "left"),
        f"<p>{escape(wording.reason(fit))}</p>",
        table(_rest(fit), "left"),
        *(f"<p>{escape(sentence)}</p>" for sentence in _closing(fit, with_warnings=True)),
    ]
    # The classes keep MathJax from typesetting a column name that has dollar signs.
    return f'<div class="slate-result tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
