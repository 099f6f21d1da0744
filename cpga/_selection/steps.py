"""Abrupt steps: jumps in level that are extreme beside the series' other jumps.

A Haar contrast is the average of `width` values after a position less that of `width` before it.
At each of several widths, a Student's t distribution is fitted to the series' own contrasts, and
a peak's p-value is its tail probability times the number of places searched (Bonferroni). This
needs no model of the autocorrelation, and so holds for walks and for bursts alike.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from cpga._inference.tails import fit_student_t
from cpga._models.spikes import MIN_REGIME
from cpga._selection.settings import SETTINGS
from cpga._series.units import robust_sd

WIDTHS = 1, 2, 4, 9, 19, 39, 79  # They double, and are odd where a median is taken.
MAX_MEAN_WIDTH = 4  # Wider windows take medians, which a burst does not move.
MIN_PEAK = 3.5  # No smaller standardised contrast could have a p-value below 1.
MIN_SCALE_WINDOW = 40  # contrasts from which a local scale is estimated
LONG_GAP = 4  # times the usual time that two windows span
MAX_MASKED = 8  # steps that may hide each other; more are the series' habit
BURST_RATIO = 3  # Bursts go one way at least so many times as often as the other.
MAX_DF = 20  # No sample shows that its far tail is lighter than this.
MIN_VARIANCE = 0.25  # of the t distribution, for contrasts whose robust scale is 1
PLATEAU_PARTS, PLATEAU_PART = 3, 10  # A plateau is judged on 3 medians of 10 values a side.


@dataclass(frozen=True)
class Step:
    count: int  # of the observed values before it
    width: int
    z: float  # its contrast, over the contrasts' scale
    plateau: bool  # the level is steady on both sides
    pvalue: float

    def coincides(self, other: "Step") -> bool:
        reach = max(self.width, other.width) + 1 if self.z * other.z > 0 else 0
        return abs(self.count - other.count) < max(MIN_REGIME, reach)


def _contrasts(x: np.ndarray, times: np.ndarray, width: int, tied: bool) -> np.ndarray:
    """At the counts from `width` to n - width, less the series' median drift over that time.

    A series may wander far in a long gap, so a contrast across one is scaled as a walk's would be.
    """
    from scipy.ndimage import median_filter

    def moving_means(values: np.ndarray) -> np.ndarray:
        totals = np.append(0, np.cumsum(values, dtype=float))
        return (totals[width:] - totals[:-width]) / width

    if width <= MAX_MEAN_WIDTH or tied:
        averages = moving_means(x)
    else:
        averages = median_filter(x, width)[width // 2 : len(x) - width // 2]
    contrasts = averages[width:] - averages[:-width]
    if times[-1] == len(x) - 1:
        return contrasts - np.median(contrasts)
    spans = moving_means(times[width:] - times[:-width])
    contrasts -= np.median(contrasts / spans) * spans
    return contrasts / np.sqrt(np.maximum(1, spans / (LONG_GAP * np.median(spans))))


def _local_scale(contrasts: np.ndarray, width: int, floor: float) -> np.ndarray:
    """The overall scale, or the local one in a stretch that is clearly rougher."""
    overall = max(robust_sd(contrasts), floor)
    size = max(MIN_SCALE_WINDOW, SETTINGS.min_windows * width) // 2
    count = len(contrasts) // size
    if count < 3:
        return np.full(len(contrasts), overall)
    sizes = np.abs(contrasts[: count * size]).reshape(count, size)
    local = np.median(np.hstack([sizes[1:], sizes[:-1]]), axis=1) / 0.6745
    local = np.interp(np.arange(len(contrasts)), size * np.arange(1, count), local)
    return np.maximum(overall, local / SETTINGS.local_scale_slack)


def _median(values: np.ndarray) -> float:
    """Several times faster than NumPy's on a handful of values."""
    ordered = sorted(values.tolist())
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def _locate(x: np.ndarray, count: int, width: int) -> int:
    """The split of the two windows with the least absolute deviations from their medians."""
    if width == 1:
        return count
    window = x[count - width : count + width]
    losses = np.abs(window - _median(window[:width])) - np.abs(window - _median(window[width:]))
    return count - width + 1 + int(np.argmin(np.cumsum(losses)[:-1]))


