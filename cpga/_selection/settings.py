"""Every tunable number of analyze, with its source.

"Fitted" means by the calibration study of `make evaluation`, whose table shows the fitted value
beside the one in use. "Chosen" means on that evaluation's real series: its ablation study turns
each rule off, and reports what is lost. Penalties and margins are in units of -2 log L.
"""

from dataclasses import dataclass


@dataclass
class Settings:
    # The scale.
    scale_margin: float = 12  # Logarithms must fit better by this much. Chosen.
    count_mean: float = 30  # Up to this mean, overdispersed whole numbers are counts. Chosen.

    # Cycles.
    huber: float = 3  # Errors are clipped at this many standard deviations (Hampel, 1985).
    neighbours: int = 10  # Fourier frequencies on each side that give a background. Chosen.
    harmonic_penalty: float = 4  # This is AIC's penalty for a harmonic's two parameters.
    cycle_margin: float = 18  # A cycle must gain this much more than its harmonics cost. Chosen.
    cycle_share: float = 0.05  # A cycle with a smaller share of the variance is ignored. Chosen.
    few_turns: float = 3.5  # A calendar cycle with fewer turns is judged with the changes. Chosen.

    # Steps.
    min_windows: int = 12  # A width is tried only if the series holds so many windows. Chosen.
    local_scale_slack: float = 1.3  # A stretch this much rougher gets its own scale. Chosen.
    plateau_share: float = 0.7  # A step that keeps this share of its size is a plateau. Chosen.
    plateau_df: float = 7  # A plateau's step is judged by a tail no heavier than this. Chosen.
    pareto_index: float = 4  # This is the heaviest tail with a finite kurtosis.
    min_tail_length: int = 150  # A shorter series cannot show the shape of its tail. Chosen.

    # Block means.
    n_blocks: int = 160  # A longer series is averaged down to about this length. Chosen.
    blocks_a_burst: int = 4  # A series of bursts gets at most so many blocks for each. Chosen.
    min_blocks: int = 4  # This is the shortest regime that block means are searched for. Chosen.
    min_sloped_share: float = 0.07  # A line's regime needs this share of the series. Chosen.
    bend_penalty: float = 3  # A bend costs this much more than BIC charges. Chosen.
    further_gain: float = 2  # Each change beyond the first must gain at least this. Chosen.
    second_order_penalty: float = 6  # for a change in variance, dynamics or coefficients. Chosen.

    # The prior penalties and the response surface. All are fitted.
    trend_penalty: float = 3.3  # for a common trend
    line_penalty: float = 19.6  # for separate lines
    walk_penalty: float = 15  # for a random walk whose steps are AR
    persistence_penalty: float = 17.3  # for shifts, times the errors' correlation over min_blocks
    imbalance_penalty: float = 7.7  # for regimes of unequal length
    short_change_penalty: float = 7.7  # for more than one shift of level, in a short series
    beside_jump_penalty: float = 8.4  # for sustained changes, where a sudden step has passed
    critical_gain: tuple[float, float] = -0.3, 6800  # a + b / N² is the gain whose p-value is 0.05
    gain_tail_scale: float = 5.0  # Beyond it, each such gain divides the p-value by e.


SETTINGS = Settings()
