from collections.abc import Sequence

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Penalty
from cpga._contract.scorer import Scorer, Surrogate
from cpga._likelihoods.compiled import Design, Moments
from cpga._runtime import Watch

class RegressionScorer(Scorer):
    def __init__(self, design: Design, penalty: Penalty, most_ma: int, watch: Watch) -> None: ...
    def estimate(
        self, changepoints: Sequence[int], p: int, q: int
    ) -> tuple[float, float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
    def hold(self, variance: float, phi: float) -> None: ...
    def assume_ar1(self, phi: float) -> None: ...
    def coefficient_errors(self) -> np.ndarray: ...
    def variances(self, contrasts: Sequence[tuple[list[int], list[float]]]) -> np.ndarray: ...

class TwoStepScorer(Scorer):
    def __init__(self, design: Design, log_scale: float, watch: Watch) -> None: ...

class RegressionSurrogate(Surrogate):
    def __init__(self, scorer: RegressionScorer, fixed_ar: int = -1) -> None: ...

class LevelSurrogate(RegressionSurrogate): ...
class TrendSurrogate(RegressionSurrogate): ...
class ColumnsSurrogate(RegressionSurrogate): ...
class BendSurrogate(TrendSurrogate): ...

class VarianceScorer(Scorer):
    def __init__(
        self,
        moments: Moments,
        penalty: Penalty,
        one_mean: bool,
        min_regime_length: int,
        watch: Watch,
        design: Design | None = None,
    ) -> None: ...
    def estimate(
        self, start: int, changepoints: Sequence[int], stop: int, p: int
    ) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
    def variances(self, contrasts: Sequence[tuple[list[int], list[float]]]) -> np.ndarray: ...

class PiecewiseScorer(VarianceScorer):
    def __init__(
        self,
        moments: Moments,
        penalty: Penalty,
        low: int,
        high: int,
        min_regime_length: int,
        watch: Watch,
        design: Design | None = None,
    ) -> None: ...
    def order(self, start: int, stop: int) -> int: ...

class SharingScorer(PiecewiseScorer):
    def __init__(
        self,
        moments: Moments,
        penalty: Penalty,
        low: int,
        high: int,
        min_regime_length: int,
        watch: Watch,
        alone: Design,
        design: Design,
    ) -> None: ...
    def shared_coefficients(self, changepoints: Sequence[int]) -> list[float]: ...

class VarianceSurrogate(Surrogate):
    def __init__(self, scorer: VarianceScorer) -> None: ...

class PiecewiseSurrogate(VarianceSurrogate): ...

class Members:
    def __init__(
        self,
        surrogates: list[Surrogate],
        counts: np.ndarray,
        prices: np.ndarray,
        price: float,
        min_regime_length: int,
        frozen: list[Chromosome],
    ) -> None: ...
    def cost(self, k: int, counts: Sequence[int]) -> float: ...

class PanelScorer(Scorer):
    def __init__(self, members: Members, constant: float, watch: Watch) -> None: ...
    def taken(self, changepoints: Sequence[int]) -> list[list[int]]: ...

class PanelSurrogate(Surrogate):
    def __init__(self, members: Members) -> None: ...

class DiscountedScorer(Scorer):
    def __init__(self, inner: Scorer, discounts: np.ndarray) -> None: ...

class CountScorer(Scorer):
    by_moments: bool
    def __init__(
        self,
        y: np.ndarray,
        exposure: np.ndarray,
        totals: np.ndarray,
        tally: np.ndarray,
        times: np.ndarray,
        penalty: Penalty,
        watch: Watch,
    ) -> None: ...
    def estimate(
        self, changepoints: Sequence[int], p: int
    ) -> tuple[float, np.ndarray, float, np.ndarray]: ...

class CountSurrogate(Surrogate):
    def __init__(self, scorer: CountScorer) -> None: ...

class UnevenScorer(Scorer):
    def __init__(
        self,
        times: np.ndarray,
        own: np.ndarray,
        border: np.ndarray,
        sloped: bool,
        joined: bool,
        walk: bool,
        floor: float,
        penalty: Penalty,
        watch: Watch,
    ) -> None: ...
    def estimate(
        self, changepoints: Sequence[int], p: int
    ) -> tuple[float, float, np.ndarray, float]: ...
    def variances(self, contrasts: Sequence[tuple[list[int], list[float]]]) -> np.ndarray: ...