def _is_plateau(x: np.ndarray, count: int, width: int, jump: float) -> bool:
    """Whether the level stays on each side for a while, as it does not after a burst."""
    part = min(max(PLATEAU_PART, width), min(count, len(x) - count) // PLATEAU_PARTS)
    if part < PLATEAU_PART / 2:
        return False
    window = x[count - PLATEAU_PARTS * part : count + PLATEAU_PARTS * part]
    medians = np.sort(window.reshape(-1, part), axis=1)[:, part // 2] * np.sign(jump)
    low, high = medians[:PLATEAU_PARTS], medians[PLATEAU_PARTS:]
    return bool(
        high.min() - low.max() > SETTINGS.plateau_share * max(abs(jump), high.max() - low.min())
    )


def _outlasts_a_spike(x: np.ndarray, count: int, width: int, jump: float) -> bool:
    if not MIN_REGIME <= count <= len(x) - MIN_REGIME:
        return False
    reach = MIN_REGIME if width == 1 else 2 * MIN_REGIME - 1
    lasting = _median(x[count : count + reach]) - _median(x[max(0, count - reach) : count])
    return width > MAX_MEAN_WIDTH or lasting / jump > 0.5


def _tail_pvalues(
    z: np.ndarray, sample: np.ndarray, width: int, n_places: int, min_df: np.ndarray | float = 0
) -> np.ndarray:
    """The chance that the largest of so many contrasts like `sample` passes z."""
    from scipy.special import stdtr

    df, scale = fit_student_t(sample, width, MIN_VARIANCE)
    # The scale is estimated from len(sample) / width independent contrasts, which widens the tail.
    dfs = 1 / (1 / np.maximum(min(df, MAX_DF), min_df) + width / len(sample))
    return (
        2
        * stdtr(dfs, -np.abs(z) / scale)
        * SETTINGS.step_multiplicity
        * n_places
        / math.sqrt(width)
    )


def _studentised_pvalue(contrasts: np.ndarray, peak: int, width: int) -> float:
    """Of the largest contrast, over the others' standard deviation (Chen and Liu, 1993).

    A short series cannot show the shape of its tail, so this takes it as nearly normal.
    """
    from scipy.special import stdtr

    others = np.delete(contrasts, slice(max(0, peak - width + 1), peak + width))
    df = min(2 * MAX_DF, len(others) / width)
    return (
        2
        * stdtr(df, -abs(contrasts[peak]) / (np.sqrt(np.mean(others**2)) + 1e-300))
        * 2
        * len(contrasts)
    )


def _gap_pvalues(sizes: np.ndarray) -> np.ndarray:
    """Several steps mask each other by making the tail look heavy, so this tests a gap below them.

    Under a Pareto tail of index a, the k-th largest exceeds the next by a factor r with the chance
    r ** (-a k) (Rényi, 1953). The values of k from 2 on share the level in parts of 1 / (k (k -
    1)).
    """
    order, k = np.argsort(-sizes), np.arange(1, len(sizes) + 1)
    ratios = sizes[order] / np.append(sizes[order][1:], MIN_PEAK)
    chances = np.where(
        (k > 1) & (k <= MAX_MASKED),
        SETTINGS.step_multiplicity * k * (k - 1) * ratios ** (-SETTINGS.pareto_index * k),
        1,
    )
    pvalues = np.empty(len(sizes))
    pvalues[order] = np.minimum.accumulate(chances[::-1])[::-1]
    return pvalues


def _record_step(
    contrasts: np.ndarray, peaks: np.ndarray, width: int, floor: float
) -> tuple[int, float]:
    """The peak that most exceeds all that came before it, and its p-value against that past.

    A collapse is often followed by turmoil, which would hide it if it were judged by all the rest.
    """
    sizes, start = np.abs(contrasts), max(len(contrasts) / 4, SETTINGS.min_windows * width, 30)
    late = np.flatnonzero(peaks - width >= start)
    if len(late) == 0:
        return 0, 1.0
    ratios = np.maximum.accumulate(sizes)[peaks[late] - 3 * width] / sizes[peaks[late]]
    best = int(late[np.argmin(ratios)])
    # However light the past's tail looks, the p-value is at least that of a Pareto tail.
    pareto = float(ratios.min()) ** SETTINGS.pareto_index
    if pareto >= 1:
        return 0, 1.0
    past = contrasts[: peaks[best] - 3 * width + 1]
    scale = max(robust_sd(past), floor)
    return best, max(
        pareto,
        float(_tail_pvalues(sizes[peaks[best]] / scale, past / scale, width, len(contrasts))),
    )


def _peaks_at(
    x: np.ndarray, times: np.ndarray, width: int, floor: float, tied: bool, bursty: bool
) -> list[Step]:
    from scipy.ndimage import maximum_filter1d

    contrasts = _contrasts(x, times, width, tied)
    z, reach = contrasts / _local_scale(contrasts, width, floor), max(width, 2)
    sizes = np.abs(z)
    peaks = np.flatnonzero((sizes >= maximum_filter1d(sizes, 2 * reach + 1)) & (sizes > MIN_PEAK))
    peaks = peaks[np.diff(peaks, prepend=-len(x)) > reach]
    if len(peaks) == 0:
        return []
    counts, jumps = [_locate(x, peak + width, width) for peak in peaks.tolist()], contrasts[peaks]
    plateaus = np.array(
        [_is_plateau(x, count, width, jump) for count, jump in zip(counts, jumps, strict=True)]
    )
    # The tail is that of the other contrasts: the plateaus and the largest peak are left out.
    others = np.ones(len(z), dtype=bool)
    for peak in peaks[plateaus | (peaks == peaks[np.argmax(sizes[peaks])])]:
        others[max(0, peak - width + 1) : peak + width] = False
    if not others.any():
        return []
    pvalues = _tail_pvalues(
        z[peaks], z[others], width, len(z), SETTINGS.plateau_df * plateaus * (not bursty)
    )
    if len(x) < SETTINGS.min_tail_length and width <= 2 and not (bursty or tied):
        top = int(np.argmax(np.abs(contrasts[peaks])))
        pvalues[top] = min(pvalues[top], _studentised_pvalue(contrasts, peaks[top], width))
    if width <= MAX_MEAN_WIDTH and not (bursty or tied):
        pvalues = np.minimum(pvalues, _gap_pvalues(sizes[peaks]))
    record, pvalue = _record_step(contrasts, peaks, width, floor)
    pvalues[record] = min(pvalues[record], pvalue, 1)
    return [
        Step(counts[j], width, z[peak], plateaus[j], min(1.0, pvalues[j]))
        for j, peak in enumerate(peaks)
        if _outlasts_a_spike(x, counts[j], width, jumps[j])
    ]


def count_bursts(x: np.ndarray, resolution: float) -> int:
    """How many sharp jumps go one way and fade, as a river's storms do; 0 if they are rare.

    They are a habit if there are several, and they far outnumber the jumps that go the other way.
    """
    if len(x) < 2 * MIN_REGIME:
        return 0
    jumps = np.diff(x) - np.median(np.diff(x))
    large = np.flatnonzero(
        np.abs(jumps) > 2 * MIN_PEAK * max(robust_sd(jumps), resolution / 2, 1e-9)
    )
    rises = np.count_nonzero(jumps[large] > 0)
    fewer, more = sorted([int(rises), len(large) - int(rises)])
    if more < BURST_RATIO * max(1, fewer):
        return 0
    fading = [
        at
        for at in large[np.diff(large, prepend=-len(x)) > 2].tolist()
        if not _is_plateau(x, at + 1, 1, jumps[at])
    ]
    return len(fading) if len(fading) >= max(BURST_RATIO, len(large) / 2) else 0


def find_steps(
    x: np.ndarray, times: np.ndarray, resolution: float, tied: bool, bursty: bool, level: float
) -> list[Step]:
    """The steps in order, each at one width. Those that pass at `level` take precedence.

    `resolution` is the least difference that the recorded values could show. If they are
    `tied`, as rain is at 0, a median flips between the tie and the rest, so means are taken. If the
    series is `bursty`, a plateau may be two bursts in a row, and gets no benefit of the doubt.
    """
    if len(x) < 2 * MIN_REGIME:
        return []
    widths = [w for w in WIDTHS if w == 1 or len(x) >= SETTINGS.min_windows * w]
    peaks = [
        step
        for width in widths
        for step in _peaks_at(x, times, width, max(resolution / 2, 1e-9), tied, bursty)
    ]
    peaks.sort(key=lambda step: step.count)
    counts = np.array([step.count for step in peaks])
    kept: dict[int, float] = {}
    order = sorted(
        range(len(peaks)),
        key=lambda j: (max(peaks[j].pvalue, level), peaks[j].width, peaks[j].pvalue),
    )
    for j in order:
        step = peaks[j]
        if step.pvalue >= 1:
            break
        near = range(
            *np.searchsorted(counts, [step.count - widths[-1], step.count + widths[-1] + 1])
        )
        same = [k for k in near if step.coincides(peaks[k])]
        # A jump that stands out more at a narrower width has been judged there.
        judged = any(
            other.width < step.width
            and other.plateau >= step.plateau
            and abs(other.z) > abs(step.z)
            for other in (peaks[k] for k in same)
        )
        if not judged and kept.keys().isdisjoint(same):
            # Its place comes from this width, and its p-value from the one that shows it best.
            kept[j] = min(peaks[k].pvalue for k in same) if step.pvalue <= level else step.pvalue
    return [dataclasses.replace(peaks[j], pvalue=kept[j]) for j in sorted(kept)]
