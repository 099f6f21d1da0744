"""The criteria, each as the five numbers of penalty.pxd."""

import math
from typing import Any

from cpga._checks import choice, real
from cpga._contract.problem import Penalty


def checked_criterion(criterion: Any) -> str | float:
    if isinstance(criterion, str):
        return choice("criterion", str(criterion), ("bic", "mbic", "mdl"), ", or a number")
    return real("criterion", criterion, 0)


def penalty_of(criterion: str | float, n: int, own: int, shared: int, offset: float) -> Penalty:
    """For `own` parameters a regime and `shared` ones besides the ARMA coefficients.

    `offset` is what a scorer's deviance lacks to be -2 log L.
    """
    log_n = math.log(n)
    penalty = Penalty(
        constant=offset + (own + shared) * log_n,
        per_change=(own + 1) * log_n,
        per_length=0,
        per_order=log_n,
        naming=0,
    )
    if criterion == "mbic":  # m log n + sum log(n_j / n) is sum log n_j - log n
        penalty["constant"] -= log_n
        penalty["per_length"] = 1
    elif criterion == "mdl":
        penalty["constant"] = offset + shared * log_n
        penalty["per_change"] = 2 * log_n
        penalty["per_length"] = own
        penalty["naming"] = 2
    elif not isinstance(criterion, str):
        penalty["per_change"] = criterion
    return penalty
