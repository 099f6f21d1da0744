"""The prior penalties and the response surface of analyze's test, fitted to the calibration study.

They minimise the share of wrong answers, with a charge for each kind of series whose false alarms
pass its limit. The minimiser is the cross-entropy method (Rubinstein, 1999).
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from cpga._selection.settings import SETTINGS
from inputs import Inputs
from tables import Tables

# Each penalty, with the spread of the first guesses about the value in use.
PENALTIES = {
    "trend_penalty": 2,
    "line_penalty": 4,
    "walk_penalty": 3,
    "persistence_penalty": 4,
    "imbalance_penalty": 3,
    "short_change_penalty": 3,
}
# No prior penalty may rule a model out, however well that would suit these simulations.
MAX_PENALTY = 20
SURFACE = {"critical_gain, constant": 2, "critical_gain, 1 / N²": 1500}
PANEL_WEIGHTS = {"untidy": 5, "tidy": 2, "M3": 1, "warming": 0.5}
HARD_MEAN, HARD_LIMIT, PLAIN_LIMIT = 0.075, 0.14, 0.05  # shares of false alarms that cost nothing
SMOOTHING = 0.7  # in units of gain: the test's verdict is smoothed so that the loss is continuous


class Scores:
    """The study's rows as arrays, with a row for each series and a column for each fit."""

    def __init__(self, rows: pd.DataFrame) -> None:
        groups = rows.groupby(["replicate", "series"], sort=False)
        at, first = (groups.ngroup().to_numpy(), groups.cumcount().to_numpy()), groups.first()

        def spread(name: str, filler: float = 0) -> np.ndarray:
            array = np.full((at[0].max() + 1, at[1].max() + 1), float(filler))
            array[at] = rows[name].astype(float).fillna(0)
            return array

        rows["mbic"] += rows["high_order_penalty"].fillna(0) * SETTINGS.high_order_penalty
        self.mbic, self.changed = spread("mbic", 1e9), spread("changes") > 0
        self.right, self.multiples = spread("right"), np.dstack(list(map(spread, PENALTIES)))
        self.powers = first["blocks"].to_numpy(float)[:, None] ** np.array([0, -2])
        self.null, self.panel = first["null"].to_numpy(bool), first["panel"].to_numpy()
        self.kind = first.groupby(["panel", "setting"]).ngroup().to_numpy()

    def excess(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each gain less its critical value; and whether a pass, and a failure, would be right."""
        scores = self.mbic + self.multiples @ values[: len(PENALTIES)]
        with_changes, without = (
            np.where(self.changed, scores, 2e9),
            np.where(self.changed, 2e9, scores),
        )
        rows = np.arange(len(scores))
        gains = without.min(axis=1) - with_changes.min(axis=1)
        return (
            gains - self.powers @ values[len(PENALTIES) :],
            self.right[rows, with_changes.argmin(axis=1)],
            self.right[rows, without.argmin(axis=1)],
        )

    def loss(self, values: np.ndarray) -> float:
        excess, if_passed, if_failed = self.excess(values)
        passed = expit(excess / SMOOTHING)
        wrong = 1 - passed * if_passed - (1 - passed) * if_failed
        by_kind = np.bincount(self.kind, wrong) / np.bincount(self.kind)
        hard = np.unique(self.kind[self.panel == "hard"])
        plain = np.setdiff1d(self.kind[self.null], hard)
        charges = 2 * max(0, by_kind[hard].mean() - HARD_MEAN)
        charges += 2 * np.maximum(0, by_kind[hard] - HARD_LIMIT).sum()
        charges += 0.7 * np.maximum(0, by_kind[plain] - PLAIN_LIMIT).sum()
        errors = sum(
            weight * wrong[self.panel == name].mean() for name, weight in PANEL_WEIGHTS.items()
        )
        return charges + errors


def fit(scores: Scores, start: np.ndarray) -> np.ndarray:
    rng, values = np.random.default_rng(0), start
    covariance = np.diag(np.square([*PENALTIES.values(), *SURFACE.values()], dtype=float))
    for _ in range(60):
        trials = rng.multivariate_normal(values, covariance, 100)
        trials[:, : len(PENALTIES)] = trials[:, : len(PENALTIES)].clip(0, MAX_PENALTY)
        best = trials[np.argsort(list(map(scores.loss, trials)))[:20]]
        covariance = 0.75 * covariance + 0.25 * (best - values).T @ (best - values) / len(best)
        values = best.mean(axis=0)
    return values


def tail_scale(scores: Scores, values: np.ndarray) -> float:
    """The mean of an exponential tail with the median excess of the false alarms."""
    excess = scores.excess(values)[0]
    return float(np.median(excess[scores.null & (excess > 0)]) / np.log(2))


def build(inputs: Inputs) -> Tables:
    scores = Scores(inputs.rows("calibration"))
    in_use = np.array([*(getattr(SETTINGS, name) for name in PENALTIES), *SETTINGS.critical_gain])
    fitted = fit(scores, in_use)
    tidy = pd.DataFrame(
        {
            "setting": [*PENALTIES, *SURFACE, "gain_tail_scale", "loss"],
            "fitted": [*fitted, tail_scale(scores, fitted), scores.loss(fitted)],
            "in use": [*in_use, SETTINGS.gain_tail_scale, scores.loss(in_use)],
        }
    )
    return tidy, tidy.round(2)
