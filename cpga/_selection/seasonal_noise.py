"""Whether the size of the noise follows a season."""

import math

import numpy as np

from cpga._selection.cycles import BLUR, LEAST_CYCLES, ROUND
from cpga._selection.regression import Autoregression

UNDATED_CYCLES = 2.7  # in the record: fewer could be a change in variance, and back
MARGIN = 12  # in -2 log L, on top of log n for a period that the dates suggest, or else 2 log n
NEIGHBOURS = 10  # frequencies on each side of a peak, which set its background
CLIP = 4  # times the mean size, so that spikes make no peak


def seasonal_noise(quick: Autoregression, calendar: list[float]) -> tuple[float, np.ndarray] | None:
    """The period, and the noise's relative standard deviation at each step."""
    sizes = np.abs(quick.solve([], []).resid)
    sizes = np.minimum(sizes / (sizes.mean() or 1), CLIP)
    padded = np.zeros(
        1 << (8 * quick.length - 1).bit_length() if quick.length < 20_000 else 4 * quick.length
    )
    padded[quick.times] = sizes - sizes.mean()
    gains = 2 * np.abs(np.fft.rfft(padded)) ** 2 / (padded @ padded + 1e-300)
    top = max(1, int(np.argmax(gains)))
    near = [
        p
        for p in (*calendar, *ROUND, round(len(padded) / top))
        if abs(1 / p - top / len(padded)) * quick.length < BLUR
    ]
    period = near[0] if near else len(padded) / top
    dated, log_n = period in calendar, math.log(quick.size)
    beside = gains[max(1, top - (reach := NEIGHBOURS * len(padded) // quick.length)) : top + reach]
    # Spells of rough weather or trading raise all the low frequencies, and a season only its own.
    background = 1 if dated else max(1, np.median(beside) / (2 * math.log(2)))
    if gains[top] / background < MARGIN + (2 - dated) * log_n or quick.length < period * (
        LEAST_CYCLES if dated else UNDATED_CYCLES
    ):
        return None
    wave = np.exp(2j * np.pi / period * np.arange(quick.length))
    swing = 2 * np.mean(padded[quick.times] * wave[quick.times].conj())
    return period, np.maximum(0.2, sizes.mean() + (swing * wave).real)
