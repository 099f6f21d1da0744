import numpy as np

def arma_series(shocks: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray: ...
def harmonic_regression(
    bins: np.ndarray, size: int, values: np.ndarray, harmonics: int, huber: float, rounds: int
) -> tuple[np.ndarray, np.ndarray]: ...
def scan_for_rise(
    scores: np.ndarray, mean_variances: np.ndarray, threshold: float, first_weight: float = 1
) -> tuple[int, int, float]: ...
def scan_moves(
    products: np.ndarray,
    log_weights: np.ndarray,
    floor: float,
    df: int,
    scales: np.ndarray,
    moves: np.ndarray,
    precisions: np.ndarray,
    n_used: int,
    without_trend: bool,
    with_trend: bool,
) -> tuple[np.ndarray, np.ndarray]: ...
def student_t_profile(
    values: np.ndarray, dfs: np.ndarray, min_variance: float
) -> tuple[np.ndarray, np.ndarray]: ...
def structural_filter(
    columns: np.ndarray,
    n_observed: int,
    steps: np.ndarray,
    spacings: np.ndarray,
    scales: np.ndarray,
    weights: np.ndarray,
    period: int,
    level: float,
    memory: float,
    slope: float,
    damping: float,
    noise: float,
    phi: float,
    season: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
