"""Running sums for regimes whose columns are not just 1 and t: see _likelihoods/design.pxd."""

import numpy as np

from cpga._checks import MAX_CELLS


def own_sums(own: np.ndarray, border: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    basis, length = own.shape
    cells = (lags + 1) * basis * (basis + len(border)) * length
    if cells > MAX_CELLS:
        raise ValueError(
            f"With weights or changing coefficients this model needs {cells:,} running sums; the "
            f"limit is {MAX_CELLS:,}. Lower ar, or use fewer columns."
        )
    inner = np.zeros((lags + 1, basis, basis, length + 1))
    cross = np.zeros((lags + 1, basis, len(border), length + 1))
    for k in range(min(lags + 1, length)):
        early, late = slice(0, length - k), slice(k, length)
        inner[k, ..., 1:][..., early] = own[:, None, early] * own[None, :, late]
        cross[k, ..., 1:][..., early] = own[:, None, early] * border[None, :, late]
        if k:
            cross[k, ..., 1:][..., late] += own[:, None, late] * border[None, :, early]
    return np.cumsum(inner, axis=-1, out=inner), np.cumsum(cross, axis=-1, out=cross)
