"""Abrupt steps: jumps in level that are extreme beside the series' other jumps.

A Haar contrast is the average of `width` values after a position less that of `width` before it.
At each of several widths, a Student's t distribution is fitted to the series' own contrasts, and
a peak's p-value is its tail probability times the number of places searched (Bonferroni). This
needs no model of the autocorrelation, and so holds for walks and for bursts alike.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpga._models.data.spikes import MIN_REGIME
from cpga._numerics.compiled import student_t_profile
from cpga._selection.changes import Change
from cpga._selection.dating import dated_shift
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import Settings
from cpga._series.compiled import find_peaks, median, moving_medians, robust_sd, row_medians

MIN_PEAK = 3.5  # No smaller standardised contrast could have a p-value below 1.
MIN_VARIANCE = 0.25  # of the t distribution, for contrasts whose robust scale is 1
DEGREES_OF_FREEDOM = np.array([1.4, 2, 2.5, 3, 4, 5, 7, 10, 15, 30, 100])  # The last is normal.


@dataclass(frozen=True)
class Peak:
    n_before: int
    width: int
    rises: bool
    pvalue: float

    def coincides(self, other: "Peak") -> bool:
        reach = max(self.width, other.width) + 1 if self.rises == other.rises else 0
        return abs(self.n_before - other.n_before) < max(MIN_REGIME, reach)


def _moving_means(values: np.ndarray, width: int) -> np.ndarray:
    totals = np.append(0, values.cumsum(dtype=float))
    return (totals[width:] - totals[:-width]) / width


def _contrasts(column: Preprocessed, width: int, settings: Settings) -> np.ndarray:
    """At each place from `width` to n - width, less the series' median drift over that time.

    Wide windows take medians, which a burst does not move, unless the values are tied as rain is
    at 0. A series may wander far in a long gap, so a contrast across one is scaled as a walk's is.
    """
    x, times = column.values, column.times
    by_means = width <= settings.max_mean_width or column.tied
    averages = _moving_means(x, width) if by_means else moving_medians(x, width)
    contrasts = averages[width:] - averages[:-width]
    if times[-1] == len(x) - 1:
        return contrasts - median(contrasts)
    spans = _moving_means(times[width:] - times[:-width], width)
    contrasts -= median(contrasts / spans) * spans
    return contrasts / np.sqrt(np.maximum(1, spans / (settings.long_gap * median(spans))))


def _local_scale(contrasts: np.ndarray, width: int, floor: float, settings: Settings) -> np.ndarray:
    """The overall scale, or the local one in a stretch that is clearly rougher."""
    overall = np.full(len(contrasts), max(robust_sd(contrasts), floor))
    size = max(settings.min_scale_window, settings.min_windows * width) // 2
    count = len(contrasts) // size
    if count < 3:
        return overall
    sizes = np.abs(contrasts[: count * size]).reshape(count, size)
    local = row_medians(np.concatenate([sizes[1:], sizes[:-1]], axis=1)) / 0.6745
    local = np.interp(np.arange(len(contrasts)), size * np.arange(1, count), local)
    return np.maximum(overall, local / settings.local_scale_slack)


def _locate(x: np.ndarray, place: int, width: int) -> int:
    """The split of the two windows with the least absolute deviations from their medians."""
    window = x[place - width : place + width]
    losses = np.abs(window - median(window[:width])) - np.abs(window - median(window[width:]))
    return place - width + 1 + int(losses.cumsum()[:-1].argmin())


def _is_plateau(x: np.ndarray, place: int, width: int, jump: float, settings: Settings) -> bool:
    """Whether the level stays for three windows on each side, as it does not after a burst."""
    part = min(max(settings.plateau_window, width), min(place, len(x) - place) // 3)
    if part < settings.plateau_window / 2:
        return False
    windows = x[place - 3 * part : place + 3 * part].reshape(6, part) * np.sign(jump)
    medians = row_medians(windows).tolist()
    low, high = medians[:3], medians[3:]
    return min(high) - max(low) > settings.plateau_share * max(abs(jump), max(high) - min(low))


def _outlasts_a_spike(x: np.ndarray, place: int, width: int, jump: float) -> bool:
    if not MIN_REGIME <= place <= len(x) - MIN_REGIME:
        return False
    reach = max(MIN_REGIME, 2 * width - 1)
    lasting = median(x[place : place + reach]) - median(x[max(0, place - reach) : place])
    return lasting / jump > 1 / 2


def _student_t_posterior(values: np.ndarray, overlap: int) -> tuple[np.ndarray, np.ndarray]:
    """The posterior probability of each of DEGREES_OF_FREEDOM, and the scale that goes with it.

    The values are centred, and their scale is near 1. Each run of `overlap` values counts as one
    independent value. As in BIC, the normal's prior odds against each other tail are √n.
    """
    likelihoods, scales = student_t_profile(values, DEGREES_OF_FREEDOM, MIN_VARIANCE)
    log_odds = [likelihood / overlap for likelihood in likelihoods.tolist()]
    log_odds[-1] += math.log(max(len(values), 1)) / 2
    most = max(log_odds)
    odds = [math.exp(value - most) for value in log_odds]
    return np.divide(odds, sum(odds)), scales


def _tail_pvalues(
    z: np.ndarray, sample: np.ndarray, width: int, min_dfs: np.ndarray, settings: Settings
) -> np.ndarray:
    """The chance that one contrast like those of `sample` passes each z.

    The far tail depends greatly on the degrees of freedom, so it is averaged over their posterior.
    """
    from scipy.special import stdtr

    probabilities, scales = _student_t_posterior(sample, width)
    dfs = np.maximum(np.minimum(DEGREES_OF_FREEDOM, settings.max_df), min_dfs[:, None])
    # The scale is estimated from len(sample) / width independent contrasts, which widens the tail.
    dfs = 1 / (1 / dfs + width / len(sample))
    likely = probabilities > 1e-6
    return 2 * stdtr(dfs[:, likely], -np.abs(z)[:, None] / scales[likely]) @ probabilities[likely]


def _gap_pvalues(sizes: np.ndarray, next_size: float, index: float) -> np.ndarray:
    """Several steps mask each other by making the tail look heavy, so this tests a gap below them.

    Under a Pareto tail of this index, the k-th largest exceeds the next by a factor r with the
    chance r ** (-index k) (Rényi, 1953). Each k from 2 on gets 1 / (k (k - 1)) of the level.
    """
    order, k = np.argsort(-sizes), np.arange(1, len(sizes) + 1)
    ratios = sizes[order] / np.append(sizes[order][1:], next_size)
    chances = np.where(k > 1, k * (k - 1) * np.maximum(1, ratios) ** (-index * k), 1)
    pvalues = np.empty(len(sizes))
    pvalues[order] = np.minimum.accumulate(chances[::-1])[::-1]
    return pvalues


def _has_bursts(column: Preprocessed, settings: Settings) -> bool:
    """Whether large jumps are usual here: the series is tied or spiky, or most go one way."""
    if column.tied:
        return True
    jumps = _contrasts(column, 1, settings)
    signs = np.sign(jumps[np.abs(jumps) > 2 * MIN_PEAK * robust_sd(jumps)])
    return bool(abs(signs.sum()) > 2 * math.sqrt(len(signs)))  # the sign test, at 5%


def _away_from(peaks: np.ndarray, width: int, n_contrasts: int) -> np.ndarray:
    """A mask of the contrasts whose windows span none of these peaks."""
    away = np.ones(n_contrasts, dtype=bool)
    for peak in peaks.tolist():
        away[max(0, peak - width + 1) : peak + width] = False
    return away


def _peaks_at(column: Preprocessed, width: int, settings: Settings) -> list[Peak]:
    x, contrasts = column.values, _contrasts(column, width, settings)
    z = contrasts / _local_scale(contrasts, width, max(column.resolution / 2, 1e-9), settings)
    peaks = np.concatenate([find_peaks(side, MIN_PEAK, max(width, 2)) for side in (z, -z)])
    if len(peaks) == 0:
        return []
    sizes = np.abs(z[peaks])
    jumps = [(_locate(x, peak + width, width), contrasts[peak]) for peak in peaks.tolist()]
    plateaus = np.array([_is_plateau(x, place, width, jump, settings) for place, jump in jumps])

    # The tail is that of the other contrasts: the plateaus and the largest peak are left out.
    sample = z[_away_from(peaks[plateaus | (sizes == sizes.max())], width, len(z))]
    if len(sample) == 0:
        return []
    pvalues = _tail_pvalues(sizes, sample, width, plateaus * settings.plateau_df, settings)
    # Single jumps get half of the level. The wider windows overlap so much that they can share all
    # of it: together they raise far fewer false alarms than Bonferroni's bound allows.
    n_tests = 2 if width == 1 else len(settings.widths) - 1
    pvalues *= n_tests * len(z) / math.sqrt(width)

    # A step that has passed alone is no evidence for the smaller ones.
    masked = pvalues > settings.screening_alpha
    if width == settings.max_mean_width and masked.sum() > 1 and not _has_bursts(column, settings):
        next_size = np.abs(z[_away_from(peaks, width, len(z))]).max(initial=1)
        together = n_tests * _gap_pvalues(sizes[masked], next_size, settings.pareto_index)
        pvalues[masked] = np.minimum(pvalues[masked], together)
    if column.tied:  # Where most values are equal, as in rain, any other is a jump.
        pvalues[~plateaus] = 1
    return [
        Peak(place, width, jump > 0, float(pvalue))
        for (place, jump), pvalue in zip(jumps, pvalues, strict=True)
        if pvalue < 1 and _outlasts_a_spike(x, place, width, jump)
    ]


def _exact_steps(x: np.ndarray) -> list[Peak]:
    """A series that is constant between its jumps has no tail, so their rarity judges them."""
    places = np.flatnonzero(np.diff(x)) + 1
    pvalue = 2 * len(places) / len(x)
    if pvalue >= 1 / 2:
        return []
    runs = np.diff([0, *places, len(x)])
    lasting = places[np.minimum(runs[:-1], runs[1:]) >= MIN_REGIME].tolist()
    return [Peak(place, 1, x[place] > x[place - 1], pvalue) for place in lasting]


def _jumps_fade(x: np.ndarray, settings: Settings) -> bool:
    """Whether the large jumps add up to far more than the series' range, as storms do."""
    jumps = np.diff(x)
    large = jumps[np.abs(jumps) > settings.large_jump * median(np.abs(jumps))]
    return bool(abs(large.sum()) > settings.fading_ranges * np.ptp(x))


