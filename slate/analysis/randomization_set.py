"""The confidence set of the randomization test, for one experiment."""

from itertools import chain
from typing import Any

import pandas as pd

from slate import messages
from slate.analysis.experiment import check_experiment, fit_experiment
from slate.beyond.randomization import invert_test, standardize_outcome
from slate.designs.design import Design
from slate.errors import counted
from slate.estimators.estimator import Request
from slate.findings import warn
from slate.inputs import options
from slate.numerics.chunks import in_batches
from slate.numerics.confidence_set import ConfidenceSet


def randomization_set(
    data: pd.DataFrame | None = None,
    *,
    outcome: Any,
    received: Any = None,
    assigned: Any,
    covariates: Any = None,
    design: Design | None = None,
    variance: str = "HC2",
    alpha: float = 0.05,
    draws: int = 9999,
    missing: str = "raise",
    rng: options.Seed = None,
    weights: Any = None,
    dose: bool = False,
) -> ConfidenceSet:
    r"""Invert the randomization test of the studentized statistic of Y − tW.

    The set holds each :math:`t` for which
    :math:`(1 + \#\{j : |U_j(t)| \ge |U(t)|\})/(1 + \text{draws}) > \alpha`, where
    :math:`U(t) = (\hat\tau_Y - t\hat\tau_W)/\sqrt{V_A(t)}` and each :math:`U_j` comes
    from another assignment of the design. If all compliers have the same effect,
    it covers that effect with probability at least 1 − alpha at any sample size. They
    cannot share an effect on a yes-or-no outcome, so one of those draws a warning.

    Parameters
    ----------
    data, outcome, received, assigned, covariates, design, variance, alpha, missing, weights, dose
        As in `late`, except that under rerandomization the statistic is the same as
        under complete randomization: the design enters through the draws.
    draws : int
        How many assignments to draw. A design with about that many or fewer has all of
        its assignments listed instead.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    ConfidenceSet
        Its pieces are widened by a relative 1e-9, so that a tie at an end stays inside.

    Examples
    --------
    >>> import slate
    >>> z = [1, 1, 1, 1, 0, 0, 0, 0]
    >>> y = [7, 9, 6, 8, 1, 3, 2, 4]
    >>> found = slate.randomization_set(outcome=y, received=z, assigned=z)
    >>> f"{found:.1f}"
    '[2.0, 8.0]'
    """
    alpha, draws = options.share("alpha", alpha), options.whole("draws", draws)
    generator = options.generator(rng)
    variables = (outcome, received, assigned)
    experiment = check_experiment(data, variables, covariates, design, missing, weights, dose)
    plan, observed = experiment.plan, experiment.assigned[None]
    # The draws give the statistic's distribution, so no degrees of freedom are needed.
    method = plan.method_ignoring_balance(
        Request.checked(experiment.covariates, variance, "normal", weights=experiment.weights)
    )
    findings = [*experiment.findings, *fit_experiment(experiment, method)[1]]

    listed = plan.all_assignments(most=draws + 1)
    if listed is None:
        others = plan.draw(draws, generator)
    else:
        rest = listed[(listed != observed).any(axis=1)]
        draws, others = len(rest), in_batches(rest)
    # Swapping the arms only changes the statistic's sign, so that assignment always ties.
    ties = 1 + (listed is not None and bool((listed != observed).all(axis=1).any()))
    if alpha * (draws + 1) < ties:
        findings.append(
            messages.FEW_DRAWS.format(assignments=counted(draws + 1, "assignment"), alpha=alpha)
        )
    if len(pd.unique(experiment.responses[0])) == 2:
        findings.append(messages.TWO_VALUED_OUTCOME)
    warn(findings)
    responses, centre, scale = standardize_outcome(experiment.responses)
    effects = method.estimator.fit_all(chain([observed], others), (responses, responses)).effects
    return ConfidenceSet((centre + scale * invert_test(effects, alpha)) / experiment.span)
