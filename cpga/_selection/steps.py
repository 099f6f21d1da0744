"""Abrupt steps: jumps in level that are extreme beside the series' other jumps.

A Haar contrast is the average of `width` values after a position less that of `width` before it.
At each of several widths, a Student's t distribution is fitted to the series' own contrasts, and
a peak's p-value is its tail probability times the number of places searched (Bonferroni). This
needs no model of the autocorrelation, and so holds for walks and for bursts alike.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpga._inference.tails import DEGREES_OF_FREEDOM, student_t_posterior
from cpga._models.spikes import MIN_REGIME
from cpga._selection.level_shift import level_shifts
from cpga._selection.settings import SETTINGS
from cpga._series.compiled import find_peaks, median, moving_medians, robust_sd, row_medians

WIDTHS = 1, 2, 4, 9, 19, 39, 79  # They double, and are odd where a median is taken.
N_WIDER = len(WIDTHS) - 1
MAX_MEAN_WIDTH = 4  # Wider windows take medians, which a burst does not move.
MIN_PEAK = 3.5  # No smaller standardised contrast could have a p-value below 1.
MIN_SCALE_WINDOW = 40  # contrasts from which a local scale is estimated
LONG_GAP = 4  # times the usual time that two windows span
MAX_MASKED = 8  # steps that may hide each other; more are the series' habit
BURST_RATIO = 3  # Bursts go one way at least so many times as often as the other.
MAX_DF = 20  # No sample shows that its far tail is lighter than this.
MIN_VARIANCE = 0.25  # of the t distribution, for contrasts whose robust scale is 1
WANDER_LAG = 20  # Over so many steps a walk moves √20 times as far as over one, and noise does not.
PLATEAU_PARTS, PLATEAU_PART = 3, 10  # A plateau is judged on 3 medians of 10 values a side.


@dataclass(frozen=True)
class Step:
    count: int  # of the observed values before it
    width: int
    z: float  # its contrast, over the contrasts' scale
    plateau: bool  # the level is steady on both sides
    pvalue: float
    in_group: bool = False  # Its p-value is that of several steps that mask each other.

    def coincides(self, other: "Step") -> bool:
        reach = max(self.width, other.width) + 1 if self.z * other.z > 0 else 0
        return abs(self.count - other.count) < max(MIN_REGIME, reach)


class Texture(NamedTuple):
    """The traits of a series' noise that the tests allow for."""

    min_scale: float  # half of the least difference that the recorded values could show
    tied: bool
    bursty: bool
    wanders: bool


def _wanders(x: np.ndarray) -> bool:
    """Whether the distances that it moves are nearer to a random walk's than to noise's."""
    if len(x) <= 3 * WANDER_LAG:
        return False
    ratio = (1 + math.sqrt(WANDER_LAG)) / 2
    return robust_sd(x[WANDER_LAG:] - x[:-WANDER_LAG]) > ratio * robust_sd(x[1:] - x[:-1])


def _contrasts(x: np.ndarray, times: np.ndarray, width: int, tied: bool) -> np.ndarray:
    """At the counts from `width` to n - width, less the series' median drift over that time.

    A series may wander far in a long gap, so a contrast across one is scaled as a walk's would be.
    """

    def moving_means(values: np.ndarray) -> np.ndarray:
        if width == 1:
            return values
        totals = np.zeros(len(values) + 1)
        values.cumsum(dtype=float, out=totals[1:])
        return (totals[width:] - totals[:-width]) / width

    averages = moving_means(x) if width <= MAX_MEAN_WIDTH or tied else moving_medians(x, width)
    contrasts = averages[width:] - averages[:-width]
    if times[-1] == len(x) - 1:
        return contrasts - median(contrasts)
    spans = moving_means(times[width:] - times[:-width])
    contrasts -= median(contrasts / spans) * spans
    return contrasts / np.sqrt(np.maximum(1, spans / (LONG_GAP * median(spans))))


def _local_scale(contrasts: np.ndarray, width: int, floor: float) -> np.ndarray | float:
    """The overall scale, or the local one in a stretch that is clearly rougher."""
    overall = max(robust_sd(contrasts), floor)
    size = max(MIN_SCALE_WINDOW, SETTINGS.min_windows * width) // 2
    count = len(contrasts) // size
    if count < 3:
        return overall
    sizes = np.abs(contrasts[: count * size]).reshape(count, size)
    local = row_medians(np.concatenate([sizes[1:], sizes[:-1]], axis=1)) / 0.6745
    if local.max() <= SETTINGS.local_scale_slack * overall:
        return overall
    local = np.interp(np.arange(len(contrasts)), size * np.arange(1, count), local)
    return np.maximum(overall, local / SETTINGS.local_scale_slack)