def _as_change(peak: Peak, pvalue: float, x: np.ndarray) -> Change:
    """One that only a wide window shows may be gradual."""
    direction = 1 if peak.rises else -1
    step = Change(peak.n_before, pvalue, "mean", MIN_REGIME - 1, peak.width + 1, 0, direction)
    reach = min(2 * peak.width, peak.n_before, len(x) - peak.n_before)
    if peak.width <= 2 or reach < 4:
        return step
    ramp = dated_shift(step, x, step.n_before - reach, step.n_before + reach, (reach // 2,) * 2)
    return ramp if ramp.duration else step


def find_steps(column: Preprocessed, settings: Settings) -> list[Change]:
    """The steps in order. Each has the place of its narrowest width, and its best p-value.

    A short series has too few contrasts to show its tail, and the marginal likelihood sees each of
    its values, so it is left to that.
    """
    n, alpha = len(column.values), settings.screening_alpha
    if n <= settings.n_blocks or _jumps_fade(column.values, settings):
        return []
    widths = [width for width in settings.widths if n >= settings.min_windows * width]
    peaks = [peak for width in widths for peak in _peaks_at(column, width, settings)]
    peaks += _exact_steps(column.values + column.spikes)
    peaks.sort(key=lambda peak: peak.n_before)
    places = np.array([peak.n_before for peak in peaks])
    steps: dict[int, Change] = {}
    reach = settings.widths[-1]
    for j in sorted(range(len(peaks)), key=lambda j: (max(peaks[j].pvalue, alpha), peaks[j].width)):
        peak = peaks[j]
        near = places.searchsorted([peak.n_before - reach, peak.n_before + reach + 1])
        same = [k for k in range(*near) if peak.coincides(peaks[k])]
        if steps.keys().isdisjoint(same):
            steps[j] = _as_change(peak, min(peaks[k].pvalue for k in same), column.values)
    return [steps[j] for j in sorted(steps)]
