"""The prior penalties and the response surface of analyze's test, fitted to the calibration study.

They minimise the share of wrong answers, with a charge for each kind of series whose false alarms
pass its limit, and another for unsteady answers on M3. The minimiser is the cross-entropy method
(Rubinstein, 1999).
"""

import numpy as np
import pandas as pd
from scipy.special import expit

import real_series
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
    "beside_jump_penalty": 3,
}
# No prior penalty may rule a model out, however well that would suit these simulations.
MAX_PENALTY = 20
SURFACE = {"critical_gain, constant": 2, "critical_gain, 1 / N²": 1500}
PANEL_WEIGHTS = {"untidy": 5, "tidy": 4, "lopsided": 1, "hard changes": 1, "warming": 0.1}
PANEL_WEIGHTS |= {"real": 2, "M3": 1.5}
# These shares of false alarms, and of unsteady answers, cost nothing.
HARD_MEAN, HARD_LIMIT, PLAIN_LIMIT, UNSTEADY_LIMIT = 0.075, 0.13, 0.05, 0.09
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

        self.mbic, self.changed = spread("mbic", 1e9), spread("changes") > 0
        self.right, self.multiples = spread("right"), np.dstack(list(map(spread, PENALTIES)))
        self.powers = first["blocks"].to_numpy(float)[:, None] ** np.array([0, -2])
        self.null, self.panel = first["null"].to_numpy(bool), first["panel"].to_numpy()
        self.kind = first.groupby(["panel", "setting"]).ngroup().to_numpy()
        self.hard = np.unique(self.kind[self.panel == "hard"])
        self.plain = np.setdiff1d(self.kind[self.null], self.hard)
        self.weights = sum(
            weight * (self.panel == name) / max(1, np.sum(self.panel == name))
            for name, weight in PANEL_WEIGHTS.items()
        )
        found = rows["found"].fillna("").astype(str).str.split().groupby(at[0]).agg(list)
        found = found.map(lambda fits: [np.array(texts, dtype=float) for texts in fits])
        # Each shortened series follows its whole one. `steady` has an entry for each pair of fits.
        self.whole = np.flatnonzero(first["setting"] == "whole")
        self.steady = np.zeros((len(self.whole), *2 * self.mbic.shape[1:]))
        for table, j in zip(self.steady, self.whole, strict=True):
            n = first["length"].iloc[j]
            table[: len(found[j]), : len(found[j + 1])] = [
                [real_series.is_steady(a, b, n) for b in found[j + 1]] for a in found[j]
            ]

    def excess(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each gain less its critical value; and the best fit with changes, and with none."""
        scores = self.mbic + self.multiples @ values[: len(PENALTIES)]
        with_changes = np.where(self.changed, scores, 2e9)
        without = np.where(self.changed, 2e9, scores)
        gains = without.min(axis=1) - with_changes.min(axis=1)
        excess = gains - self.powers @ values[len(PENALTIES) :]
        return excess, with_changes.argmin(axis=1), without.argmin(axis=1)

    def unsteady(self, passed: np.ndarray, changed: np.ndarray, unchanged: np.ndarray) -> float:
        """The share of M3's pairs whose answers differ, given each series' chance of passing."""
        a, b, pairs = self.whole, self.whole + 1, np.arange(len(self.whole))
        both = np.minimum(passed[a], passed[b])
        steady = (
            both * self.steady[pairs, changed[a], changed[b]]
            + (passed[a] - both) * self.steady[pairs, changed[a], unchanged[b]]
            + (passed[b] - both) * self.steady[pairs, unchanged[a], changed[b]]
            + (1 + both - passed[a] - passed[b]) * self.steady[pairs, unchanged[a], unchanged[b]]
        )
        return 1 - steady.mean()

    def loss(self, values: np.ndarray) -> float:
        excess, changed, unchanged = self.excess(values)
        passed, rows = expit(excess / SMOOTHING), np.arange(len(excess))
        wrong = 1 - passed * self.right[rows, changed] - (1 - passed) * self.right[rows, unchanged]
        by_kind = np.bincount(self.kind, wrong) / np.bincount(self.kind)
        charges = 2 * max(0, by_kind[self.hard].mean() - HARD_MEAN)
        charges += 2 * np.maximum(0, by_kind[self.hard] - HARD_LIMIT).sum()
        charges += 0.7 * np.maximum(0, by_kind[self.plain] - PLAIN_LIMIT).sum()
        charges += 3 * max(0, self.unsteady(passed, changed, unchanged) - UNSTEADY_LIMIT)
        return charges + self.weights @ wrong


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
    """The mean of an exponential tail that is right at a fifth of the level, on the hard nulls."""
    excess = scores.excess(values)[0]
    return float(np.quantile(excess[(scores.panel == "hard") & (excess > 0)], 0.8) / np.log(5))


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
