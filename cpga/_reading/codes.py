"""Numbers that stand for a missing value, where the file does not say so."""

import re

import numpy as np

from cpga._checks import warn
from cpga._reading.cells import Column
from cpga._spelling import passed

USUAL_CODE = re.compile(r"-?9{2,}(\.9+)?|-9\.9+|-[78]{3,}(\.[78]+)?|-?3276[78]|-?[\d.]+e\+[23]\d")
LIMITS = 0, 1, 100  # of amounts, shares and percentages, which true values pile up at
MIN_REPEATS = 3
MIN_DISTINCT = 5  # values among the rest, so that these have a range to speak of
# How far beyond the rest a code lies, in units of their range:
FAR, FAR_IF_USUAL, DOUBTFUL = 2, 0.5, 0.02


def _is_usual(value: float) -> bool:
    return bool(USUAL_CODE.fullmatch(f"{value:.10g}"))


def _is_code(code: float, rows: np.ndarray, n_observed: int, rest: np.ndarray) -> bool:
    """`rows` are its places among the observed values, and `rest` the others' distinct values."""
    apart, repeats = max(rest[0] - code, code - rest[-1]), len(rows) >= MIN_REPEATS
    if _is_usual(code) and repeats and code <= -999 and rest[0] >= 0:
        return True
    if _is_usual(code):
        return len(rest) > 1 and apart > (FAR_IF_USUAL if repeats else FAR) * np.ptp(rest)
    if code in LIMITS or not repeats or len(rest) < MIN_DISTINCT or 2 * len(rows) > n_observed:
        return False
    # One run at an end of the record may be a regime, unless its sign is impossible.
    is_regime = np.ptp(rows) < len(rows) and (rows[0] == 0 or rows[-1] == n_observed - 1)
    return apart > FAR * np.ptp(rest) and (code < 0 <= rest[0] or not is_regime)


def _is_doubtful(code: float, count: int, rest: np.ndarray) -> bool:
    apart = max(rest[0] - code, code - rest[-1])
    if not _is_usual(code) or (len(rest) > 1 and apart <= np.median(np.diff(rest))):
        return False
    if code <= -999 and count >= MIN_REPEATS:
        return True
    typical = code <= -999 or count >= MIN_REPEATS
    return apart > (DOUBTFUL if typical else FAR_IF_USUAL) * np.ptp(rest)


def without_codes(column: Column, values: np.ndarray) -> np.ndarray:
    """A code repeats exactly or is a run of nines, and it stands far apart from the rest."""
    observed = np.flatnonzero(~np.isnan(values))
    present = values[observed]
    distinct = np.unique(present)
    usual = [value for value in {*distinct[:3], *distinct[-3:]} if _is_usual(value)]
    ordinary = distinct[~np.isin(distinct, usual)]
    for code in sorted({*usual, *ordinary[:1], *ordinary[-1:]}):
        rest, rows = ordinary[ordinary != code], np.flatnonzero(present == code)
        if len(rest) == 0:
            continue
        if _is_code(code, rows, len(present), rest):
            values[observed[rows]] = np.nan
            outcome = f"It was read as missing. To keep it, pass {passed('missing', False)}."
        elif _is_doubtful(code, len(rows), rest):
            outcome = f"It was read as a number. If it is a code, pass {passed('missing', code)}."
        else:
            continue
        warn(
            f"{column.at(observed[rows[0]])} ({len(rows)} in all), which looks like a code for a "
            f"missing value. {outcome}"
        )
    return values
