"""The null distribution of the largest likelihood ratio over the places of one change."""

import math
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._models.model import Model
from cpga._series.units import standardise

# How fast the ratio decorrelates along the series, beside that of a shift in a constant mean. These
# follow from the local covariance of each process, as in Kim and Siegmund (1989).
ROUGHNESS = {"trend": 2.0, "slope": 0.5}
ROUGHNESS_WITH_TREND = 2.2
# The ratio is larger than its limit by so many values over the effective size. The evaluation's
# study of tests measures the levels that result.
BARTLETT = 2.0
MOST_INFLATION = 1.6
INDEPENDENT_JUMPS = 0.4  # a jump's share of a ratio, from which nearby places are independent


def _chi_square_tail(x: Any, df: int) -> Any:
    """For large x."""
    return np.exp((df / 2 - 1) * np.log(x / 2) - x / 2 - math.lgamma(df / 2))


def tail_probability(x: Any, trim: Any, df: int = 1, roughness: float = 1.0) -> Any:
    """P(sup |B(t)|² / (t (1 - t)) > x) over [trim, 1 - trim], for `df` Brownian bridges.

    The approximation is Miller and Siegmund's (1982) for one, and DeLong's (1981) for several.
    """
    span = 2 * roughness * np.log((1 - trim) / trim)
    # It holds for large x. Below its last peak it falls again, even below zero.
    linear, constant = 2 * df * span - 4, (2 - df) * (df * span - 4)
    discriminant = linear**2 + 4 * span * constant
    with np.errstate(all="ignore"):
        peak = np.where(discriminant > 0, (linear + np.sqrt(discriminant)) / (2 * span), 0)
        tail = _chi_square_tail(x, df) * ((x - df) * span + 4) / 2
    return np.where(x > np.fmax(peak, df), np.clip(np.nan_to_num(tail), 0, 1), 1.0)


def persistence_of(model: Model, fit: Chromosome) -> float:
    return float(np.clip(max(ar.sum() for ar in model.residuals(fit).ar), 0, 0.999))


def asymptotic_pvalue(model: Model, ratio: Any, trim: Any) -> Any:
    roughness = ROUGHNESS.get(model.spec.change, ROUGHNESS_WITH_TREND if model.spec.trend else 1.0)
    return tail_probability(ratio, trim, model.n_change_parameters, roughness)


def largest_ratio_pvalue(model: Model, fit: Chromosome, ratio: Any, trim: Any) -> Any:
    """For one ratio, or for one of each change of this fit. `trim` is the shortest share tried."""
    spec, df = model.spec, model.n_change_parameters
    fewer = Chromosome(fit.changepoints if len(fit.changepoints) > 1 else (), fit.orders)
    persistence = persistence_of(model, fewer)
    effective = model.df_resid * (1 - persistence) / (1 + persistence)
    inflation = min(MOST_INFLATION, 1 + BARTLETT * (df + spec.trend) / effective)
    if spec.change in ("variance", "meanvar"):  # A sample variance varies with the kurtosis.
        innovations = standardise(model.residuals(fit).standardised)[0]
        inflation *= 1 + max(0.0, np.mean(innovations**4) - 3) / 2
    ratio = np.fmax(ratio, 1e-9) / inflation
    pvalue = asymptotic_pvalue(model, ratio, trim)
    if spec.change not in ("slope", "variance"):
        # In persistent noise a shift is seen largely by its one jump, which any place may have.
        of_level = (1 - persistence) ** 2 * model.size / 4
        share = 1 if spec.d else persistence**2 / (persistence**2 + of_level)
        anywhere = model.size * _chi_square_tail(ratio, df)
        pvalue = pvalue + min(1, share / INDEPENDENT_JUMPS) * anywhere
    return np.minimum(pvalue, 1)[()]
