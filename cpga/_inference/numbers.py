"""What a stored result keeps of its estimates, so that no later release has to compute them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cpga._inference.level.line import Line
from cpga._models.fits.fit import Fit, Sizes

Verdict = Literal["changes", "wanders", "steady"]
Profile = tuple[int, np.ndarray]  # a changepoint's first possible split, and the weights from there


@dataclass(frozen=True, eq=False)
class Numbers:
    """A field that is None was not stored. The result computes it from its model."""

    fit: Fit | None = None
    line: Line | None = None
    sizes: Sizes | None = None
    verdict: Verdict | None = None
    pvalue: float | None = None
    # For each changepoint:
    pvalues: np.ndarray | None = None
    evidence: np.ndarray | None = None
    profiles: list[Profile] | None = None
