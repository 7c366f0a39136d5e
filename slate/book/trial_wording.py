"""One trial's result as running text, in Markdown for `say`.

The recommended set is the answer, unless another was registered. That one then leads, with the
recommended set beside it.
"""

from slate.analysis import digits, wording
from slate.analysis.inference import details, recommended_method, sample_of
from slate.analysis.result import LateResult
from slate.files.trial import Trial
from slate.files.writing.paper_table import methods, published_findings, titles
from slate.files.writing.text import escape_markdown
from slate.numerics.confidence_set import ConfidenceSet

# What a paper should say of each set, after "The guarded set" and so on.
_DEFINITIONS = {
    "two-stage": "is that of Zhong, Johansson and Zhang (2024)",
    "guarded": "is robust to a weak first stage: it leaves out an effect only if the "
    "Fieller-Anderson-Rubin test rejects it under both Neyman's and Fisher's variance",
    "FAR": "inverts the Fieller-Anderson-Rubin test, and is robust to a weak first stage",
    "VtF": "is that of Lee, McCrary, Moreira, Porter and Yap (2023)",
    "randomization": "inverts a randomization test, and is exact if the effect is constant",
}


class Wording:
    """What to say about a fit, in the words and digits of ``slate analyze`` and its tables.

    Text from the trial's file is escaped. The sentences may be reworded between versions.

    Parameters
    ----------
    trial : Trial
        With one outcome.
    fit : LateResult
        From ``trial.fit``.
    planned : (str, ConfidenceSet), optional
        A set that was chosen in advance, and its name. It leads, in place of the recommended set.
    """

    def __init__(
        self, trial: Trial, fit: LateResult, planned: tuple[str, ConfidenceSet] | None = None
    ) -> None:
        self._trial, self._fit, self._planned = trial, fit, planned
        self._recommended = recommended_method(fit).replace("_", "-")
        self._name, self._set = planned or (self._recommended, fit.recommended)

    def answer(self) -> str:
        """The estimate and its set in bold, what the set shows, and why it is that set."""
        lead = escape_markdown(f"{self._estimate()} {self._stated(self._name, self._set)}.")
        return f"**{lead}** " + escape_markdown(" ".join([self._meaning(), *self._choice()]))

    def paragraph(self) -> str:
        """The design, the analysis, the result and any warnings, for a paper."""
        fit, rule, treated = self._fit, details(self._fit).rule, sample_of(self._fit).treated
        text = [f"We analyse {fit.n:,} units, {treated.n:,} assigned to treatment."]
        text += methods(self._trial, fit)
        if wording.has_losses(fit):
            text.append(wording.losses(fit))
        if not wording.is_intention_to_treat(fit):
            text.append("We assume no interference, the exclusion restriction and no defiers.")
        result = self._stated(self._name, self._set)
        if self._name in ("two-stage", "guarded", "FAR"):
            p = fit.pvalue(method=self._name.replace("-", "_"))
            result += f" (p {'' if p < 0.001 else '= '}{digits.pvalue(p)} for no effect)"
        text += [self._estimate(), f"{result}."]
        if not self._set.is_bounded:
            text.append(self._meaning())
        text += self._choice()
        for name in dict.fromkeys([self._name, self._recommended]):
            if name in _DEFINITIONS:
                text.append(f"The {name} set {_DEFINITIONS[name]}.")
        if self._name == "two-stage" and not wording.is_intention_to_treat(fit):
            scale = " of the range of the dose" if sample_of(fit).treatment == "dose" else ""
            text.append(
                f"Its first stage tests at level {rule.gamma:g} for compliance above "
                f"{100 * rule.p_plus:g}%{scale}, and selects the {wording.two_stage_choice(fit)}."
            )
        if rule.direct and fit.explained_covariance is not None:
            text.append("The FAR set is found by direct inversion.")
        if fit.df is not None:
            text.append(f"Student's t is used, with {fit.df:,.1f} degrees of freedom.")
        return escape_markdown(" ".join([*text, *published_findings(fit)]))

    def rounded(self, value: float | ConfidenceSet, scale: float | None = None) -> str:
        """A number or a set, to the decimals that suit `scale`; by default, as the estimate is."""
        scale = digits.effect_scale(self._fit) if scale is None else scale
        if isinstance(value, ConfidenceSet):
            return digits.whole_set(value, scale)
        return digits.number(value, scale)

    def _title(self, name: str) -> str:
        """A variable label is often a phrase, which needs quotes inside a sentence."""
        return f"“{titles(self._trial, [name])[0]}”" if name in self._trial.labels else name

    def _estimate(self) -> str:
        fit, received = self._fit, self._trial.received
        outcome = self._title(self._trial.arguments()["outcome"])
        if received is None:
            effect = f"The average effect of assignment on {outcome}"
        elif sample_of(fit).treatment == "dose":
            effect = (
                "Over the amounts that assignment added, the average effect of one unit of "
                f"{self._title(received)} on {outcome}"
            )
        else:
            effect = (
                "Among the compliers in the sample, the average effect of "
                f"{self._title(received)} on {outcome}"
            )
        if not fit.compliance:
            return f"{effect} cannot be estimated, since the data show no sign of any complier."
        return f"{effect} is estimated at {self.rounded(fit.estimate)}."

    def _stated(self, name: str, found: ConfidenceSet) -> str:
        return f"The {wording.level(self._fit)} {name} set is {self.rounded(found)}"

    def _meaning(self) -> str:
        if not self._set.intervals:
            return (
                "The set is empty: assignment seems to move the outcome without moving the "
                "treatment, which casts doubt on the assumptions."
            )
        text = "It excludes zero, which is evidence of an effect if the assumptions hold."
        if 0 in self._set:
            text = "It contains zero, so the data are compatible with no effect."
        if not self._set.is_bounded:
            text += " It is unbounded: the data do not limit the size of the effect."
        return text

    def _choice(self) -> list[str]:
        """Why this set leads, and what else should be reported with it."""
        if self._planned is None:
            return [wording.reason(self._fit)]
        text = [f"We chose in advance to report the {self._name} set."]
        if self._name != self._recommended:
            text.append(f"{self._stated(self._recommended, self._fit.recommended)}.")
        return text