def _locate(x: np.ndarray, count: int, width: int) -> int:
    """The split of the two windows with the least absolute deviations from their medians."""
    if width == 1:
        return count
    window = x[count - width : count + width]
    losses = np.abs(window - median(window[:width])) - np.abs(window - median(window[width:]))
    return count - width + 1 + int(losses.cumsum()[:-1].argmin())


def _is_plateau(x: np.ndarray, count: int, width: int, jump: float) -> bool:
    """Whether the level stays on each side for a while, as it does not after a burst."""
    part = min(max(PLATEAU_PART, width), min(count, len(x) - count) // PLATEAU_PARTS)
    if part < PLATEAU_PART / 2:
        return False
    window = x[count - PLATEAU_PARTS * part : count + PLATEAU_PARTS * part]
    medians = np.sort(window.reshape(-1, part))[:, part // 2].tolist()
    low, high = medians[:PLATEAU_PARTS], medians[PLATEAU_PARTS:]
    if jump < 0:
        low, high = high, low
    return min(high) - max(low) > SETTINGS.plateau_share * max(abs(jump), max(high) - min(low))


def _outlasts_a_spike(x: np.ndarray, count: int, width: int, jump: float) -> bool:
    if not MIN_REGIME <= count <= len(x) - MIN_REGIME:
        return False
    reach = MIN_REGIME if width == 1 else 2 * MIN_REGIME - 1
    lasting = median(x[count : count + reach]) - median(x[max(0, count - reach) : count])
    return width > MAX_MEAN_WIDTH or lasting / jump > 0.5


def _tail_pvalues(
    z: np.ndarray, sample: np.ndarray, width: int, n_places: int, min_df: np.ndarray | float = 0
) -> np.ndarray:
    """The chance that the largest of so many contrasts like `sample` passes each z.

    The far tail depends greatly on the degrees of freedom, so it is averaged over their posterior.
    """
    from scipy.special import stdtr

    probabilities, scales = student_t_posterior(sample, width, MIN_VARIANCE)
    dfs = np.maximum(np.minimum(DEGREES_OF_FREEDOM, MAX_DF), np.asarray(min_df).reshape(-1, 1))
    # The scale is estimated from len(sample) / width independent contrasts, which widens the tail.
    dfs = 1 / (1 / dfs + width / len(sample))
    likely = probabilities > 1e-6
    tails = 2 * stdtr(dfs[:, likely], -np.abs(z)[:, None] / scales[likely]) @ probabilities[likely]
    # Single jumps get half of the level. The wider windows overlap so much that they can share all
    # of it: together they raise far fewer false alarms than Bonferroni's bound allows.
    multiplicity = 2 if width == 1 else N_WIDER
    return tails * (multiplicity * n_places / math.sqrt(width))


def _gap_pvalues(sizes: np.ndarray) -> np.ndarray:
    """Several steps mask each other by making the tail look heavy, so this tests a gap below them.

    Under a Pareto tail of index a, the k-th largest exceeds the next by a factor r with the chance
    r ** (-a k) (Rényi, 1953). The values of k from 2 on share the level in parts of
    1 / (k (k - 1)).
    """
    order, k = np.argsort(-sizes), np.arange(1, len(sizes) + 1)
    ratios = sizes[order] / np.append(sizes[order][1:], MIN_PEAK)
    multiplicity = N_WIDER * (1 + WIDTHS.index(MAX_MEAN_WIDTH))
    chances = np.where(
        (k > 1) & (k <= MAX_MASKED),
        multiplicity * k * (k - 1) * ratios ** (-SETTINGS.pareto_index * k),
        1,
    )
    pvalues = np.empty(len(sizes))
    pvalues[order] = np.minimum.accumulate(chances[::-1])[::-1]
    return pvalues


def _with_record(
    pvalues: np.ndarray, contrasts: np.ndarray, peaks: np.ndarray, width: int, floor: float
) -> np.ndarray:
    """The peak that most exceeds all that came before it is also tested against that past alone.

    A collapse is often followed by turmoil, which would hide it if it were judged by all the rest.
    """
    start = max(len(contrasts) / 4, SETTINGS.min_windows * width, 30)
    first = int(peaks.searchsorted(start + width))
    if first == len(peaks):
        return pvalues
    sizes, late = np.abs(contrasts), peaks[first:]
    ratios = np.maximum.accumulate(sizes)[late - 3 * width] / sizes[late]
    best = first + int(ratios.argmin())
    # However light the past's tail looks, the p-value is at least that of a Pareto tail. The
    # last three quarters of any exchangeable series are expected to hold log 4 records.
    pareto = math.log(4) * float(ratios[best - first]) ** SETTINGS.pareto_index
    if pareto >= min(1, pvalues[best]):
        return pvalues
    past = contrasts[: peaks[best] - 3 * width + 1]
    scale = max(robust_sd(past), floor)
    tail = _tail_pvalues(sizes[peaks[[best]]] / scale, past / scale, width, len(contrasts))
    pvalues = pvalues.copy()
    pvalues[best] = min(pvalues[best], max(pareto, tail[0]))
    return pvalues


def _peaks_at(
    x: np.ndarray, times: np.ndarray, width: int, texture: Texture, level: float
) -> list[Step]:
    floor, tied, bursty, wanders = texture
    contrasts = _contrasts(x, times, width, tied)
    z, reach = contrasts / _local_scale(contrasts, width, floor), max(width, 2)
    sizes = np.abs(z)
    peaks = find_peaks(sizes, MIN_PEAK, reach)
    if len(peaks) == 0:
        return []
    counts, jumps = [_locate(x, peak + width, width) for peak in peaks.tolist()], contrasts[peaks]
    plateaus = np.array(
        [_is_plateau(x, count, width, jump) for count, jump in zip(counts, jumps, strict=True)]
    )
    # The tail is that of the other contrasts: the plateaus and the largest peak are left out. In a
    # series that wanders every large jump makes a plateau, so there that counts for less.
    others, largest = np.ones(len(z), dtype=bool), sizes[peaks].argmax()
    for j, peak in enumerate(peaks.tolist()):
        if j == largest or (plateaus[j] and not wanders):
            others[max(0, peak - width + 1) : peak + width] = False
    sample = z[others]
    if len(sample) == 0:
        return []
    min_df = SETTINGS.pareto_index if wanders else SETTINGS.plateau_df
    pvalues = _tail_pvalues(z[peaks], sample, width, len(z), min_df * plateaus * (not bursty))
    # A step that has passed alone is no evidence for the smaller ones.
    masked, in_group = pvalues > level, np.zeros(len(peaks), dtype=bool)
    if width <= MAX_MEAN_WIDTH and masked.sum() > 1 and not (bursty or tied):
        together = _gap_pvalues(sizes[peaks[masked]])
        in_group[masked] = together < pvalues[masked]
        pvalues[masked] = np.minimum(pvalues[masked], together)
    pvalues = _with_record(pvalues, contrasts, peaks, width, floor)
    return [
        Step(counts[j], width, z[peak], plateaus[j], min(1.0, pvalues[j]), in_group[j])
        for j, peak in enumerate(peaks)
        if _outlasts_a_spike(x, counts[j], width, jumps[j])
    ]


def count_bursts(x: np.ndarray, resolution: float) -> int:
    """How many sharp jumps go one way and fade, as a river's storms do; 0 if they are rare.

    They are a habit if there are several, and they far outnumber the jumps that go the other way.
    """
    if len(x) < 2 * MIN_REGIME:
        return 0
    jumps = x[1:] - x[:-1]
    jumps -= median(jumps)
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
    texture = Texture(max(resolution / 2, 1e-9), tied, bursty, _wanders(x))
    peaks = [step for width in widths for step in _peaks_at(x, times, width, texture, level)]
    if len(x) < SETTINGS.min_tail_length and not (bursty or tied):
        shifts = level_shifts(_contrasts(x, times, 1, tied), level)
        peaks += [Step(count, 1, t, False, pvalue) for count, t, pvalue in shifts]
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
        # A lone jump that stands out more at a narrower width has been judged there.
        judged = not step.in_group and any(
            other.width < step.width
            and other.plateau >= step.plateau
            and abs(other.z) > abs(step.z)
            for other in (peaks[k] for k in same)
        )
        if not judged and kept.keys().isdisjoint(same):
            # Its place comes from this width, and its p-value from the one that shows it best.
            kept[j] = min(peaks[k].pvalue for k in same) if step.pvalue <= level else step.pvalue
    return [dataclasses.replace(peaks[j], pvalue=kept[j]) for j in sorted(kept)]


def has_jump(steps: list[Step], level: float) -> bool:
    """Whether a step passes that is complete within a value or two."""
    return any(step.pvalue <= level and step.width <= 2 for step in steps)
