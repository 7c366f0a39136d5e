"""The sentences that describe a result. The summary, the tables and the report share them."""

import math
from collections.abc import Sequence

from slate.analysis import digits
from slate.analysis.inference import Inference, details, recommended_method, sample_of
from slate.beyond.guarded import LARGE_SIZE, STRONG_F
from slate.errors import counted
from slate.estimators.choice import Method, Slopes
from slate.estimators.paper import RerandomizedEstimator


def level(fit: Inference) -> str:
    return f"{100 * (1 - details(fit).rule.alpha):g}%"


def is_intention_to_treat(fit: Inference) -> bool:
    """Whether no treatment was named, so that nothing should be said of compliers."""
    sample = details(fit).sample
    return sample is not None and sample.treatment == "assignment"


def estimand(fit: Inference) -> str:
    return "Effect of assignment" if is_intention_to_treat(fit) else "Effect on compliers"


def two_stage_choice(fit: Inference) -> str:
    return "Wald interval" if fit.first_stage.strong else "FAR set"


def f_and_size(fit: Inference) -> tuple[str, str]:
    """The robust F and the effective size. The size is rounded down, so that 19.96 is not 20."""
    f, size = fit.first_stage.robust_f, math.floor(10 * (fit.effective_size or 0)) / 10
    return f"{f:,.1f}" if f < 1e9 else "infinite", f"{size:,.1f}"


def reason(fit: Inference) -> str:
    """Which set is recommended, and why. It is the same sentence for any guarded set."""
    two_stage = f"We report the two-stage set ({two_stage_choice(fit)})"
    if fit.effective_size is None:
        return f"{two_stage}, as the guarded set needs the data."
    f, size = f_and_size(fit)
    conditions = f"an effective size of {LARGE_SIZE} or more (here {size})"
    if not is_intention_to_treat(fit):
        conditions = f"a robust F over {STRONG_F} (here {f}) and {conditions}"
    if recommended_method(fit) == "guarded":
        needs = "needs" if is_intention_to_treat(fit) else "needs both"
        return f"We report the guarded set, as the two-stage set {needs} {conditions}."
    return f"{two_stage}, as the trial has {conditions}."


def name_adjustment(method: Method) -> str:
    """Such as "Lin's adjustment for 3 covariate columns"."""
    columns = counted(method.rank, "covariate column")
    if method.choice.slopes is not Slopes.OWN and method.rank:
        return f"Common slopes for {columns}"
    if method.request.covariates and not method.rank:
        return "No adjustment, as the design leaves the covariates no variation"
    return f"Lin's adjustment for {columns}" if method.rank else "No adjustment"


def name_variance(method: Method, clustered: bool) -> str:
    """Such as "HC2 variance"."""
    request, arm_of_one = method.request, method.units.arm_of_one
    if isinstance(method.estimator, RerandomizedEstimator):
        return "ReM variance"
    is_plain = not request.covariates and request.weights is None
    names = ("CR0", "CR2", "CR3") if clustered else ("EHW", "Neyman" if is_plain else "HC2", "HC3")
    name = f"{names[request.exponent]} variance"
    if method.situation.blocked and arm_of_one.all():
        name = f"between-{'pair' if (method.units.blocks.counts == 2).all() else 'block'} variance"
    elif method.situation.blocked and arm_of_one.any():
        blocks = counted(arm_of_one.sum(), "block")
        name += f", or the between-block variance where an arm has one unit ({blocks})"
    if method.choice.slopes is not Slopes.OWN and method.rank:
        return f"the residuals' {name}, enlarged for the fitted slopes"
    return name


def assignment(fit: Inference) -> str:
    """The design. It always says whether units were taken as assigned one by one."""
    sample = sample_of(fit)
    how = "one by one" if sample.control.n_clusters is None else "in whole clusters"
    return f"The analysis takes units as assigned {how}, by {sample.design}."


def arm_sizes(fit: Inference) -> str:
    control, treated = sample_of(fit).control, sample_of(fit).treated
    text = f"We analyse {treated.n:,} units in the treatment arm and {control.n:,} in control"
    if control.n_clusters is None:
        return f"{text}."
    return f"{text}, in {treated.n_clusters:,} and {control.n_clusters:,} clusters."


def student(fit: Inference) -> list[str]:
    """A sentence if the critical values are Student's."""
    return [] if fit.df is None else [f"We use Student's t, with {fit.df:,.1f} degrees of freedom."]


def take_up(fit: Inference, treatment: str) -> str:
    """Who was treated in each arm."""
    sample = sample_of(fit)
    arms = (sample.treated.take_up, sample.control.take_up)
    what, (treated, control) = "Take-up", (f"{w:z.1%}" for w in arms)
    if sample.treatment == "dose":
        what = "The mean dose"
        treated, control = (digits.number(w, fit.compliance_std_error) for w in arms)
    return f"{what} ({treatment}) was {treated} in the treatment arm and {control} in control."


def losses(fit: Inference) -> str:
    sample = sample_of(fit)
    return (
        f"Values are missing for {sample.treated.share_lost:.1%} of the treatment arm and "
        f"{sample.control.share_lost:.1%} of control."
    )


def has_losses(fit: Inference) -> bool:
    sample = sample_of(fit)
    return bool(sample.control.share_lost or sample.treated.share_lost)


def adjustment(fit: Inference, covariates: Sequence[str]) -> str:
    sample = sample_of(fit)
    if not covariates:
        return f"Estimates are unadjusted, with the {sample.variance}."
    how = f"{sample.adjustment}; {sample.variance}"
    return f"Estimates are adjusted for {in_a_list(covariates)} ({how})."


def in_a_list(names: Sequence[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
