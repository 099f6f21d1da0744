"""A sample's chromosomes under one noise model."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cpga._genomes.model import MAX_FOCAL
from cpga._inference.fitting.search import rough_answer
from cpga._models.arguments.spec import Spec
from cpga._models.catalogue import build_model
from cpga._models.data.spikes import MIN_REGIME, hampel_outliers
from cpga._models.data.stored import Learned, Stored
from cpga._series import Series
from cpga._series.moments import running_median
from cpga._series.units import noise_of, standardise

SAMPLED = 30_000  # bins that the noise is estimated from: they give sigma to 0.4%
ROUNDS = 2  # of segmenting and estimating
PENALTY = 3  # of a change, times the log of the number of bins: mBIC's, for the whole genome
FOCAL_MARGIN = 2  # what a focal event must gain beyond 2 log n, about the most that noise does
NO_COVERAGE, FAINT = -15, -5  # log2 ratios; CNVkit writes about -20 for a bin with no reads
MIN_DELETION = 4  # bins with no reads. CNVkit's examples have failed baits two in a row at most.
TOGETHER = 2.5  # standard deviations, which noise hardly gives three bins in a row on one side
STRONGEST = 0.8  # autocorrelation: more would be waves that no change could be seen against
NEGLIGIBLE = 0.03  # and less is not worth its cost


def _runs(mask: np.ndarray, shortest: int) -> list[slice]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [slice(start, stop) for start, stop in edges[np.diff(edges)[:, 0] >= shortest].tolist()]


def with_coverage_judged(bins: pd.DataFrame) -> pd.DataFrame:
    """Bins with no coverage have only placeholders. Scattered ones become gaps, marked `uncovered`.

    A run of them is a deletion, and takes one level. Where most of a chromosome has next to no
    coverage, as a woman's Y has, the rest are stray reads.
    """
    values = bins["value"].to_numpy(copy=True)
    empty = np.array(bins["depth"] == 0) if "depth" in bins else np.zeros(len(bins), dtype=bool)
    if abs(bins["value"].median()) < 1:  # Other values than log ratios have no such scale.
        empty |= values <= NO_COVERAGE
        faint, seen = empty | (values <= FAINT), ~np.isnan(values)
        for rows in bins.groupby("chromosome", sort=False).indices.values():
            if 2 * np.sum(faint[rows] & seen[rows]) > seen[rows].sum():
                empty[rows] = True
                continue
            for run in _runs(values[rows] <= FAINT, MIN_DELETION):
                if empty[rows[run]].any():
                    values[rows[run]], empty[rows[run]] = np.median(values[rows[run]]), False
    empty &= ~np.isnan(values)
    bins = bins.assign(value=np.where(empty, np.nan, values))
    return bins.assign(uncovered=1.0 * empty) if empty.any() else bins


class Genome:
    """`bins` has the columns chromosome, start, end, value and perhaps weight, in order."""

    def __init__(self, bins: pd.DataFrame, arguments: dict[str, Any], correlated: bool) -> None:
        values = bins["value"].to_numpy()
        weights = bins["weight"].to_numpy() if "weight" in bins else None
        seen = np.flatnonzero(~np.isnan(values) & (True if weights is None else weights > 0))
        if len(seen) == 0:
            raise ValueError("log_ratios has no values.")
        self.rows: dict[Hashable, Any] = bins.groupby("chromosome", sort=False).indices
        self.bins, self.weights = bins, weights
        log_n = math.log(max(len(seen), 20))
        self.arguments = {"criterion": PENALTY * log_n, "outliers": True} | arguments
        self.min_regime_length = dict.fromkeys(self.rows, MIN_REGIME)
        self.spikes = self.hampel_outliers(values, seen) if self.arguments["outliers"] else seen[:0]
        scaled = np.diff(values[seen])
        self.min_sigma = 1e-6 * (np.ptp(values[seen]) or 1)
        if weights is not None:
            scaled /= np.sqrt((1 / weights[seen][1:] + 1 / weights[seen][:-1]) / 2)
            self.min_sigma *= weights[seen].mean() ** 0.5
        sigma = noise_of(scaled) if len(scaled) else 0
        sigma = sigma or np.sqrt(np.sum(scaled**2) / (2 * len(seen)))
        self.noise = 0.0, max(sigma, self.min_sigma)
        self.broad_penalty = None
        for _ in range(ROUNDS):
            self.estimate_noise(correlated)
        if "criterion" not in arguments:
            self.broad_penalty = self.arguments["criterion"]
            self.arguments["criterion"] = log_n + FOCAL_MARGIN / 2

    def hampel_outliers(self, values: np.ndarray, seen: np.ndarray) -> np.ndarray:
        """Two like outlying bins at a chromosome's end are a segment. A tiny contig has none."""
        scaled = standardise(values[seen])[0]
        flagged = hampel_outliers(scaled)
        if flagged.any():  # One among others that are nearly as far out is part of a focal event.
            deviations = scaled - running_median(scaled, MAX_FOCAL // 4)
            far = TOGETHER * noise_of(np.diff(scaled))
            for side in 1, -1:
                for run in _runs(side * deviations > far, MIN_REGIME):
                    flagged[run] &= side * deviations[run] > 2 * np.median(side * deviations[run])
        for key, rows in self.rows.items():
            at = slice(*np.searchsorted(seen, [rows[0], rows[-1] + 1]))
            own, y = flagged[at], values[seen[at]]
            own &= len(own) >= 2 * MIN_REGIME
            for end in (slice(2), slice(-2, None)) if own.any() else ():
                if own[end].all() and np.ptp(y[end]) < np.abs(y[end] - np.median(y)).min():
                    own[end], self.min_regime_length[key] = False, 2
        return seen[flagged]

    def stored(self, key: Hashable, most: int | None = None) -> Stored:
        rows = self.rows[key][:most]
        part = self.bins.iloc[rows[0] : rows[-1] + 1]
        series = Series(part["value"].to_numpy(), pd.Index(part["start"], name="position"), key)
        inside = self.spikes[slice(*np.searchsorted(self.spikes, [rows[0], rows[-1] + 1]))]
        learned = Learned(
            outliers=inside - rows[0],
            noise=np.array(self.noise),
            min_regime_length=self.min_regime_length[key],
            broad_penalty=self.broad_penalty,
        )
        spec = Spec.of(**self.arguments | {"ar": int(self.noise[0] != 0)})
        weights = None if self.weights is None else self.weights[rows]
        return Stored("chromosome", series, spec, weights=weights, learned=learned)

    def estimate_noise(self, correlated: bool) -> None:
        """From the residuals of a quick segmentation, of the first bins of the long chromosomes."""
        keys = sorted(self.rows, key=lambda key: -len(self.rows[key]))[:50]
        parts, freedom = [], 0
        for stored in (self.stored(key, SAMPLED // len(keys)) for key in keys):
            try:
                model = build_model(stored.with_arguments(min_shift=None))
            except ValueError:  # it has no values
                continue
            best = rough_answer(model)[0]
            weights = 1 if stored.weights is None else stored.weights[model.series.observed]
            parts.append(model.residuals(best).resid * np.sqrt(weights))
            freedom += model.size - len(best.changepoints) - 1
        if freedom < 10:
            return
        squares, lagged = sum(u @ u for u in parts), sum(u[1:] @ u[:-1] for u in parts)
        phi = min(STRONGEST, lagged / squares) if correlated and squares else 0.0
        phi = phi if phi > NEGLIGIBLE else 0.0
        self.noise = phi, max(math.sqrt(squares / freedom * (1 - phi * phi)), self.min_sigma)
