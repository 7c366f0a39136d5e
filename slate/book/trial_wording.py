"""One trial's result as running text, in Markdown for `say`.

The recommended set is the answer, unless another was registered. That one then leads, with the
recommended set beside it.
"""

from slate import messages
from slate.analysis import digits, wording
from slate.analysis.inference import details, recommended_method, sample_of
from slate.analysis.result import LateResult
from slate.beyond.guarded import LARGE_SIZE, STRONG_F
from slate.files.trial import Trial
from slate.files.writing.paper_table import methods, published, titles
from slate.files.writing.text import escape_markdown
from slate.findings import Kind
from slate.numerics.confidence_set import ConfidenceSet

# What a paper should say of each set, after "The guarded set" and so on.
_DEFINITIONS = {
    "guarded": "is robust to a weak first stage: it excludes an effect only if the "
    "Fieller-Anderson-Rubin test rejects it under both Neyman's and Fisher's variance",
    "FAR": "inverts the Fieller-Anderson-Rubin test, and is robust to a weak first stage",
    "VtF": "is that of Lee, McCrary, Moreira, Porter and Yap (2023)",
    "randomization": "inverts a randomization test, and is exact if the effect is constant",
}
_UNBOUNDED = "It is unbounded: the data do not limit the size of the effect."
# The paragraph says these in its own words.
_ALREADY_SAID = (messages.DOSE, messages.ZERO_COMPLIANCE)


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
        if self._planned is None:  # the reason names the set
            name, why = "confidence", [wording.reason(self._fit)]
        else:
            name, why = self._name, ["This set was chosen in advance.", *self._beside()]
        lead = escape_markdown(f"{self._estimate()} {self._stated(name, self._set)}.")
        return f"**{lead}** " + escape_markdown(" ".join([self._meaning(), *why]))

    def paragraph(self) -> str:
        """The sample, the analysis, the result and any warnings, for a paper."""
        fit = self._fit
        left_out, attrition = self._findings(Kind.LEFT_OUT), self._findings(Kind.ATTRITION)
        on_method = self._findings(Kind.CODING, Kind.METHOD)
        placed = left_out + attrition + on_method
        others = [text for text in self._findings(*Kind) if text not in placed]

        # A table's notes say "Dropped 3 rows", but running text needs a subject.
        text = [f"We {note[0].lower()}{note[1:]}" for note in left_out]
        if wording.has_losses(fit):
            text.append(wording.losses(fit))
        text += [*attrition, *methods(self._trial, fit), *on_method]
        if not wording.is_intention_to_treat(fit):
            text.append("We assume no interference, the exclusion restriction and no defiers.")

        if self._planned is None:
            text.append(self._rule())
        else:
            text.append(f"We chose in advance to report the {self._name} set.")
        text += self._definition(self._name)
        if details(fit).rule.direct and fit.explained_covariance is not None:
            text.append("The FAR set is found by direct inversion.")

        text += [self._estimate(), self._result()]
        if not self._set.is_bounded:
            text.append(_UNBOUNDED)
        if beside := self._beside():
            text += [*beside, *self._definition(self._recommended)]
        return escape_markdown(" ".join([*text, *others]))

    def rounded(self, value: float | ConfidenceSet, scale: float | None = None) -> str:
        """A number or a set, to the decimals that suit `scale`; by default, as the estimate is."""
        scale = digits.effect_scale(self._fit) if scale is None else scale
        if isinstance(value, ConfidenceSet):
            return digits.whole_set(value, scale)
        return digits.number(value, scale)

    def _title(self, name: str) -> str:
        """A variable label is often a phrase, which needs quotes inside a sentence."""
        return f"“{titles(self._trial, [name])[0]}”" if name in self._trial.labels else name

    def _findings(self, *kinds: Kind) -> list[str]:
        """The findings of these kinds that the reader of a paper needs."""
        found = (each for each in published(self._fit) if each not in _ALREADY_SAID)
        return list(dict.fromkeys(each.text for each in found if each.kind in kinds))

    def _rule(self) -> str:
        """Why the recommended set is the one that it is, for a reader who lacks this book."""
        fit = self._fit
        f, size = wording.f_and_size(fit)
        conditions = (
            "the effective size (that of the smaller arm, discounted for heavy tails and any "
            f"clustering) is at least {LARGE_SIZE}"
        )
        here = f"it is {size}"
        if not wording.is_intention_to_treat(fit):
            conditions = f"the robust first-stage F exceeds {STRONG_F} and {conditions}"
            here = f"they are {f} and {size}"
        return (
            f"We report a two-stage confidence set if {conditions}, and a guarded set otherwise. "
            f"Here {here}."
        )

    def _definition(self, name: str) -> list[str]:
        if name != "two-stage":
            return [f"The {name} set {_DEFINITIONS[name]}."] if name in _DEFINITIONS else []
        fit, rule = self._fit, details(self._fit).rule
        subject = "The two-stage set (Zhong, Johansson and Zhang, 2024)"
        chosen = "Wald interval" if fit.first_stage.strong else "Fieller-Anderson-Rubin set"
        if wording.is_intention_to_treat(fit):
            return [f"{subject} is the {chosen}."]
        null = f"compliance above {100 * rule.p_plus:g}%"
        if sample_of(fit).treatment == "dose":
            null = f"a first stage above {100 * rule.p_plus:g}% of the dose's range"
        return [f"{subject} tests at level {rule.gamma:g} for {null}, and selects the {chosen}."]

    def _estimate(self) -> str:
        fit, received = self._fit, self._trial.received
        outcome = self._title(self._trial.arguments()["outcome"])
        if received is None:
            effect = f"The average effect of assignment on {outcome}"
        elif sample_of(fit).treatment == "dose":
            effect = (
                "Among those whose dose depends on assignment, the average effect of one unit of "
                f"{self._title(received)} on {outcome}"
            )
        else:
            effect = (
                "Among the compliers in the sample, the average effect of "
                f"{self._title(received)} on {outcome}"
            )
        if not fit.compliance:
            return f"{effect} cannot be estimated, since the estimated first stage is zero."
        return f"{effect} is estimated at {self.rounded(fit.estimate)}."

    def _stated(self, name: str, found: ConfidenceSet) -> str:
        return f"The {wording.level(self._fit)} {name} set is {self.rounded(found)}"

    def _result(self) -> str:
        stated = self._stated(self._name, self._set)
        if self._name not in ("two-stage", "guarded", "FAR"):
            return f"{stated}."
        p = self._fit.pvalue(method=self._name.lower().replace("-", "_"))
        return f"{stated}, with p {'' if p < 0.001 else '= '}{digits.pvalue(p)} for no effect."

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
            text += f" {_UNBOUNDED}"
        return text

    def _beside(self) -> list[str]:
        """The recommended set, if another leads."""
        if self._name == self._recommended:
            return []
        found = self.rounded(self._fit.recommended)
        return [f"For comparison, the {self._recommended} set is {found}."]
