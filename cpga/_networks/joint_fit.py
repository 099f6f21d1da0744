"""The sizes of all the stations' breaks at once, from the differences between neighbours.

This is the two-way analysis of variance of Caussinus and Mestre (2004), written for pairs so that
each station has its own neighbours (Menne and Williams, 2009). A step that every station takes at
one time changes no difference. A lasso penalty gives such a step to the climate, and leaves as few
breaks as it can.
"""

from collections.abc import Sequence

import numpy as np

from cpga._series.units import noise_of

LASSO_ROUNDS = 6
TREND_MARGIN = 2  # standard errors
WINDOW = 24  # steps on each side of a suspected break
SUSPICIOUS = 2.5  # its t statistic: a false suspect costs little, since it is fitted as about 0


def _pair_equations(
    difference: np.ndarray, own: np.ndarray, other: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The normal equations for the breaks of two stations, whose difference has NaN in its gaps."""
    seen, breaks = np.isfinite(difference), np.append(own, other)
    centred = np.where(seen, difference - difference[seen].mean(), 0)
    counts, sums = (np.append(0, np.cumsum(x))[breaks] for x in (seen, centred))
    signs = np.repeat([1, -1], [len(own), len(other)])
    gram = np.minimum.outer(counts, counts) - np.outer(counts, counts) / seen.sum()
    return gram * np.outer(signs, signs), -sums * signs


def sharp_jumps(differences: np.ndarray) -> np.ndarray:
    """The dates at which most of these differences jump, by their median local t statistic."""
    from scipy.ndimage import maximum_filter1d

    seen, length = np.isfinite(differences), differences.shape[1]
    if len(differences) == 0:
        return np.empty(0, dtype=np.intp)
    counts, sums = (
        np.pad(np.cumsum(x, axis=1), ((0, 0), (1, 0))) for x in (seen, np.nan_to_num(differences))
    )
    at = np.arange(length)
    low, high = np.maximum(0, at - WINDOW), np.minimum(length, at + WINDOW)
    before, after = counts[:, at] - counts[:, low], counts[:, high] - counts[:, at]
    jumps = (sums[:, high] - sums[:, at]) * before - (sums[:, at] - sums[:, low]) * after
    noise = np.array([noise_of(np.diff(row[np.isfinite(row)])) for row in differences])
    errors = np.sqrt(before * after * (before + after)) * noise[:, None] + 1e-300
    sizes = np.abs(np.median(jumps / errors, axis=0))
    return np.flatnonzero((sizes > SUSPICIOUS) & (sizes == maximum_filter1d(sizes, WINDOW)))


def _long_run_variance(
    adjusted: np.ndarray, neighbours: Sequence[tuple[np.ndarray, np.ndarray]]
) -> float:
    """Of the difference between a station and its best neighbour: the median, by batch means."""
    variances, length = [0.0], adjusted.shape[1] // WINDOW * WINDOW
    for row, (chosen, _) in zip(adjusted, neighbours, strict=True):
        for other in adjusted[chosen[:1]]:
            centred = np.nan_to_num(row - other - np.nanmean(row - other))
            sums = centred[:length].reshape(-1, WINDOW).sum(axis=1)
            variances.append(np.sum(sums**2) / np.isfinite(row - other).sum())
    return float(np.median(variances))


def joint_steps(
    adjusted: np.ndarray,
    steps: np.ndarray,
    neighbours: Sequence[tuple[np.ndarray, np.ndarray]],
    suspects: list[np.ndarray] | None,
) -> np.ndarray:
    """The steps, with their dates kept and their sizes fitted together. Each row ends at 0.

    `adjusted` has the records' anomalies with the current steps already taken out. Any
    `suspects` are further dates, by station, at which a step may be fitted. With none, the fit
    is final.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    breaks = [np.flatnonzero(np.diff(row)) + 1 for row in steps]
    for i, dates in enumerate(suspects or ()):
        new = np.abs(dates[:, None] - breaks[i]).min(axis=1, initial=len(steps[i])) > 1
        breaks[i] = np.union1d(breaks[i], dates[new])
    firsts = np.cumsum([0, *map(len, breaks)])
    if firsts[-1] == 0:
        return steps
    entries, scores, noise = [], np.zeros(firsts[-1]), np.ones(firsts[-1])
    for i, (chosen, weights) in enumerate(neighbours):
        variances = []
        for j, weight in zip(chosen, weights / (weights.sum() or 1), strict=True):
            difference = adjusted[i] - adjusted[j]
            variances.append(weight * np.nanvar(difference))
            at = np.r_[firsts[i] : firsts[i + 1], firsts[j] : firsts[j + 1]]
            gram, score = _pair_equations(difference, breaks[i], breaks[j])
            entries.append((weight * gram.ravel(), np.repeat(at, len(at)), np.tile(at, len(at))))
            scores[at] += weight * score
        noise[firsts[i] : firsts[i + 1]] = np.sqrt(sum(variances)) or 1e-12
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    gram = sparse.csc_matrix((values, (rows, columns)), shape=(firsts[-1], firsts[-1]))
    sizes = np.concatenate([np.diff(row)[at - 1] for row, at in zip(steps, breaks, strict=True)])
    # Iteratively reweighted ridge regression tends to the lasso. The penalty is worth one value
    # at a size of one standard deviation, so it moves only what the data leave undetermined.
    target = scores + gram @ sizes
    sizes = noise
    for _ in range(LASSO_ROUNDS):
        penalised = gram + sparse.diags(noise / (np.abs(sizes) + 0.01 * noise), format="csc")
        sizes = np.atleast_1d(spsolve(penalised, target))
    if suspects is None:
        # Errors in the sizes add up to a trend in the whole region, which no difference shows
        # well. So the regional trend of the steps is shrunk towards 0 by its margin of error.
        shares = np.concatenate(breaks) / steps.shape[1]
        trend = shares * (1 - shares)
        direction = np.atleast_1d(spsolve(penalised, trend))
        variance = trend @ direction * _long_run_variance(adjusted, neighbours)
        margin = TREND_MARGIN * np.sqrt(variance)
        sizes -= direction * np.clip(trend @ sizes, -margin, margin) / (trend @ direction)
    fitted = np.zeros_like(steps)
    for row, at, first in zip(fitted, breaks, firsts, strict=False):
        row[at] = sizes[first : first + len(at)]
    fitted = np.cumsum(fitted, axis=1)
    return fitted - fitted[:, -1:]
